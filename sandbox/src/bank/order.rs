//! A payment order, from its creation to the payer's signature.

use jiff::{Timestamp, civil::Date};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Bank, Change, Consent, Money, after, random_id};

const FIRST_ID: u64 = 100_000_001;

/// §2.9.2.6.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    #[serde(rename = "ACTC")]
    AwaitingSignature,
    #[serde(rename = "PDNG")]
    Signed,
    #[serde(rename = "ACSP")]
    InProgress,
    #[serde(rename = "ACSC")]
    Executed,
    #[serde(rename = "RJCT")]
    Rejected,
    #[serde(rename = "ACCR")]
    Cancelled,
}

impl Status {
    pub fn is_in_clearing(self) -> bool {
        matches!(self, Self::Signed | Self::InProgress)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ServiceLevel {
    #[serde(rename = "DMCT")]
    Domestic,
    #[serde(rename = "ESCT")]
    Sepa,
    #[serde(rename = "EXCT")]
    ForeignInEea,
    #[serde(rename = "NXCT")]
    ForeignOutsideEea,
}

impl ServiceLevel {
    pub fn is_foreign(self) -> bool {
        matches!(self, Self::ForeignInEea | Self::ForeignOutsideEea)
    }
}

/// What the bank understood of a request. A field that its kind does not have is empty.
#[derive(Clone, Serialize, Deserialize)]
pub struct Instruction {
    pub id: String,
    pub end_to_end_id: Option<String>,
    pub service_level: ServiceLevel,
    pub money: Money,
    pub date: Date,
    pub express: bool,
    pub debtor_account: String,
    pub creditor_account: String,
    /// The id of the creditor's account, if this bank keeps it.
    pub in_house_account: Option<String>,
    pub creditor_name: Option<String>,
    pub creditor_bic: Option<String>,
    pub charge_bearer: Option<String>,
    pub message: Option<String>,
    pub symbols: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SignRequest {
    pub id: String,
    pub expires_at: Timestamp,
    /// Its URL has been issued.
    pub offered: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Order {
    pub id: u64,
    pub client_id: String,
    pub payer: String,
    pub instruction: Instruction,
    pub request: Value,
    pub status: Status,
    pub status_since: Timestamp,
    pub deleted: bool,
    pub sign_requests: Vec<SignRequest>,
}

impl Order {
    pub fn awaits_signature(&self) -> bool {
        self.status == Status::AwaitingSignature && !self.deleted
    }

    pub fn sign_request(&self, id: &str) -> Option<&SignRequest> {
        self.sign_requests.iter().find(|request| request.id == id)
    }
}

/// The order has gone too far for what was asked of it.
pub struct TooLate;

impl Bank {
    /// Deleted orders are found too.
    pub fn order(&self, id: &str) -> Option<&Order> {
        let order = self.records.orders.get(&id.parse().ok()?)?;
        // `parse` also takes a plus sign and leading zeros.
        (order.id.to_string() == id).then_some(order)
    }

    /// The same request twice makes two orders: the call has no idempotency.
    pub fn create_order(
        &mut self,
        consent: &Consent,
        instruction: Instruction,
        request: Value,
    ) -> &Order {
        let id = self
            .records
            .orders
            .keys()
            .next_back()
            .map_or(FIRST_ID, |last| last + 1);
        let first_request = self
            .settings
            .sign_id_after_create
            .then(|| self.new_sign_request());
        let order = Order {
            id,
            client_id: consent.client_id.clone(),
            payer: consent.payer.clone(),
            instruction,
            request,
            status: Status::AwaitingSignature,
            status_since: self.now,
            deleted: false,
            sign_requests: first_request.into_iter().collect(),
        };
        self.commit(vec![Change::Order(order.into())]);
        &self.records.orders[&id]
    }

    pub fn delete_order(&mut self, id: u64) -> Result<(), TooLate> {
        self.change_unsigned(id, |order| order.deleted = true)
    }

    /// Older signIds stay valid (§2.9.2.9).
    pub fn add_sign_id(&mut self, id: u64) -> Result<String, TooLate> {
        let request = self.new_sign_request();
        let sign_id = request.id.clone();
        self.change_unsigned(id, |order| order.sign_requests.push(request))?;
        Ok(sign_id)
    }

    pub fn start_signing(&mut self, id: u64, sign_id: &str) {
        self.change_sign_request(id, sign_id, |request| request.offered = true);
    }

    /// The order stays, but another attempt needs a new signId (§2.9.2.9).
    pub fn decline_signing(&mut self, id: u64, sign_id: &str) {
        self.change_sign_request(id, sign_id, |request| {
            request.expires_at = Timestamp::UNIX_EPOCH;
        });
    }

    pub fn sign_order(&mut self, id: u64) -> Result<(), TooLate> {
        let now = self.now;
        self.change_unsigned(id, |order| {
            order.status = Status::Signed;
            order.status_since = now;
        })
    }

    /// The payer can call an order back until the bank starts on it.
    pub fn cancel_order(&mut self, id: u64) -> Result<(), TooLate> {
        let (now, order) = (self.now, &self.records.orders[&id]);
        if !order.awaits_signature() && order.status != Status::Signed {
            return Err(TooLate);
        }
        self.change(id, |order| {
            order.status = Status::Cancelled;
            order.status_since = now;
        });
        Ok(())
    }

    fn new_sign_request(&self) -> SignRequest {
        SignRequest {
            id: random_id(),
            expires_at: after(self.now, self.settings.sign_id_ttl_ms),
            offered: false,
        }
    }

    fn change_sign_request(&mut self, id: u64, sign_id: &str, edit: impl FnOnce(&mut SignRequest)) {
        self.change(id, |order| {
            if let Some(request) = order.sign_requests.iter_mut().find(|r| r.id == sign_id) {
                edit(request);
            }
        });
    }

    fn change_unsigned(&mut self, id: u64, edit: impl FnOnce(&mut Order)) -> Result<(), TooLate> {
        if !self.records.orders[&id].awaits_signature() {
            return Err(TooLate);
        }
        self.change(id, edit);
        Ok(())
    }

    fn change(&mut self, id: u64, edit: impl FnOnce(&mut Order)) {
        let mut order = self.records.orders[&id].clone();
        edit(&mut order);
        self.commit(vec![Change::Order(order.into())]);
    }
}
