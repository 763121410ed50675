//! One booked entry that matters to the ledger: a credit, the reversal of one, or the debit of a
//! refund. No I/O.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{self, CreditStatus, EntrySource, MatchedBy, Reason, Sender};
use shared::statement::{Party, StatementEntry};
use shared::time::{Millis, Timestamp};
use shared::{Account, CurrencyCode, Date, Direction, Money, date};

use super::allocation::Allocation;
use super::entry::identity;
use crate::config::Config;
use crate::payment::{ReceivedFunds, Refunds, in_scale_of};
use reconcile::remittance::{Remittance, Texts};

use crate::webhook::Outbox;

pub(super) const ID_PREFIX: &str = "cre_";
/// Under a week, so that a weekly transfer is never taken for last week's.
pub(super) const MOST_DAYS_MOVED: i64 = 6;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "each is a fact of its own, in a stored format"
)]
pub(super) struct Credit {
    #[serde(rename = "arrived")]
    pub funds: ReceivedFunds,
    /// Its place in the order of filing.
    pub serial: u64,
    pub filed_at: Millis,
    pub booking_date: Date,
    #[serde(default)]
    pub value_date: Option<Date>,
    /// The first one to show it.
    #[serde(default)]
    pub source: EntrySource,
    /// The import whose tally counts it.
    #[serde(default)]
    pub import: Option<String>,
    /// Whether it is a batch whose transactions are credits of their own.
    #[serde(default)]
    pub is_split: bool,
    /// Whether it is kept only to be known again, and never shown.
    #[serde(default)]
    pub is_unlisted: bool,
    pub direction: Direction,
    pub is_reversal: bool,
    /// The amount and currency that the payer sent, where the bank converted them.
    pub sent: Option<(Decimal, CurrencyCode)>,
    pub keys: Vec<String>,
    #[serde(default)]
    pub suggested_keys: Vec<String>,
    #[serde(default)]
    pub listed_keys: Vec<String>,
    /// Its [`identity`], if that has the bank's reference. It is the same at every merchant.
    #[serde(default)]
    pub identity: Option<String>,
    pub variable_symbol: Option<String>,
    pub specific_symbol: Option<String>,
    pub message: Option<String>,
    pub status: CreditStatus,
    /// Whether the matcher is to look at it again, though it has been judged.
    #[serde(default)]
    pub is_reopened: bool,
    /// These have a table of their own.
    #[serde(skip)]
    pub allocations: Vec<Allocation>,
    /// In the currency that it was booked in.
    #[serde(default)]
    pub refunds: Refunds,
    pub payment: Option<String>,
    #[serde(default)]
    pub matched_by: Option<MatchedBy>,
    pub reason: Option<Reason>,
    pub candidates: Vec<String>,
    /// On a reversal, the credit that it took back.
    pub reverses: Option<String>,
    pub erased: bool,
    pub outbox: Outbox,
}

impl Credit {
    pub const FORMAT: u32 = 5;

    /// It has no id and no serial until it is filed.
    pub fn new(
        source: EntrySource,
        account: &Account,
        entry: &StatementEntry,
        now: Millis,
    ) -> Self {
        let (remittance, sender) = (
            Remittance::of(account, &Texts::of(entry, true)),
            other_side(account, entry),
        );
        // The manual and COBS disagree on which of the two is the sum that the payer sent.
        let mut sums = entry.instructed.iter().chain(&entry.counter_value);
        let sent = sums.find(|sum| sum.currency != entry.money.currency);
        Self {
            funds: ReceivedFunds {
                id: String::new(),
                account: account.clone(),
                money: entry.money.clone(),
                debtor: Sender {
                    name: sender.name.clone(),
                    account: sender.account_number(),
                    bic: sender.bic.clone(),
                },
            },
            serial: 0,
            filed_at: now,
            value_date: entry.value_date,
            source,
            import: None,
            is_split: false,
            is_unlisted: is_debit(entry),
            booking_date: entry.booking_date.unwrap_or_else(|| date::in_prague(now)),
            direction: entry.direction,
            is_reversal: entry.reversal,
            sent: sent.map(|sent| (sent.amount, sent.currency.clone())),
            keys: remittance.keys,
            suggested_keys: remittance.suggested_keys,
            listed_keys: remittance.listed_keys,
            identity: entry
                .entry_reference
                .is_some()
                .then(|| identity(account, entry)),
            variable_symbol: remittance.variable_symbol,
            specific_symbol: remittance.specific_symbol,
            message: entry.message.clone(),
            status: CreditStatus::Pending,
            is_reopened: false,
            allocations: Vec::new(),
            refunds: Refunds::default(),
            payment: None,
            matched_by: None,
            reason: None,
            candidates: Vec::new(),
            reverses: None,
            erased: false,
            outbox: Outbox::default(),
        }
    }

    pub fn id(&self) -> &str {
        &self.funds.id
    }

    /// Format 1 may have the merchant's own account here, on a reversal.
    pub fn sender(&self) -> Option<Account> {
        let sender = self.funds.sender();
        sender.filter(|sender| *sender != self.funds.account)
    }

    /// `None` where the statement does not tell.
    pub fn has_sender_of(&self, other: &Self) -> Option<bool> {
        self.sender()?.is_same_as(&other.sender()?)
    }

    /// Money that the merchant sent. Its `debtor` and its sender are then the creditor.
    pub fn is_debit(&self) -> bool {
        !self.is_reversal && self.direction == Direction::Debit
    }

    /// Its sum before any conversion.
    pub fn sent_money(&self) -> Money {
        let sent = self
            .sent
            .clone()
            .map(|(amount, currency)| Money { amount, currency });
        sent.unwrap_or_else(|| self.funds.money.clone())
    }

    /// A debit that undoes a credit. A credit that is a reversal undoes a debit of the merchant's.
    pub fn takes_money_back(&self) -> bool {
        self.is_reversal && self.direction == Direction::Debit
    }

    /// Whether two entries with one reference and sum are one. Some banks use a reference again,
    /// and a bank may also move an entry by a few days.
    pub fn is_same_entry_as(&self, other: &Self) -> bool {
        let symbols = self
            .variable_symbol
            .as_ref()
            .zip(other.variable_symbol.as_ref());
        let is_same_day = self.booking_date == other.booking_date;
        self.is_booked_near(other)
            && self.has_sender_of(other) != Some(false)
            && (is_same_day || symbols.is_none_or(|(one, other)| one == other))
    }

    pub fn is_booked_near(&self, other: &Self) -> bool {
        date::days_between(self.booking_date, other.booking_date).abs() <= MOST_DAYS_MOVED
    }

    /// Whether the matcher is to decide it.
    pub fn awaits_verdict(&self) -> bool {
        let is_open = self.status == CreditStatus::Unmatched && self.is_reopened;
        (self.status == CreditStatus::Pending || is_open) && !self.is_in_use()
    }

    pub fn matched(&mut self) {
        (self.status, self.reason) = (CreditStatus::Matched, None);
        self.outbox.bump_version();
    }

    /// Tells whether this is news. A credit may be judged again with the same result.
    pub fn unmatched(&mut self, reason: Reason, candidates: Vec<String>, now: Millis) -> bool {
        let is_news = self.reason != Some(reason) || self.candidates != candidates;
        (self.reason, self.candidates) = (Some(reason), candidates);
        (self.status, self.is_reopened) = (CreditStatus::Unmatched, false);
        if is_news {
            self.set_status(CreditStatus::Unmatched, now);
        }
        is_news
    }

    pub fn dismissed(&mut self) {
        (self.status, self.reason) = (CreditStatus::Dismissed, None);
        self.outbox.bump_version();
    }

    pub fn reversed(&mut self, now: Millis) {
        (self.reason, self.matched_by, self.is_reopened) = (None, None, false);
        self.allocations.clear();
        self.set_status(CreditStatus::Reversed, now);
    }

    fn set_status(&mut self, status: CreditStatus, now: Millis) {
        self.status = status;
        self.outbox.bump_version();
        let (id, resource) = (self.funds.id.clone(), self.resource());
        self.outbox
            .emit(&id, &format!("credit.{}", status.as_str()), &resource, now);
    }

    pub fn erasure_at(&self, config: &Config) -> Option<Millis> {
        let is_at_rest =
            self.outbox.events_due_at().is_none() && self.status != CreditStatus::Pending;
        (is_at_rest && !self.erased).then_some(self.filed_at + config.retention)
    }

    /// Words and numbers of the message are among the keys, so only that of the symbol stays.
    pub fn erase_payer_data(&mut self) {
        (self.funds.debtor, self.message, self.erased) = (Sender::default(), None, true);
        self.keys.truncate(self.variable_symbol.iter().len());
        self.suggested_keys.clear();
        self.listed_keys.clear();
        self.refunds.erase_payer_data();
        self.outbox.erase_bodies();
    }

    pub fn resource(&self) -> api::Credit {
        api::Credit {
            id: self.funds.id.clone(),
            status: self.status,
            version: self.outbox.version(),
            matched_by: self
                .matched_by
                .filter(|_| self.status == CreditStatus::Matched),
            reason: self
                .reason
                .filter(|_| self.status != CreditStatus::Refunded),
            amount: self.funds.money.amount,
            currency: self.funds.money.currency.clone(),
            direction: self.direction,
            reversal: self.is_reversal,
            account: self.funds.account.clone(),
            booking_date: self.booking_date,
            debtor: self.funds.debtor.clone(),
            variable_symbol: self.variable_symbol.clone(),
            message: self.message.clone(),
            candidates: self.candidates.clone(),
            payment: self.payment.clone(),
            allocations: self.shown_allocations(),
            refunded_amount: in_scale_of(self.funds.money.amount, self.refunds.executed()),
            refundable_amount: self.refundable(),
            reverses: self.reverses.clone(),
            entry: String::new(),
            repeat_of: None,
            source: self.source,
            created_at: Timestamp(self.filed_at),
        }
    }
}

fn is_debit(entry: &StatementEntry) -> bool {
    !entry.reversal && entry.direction == Direction::Debit
}

/// A bank may show a reversal with the parties of the entry that it undoes, or the other way round.
fn other_side<'a>(account: &Account, entry: &'a StatementEntry) -> &'a Party {
    let account_of = |party: &Party| {
        party
            .account_number()
            .map(|number| Account::canonical(&number))
    };
    let is_outgoing = match (account_of(&entry.debtor), account_of(&entry.creditor)) {
        (Some(debtor), _) => debtor == *account,
        (None, creditor) => creditor.is_some_and(|creditor| creditor != *account),
    };
    if is_debit(entry) || (entry.reversal && is_outgoing) {
        &entry.creditor
    } else {
        &entry.debtor
    }
}
