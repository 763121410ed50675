//! What the ledger knows of payments and refunds. Their own records hold the truth.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::time::Millis;
use shared::{Account, Date, Money, Status, Symbol};

pub const PAYMENT_PREFIX: &str = "pay_";
pub const REFUND_PREFIX: &str = "ref_";

/// What the matcher knows of a payment. It is stored, so fields are only ever added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Candidate {
    pub id: String,
    pub key: String,
    #[serde(flatten)]
    pub money: Money,
    /// The part of that sum which it holds.
    #[serde(default)]
    pub received: Decimal,
    pub specific_symbol: Option<Symbol>,
    pub created_on: Date,
    /// Whether its payer signed an order or asked for the transfer details.
    pub is_awaited: bool,
    pub is_settled: bool,

    pub status: Status,
    #[serde(default)]
    pub is_reversed: bool,
    /// The day on which it failed, expired or was cancelled.
    #[serde(default)]
    pub ended_on: Option<Date>,
    #[serde(default)]
    pub order: Option<CandidateOrder>,
}

/// An order that the bank has not ended, signed as far as we know or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CandidateOrder {
    /// Absent once the payer's data is erased.
    pub debtor: Option<Account>,
    pub execution_date: Date,
    #[serde(default)]
    pub placed_at: Option<Millis>,
}

/// What the ledger knows of a refund, to recognise its debit, and its money if that comes back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RefundRow {
    pub id: String,
    /// The payment or the credit that it pays back.
    pub refund_of: String,
    pub money: Money,
    /// The merchant's account.
    pub debtor: Option<Account>,
    /// Absent once the payer's data is erased.
    pub creditor: Option<Account>,
    pub variable_symbol: Option<String>,
    pub status: Status,
    /// Its order's date, or else its debit's.
    pub sent_on: Option<Date>,
    pub is_returned: bool,
    /// Set if the merchant can send it from their own bank.
    #[serde(default)]
    pub code: Option<RefundCode>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RefundCode {
    pub created_on: Date,
    /// The day on which it failed, expired or was cancelled.
    pub ended_on: Option<Date>,
    pub is_shown: bool,
    /// The id of the debit that has sent it.
    pub debit: Option<String>,
}

impl RefundRow {
    /// Whether its money has left, and has not come back.
    pub const fn is_sent(&self) -> bool {
        matches!(self.status, Status::Authorized | Status::Executed) && !self.is_returned
    }

    /// Whether an entry has its creditor, and whether it has its symbol, where both say.
    pub fn agreement(&self, party: Option<&Account>, symbol: Option<&String>) -> [Option<bool>; 2] {
        let (parties, symbols) = (
            self.creditor.as_ref().zip(party),
            self.variable_symbol.as_ref().zip(symbol),
        );
        [
            parties.and_then(|(one, other)| one.is_same_as(other)),
            symbols.map(|(one, other)| one == other),
        ]
    }
}

impl Candidate {
    pub fn due(&self) -> Decimal {
        self.money.amount - self.received
    }
}

/// A sum with at least the decimal places of `paid`.
pub fn in_scale_of(paid: Decimal, mut sum: Decimal) -> Decimal {
    sum.rescale(paid.scale().max(sum.scale()));
    sum
}
