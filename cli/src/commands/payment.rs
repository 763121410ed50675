//! `paybybank payment`

use serde_json::Value;
use shared::{Date, date};

use super::terms::Terms;
use crate::body::Body;
use crate::edge::{AsMerchant, Edge, Idempotency};
use crate::failure::Outcome;
use crate::listing::{self, Search};
use crate::output::{Format, View};
use crate::{terminal, typed};

const EXAMPLES: &str = "\
Examples:
  paybybank payment create --amount '1 245,44' --currency CZK --reference order-1042 \\
    --variable-symbol 1042 --idempotency-key order-1042
  paybybank payment list --status executed --from 2027-01-01 --all --format csv
  paybybank payment events pay_…
  paybybank payment replay pay_… evt_…";

const PAYMENT: View = View {
    columns: &[
        ("ID", "id"),
        ("STATUS", "status"),
        ("AMOUNT", "amount"),
        ("CURRENCY", "currency"),
        ("REFERENCE", "reference"),
        ("CREATED", "created_at"),
    ],
    fields: &[
        "id",
        "url",
        "status",
        "amount",
        "currency",
        "refunded_amount",
        "kind",
        "reference",
        "message",
        "symbols.variable",
        "symbols.constant",
        "symbols.specific",
        "end_to_end_id",
        "creditor.account",
        "creditor.iban",
        "creditor.name",
        "creditor.bic",
        "priority",
        "execution_date",
        "charge_bearer",
        "created_at",
        "updated_at",
        "expires_at",
        "bank_order_id",
        "last_error.code",
        "late",
        "reversed",
        "outcome_unknown",
        "link",
        "metadata",
    ],
};
const EVENT: View = View {
    columns: &[
        ("ID", "id"),
        ("TYPE", "type"),
        ("CREATED", "created_at"),
        ("DELIVERY", "delivery"),
        ("ATTEMPTS", "attempts"),
    ],
    fields: &[
        "id",
        "type",
        "created_at",
        "delivery",
        "next_attempt_at",
        "attempts",
    ],
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Group {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    edge: AsMerchant,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Create a payment, and print the URL where it is paid
    #[command(after_help = EXAMPLES)]
    Create {
        #[command(flatten)]
        idempotency: Idempotency,
        /// The day on which the bank is to pay [default: the day of signing]
        #[arg(long, value_name = "DATE", value_parser = typed::day, help_heading = "Bank order")]
        execution_date: Option<Date>,
        #[command(flatten)]
        terms: Box<Terms>,
    },
    /// Show a payment and its timeline
    Show(Id),
    /// List payments
    List(Search),
    /// Cancel a payment that is not signed yet
    Cancel(Id),
    /// List a payment's webhook events, and how each was delivered
    Events(Id),
    /// Send a webhook event again
    Replay {
        #[command(flatten)]
        payment: Id,
        /// The event, evt_…
        event: String,
    },
}

#[derive(clap::Args)]
struct Id {
    /// The payment, pay_…
    id: String,
}

impl Group {
    pub fn run(self, format: Format) -> Outcome {
        let edge = &self.edge.open()?;
        match self.command {
            Command::Create {
                idempotency,
                execution_date,
                terms,
            } => {
                let body = terms
                    .body()?
                    .with("execution_date", execution_date.map(date::iso));
                format.record(
                    &PAYMENT,
                    &edge.create(&["v1", "payments"], &body, idempotency)?,
                )
            }
            Command::Show(Id { id }) => {
                format.record(&PAYMENT, &edge.get(&["v1", "payments", &id])?)
            }
            Command::List(search) => search.print(edge, &["v1", "payments"], &PAYMENT, format),
            Command::Cancel(Id { id }) => cancel(edge, "payments", &id, &PAYMENT, format),
            Command::Events(Id { id }) => format.list(
                &EVENT,
                &listing::whole(edge, &["v1", "payments", &id, "events"])?,
            ),
            Command::Replay { payment, event } => {
                let path = ["v1", "payments", &payment.id, "events", &event, "replay"];
                let mut event = edge.post(&path, &Body::new())?;
                if format == Format::Table {
                    // It is the whole payment over again.
                    event["body"] = Value::Null;
                }
                format.record(&EVENT, &event)
            }
        }
    }
}

pub(super) fn cancel(
    edge: &Edge,
    collection: &str,
    id: &str,
    view: &View,
    format: Format,
) -> Outcome {
    let record = edge.post(&["v1", collection, id, "cancel"], &Body::new())?;
    format.record(view, &record)?;
    if record["status"] != "cancelled" {
        terminal::advise(&[
            "It is not cancelled yet: the edge keeps asking the bank, and it may still be signed.",
        ]);
    }
    Ok(())
}
