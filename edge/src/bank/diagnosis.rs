//! What the edge can tell its operator about its own set-up. It holds no secret.

use citfin::Profile;
use schemars::JsonSchema;
use serde::Serialize;
use shared::Scope;
use shared::time::DAY;

use super::BankAccess;
use super::calls::client;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Diagnosis {
    pub settings: Settings,
    pub bank: BankCheck,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Settings {
    pub public_url: String,
    pub redirect_uri: String,
    pub bank_url: String,
    pub bank_pages_url: String,
    pub client_id: String,
    pub tpp_name: String,
    pub scopes: Vec<Scope>,
    pub profile: Profile,
    pub retention_days: i64,
    pub statement_reads_per_day: i64,
    pub allow_private_webhooks: bool,
}

/// What the bank says of our application, asked over the edge's own mutual TLS binding.
#[derive(Debug, Serialize, JsonSchema)]
pub struct BankCheck {
    /// Why it could not be read.
    pub error: Option<String>,
    pub redirect_uri_registered: Option<bool>,
    pub secret_matches: Option<bool>,
}

impl Diagnosis {
    pub async fn make(bank: &impl BankAccess) -> Self {
        let config = bank.config();
        let ours = &config.application;
        let registered = client(bank).application(&ours.client_id).await;
        let theirs = registered.as_ref().ok();
        let uris = theirs.map(|theirs| &theirs.registration.redirect_uris);
        Self {
            settings: Settings {
                public_url: config.origin.clone(),
                redirect_uri: ours.redirect_uri.clone(),
                bank_url: config.bank.api_url.to_string(),
                bank_pages_url: config.bank.pages_url.to_string(),
                client_id: ours.client_id.clone(),
                tpp_name: config.bank.tpp_name.clone(),
                scopes: config.scopes.clone(),
                profile: config.bank.profile.clone(),
                retention_days: config.retention / DAY,
                statement_reads_per_day: DAY / config.statement_interval,
                allow_private_webhooks: config.allow_private_webhooks,
            },
            bank: BankCheck {
                error: registered.as_ref().err().map(ToString::to_string),
                redirect_uri_registered: uris.map(|uris| uris.contains(&ours.redirect_uri)),
                secret_matches: theirs
                    .and_then(|theirs| Some(*theirs.client_secret.as_ref()? == ours.client_secret)),
            },
        }
    }
}
