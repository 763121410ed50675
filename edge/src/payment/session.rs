//! The browsers that have come to pay: their redirects to the bank, consents and accounts. No I/O.

use serde::{Deserialize, Serialize};
use shared::time::{DAY, HOUR, Millis, earliest};
use shared::{Debtor, Details};

use crate::bank::{Browser, Redirects};
use crate::store::Sealed;

/// How long a browser keeps its consent.
const LIFETIME: Millis = HOUR;
/// A refresh token lives 90 days, so by now an order's consent is of no use.
const ORDER_LIFETIME: Millis = 91 * DAY;
const KEPT_SESSIONS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct PayerSessions {
    count: u32,
    kept: Vec<PayerSession>,
    #[serde(rename = "trips")]
    pub redirects: Redirects<Purpose>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct PayerSession {
    pub number: u32,
    /// Absent once the session has expired and is kept only for its order's sake.
    browser: Option<String>,
    began_at: Millis,
    /// The whole payment with what this payer typed.
    pub details: Option<Details>,
    pub grant: Option<Sealed>,
    pub accounts: Vec<AccountChoice>,
    /// The id, or the typed number, of the account last tried.
    pub chosen: Option<String>,
    /// Whether the payer has been told that `chosen` holds too little.
    pub warned: bool,
}

/// An account that the payer can pay from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct AccountChoice {
    pub id: String,
    pub name: Option<String>,
    pub debtor: Debtor,
}

impl From<Debtor> for AccountChoice {
    /// An account that the bank did not list goes by its number.
    fn from(debtor: Debtor) -> Self {
        Self {
            id: debtor.number.clone(),
            name: None,
            debtor,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Purpose {
    Consent {
        browser: String,
        details: Option<Box<Details>>,
    },
    Signing,
}

impl PayerSessions {
    pub fn get(&self, number: u32) -> Option<&PayerSession> {
        self.kept.iter().find(|it| it.number == number)
    }

    pub fn get_mut(&mut self, number: u32) -> Option<&mut PayerSession> {
        self.kept.iter_mut().find(|it| it.number == number)
    }

    /// The browser's sessions that have not expired, newest first.
    pub fn of(&self, browser: &Browser, now: Millis) -> impl Iterator<Item = &PayerSession> {
        self.kept.iter().rev().filter(move |session| {
            now < session.began_at + LIFETIME
                && session
                    .browser
                    .as_ref()
                    .is_some_and(|own| browser.0.contains(own))
        })
    }

    pub fn consenting(&self, browser: &Browser, now: Millis) -> Option<&PayerSession> {
        self.of(browser, now).find(|it| it.grant.is_some())
    }

    /// Whether a session can be added with no consent giving way.
    pub fn has_room(&self, needed: Option<u32>) -> bool {
        let gives_way =
            |session: &PayerSession| Some(session.number) != needed && session.grant.is_none();
        self.kept.len() < KEPT_SESSIONS || self.kept.iter().any(gives_way)
    }

    /// Adds a session, and gives its number. `needed` is the order's session, which always stays.
    pub fn add(
        &mut self,
        browser: &str,
        session: PayerSession,
        needed: Option<u32>,
        now: Millis,
    ) -> u32 {
        let is_spare = |session: &PayerSession| Some(session.number) != needed;
        self.kept.retain(|old| {
            !(is_spare(old) && old.grant.is_none() && old.browser.as_deref() == Some(browser))
        });
        if self.kept.len() >= KEPT_SESSIONS {
            // Anyone with the link can start, so a session without a consent gives way first.
            let spare = self.kept.iter().filter(|session| is_spare(session));
            let least = spare
                .min_by_key(|it| it.grant.is_some())
                .map(|session| session.number);
            self.kept.retain(|session| Some(session.number) != least);
        }
        self.count = self.count.wrapping_add(1);
        self.kept.push(PayerSession {
            number: self.count,
            browser: Some(browser.to_owned()),
            began_at: now,
            ..session
        });
        self.count
    }

    /// When there is next something to forget.
    pub fn expire_at(&self, needed: Option<u32>) -> Option<Millis> {
        let sessions = self.kept.iter().map(|session| {
            let only_for_order = Some(session.number) == needed && session.browser.is_none();
            let lifetime = if only_for_order {
                ORDER_LIFETIME
            } else {
                LIFETIME
            };
            Some(session.began_at + lifetime)
        });
        earliest(sessions.chain([self.redirects.expire_at()]))
    }

    /// Keeps what a payer may still come back to, and the tokens of the order's session.
    pub fn prune(&mut self, needed: Option<u32>, awaits_payer: bool, now: Millis) {
        let is_live = |began_at| awaits_payer && now < began_at + LIFETIME;
        self.redirects.prune(awaits_payer, now);
        self.kept.retain_mut(|session| {
            if is_live(session.began_at) {
                return true;
            }
            *session = PayerSession {
                number: session.number,
                began_at: session.began_at,
                grant: session.grant.take(),
                ..PayerSession::default()
            };
            Some(session.number) == needed && now < session.began_at + ORDER_LIFETIME
        });
    }
}

impl PayerSession {
    pub fn new(
        details: Option<Details>,
        grant: Option<Sealed>,
        accounts: Vec<AccountChoice>,
    ) -> Self {
        Self {
            details,
            grant,
            accounts,
            ..Self::default()
        }
    }
}
