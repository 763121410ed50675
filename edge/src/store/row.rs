//! What a record tells its merchant's ledger of itself, for lists and for matching.

use reconcile::payment::{Candidate, RefundRow};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::Account;
use shared::api::Flag;
use shared::time::Millis;

use super::Collection;
use crate::webhook::EventRow;

/// A copy of a record as the API shows it. The Durable Object keeps the truth.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub collection: Collection,
    pub id: String,
    pub merchant_id: String,
    pub version: u32,
    /// Of its outbox. A row of an earlier release has none, and no events, amount or flag either.
    pub revision: Option<u32>,
    #[serde(default)]
    pub events: Vec<EventRow>,
    pub amount: Option<Decimal>,
    /// What is amiss with it, and since when.
    pub flag: Option<(Flag, Millis)>,
    pub created_at: Millis,
    pub status: String,
    pub reference: Option<String>,
    /// Without its leading zeros.
    pub variable_symbol: Option<String>,
    pub link: Option<String>,
    pub resource: Box<RawValue>,
    /// How a credit finds this payment.
    pub candidate: Option<Candidate>,
    pub refund: Option<RefundRow>,
    /// The account that this connection can read at any time.
    pub reads: Option<Account>,
}
