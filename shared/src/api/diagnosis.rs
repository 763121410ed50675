//! What the edge tells of its own set-up. `P` is the type of the bank's profile.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Scope;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Health {
    pub status: &'static str,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Diagnosis")]
pub struct Diagnosis<P> {
    pub settings: Settings<P>,
    pub bank: BankCheck,
}

#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Settings")]
pub struct Settings<P> {
    pub public_url: String,
    pub redirect_uri: String,
    pub bank_url: String,
    pub bank_pages_url: String,
    pub client_id: String,
    pub tpp_name: String,
    pub scopes: Vec<Scope>,
    pub profile: P,
    pub retention_days: i64,
    pub statement_reads_per_day: i64,
    pub allow_private_webhooks: bool,
}

/// What the bank says of our application, asked over the edge's own mutual TLS binding.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
pub struct BankCheck {
    /// Why it could not be read.
    pub error: Option<String>,
    pub redirect_uri_registered: Option<bool>,
    pub secret_matches: Option<bool>,
}
