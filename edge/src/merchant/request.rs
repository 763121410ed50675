//! The rules for adding or changing a merchant.

use shared::api::{
    AccountParams, ChangeAccount, ChangeMerchant, Input, MerchantAccount, Overpayment, Request,
    is_web_url,
};
use shared::{Account, BankText, Bic, Cause, Currency};
use url::Url;

use super::{FormerAccount, Merchant};

use crate::problem::Problem;
use crate::store::RuleContext;
use crate::webhook::check_endpoint;

impl Merchant {
    /// What the merchant may change without the operator.
    pub fn change_settings(
        &mut self,
        mut input: Input,
        at: RuleContext<'_>,
    ) -> Result<(), Problem> {
        let own = ChangeAccount::FIELDS;
        for field in ChangeMerchant::FIELDS.iter().filter(|it| !own.contains(it)) {
            if input.mentions(field) {
                input.refuse(field, "operator_only", "Only the operator can change this.");
            }
        }
        self.change(input, at)
    }

    /// Takes the fields that are named, and keeps the others.
    pub fn change(&mut self, mut input: Input, at: RuleContext<'_>) -> Result<(), Problem> {
        let [names_name, names_accounts, names_origins, names_webhook] =
            ["name", "accounts", "allowed_origins", "webhook_url"].map(|name| input.mentions(name));
        let (request, mut changed) = (input.read::<ChangeMerchant>(), self.clone());
        if names_name || self.name.is_empty() {
            // It is the creditor's name in SEPA and foreign orders.
            let name = input.parse("name", request.name, |name| {
                BankText::parse(name, 70).map(|_| name.trim().to_owned())
            });
            changed.name = input.require("name", name).unwrap_or_default();
        }
        if names_accounts || self.accounts.is_empty() {
            let given = request.accounts.filter(|given| !given.is_empty());
            let given = input.require("accounts", given).unwrap_or_default();
            changed.accounts = accounts(&mut input, given);
            let replaced = self.accounts.iter().map(|it| FormerAccount {
                account: it.account.clone(),
                replaced_at: at.now,
            });
            let former = self.former_accounts.iter().cloned().chain(replaced);
            changed.former_accounts = former.filter(|it| !changed.holds(&it.account)).collect();
        }
        if names_origins {
            let given = request.allowed_origins.unwrap_or_default();
            changed.allowed_origins = given
                .iter()
                .filter_map(|it| origin(&mut input, it))
                .collect();
        }
        if let Some(Ok(url)) = request.webhook_url.as_deref().map(Url::parse)
            && let Err(reason) = check_endpoint(&url, at.config.allow_private_webhooks)
        {
            input.refuse("webhook_url", "endpoint_not_allowed", reason);
        }
        if names_webhook {
            changed.webhook_url = request.webhook_url;
        }
        let matching = request.matching.unwrap_or_default();
        let overpayment = input.parse("matching.overpayment", matching.overpayment, |name| {
            Overpayment::from_name(name).ok_or(Cause::NotOneOf(Overpayment::NAMES))
        });
        changed.matching.overpayment = overpayment.unwrap_or(self.matching.overpayment);
        if let Some(tolerance) = matching.tolerance {
            changed.matching.tolerance = tolerance;
        }
        changed.disabled = request.disabled.unwrap_or(self.disabled);
        *self = input.finish(Some(changed))?;
        Ok(())
    }
}

fn accounts(input: &mut Input, given: Vec<AccountParams>) -> Vec<MerchantAccount> {
    let mut seen = Vec::new();
    let read = |(index, item): (usize, AccountParams)| {
        let path = |name| format!("accounts.{index}.{name}");
        let currency = input.parse(&path("currency"), item.currency, Currency::parse);
        let bic = input.parse(&path("bic"), item.bic, Bic::parse);
        let parse = |text: &str| Account::parse(text, bic.as_ref());
        let account = input.parse(&path("account"), item.account, parse)?;
        if seen.contains(&(account.clone(), currency)) {
            let message =
                "This account is already listed with this currency, or with none as well.";
            input.refuse(&path("currency"), "repeated", message);
        }
        seen.push((account.clone(), currency));
        // A Czech or Slovak bank's BIC is filled in for each payment. Any other is needed for every one.
        if account.czech().is_none() && account.bic().is_none() {
            input.require(&path("bic"), bic.as_ref());
        }
        Some(MerchantAccount {
            currency,
            account,
            bic,
        })
    };
    given.into_iter().enumerate().filter_map(read).collect()
}

fn origin(input: &mut Input, text: &str) -> Option<String> {
    let is_origin = |url: &Url| is_web_url(url) && url.path() == "/" && url.query().is_none();
    let url = Url::parse(text).ok().filter(is_origin);
    if url.is_none() || text.contains('*') {
        let message =
            "Each must be an origin such as https://shop.example, with no path or wildcard.";
        input.refuse("allowed_origins", "unknown_value", message);
    }
    url.map(|url| url.origin().ascii_serialization())
}
