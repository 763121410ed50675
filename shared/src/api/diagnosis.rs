//! What the edge tells of its own set-up. `P` is the type of the bank's profile.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Jurisdiction;
use crate::Scope;
use crate::payer::Provider;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Health {
    pub status: &'static str,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Diagnosis")]
pub struct Diagnosis<P> {
    pub settings: Settings<P>,
    /// Null where the edge takes transfers only.
    pub bank: Option<BankCheck>,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Settings")]
pub struct Settings<P> {
    pub public_url: String,
    /// Absent where the edge takes transfers only.
    #[serde(flatten)]
    pub bank: Option<BankSettings<P>>,
    /// Present where it stands in for Fio's own address.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fio_url: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub jurisdiction: Option<Jurisdiction>,
    pub retention_days: i64,
    pub statement_reads_per_day: i64,
    pub allow_private_webhooks: bool,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "BankSettings")]
pub struct BankSettings<P> {
    pub redirect_uri: String,
    pub bank_url: String,
    pub bank_pages_url: String,
    pub client_id: String,
    pub tpp_name: String,
    /// What payers are told of the operator.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provider: Option<Provider>,
    pub scopes: Vec<Scope>,
    pub profile: P,
}

/// What the bank says of our application, asked over the edge's own mutual TLS binding.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct BankCheck {
    /// Why it could not be read.
    pub error: Option<String>,
    pub redirect_uri_registered: Option<bool>,
    pub secret_matches: Option<bool>,
}
