//! What the edge can tell its operator about its own set-up. It holds no secret.

use shared::api::{self, BankCheck, Settings};
use shared::time::DAY;

use super::BankAccess;
use super::calls::client;

pub type Diagnosis = api::Diagnosis<citfin::Profile>;

pub async fn diagnose(bank: &impl BankAccess) -> Diagnosis {
    let config = bank.config();
    let ours = &config.application;
    let registered = client(bank).application(&ours.client_id).await;
    let theirs = registered.as_ref().ok();
    let uris = theirs.map(|theirs| &theirs.registration.redirect_uris);
    Diagnosis {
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
