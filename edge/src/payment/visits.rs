//! The browsers that have come to pay: their trips to the bank, consents and accounts. No I/O.

use serde::{Deserialize, Serialize};
use shared::{Debtor, Draft};

use crate::keyring::Sealed;
use crate::time::{DAY, HOUR, Millis, earliest};
use crate::trip::{Browser, Trips};

/// How long a browser keeps its consent.
const LIFETIME: Millis = HOUR;
/// A refresh token lives 90 days, so by now an order's consent is of no use.
const ORDER_LIFETIME: Millis = 91 * DAY;
const KEPT_VISITS: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Visits {
    count: u32,
    kept: Vec<Visit>,
    pub trips: Trips<Errand>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Visit {
    pub number: u32,
    /// Absent once the visit has lapsed and is kept only for its order's sake.
    browser: Option<String>,
    began_at: Millis,
    /// The whole payment with what this payer typed.
    pub details: Option<Draft>,
    pub grant: Option<Sealed>,
    pub accounts: Vec<Choice>,
    /// The id, or the typed number, of the account last tried.
    pub chosen: Option<String>,
    /// Whether the payer has been told that `chosen` holds too little.
    pub warned: bool,
}

/// An account that the payer can pay from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Choice {
    pub id: String,
    pub name: Option<String>,
    pub debtor: Debtor,
}

impl From<Debtor> for Choice {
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
pub(super) enum Errand {
    Consent {
        browser: String,
        details: Option<Box<Draft>>,
    },
    Signing,
}

impl Visits {
    pub fn get(&self, number: u32) -> Option<&Visit> {
        self.kept.iter().find(|visit| visit.number == number)
    }

    pub fn get_mut(&mut self, number: u32) -> Option<&mut Visit> {
        self.kept.iter_mut().find(|visit| visit.number == number)
    }

    /// The browser's visits that have not lapsed, newest first.
    pub fn of(&self, browser: &Browser, now: Millis) -> impl Iterator<Item = &Visit> {
        self.kept.iter().rev().filter(move |visit| {
            now < visit.began_at + LIFETIME
                && visit
                    .browser
                    .as_ref()
                    .is_some_and(|own| browser.0.contains(own))
        })
    }

    pub fn consenting(&self, browser: &Browser, now: Millis) -> Option<&Visit> {
        self.of(browser, now).find(|visit| visit.grant.is_some())
    }

    /// Whether a visit can be added with no consent giving way.
    pub fn has_room(&self, needed: Option<u32>) -> bool {
        let gives_way = |visit: &Visit| Some(visit.number) != needed && visit.grant.is_none();
        self.kept.len() < KEPT_VISITS || self.kept.iter().any(gives_way)
    }

    /// Adds a visit, and gives its number. `needed` is the order's visit, which always stays.
    pub fn add(&mut self, browser: &str, visit: Visit, needed: Option<u32>, now: Millis) -> u32 {
        let is_spare = |visit: &Visit| Some(visit.number) != needed;
        self.kept.retain(|old| {
            !(is_spare(old) && old.grant.is_none() && old.browser.as_deref() == Some(browser))
        });
        if self.kept.len() >= KEPT_VISITS {
            // Anyone with the link can start, so a visit without a consent gives way first.
            let spare = self.kept.iter().filter(|visit| is_spare(visit));
            let least = spare
                .min_by_key(|visit| visit.grant.is_some())
                .map(|visit| visit.number);
            self.kept.retain(|visit| Some(visit.number) != least);
        }
        self.count = self.count.wrapping_add(1);
        self.kept.push(Visit {
            number: self.count,
            browser: Some(browser.to_owned()),
            began_at: now,
            ..visit
        });
        self.count
    }

    /// When there is next something to forget.
    pub fn lapse_at(&self, needed: Option<u32>) -> Option<Millis> {
        let visits = self.kept.iter().map(|visit| {
            let only_for_order = Some(visit.number) == needed && visit.browser.is_none();
            Some(
                visit.began_at
                    + if only_for_order {
                        ORDER_LIFETIME
                    } else {
                        LIFETIME
                    },
            )
        });
        earliest(visits.chain([self.trips.lapse_at()]))
    }

    /// Keeps what a payer may still come back to, and the tokens of the order's visit.
    pub fn forget(&mut self, needed: Option<u32>, awaits_payer: bool, now: Millis) {
        let is_live = |began_at| awaits_payer && now < began_at + LIFETIME;
        self.trips.forget(awaits_payer, now);
        self.kept.retain_mut(|visit| {
            if is_live(visit.began_at) {
                return true;
            }
            *visit = Visit {
                number: visit.number,
                began_at: visit.began_at,
                grant: visit.grant.take(),
                ..Visit::default()
            };
            Some(visit.number) == needed && now < visit.began_at + ORDER_LIFETIME
        });
    }
}

impl Visit {
    pub fn new(details: Option<Draft>, grant: Option<Sealed>, accounts: Vec<Choice>) -> Self {
        Self {
            details,
            grant,
            accounts,
            ..Self::default()
        }
    }
}
