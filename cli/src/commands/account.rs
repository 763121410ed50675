//! `paybybank account`: what a merchant changes without the operator.

use rust_decimal::Decimal;
use shared::api::{ChangeAccount, MatchingParams, Overpayment, Request, RotateSecret};
use shared::{Amount, Canonical, Locale};

use super::Group;
use super::events::ANY_EVENT;
use crate::edge::{Edge, MerchantAuth};
use crate::failure::{Failure, Result};
use crate::output::{Format, View};
use crate::{terminal, typed};

pub const EXAMPLES: &str = "\
Examples:
  paybybank account change --webhook-url https://shop.example/webhooks
  paybybank account change --tolerance CZK=1 --overpayment settle
  paybybank account test-webhook
  paybybank account rotate-webhook-secret --overlap 1h";

pub(super) const SETTINGS: View = View {
    columns: &[],
    csv_header: "id,name,accounts,allowed_origins,webhook_url,created_at,webhook_secret",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show your settings, and the key in use
    Show,
    /// Change the named settings and keep the rest. A list is replaced whole, and '' clears a field
    Change(Settings),
    /// Make a new webhook secret
    RotateWebhookSecret {
        /// How long the old one still signs, up to 30d. Give 0 if it has leaked
        #[arg(long, value_name = "TIME", default_value = "24h", value_parser = typed::seconds)]
        overlap: i64,
    },
    /// Send a test event, and fail unless your endpoint takes it
    TestWebhook,
}

#[derive(clap::Args)]
pub struct Settings {
    /// A site that may show the payment form, such as https://shop.example. May be repeated
    #[arg(long = "allowed-origin", value_name = "ORIGIN")]
    allowed_origins: Option<Vec<String>>,
    /// Where the webhooks go
    #[arg(long, value_name = "URL")]
    webhook_url: Option<String>,
    /// By how much money may miss a payment's amount and still settle it, such as CZK=1. May be repeated
    #[arg(long, value_name = "CODE=AMOUNT", value_parser = tolerance)]
    tolerance: Option<Vec<Tolerance>>,
    /// Whether a transfer that is too much waits for a person, or settles and leaves the excess to refund
    #[arg(long, value_parser = clap::builder::PossibleValuesParser::new(Overpayment::NAMES))]
    overpayment: Option<String>,
}

/// `None` for an empty text or a zero.
type Tolerance = Option<(String, Decimal)>;

fn tolerance(text: &str) -> Result<Tolerance, String> {
    if text.is_empty() {
        return Ok(None);
    }
    let parts = text.split_once('=');
    let (currency, amount) = parts.ok_or("Give a currency and an amount, such as CZK=1.")?;
    let currency = typed::currency(currency)?;
    if amount.trim() == "0" {
        return Ok(None);
    }
    let amount = Amount::parse_typed(amount, currency).map_err(|it| it.message(Locale::En))?;
    Ok(Some((currency.to_text(), amount.decimal())))
}

impl Settings {
    pub(super) fn body(mut self) -> ChangeAccount {
        if let Some(origins) = &mut self.allowed_origins {
            origins.retain(|origin| !origin.is_empty());
        }
        ChangeAccount {
            allowed_origins: self.allowed_origins,
            // The edge takes an empty URL as it takes null, and removes the endpoint.
            webhook_url: self.webhook_url,
            matching: MatchingParams {
                tolerance: self.tolerance.map(|it| it.into_iter().flatten().collect()),
                overpayment: self.overpayment,
            }
            .non_empty(),
        }
    }
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        let settings = match self.command {
            Command::Show => edge.get(&["v1", "account"]),
            Command::Change(settings) => match settings.body().non_empty() {
                None => Err(Failure::usage(
                    "Give --webhook-url, --allowed-origin, --tolerance or --overpayment.",
                )),
                Some(body) => edge.patch(&["v1", "account"], &body),
            },
            Command::RotateWebhookSecret { overlap } => {
                let overlap = Some(overlap);
                edge.post(
                    &["v1", "account", "rotate-webhook-secret"],
                    &RotateSecret { overlap },
                )
            }
            Command::TestWebhook => return test_webhook(edge, format),
        }?;
        format.record(&SETTINGS, &settings)?;
        if settings["webhook_secret"].is_string() {
            terminal::hint(&["The secret is shown this once."]);
        }
        Ok(())
    }
}

fn test_webhook(edge: &Edge, format: Format) -> Result {
    let event = edge.act(&["v1", "account", "test-webhook"])?;
    format.record(&ANY_EVENT, &event)?;
    if event["delivery"] != "delivered" {
        return Err(Failure::failed("The endpoint did not take the test event."));
    }
    Ok(())
}
