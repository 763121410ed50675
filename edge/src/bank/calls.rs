//! The way to the bank, and the calls that need no stored consent.

use citfin::Client;
use shared::funds::{FundsCheck, FundsService};
use shared::{Account, BankAccount, Scope, Secret};

use super::Transport;
use crate::config::{BankConfig, Config};
use crate::store::{Environment, Random};

/// A connection to the bank with the operator's certificate.
pub trait BankAccess: Environment {
    type Transport: Transport;

    fn transport(&self) -> &Self::Transport;
}

/// Every call goes through here, and so needs the settings of a bank.
pub(super) fn client<'a, B: BankAccess>(
    access: &'a B,
    bank: &'a BankConfig,
) -> Client<'a, B::Transport> {
    Client::new(access.transport(), &bank.settings)
}

/// The page where an account holder logs in and consents.
pub fn consent_url(bank: &BankConfig, scopes: &[Scope], state: &str) -> String {
    let url = bank.settings.consent_url(&bank.application, scopes, state);
    url.into()
}

/// The origins that a payer may be redirected to.
pub fn origins(config: &Config) -> Vec<String> {
    let banks = config.bank.iter();
    let urls = banks.flat_map(|bank| [&bank.settings.pages_url, &bank.settings.api_url]);
    urls.map(|url| url.origin().ascii_serialization()).collect()
}

/// Whether an order from this account can be signed at the bank. A client of Citfin Finanční trhy
/// has a number with no bank code.
pub fn can_sign_for(config: &Config, account: &Account) -> bool {
    let is_at_bank = match account.czech() {
        Some(czech) => czech.to_string().ends_with("/2060"),
        None => account.iban().is_none(),
    };
    config.has_bank() && is_at_bank
}

/// The accounts of a consent that has just been given, if the bank lists them.
pub async fn accounts(access: &impl BankAccess, token: &Secret) -> Option<Vec<BankAccount>> {
    let bank = access.config().bank.as_ref()?;
    client(access, bank).accounts(token).await.ok()
}

/// The bank takes an id of up to 18 characters.
pub fn funds_check_id(random: &impl Random) -> String {
    random.token().chars().take(18).collect()
}

/// Whether the bank says that a payer's account holds too little. A failed call says nothing.
pub async fn lacks_funds(access: &impl BankAccess, token: &Secret, check: &FundsCheck) -> bool {
    let Some(bank) = &access.config().bank else {
        return false;
    };
    let client = client(access, bank);
    client.has_funds(token, FundsService::Pisp, check).await == Ok(false)
}
