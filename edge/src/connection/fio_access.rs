//! What a connection to Fio stores, and which days it reads next. No I/O.

use jiff::Span;
use serde::{Deserialize, Serialize};
use shared::api::UnreadDays;
use shared::time::{DAY, HOUR, Millis};
use shared::{Account, BankAccount, CurrencyCode, Date, Secret, date};

use crate::ledger::{FARTHEST_BACK, OVERLAP};
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::store::{Environment, Sealed};

/// The pause between readings while nobody waits.
pub(super) const IDLE_PAUSE: Millis = HOUR;

/// The account that a token serves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FioAccount {
    pub account: Account,
    pub currency: CurrencyCode,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FioAccess {
    pub(super) serves: FioAccount,
    /// Sealed for the merchant, and absent once the connection has ended.
    pub(super) token: Option<Sealed>,
    /// Nothing before this can be for a payment of ours.
    since: Millis,
    /// When the last reading that reached today began, and the last that went a week back too.
    read_at: Option<Millis>,
    reviewed_at: Option<Millis>,
    /// Set while the days are too many for one call.
    backlog: Option<Backlog>,
    /// From the first day that was left out to the last, so that a later gap hides no earlier one.
    pub(super) unread: Option<UnreadDays>,
    /// Whether somebody has begun to wait since the running reading began.
    pub(super) is_wanted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Backlog {
    from: Date,
    days_per_call: i64,
}

fn plus(day: Date, days: i64) -> Date {
    day.saturating_add(Span::new().days(days))
}

impl FioAccess {
    pub(super) fn new(
        token: &Secret,
        serves: FioAccount,
        merchant: &Merchant,
        at: &impl Environment,
    ) -> Result<Self, Problem> {
        if !merchant.has_ever_held(&serves.account) {
            let message = format!(
                "The token is for the account {}, which is not the merchant's. Make one for the account that payers pay to.",
                Account::familiar(serves.account.as_str())
            );
            return Err(Problem::invalid_field("token", "not_own_account", &message));
        }
        Ok(Self {
            serves,
            token: Some(at.config().keyring.seal(&merchant.id, token, at)?),
            since: merchant.created_at,
            read_at: None,
            reviewed_at: None,
            backlog: None,
            unread: None,
            is_wanted: false,
        })
    }

    pub(super) fn bank_account(&self) -> BankAccount {
        let FioAccount { account, currency } = &self.serves;
        BankAccount {
            id: account.as_str().to_owned(),
            iban: account.iban().map(|iban| iban.as_str().to_owned()),
            number: account.czech().map(|czech| czech.to_string()),
            currency: Some(currency.0.clone()),
            name: None,
            product: None,
            bank_code: None,
            bank_country: None,
            bic: None,
        }
    }

    /// Has the next reading go a week back.
    pub(super) const fn review(&mut self) {
        self.reviewed_at = None;
    }

    fn is_review_due(&self, now: Millis) -> bool {
        self.reviewed_at.is_none_or(|at| now >= at + IDLE_PAUSE)
    }

    /// The first and the last day of the next call. The frequent ones go only a day back.
    pub(super) fn next_days(&mut self, now: Millis) -> (Date, Date) {
        let (today, oldest) = (date::in_prague(now), date::in_prague(now - FARTHEST_BACK));
        self.skip_to(oldest);
        if let Some(Backlog {
            from,
            days_per_call,
        }) = self.backlog
        {
            let from = from.clamp(oldest, today);
            return (from, plus(from, days_per_call - 1).min(today));
        }
        let is_review = self.is_review_due(now);
        let overlap = if is_review { OVERLAP } else { DAY };
        let from = self.read_at.map_or(Millis::MIN, |at| at - overlap);
        let from = date::in_prague(from.max(self.since - DAY));
        // Days that Fio has refused would be refused again, while somebody waits.
        let refused = self.unread.filter(|_| !is_review);
        let from = refused.map_or(from, |it| from.max(plus(it.to, 1)));
        (from.clamp(oldest, today), today)
    }

    /// Notes the days before `day` that no reading has covered.
    fn skip_to(&mut self, day: Date) {
        let mut from = date::in_prague(self.read_at.unwrap_or(self.since));
        from = self.backlog.map_or(from, |it| it.from.max(from));
        if from < day {
            let to = plus(day, -1);
            let known = self.unread.unwrap_or(UnreadDays { from, to });
            self.unread = Some(UnreadDays {
                from: known.from.min(from),
                to: known.to.max(to),
            });
        }
    }

    /// Takes days that have been read after all off either end of the unread ones.
    fn shorten_unread(&mut self, (from, to): (Date, Date)) {
        let Some(unread) = &mut self.unread else {
            return;
        };
        if (from..=to).contains(&unread.from) {
            unread.from = plus(to, 1);
        } else if (from..=to).contains(&unread.to) {
            unread.to = plus(from, -1);
        }
        self.unread.take_if(|it| it.from > it.to);
    }

    /// Tells whether it has reached today. `began_at` is when the days were chosen.
    pub(super) fn mark_read(&mut self, (from, to): (Date, Date), began_at: Millis) -> bool {
        self.shorten_unread((from, to));
        if to < date::in_prague(began_at) {
            let days_per_call = date::days_between(from, to) + 1;
            self.backlog = Some(Backlog {
                from: plus(to, 1),
                days_per_call,
            });
            return false;
        }
        if self.is_review_due(began_at) {
            self.reviewed_at = Some(began_at);
        }
        (self.read_at, self.backlog) = (Some(began_at), None);
        true
    }

    /// Asks for half as many days next. One day that is too long by itself is left out once it is
    /// over. Tells whether there is anything else to try.
    pub(super) fn halve(&mut self, (mut from, to): (Date, Date), now: Millis) -> bool {
        if from == to {
            if to >= date::in_prague(now) {
                return false;
            }
            from = plus(from, 1);
            self.skip_to(from);
        }
        let days_per_call = ((date::days_between(from, to) + 1) / 2).max(1);
        self.backlog = Some(Backlog {
            from,
            days_per_call,
        });
        true
    }

    /// Leaves out the oldest days, since Fio has locked some. The limit is probably near, so the
    /// steps begin at one day and double. Tells whether any days are left to try.
    pub(super) fn skip_locked(&mut self, (from, _): (Date, Date), now: Millis) -> bool {
        let days_per_call = date::days_between(from, date::in_prague(now));
        if days_per_call > 0 {
            let skipped = date::days_between(date::in_prague(now - FARTHEST_BACK), from).max(0);
            let from = plus(from, (skipped + 1).min((days_per_call + 1) / 2));
            self.skip_to(from);
            self.backlog = Some(Backlog {
                from,
                days_per_call,
            });
        } else {
            // Today is locked too, so the age of the days was not the cause. All are tried again.
            self.backlog = None;
            self.review();
        }
        days_per_call > 0
    }
}
