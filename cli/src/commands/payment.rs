//! `paybybank payment`

use shared::Date;
use shared::api::ListQuery;

use super::Group;
use super::events::Events;
use super::terms::Terms;
use crate::edge::{Edge, Idempotency, MerchantAuth};
use crate::failure::Result;
use crate::listing::ListFilter;
use crate::output::{Format, View};
use crate::{terminal, typed};

pub const EXAMPLES: &str = "\
Examples:
  paybybank payment create --amount '1 245,44' --currency CZK --reference order-1042 \\
    --variable-symbol 1042 --idempotency-key order-1042
  paybybank payment list --status executed --from 2027-01-01 --all --format csv
  paybybank payment events pay_…
  paybybank payment replay pay_… evt_…";

pub(super) const PAYMENT: View = View {
    columns: &[
        ("ID", "id"),
        ("STATUS", "status"),
        ("AMOUNT", "amount"),
        ("CURRENCY", "currency"),
        ("REFERENCE", "reference"),
        ("CREATED", "created_at"),
    ],
    csv_header: "\
        id,url,status,amount,currency,refunded_amount,refundable_amount,kind,reference,message,\
        symbols.variable,symbols.constant,symbols.specific,end_to_end_id,creditor.account,\
        creditor.iban,creditor.name,creditor.bic,priority,execution_date,charge_bearer,created_at,\
        updated_at,expires_at,bank_order_id,last_error.code,late,reversed,outcome_unknown,credit,\
        link,metadata",
};
pub(super) const BANK_ORDER: View = View {
    columns: &[],
    csv_header: "id,status,amount,currency,execution_date,service_level,instruction_id",
};

#[derive(clap::Subcommand)]
pub enum Command {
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
    List {
        /// Only those with this variable symbol
        #[arg(long, value_name = "DIGITS")]
        variable_symbol: Option<String>,
        /// Only those that were made from this link
        #[arg(long, value_name = "ID")]
        link: Option<String>,
        /// Only those whose id, reference, variable symbol or amount is this
        #[arg(long, value_name = "TEXT")]
        search: Option<String>,
        /// Only those that are reversed, or whose outcome is unknown
        #[arg(long, value_parser = ["reversed", "outcome_unknown"])]
        flag: Option<String>,
        #[command(flatten)]
        filter: ListFilter,
    },
    /// Cancel a payment that is not signed yet
    Cancel(Id),
    /// Show a payment's order as the bank holds it, while it is under way
    BankOrder(Id),
    #[command(flatten)]
    Events(Events),
}

#[derive(clap::Args)]
pub struct Id {
    /// The payment, pay_…
    id: String,
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        match self.command {
            Command::Create {
                idempotency,
                execution_date,
                terms,
            } => {
                let request = terms.request(execution_date)?;
                let payment = edge.create(&["v1", "payments"], &request, idempotency)?;
                format.record(&PAYMENT, &payment)
            }
            Command::Show(Id { id }) => {
                format.record(&PAYMENT, &edge.get(&["v1", "payments", &id])?)
            }
            Command::List {
                variable_symbol,
                link,
                search,
                flag,
                filter,
            } => {
                let others = ListQuery {
                    variable_symbol,
                    link,
                    search,
                    flag,
                    ..ListQuery::default()
                };
                filter.print_with(others, edge, &["v1", "payments"], &PAYMENT, format)
            }
            Command::Cancel(Id { id }) => cancel(edge, "payments", &id, &PAYMENT, format),
            Command::BankOrder(Id { id }) => format.record(
                &BANK_ORDER,
                &edge.get(&["v1", "payments", &id, "bank-order"])?,
            ),
            Command::Events(events) => events.run(edge, "payments", format),
        }
    }
}

pub(super) fn cancel(
    edge: &Edge,
    collection: &str,
    id: &str,
    view: &View,
    format: Format,
) -> Result {
    let record = edge.act(&["v1", collection, id, "cancel"])?;
    format.record(view, &record)?;
    if record["status"] != "cancelled" {
        terminal::hint(&[
            "It is not cancelled yet: the edge keeps asking the bank, and it may still be signed.",
        ]);
    }
    Ok(())
}
