//! A small model of the bank, whose state is the ground truth that tests check the edge against.

mod api;
pub mod clients;
pub mod order;

use std::collections::BTreeMap;

use citfin::Response;
use shared::time::{DAY, HOUR, Millis, SECOND};

pub use self::api::{BankFault, refusal};
use self::clients::Login;
use self::order::Order;

/// The ways in which banks differ where the manual is silent.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "independent options")]
pub struct Behaviour {
    /// A deleted order is ACCR, and not missing.
    pub shows_deleted: bool,
    pub create_gives_sign_id: bool,
    pub new_consent_ends_old: bool,
    /// Every holder of an account sees its orders, and not only the one who made them.
    pub shares_orders: bool,
    /// DT01 for today's date, as after the cut-off.
    pub refuses_today: bool,
    pub token_lifetime: Millis,
    /// How long a signed order is in PDNG, and then in ACSP.
    pub step: Millis,
}

impl Default for Behaviour {
    fn default() -> Self {
        Self {
            shows_deleted: false,
            create_gives_sign_id: true,
            new_consent_ends_old: false,
            shares_orders: false,
            refuses_today: false,
            token_lifetime: HOUR,
            step: 3 * SECOND,
        }
    }
}

#[derive(Default)]
pub struct Bank {
    pub behaviour: Behaviour,
    /// A consent's number is its index here. The same goes for orders.
    pub consents: Vec<Consent>,
    pub orders: Vec<Order>,
    /// Every call that arrived, with its time.
    pub calls: Vec<(Millis, &'static str)>,
    /// Replies that stand in for the bank's own, by operation.
    pub overrides: BTreeMap<&'static str, Response>,
    /// The entries of every account, oldest first.
    pub statement: Vec<serde_json::Value>,
    /// Each access token's consent and expiry.
    tokens: Vec<(usize, Millis)>,
}

pub struct Consent {
    pub login: Login,
    /// The `scope` that was granted.
    pub scope: &'static str,
    pub given_at: Millis,
    pub is_redeemed: bool,
    ends_at: Millis,
}

impl Consent {
    pub const fn is_valid(&self, now: Millis) -> bool {
        now < self.ends_at
    }
}

impl Bank {
    /// A client logs in and consents. The code is `code-` and the number that this gives.
    pub fn consent(&mut self, login: Login, scope: &'static str, now: Millis) -> usize {
        if self.behaviour.new_consent_ends_old {
            self.withdraw_consents(login, now);
        }
        self.consents.push(Consent {
            login,
            scope,
            given_at: now,
            is_redeemed: false,
            ends_at: now + 90 * DAY,
        });
        self.consents.len() - 1
    }

    pub fn withdraw_consents(&mut self, login: Login, now: Millis) {
        for consent in self.consents.iter_mut().filter(|each| each.login == login) {
            consent.ends_at = consent.ends_at.min(now);
        }
    }
}

/// The number at the end of a name such as `order-3`.
pub fn number_in(name: &str) -> Option<usize> {
    name.rsplit_once('-')?.1.parse().ok()
}
