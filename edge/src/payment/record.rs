//! A payment as it is stored. Every released shape of this must open for good: add fields with a
//! default, raise the format, and keep the old fixture.

use std::ops::Not;

use reconcile::payment::UnexplainedDebit;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{Sender, TimelineEvent};
use shared::payer::StatementReading;
use shared::time::Millis;
use shared::{Account, Date, Debtor, Details, Locale, Money, OrderId, Status};

use super::request::NewPayment;
use super::reservation::Refunds;
use super::session::PayerSessions;
use super::terms::Terms;
use crate::bank::{Browser, Grants, LastError};
use crate::config::Config;
use crate::problem::Problem;
use crate::store::{Collection, Creation, Record, Row, RuleContext, Sealed, record_fields};
use crate::webhook::Outbox;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Payment {
    pub(super) id: String,
    pub(super) merchant_id: String,
    pub(super) merchant_name: String,
    /// Of the request that made it.
    pub(super) fingerprint: String,
    pub(super) terms: Terms,
    pub(super) created_at: Millis,
    pub(super) updated_at: Millis,
    pub(super) expires_at: Millis,
    pub(super) status: Status,
    /// Set with the first order or code, and changed only by an amendment.
    pub(super) agreed: Option<Details>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) amendment: Option<Amendment>,
    /// The one order that may be offered for signing.
    pub(super) order: Option<Order>,
    /// Since when a create call has been out with no answer stored.
    pub(super) creating_since: Option<Millis>,
    /// How many create calls were made, which numbers their instruction ids.
    pub(super) creations: u32,
    pub(super) orphan_orders: u32,
    pub(super) cancel_requested: bool,
    pub(super) outcome_unknown: bool,
    pub(super) last_error: Option<LastError>,
    pub(super) payer_locale: Option<Locale>,
    pub(super) erased_at: Option<Millis>,
    pub(super) transfer_chosen: bool,
    /// The credit that settled it. On a refund, the one that brought its money back.
    pub(super) settlement: Option<Settlement>,
    /// The other money that it holds.
    #[serde(default)]
    pub(super) parts: Vec<ReceivedFunds>,
    /// On a refund, the entry of the merchant's statement that sent it.
    #[serde(default)]
    pub(super) debit: Option<Debit>,
    /// On a refund, whether the merchant has said that it is sent.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) is_marked_sent: bool,
    /// On an executed refund, whether the merchant has said that it was not sent after all.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) is_unsent: bool,
    /// The debits that may have sent its money back or, on a refund, may have sent it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) unexplained_debits: Vec<UnexplainedDebit>,
    /// By how much its money may fall short. It stays as it was when the payment settled.
    #[serde(default, skip_serializing_if = "Decimal::is_zero")]
    pub(super) tolerance: Decimal,
    /// Whether its due date has passed while it could be paid.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) is_past_due: bool,
    /// Whether a credit that was meant for it waits for a person.
    #[serde(default, skip_serializing_if = "Not::not")]
    pub(super) has_credit_in_review: bool,
    #[serde(default)]
    pub(super) wait: Option<Wait>,
    pub(super) refunds: Refunds,
    #[serde(rename = "visits")]
    pub(super) sessions: PayerSessions,
    pub(super) timeline: Vec<TimelineEntry>,
    pub(super) outbox: Outbox,
}

/// How far a payer has got with changing the amount that was agreed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Amendment {
    Pending,
    Made,
}

/// An order at the bank.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Order {
    pub id: OrderId,
    /// Absent once the payer's data is erased.
    pub debtor: Option<Debtor>,
    pub execution_date: Date,
    pub date_moved: bool,
    /// The session whose consent lets us see and delete it.
    #[serde(rename = "visit")]
    pub session: u32,
    /// Whether we ever asked to delete it, and so whether its end may be our doing.
    pub delete_sent: bool,
    /// The bank's last word on it, as our status.
    pub stage: Status,
    /// When something last happened. The pauses between status checks grow from here.
    pub active_at: Millis,
    pub check_at: Millis,
    /// The end of the bank's last Retry-After.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retry_at: Option<Millis>,
}

/// Money that has arrived, as a payment remembers it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReceivedFunds {
    /// The credit's id.
    pub id: String,
    /// The merchant's account.
    pub account: Account,
    #[serde(flatten)]
    pub money: Money,
    pub debtor: Sender,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Settlement {
    pub credit: ReceivedFunds,
    pub late: bool,
    pub reversed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Debit {
    /// The ledger's name for the entry.
    pub id: String,
    pub booking_date: Date,
}

/// An unbroken time in which the code has been asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Wait {
    pub since: Millis,
    pub renewed_at: Millis,
    #[serde(default)]
    pub reading: Option<StatementReading>,
    /// Whether a socket was open at the last renewal.
    #[serde(default)]
    pub is_watched: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct TimelineEntry {
    pub at: Millis,
    pub what: TimelineEvent,
    pub detail: Option<String>,
}

impl Payment {
    pub(super) fn new(
        creation: &Creation<NewPayment>,
        new: NewPayment,
        at: RuleContext<'_>,
    ) -> Self {
        let mut payment = Self {
            id: creation.id.clone(),
            merchant_id: creation.merchant_id.clone(),
            merchant_name: new.merchant_name,
            fingerprint: creation.fingerprint.clone(),
            terms: new.terms,
            created_at: at.now,
            updated_at: at.now,
            expires_at: at.now + new.lifetime,
            status: Status::Open,
            ..Self::default()
        };
        payment.add_to_timeline(TimelineEvent::Created, None, at);
        payment.mark_overdue_if_due(at);
        payment
    }

    pub(super) const fn collection(&self) -> Collection {
        if self.terms.refund_of.is_some() {
            Collection::Refunds
        } else {
            Collection::Payments
        }
    }
}

impl Record for Payment {
    const FORMAT: u32 = 6;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        self.to_row(config)
    }

    fn due_at(&self, config: &Config) -> Option<Millis> {
        self.next_due_at(config)
    }

    /// A check that brought no news only moves the next one, and the alarm remembers that. If the
    /// stored time is used again, the worst is one check too many.
    fn needs_storing_over(&self, old: &Self) -> bool {
        match self.order.as_ref().zip(old.order.as_ref()) {
            Some((order, earlier)) if order.check_at > earlier.check_at => {
                let mut unmoved = self.clone();
                if let Some(order) = &mut unmoved.order {
                    order.check_at = earlier.check_at;
                }
                unmoved != *old
            }
            _ => self != old,
        }
    }

    fn looks_different_from(&self, old: &Self, now: Millis) -> bool {
        let anyone = Browser::default();
        self.view(&anyone, now) != old.view(&anyone, now)
    }
}

impl Grants for Payment {
    fn grant(&self, number: u32) -> Option<&Sealed> {
        self.sessions.get(number)?.grant.as_ref()
    }

    fn set_grant(&mut self, number: u32, grant: Option<Sealed>) {
        if let Some(session) = self.sessions.get_mut(number) {
            session.grant = grant;
        }
    }
}
