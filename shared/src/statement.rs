//! An account's statement, whichever bank or format it comes from. Codes are those of ISO 20022.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::account::full_number;
use crate::{Date, Direction, Money};

/// Days in Prague, both ends included. The bank keeps two years.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub from: Date,
    pub to: Date,
}

/// One page of a statement, newest entry first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StatementPage {
    pub transactions: Vec<StatementEntry>,
    pub next_page: Option<u32>,
}

/// One entry of a statement.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Transaction")]
pub struct StatementEntry {
    /// The bank's own id, which it may leave out.
    pub entry_reference: Option<String>,
    #[serde(flatten)]
    pub money: Money,
    pub direction: Direction,
    pub reversal: bool,
    /// BOOK is booked. PDNG is a hold, not money.
    pub status: String,
    #[schemars(with = "Option<String>")]
    pub booking_date: Option<Date>,
    #[schemars(with = "Option<String>")]
    pub value_date: Option<Date>,
    pub bank_transaction_code: Option<String>,
    pub bank_transaction_code_issuer: Option<String>,
    pub description: Option<String>,
    pub instructed: Option<Money>,
    pub counter_value: Option<Money>,
    pub exchange: Option<Exchange>,
    pub references: References,
    pub accepted_at: Option<String>,
    pub debtor: Party,
    pub creditor: Party,
    pub trading_party: TradingParty,
    pub message: Option<String>,
    /// The structured references as the bank wrote them, such as `VS:1042`.
    pub creditor_references: Vec<String>,
}

impl StatementEntry {
    pub fn is_booked(&self) -> bool {
        self.status == "BOOK"
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Exchange {
    pub source_currency: Option<String>,
    pub target_currency: Option<String>,
    pub rate: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct References {
    pub account_servicer: Option<String>,
    pub clearing_system: Option<String>,
    pub cheque_number: Option<String>,
    pub end_to_end_id: Option<String>,
    pub payment_information_id: Option<String>,
    pub mandate_id: Option<String>,
    pub message_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Party {
    pub name: Option<String>,
    pub iban: Option<String>,
    /// The account's number in its national form.
    pub number: Option<String>,
    pub bic: Option<String>,
    pub bank_code: Option<String>,
}

impl Party {
    /// The IBAN, or else the national number with its bank's code.
    pub fn account_number(&self) -> Option<String> {
        full_number(
            self.iban.as_deref(),
            self.number.as_deref(),
            self.bank_code.as_deref(),
        )
    }
}

/// The merchant of a card payment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct TradingParty {
    pub id: Option<String>,
    pub merchant_code: Option<String>,
    pub name: Option<String>,
}
