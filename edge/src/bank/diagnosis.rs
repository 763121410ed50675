//! What the edge can tell its operator about its own set-up. It holds no secret.

use shared::api::{self, BankCheck, BankSettings, Settings};
use shared::time::DAY;

use super::BankAccess;
use super::calls::client;
use crate::config::BankConfig;

pub type Diagnosis = api::Diagnosis<citfin::Profile>;

pub async fn diagnose(access: &impl BankAccess) -> Diagnosis {
    let config = access.config();
    Diagnosis {
        settings: Settings {
            public_url: config.origin.clone(),
            bank: config.bank.as_ref().map(settings),
            fio_url: config.fio_url.as_ref().map(ToString::to_string),
            jurisdiction: config.jurisdiction,
            retention_days: config.retention / DAY,
            statement_reads_per_day: DAY / config.statement_interval,
            allow_private_webhooks: config.allow_private_webhooks,
        },
        bank: match &config.bank {
            Some(bank) => Some(check(access, bank).await),
            None => None,
        },
    }
}

fn settings(bank: &BankConfig) -> BankSettings<citfin::Profile> {
    BankSettings {
        redirect_uri: bank.application.redirect_uri.clone(),
        bank_url: bank.settings.api_url.to_string(),
        bank_pages_url: bank.settings.pages_url.to_string(),
        client_id: bank.application.client_id.clone(),
        tpp_name: bank.settings.tpp_name.clone(),
        provider: Some(bank.provider.clone()),
        scopes: bank.scopes.clone(),
        profile: bank.settings.profile.clone(),
    }
}

async fn check(access: &impl BankAccess, bank: &BankConfig) -> BankCheck {
    let ours = &bank.application;
    let registered = client(access, bank).application(&ours.client_id).await;
    let theirs = registered.as_ref().ok();
    let uris = theirs.map(|theirs| &theirs.registration.redirect_uris);
    BankCheck {
        error: registered.as_ref().err().map(ToString::to_string),
        redirect_uri_registered: uris.map(|uris| uris.contains(&ours.redirect_uri)),
        secret_matches: theirs
            .and_then(|theirs| Some(*theirs.client_secret.as_ref()? == ours.client_secret)),
    }
}
