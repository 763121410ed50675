//! What the edge can tell its operator about its own set-up. It holds no secret.

use citfin::{Client, Profile, Scope, Transport};
use serde::Serialize;

use crate::config::Config;
use crate::time::DAY;

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Health {
    pub status: &'static str,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Diagnosis {
    pub settings: SettingsResource,
    pub bank: BankCheck,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Settings")
)]
pub struct SettingsResource {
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
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct BankCheck {
    /// Why it could not be read.
    pub error: Option<String>,
    pub redirect_uri_registered: Option<bool>,
    pub secret_matches: Option<bool>,
}

impl Diagnosis {
    pub async fn make(transport: &impl Transport, config: &Config) -> Self {
        let ours = &config.application;
        let registered = Client::new(transport, &config.bank)
            .application(&ours.client_id)
            .await;
        let theirs = registered.as_ref().ok();
        Self {
            settings: SettingsResource {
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
                redirect_uri_registered: theirs.map(|theirs| {
                    theirs
                        .registration
                        .redirect_uris
                        .contains(&ours.redirect_uri)
                }),
                secret_matches: theirs
                    .and_then(|theirs| Some(*theirs.client_secret.as_ref()? == ours.client_secret)),
            },
        }
    }
}
