//! A statement file that the merchant uploads.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::{EntrySource, Reconciliation, request};
use crate::Currency;

request! {
    /// The query of `POST /v1/statements`.
    pub struct ImportQuery {
        /// The merchant's account that the file is for, as an IBAN or a Czech number. A merchant
        /// with one account may leave it out.
        account: String = format::account(),
        /// The account's currency, for a GPC file that does not prove its own.
        currency: String = format::currency(),
    }
}

/// What has become of an uploaded statement.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StatementImport {
    pub id: String,
    pub format: EntrySource,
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

/// What a person should know about a file that was read all the same.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct StatementWarning {
    pub line: usize,
    pub message: String,
}
