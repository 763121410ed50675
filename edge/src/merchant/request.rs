//! The body that adds or changes a merchant.

use shared::{Account, BankText, Bic, Currency};
use url::Url;

use super::{Merchant, MerchantAccount};
use crate::config::Config;
use crate::input::{Input, is_web_url};
use crate::problem::Problem;
use crate::webhook::check_endpoint;

impl Merchant {
    /// Takes the fields that are named, and keeps the others.
    pub fn change(&mut self, mut input: Input, config: &Config) -> Result<(), Problem> {
        let mut changed = self.clone();
        if input.mentions("name") || self.name.is_empty() {
            // It is the creditor's name in SEPA and foreign orders.
            let name = input.parsed("name", |name| {
                BankText::parse(name, 70).map(|_| name.trim().to_owned())
            });
            changed.name = input.require("name", name).unwrap_or_default();
        }
        if input.mentions("accounts") || self.accounts.is_empty() {
            changed.accounts = accounts(&mut input);
        }
        if input.mentions("allowed_origins") {
            changed.allowed_origins = input
                .strings("allowed_origins", 50, origin)
                .unwrap_or_default();
        }
        if input.mentions("webhook_url") {
            let url = input.url("webhook_url");
            let checked = url
                .as_ref()
                .map(|url| check_endpoint(url, config.allow_private_webhooks));
            if let Some(Err(reason)) = checked {
                input.refuse("webhook_url", "endpoint_not_allowed", reason);
            }
            changed.webhook_url = url.map(String::from);
        }
        changed.disabled = input.flag("disabled").unwrap_or(self.disabled);
        *self = input.finish(Some(changed))?;
        Ok(())
    }
}

fn accounts(input: &mut Input) -> Vec<MerchantAccount> {
    let mut currencies = Vec::new();
    let accounts = input.objects("accounts", 50, |item| {
        let currency = item.parsed("currency", Currency::parse);
        if currencies.contains(&currency) {
            item.refuse(
                "currency",
                "repeated",
                "Another account has this currency, or none as well.",
            );
        }
        currencies.push(currency);
        let bic = item.parsed("bic", Bic::parse);
        let account = item.parsed("account", |text| Account::parse(text, bic.as_ref()));
        let account = item.require("account", account)?;
        // A Czech bank's BIC is filled in for each payment. Any other is needed for every one.
        let bic = if account.czech().is_some() {
            bic
        } else {
            item.require("bic", bic)
        };
        Some(MerchantAccount {
            currency: currency.map(|currency| currency.as_str().to_owned()),
            account: account.as_str().to_owned(),
            bic: bic.map(|bic| bic.as_str().to_owned()),
        })
    });
    let accounts = accounts.filter(|_| !currencies.is_empty());
    input.require("accounts", accounts).unwrap_or_default()
}

fn origin(text: &str) -> Result<String, String> {
    let is_origin = |url: &Url| is_web_url(url) && url.path() == "/" && url.query().is_none();
    let url = Url::parse(text)
        .ok()
        .filter(|url| is_origin(url) && !text.contains('*'));
    let origin = url.map(|url| url.origin().ascii_serialization());
    origin.ok_or_else(|| {
        "Each must be an origin such as https://shop.example, with no path or wildcard.".into()
    })
}
