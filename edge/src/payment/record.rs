//! A payment as it is stored. Every released shape of this must open for good: add fields with a
//! default, raise the format, and keep the old fixture.

use citfin::OrderId;
use serde::{Deserialize, Serialize};
use shared::{Debtor, Draft, Failure, Field, Locale, Status, named};

use super::refund::Refunds;
use super::request::NewPayment;
use super::settlement::Settlement;
use super::terms::Terms;
use super::visits::Visits;
use crate::config::Config;
use crate::desk::{Moment, Record, record_fields};
use crate::grant::Grants;
use crate::keyring::Sealed;
use crate::listing::{Collection, Row};
use crate::outbox::Outbox;
use crate::problem::Problem;
use crate::time::Millis;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    /// Set with the first order, and unchanged from then on.
    pub(super) agreed: Option<Draft>,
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
    /// The credit that settled it.
    pub(super) settlement: Option<Settlement>,
    pub(super) refunds: Refunds,
    pub(super) visits: Visits,
    pub(super) timeline: Vec<Entry>,
    pub(super) outbox: Outbox,
}

/// An order at the bank.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Order {
    pub id: OrderId,
    /// Absent once the payer's data is erased.
    pub debtor: Option<Debtor>,
    /// An ISO date.
    pub execution_date: String,
    pub date_moved: bool,
    /// The visit whose consent lets us see and delete it.
    pub visit: u32,
    /// Whether we ever asked to delete it, and so whether its end may be our doing.
    pub delete_sent: bool,
    /// The bank's last word on it, as our status.
    pub stage: Status,
    /// When something last happened. Checks thin out from here.
    pub active_at: Millis,
    pub check_at: Millis,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct LastError {
    pub failure: Failure,
    pub field: Option<Field>,
    pub bank_code: Option<String>,
}

impl From<Failure> for LastError {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            field: None,
            bank_code: None,
        }
    }
}

named! {
    /// A line of the timeline.
    pub enum Happening {
        Created = "created",
        ConsentGiven = "consent_given",
        OrderCreated = "order_created",
        OrderUnconfirmed = "order_unconfirmed",
        OrderDeleted = "order_deleted",
        DateMoved = "date_moved",
        SigningStarted = "signing_started",
        AttemptFailed = "attempt_failed",
        CancelRequested = "cancel_requested",
        StatusChanged = "status_changed",
        UnknownBankStatus = "unknown_bank_status",
        OutcomeUnknown = "outcome_unknown",
        OutcomeKnown = "outcome_known",
        TransferChosen = "transfer_chosen",
        Reversed = "reversed",
        RefundRequested = "refund_requested",
        RefundChanged = "refund_changed",
        PayerDataErased = "payer_data_erased",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Entry {
    pub at: Millis,
    pub what: Happening,
    pub detail: Option<String>,
}

impl Payment {
    pub fn new(
        id: &str,
        merchant_id: &str,
        fingerprint: &str,
        new: NewPayment,
        at: Moment<'_>,
    ) -> Self {
        let mut payment = Self {
            id: id.to_owned(),
            merchant_id: merchant_id.to_owned(),
            merchant_name: new.merchant_name,
            fingerprint: fingerprint.to_owned(),
            terms: new.terms,
            created_at: at.now,
            updated_at: at.now,
            expires_at: at.now + new.lifetime,
            status: Status::Open,
            agreed: None,
            order: None,
            creating_since: None,
            creations: 0,
            orphan_orders: 0,
            cancel_requested: false,
            outcome_unknown: false,
            last_error: None,
            payer_locale: None,
            erased_at: None,
            transfer_chosen: false,
            settlement: None,
            refunds: Refunds::default(),
            visits: Visits::default(),
            timeline: Vec::new(),
            outbox: Outbox::default(),
        };
        payment.note(Happening::Created, None, at);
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
    const FORMAT: u32 = 1;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.terms.reference.as_deref();
        let row = Row::of(
            self,
            self.collection(),
            self.created_at,
            self.status.as_str(),
            reference,
            config,
        )?;
        Ok(Row {
            candidate: self.candidate(),
            ..row
        })
    }

    fn due_at(&self, config: &Config) -> Option<Millis> {
        self.next_duty_at(config)
    }
}

impl Grants for Payment {
    fn grant(&self, number: u32) -> Option<&Sealed> {
        self.visits.get(number)?.grant.as_ref()
    }

    fn set_grant(&mut self, number: u32, grant: Option<Sealed>) {
        if let Some(visit) = self.visits.get_mut(number) {
            visit.grant = grant;
        }
    }
}
