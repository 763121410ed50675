//! Everything that outlives a restart, and the changes that build it up.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::{Application, Consent, Entry, Order, Token, TokenKind};

/// A new record, or the new version of one. This is the journal's format: a field added later
/// needs a default, and any other change a new format number.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Application(Application),
    ApplicationDeleted(String),
    Consent(Consent),
    Token(Token),
    Order(Box<Order>),
    Entry(Box<Entry>),
}

#[derive(Default)]
pub struct Records {
    pub applications: BTreeMap<String, Application>,
    pub consents: BTreeMap<String, Consent>,
    /// The id of the newest consent, by client id and payer.
    pub newest_consents: BTreeMap<(String, String), String>,
    pub tokens: BTreeMap<String, Token>,
    /// Ids rise, so this is oldest first.
    pub orders: BTreeMap<u64, Order>,
    pub ledger: Ledger,
    /// Every client secret, access token and refresh token ever issued.
    pub secrets: BTreeSet<String>,
    /// The orders in clearing, whose status changes with time alone.
    pub in_clearing: BTreeSet<u64>,
}

impl Records {
    pub(super) fn apply(&mut self, change: Change) {
        match change {
            Change::Application(application) => {
                self.secrets.insert(application.client_secret.clone());
                self.applications
                    .insert(application.client_id.clone(), application);
            }
            Change::ApplicationDeleted(client_id) => {
                self.applications.remove(&client_id);
            }
            Change::Consent(consent) => {
                if !self.consents.contains_key(&consent.id) {
                    let parties = (consent.client_id.clone(), consent.payer.clone());
                    self.newest_consents.insert(parties, consent.id.clone());
                }
                self.consents.insert(consent.id.clone(), consent);
            }
            Change::Token(token) => {
                // A code travels through the browser by design.
                if token.kind != TokenKind::Code {
                    self.secrets.insert(token.value.clone());
                }
                self.tokens.insert(token.value.clone(), token);
            }
            Change::Order(order) => {
                if order.status.is_in_clearing() {
                    self.in_clearing.insert(order.id);
                } else {
                    self.in_clearing.remove(&order.id);
                }
                self.orders.insert(order.id, *order);
            }
            Change::Entry(entry) => self.ledger.put(*entry),
        }
    }
}
