//! A statement file that the merchant uploads.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::{DEFAULT_LIMIT, EntrySource, MAX_LIMIT, Reconciliation, request};
use crate::time::Timestamp;
use crate::{Currency, CurrencyCode, Date};

request! {
    /// The query of `POST /v1/statements`.
    pub struct ImportQuery {
        /// The merchant's account that the file is for, as an IBAN or a Czech number. It may be
        /// left out unless the file holds several of the merchant's accounts.
        account: String = format::account(),
        /// The account's currency, for a GPC file that does not prove its own.
        currency: String = format::currency(),
        /// The file's name, for the list of uploads.
        name: String = format::text(255),
    }

    /// The query of the list of uploads.
    pub struct UploadQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// The most items on a page.
        limit: i64 = format::integer(1, MAX_LIMIT, DEFAULT_LIMIT),
        /// Only those that were taken back, which are otherwise left out.
        taken_back: String = format::one_of(&["true"]),
    }
}

/// What has become of an uploaded statement.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StatementImport {
    pub id: String,
    pub format: EntrySource,
    /// The file's name, if the upload gave one.
    pub name: Option<String>,
    /// Null where an earlier release did not record it.
    pub created_at: Option<Timestamp>,
    pub taken_back_at: Option<Timestamp>,
    /// The first day that the file covers.
    #[schemars(with = "Option<String>")]
    pub from: Option<Date>,
    /// The last such day.
    #[schemars(with = "Option<String>")]
    pub to: Option<Date>,
    /// One for each currency of the file.
    #[serde(default)]
    pub sums: Vec<StatementSums>,
    /// How many refunds its debits completed.
    #[serde(default)]
    pub completed_refunds: u64,
    /// How many credits its reversals took back.
    #[serde(default)]
    pub reversed_credits: u64,
    /// How many of its entries were held, because they may repeat others.
    #[serde(default)]
    pub possible_repeats: u64,
    #[serde(flatten)]
    pub reconciliation: Reconciliation,
    /// The entries that have yet to be filed or matched.
    pub remaining: u64,
    /// Set if neither the file nor the merchant named the currency, so that it is the usual one of
    /// the account's country.
    pub assumed_currency: Option<Currency>,
    /// The first hundred.
    pub warnings: Vec<StatementWarning>,
    pub omitted_warnings: usize,
}

/// All the booked entries of a file in one currency, whether or not they were new.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct StatementSums {
    pub currency: CurrencyCode,
    #[schemars(with = "Option<String>")]
    pub opening_balance: Option<Decimal>,
    #[schemars(with = "String")]
    pub money_in: Decimal,
    #[schemars(with = "String")]
    pub money_out: Decimal,
    #[schemars(with = "Option<String>")]
    pub closing_balance: Option<Decimal>,
}

/// What a person should know about a file that was read all the same.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StatementWarning {
    pub line: usize,
    pub message: String,
}
