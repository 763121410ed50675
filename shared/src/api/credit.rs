//! Money on a merchant's account, and the reading of its statement.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::request;
use crate::time::Timestamp;
use crate::{Account, CurrencyCode, Date, Direction, named};

request! {
    /// The body of `POST /v1/credits/{id}/assign`.
    pub struct AssignCredit {
        /// The id of the payment that the money was for.
        payment: String = format::any(),
    }
    required [payment]
}

named! {
    pub enum CreditStatus {
        /// Read, and not yet decided.
        Pending = "pending",
        Matched = "matched",
        Unmatched = "unmatched",
        /// The bank took it back.
        Reversed = "reversed",
    }
}

named! {
    /// Why a credit settled nothing.
    pub enum Reason {
        /// No payment has its symbol or reference.
        NoMatch = "no_match",
        TooLittle = "too_little",
        TooMuch = "too_much",
        WrongCurrency = "wrong_currency",
        /// Its payment is settled already.
        Duplicate = "duplicate",
        /// It fits several payments.
        Ambiguous = "ambiguous",
        /// It reverses an entry, and we cannot tell which.
        Reversal = "reversal",
    }
}

/// Whoever sent the money, as far as the statement says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Sender {
    pub name: Option<String>,
    pub account: Option<String>,
    pub bic: Option<String>,
}

/// Money on one of the merchant's accounts.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Credit {
    pub id: String,
    pub status: CreditStatus,
    /// Set while it is unmatched.
    pub reason: Option<Reason>,
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
    /// A debit only where it is a reversal.
    pub direction: Direction,
    pub reversal: bool,
    /// The merchant's IBAN.
    pub account: Account,
    #[schemars(with = "String")]
    pub booking_date: Date,
    pub debtor: Sender,
    pub variable_symbol: Option<String>,
    pub message: Option<String>,
    /// The payments that have its symbol or reference.
    pub candidates: Vec<String>,
    /// The payment that it settled.
    pub payment: Option<String>,
    /// On a reversal, the credit that it took back.
    pub reverses: Option<String>,
    pub created_at: Timestamp,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct Reconciliation {
    /// If not, it goes on in the background.
    pub finished: bool,
    pub accounts: Vec<AccountReconciliation>,
}

/// How far the reading of one account has come.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct AccountReconciliation {
    pub iban: Account,
    /// Whether its last page has been read.
    pub finished: bool,
    #[serde(flatten)]
    pub tally: Tally,
}

/// What the latest reading of an account has found.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Tally {
    /// All entries read, known ones and debits too.
    pub entries: u64,
    pub new_credits: u64,
    pub settled: u64,
    pub unmatched: u64,
}
