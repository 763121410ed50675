//! `paybybank merchant`: the shops that an operator serves.

use serde_json::json;
use shared::api::{AccountParams, ChangeMerchant, Request, RotateSecret};

use super::account::Settings;
use super::{Group, merchant_data};
use crate::edge::{Edge, OperatorAuth};
use crate::failure::{Failure, Result};
use crate::output::{Format, View};
use crate::{listing, terminal, typed};

pub const EXAMPLES: &str = "\
Examples:
  export PAYBYBANK_URL=https://pay.example.com PAYBYBANK_ADMIN_KEY=…
  paybybank merchant add --name 'Example Shop' --account 19-2000145399/0800 \\
    --account EUR=DE89370400440532013000@COBADEFFXXX \\
    --allowed-origin https://shop.example --webhook-url https://shop.example/webhooks
  paybybank merchant rotate-key mer_… --overlap 1h
  paybybank merchant export mer_… > example-shop.jsonl";

pub(super) const MERCHANT: View = View {
    columns: &[
        ("ID", "id"),
        ("NAME", "name"),
        ("DISABLED", "disabled"),
        ("ACCOUNTS", "accounts"),
        ("WEBHOOK", "webhook_url"),
    ],
    csv_header: "\
        id,name,accounts,allowed_origins,webhook_url,disabled,created_at,secret_key,\
        webhook_secret",
};
const RESEALING: View = View {
    columns: &[
        ("ID", "id"),
        ("NAME", "name"),
        ("RESEALED", "resealed"),
        ("ERROR", "error"),
    ],
    csv_header: "id,name,resealed,error",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a merchant, and print its secret key and webhook secret
    #[command(after_help = EXAMPLES)]
    #[command(mut_arg("name", |name| name.required(true)))]
    #[command(mut_arg("accounts", |accounts| accounts.required(true)))]
    Add(Details),
    /// List every merchant
    List,
    /// Show a merchant
    Show(Id),
    /// Change the named fields and keep the rest. A list is replaced whole, and '' clears a field
    Change {
        #[command(flatten)]
        merchant: Id,
        #[command(flatten)]
        details: Details,
    },
    /// Refuse a merchant's calls until it is enabled again
    Disable(Id),
    /// Let a disabled merchant work again
    Enable(Id),
    /// Make a new secret key, and let all the merchant's other keys run out
    RotateKey(Rotation),
    /// Make a new webhook secret
    RotateWebhookSecret(Rotation),
    /// Move every merchant's secrets to the edge's newest encryption key
    Reseal,
    #[command(flatten)]
    Data(merchant_data::Command),
}

#[derive(clap::Args)]
pub struct Id {
    /// The merchant, mer_…
    id: String,
}

#[derive(clap::Args)]
pub struct Details {
    /// The name that payers see
    #[arg(long)]
    name: Option<String>,
    /// Where it is paid. Repeat it for each account; a currency's first is its default, and one with no currency takes all the others
    #[arg(long = "account", value_name = "[CURRENCY=]ACCOUNT[@BIC]")]
    accounts: Vec<String>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args)]
pub struct Rotation {
    #[command(flatten)]
    merchant: Id,
    /// How long the old one still works, up to 30d. Give 0 if it has leaked
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = typed::seconds)]
    overlap: i64,
}

impl Group<Command, OperatorAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        let change = |Id { id }, body| edge.patch(&["admin", "merchants", &id], &body);
        let switch = |id, disabled| {
            change(
                id,
                ChangeMerchant {
                    disabled,
                    ..ChangeMerchant::default()
                },
            )
        };
        let rotate = |rotation: Rotation, action| {
            let (id, overlap) = (rotation.merchant.id, Some(rotation.overlap));
            edge.post(
                &["admin", "merchants", &id, action],
                &RotateSecret { overlap },
            )
        };
        let merchant = match self.command {
            Command::Add(details) => edge.post(&["admin", "merchants"], &details.body()),
            Command::List => {
                return format.list(
                    &MERCHANT,
                    &listing::fetch_all(edge, &["admin", "merchants"])?,
                );
            }
            Command::Show(Id { id }) => edge.get(&["admin", "merchants", &id]),
            Command::Change { merchant, details } => match details.body().non_empty() {
                None => Err(Failure::usage(
                    "Name a field to change, such as --name or --account.",
                )),
                Some(body) => change(merchant, body),
            },
            Command::Disable(id) => switch(id, Some(true)),
            Command::Enable(id) => switch(id, Some(false)),
            Command::RotateKey(rotation) => rotate(rotation, "rotate-key"),
            Command::RotateWebhookSecret(rotation) => rotate(rotation, "rotate-webhook-secret"),
            Command::Data(command) => return command.run(edge, format),
            Command::Reseal => return reseal(edge, format),
        }?;
        format.record(&MERCHANT, &merchant)?;
        if merchant["secret_key"].is_string() || merchant["webhook_secret"].is_string() {
            terminal::hint(&[
                "A secret is shown this once. Pass it to the merchant by a safe way.",
            ]);
        }
        Ok(())
    }
}

impl Details {
    fn body(self) -> ChangeMerchant {
        let settings = self.settings.body();
        let accounts: Vec<_> = self.accounts.iter().map(|text| account(text)).collect();
        ChangeMerchant {
            name: self.name,
            accounts: Some(accounts).filter(|accounts| !accounts.is_empty()),
            allowed_origins: settings.allowed_origins,
            webhook_url: settings.webhook_url,
            matching: settings.matching,
            disabled: None,
        }
    }
}

fn account(text: &str) -> AccountParams {
    let (currency, rest) = text
        .split_once('=')
        .map_or((None, text), |(currency, rest)| (Some(currency), rest));
    let (account, bic) = rest
        .split_once('@')
        .map_or((rest, None), |(account, bic)| (account, Some(bic)));
    AccountParams {
        currency: currency.map(str::to_owned),
        bic: bic.map(str::to_owned),
        account: Some(account.to_owned()),
    }
}

/// The edge seals a merchant's secrets anew at every change, even an empty one.
fn reseal(edge: &Edge, format: Format) -> Result {
    let merchants = listing::fetch_all(edge, &["admin", "merchants"])?;
    let (mut rows, mut failures) = (Vec::new(), 0);
    for merchant in &merchants {
        terminal::progress(&format!(
            "Resealing {} of {}…",
            rows.len() + 1,
            merchants.len()
        ));
        let id = merchant["id"].as_str().unwrap_or_default();
        let error = match edge.patch(&["admin", "merchants", id], &json!({})) {
            // One merchant's fault must not hold up the rest, but a silent edge would fail for all.
            Err(failure) if failure.code.is_none() => return Err(failure),
            result => result.err().map(|failure| failure.message),
        };
        failures += usize::from(error.is_some());
        rows.push(json!({ "id": id, "name": merchant["name"], "resealed": error.is_none(), "error": error }));
    }
    terminal::progress("");
    let printed = format.list(&RESEALING, &rows);
    if failures > 0 {
        return Err(Failure::failed(format!(
            "{failures} of {} merchants were not resealed.",
            rows.len()
        ))
        .note("Keep the old encryption key, and run this again."));
    }
    printed
}
