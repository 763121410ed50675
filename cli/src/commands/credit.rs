//! `paybybank credit`

use shared::api::{AssignCredit, ListQuery, UnassignCredit};

use super::events::Events;
use super::{Group, refund};
use crate::edge::{Edge, MerchantAuth};
use crate::failure::{Failure, Result};
use crate::listing::Pagination;
use crate::output::{Format, View};
use crate::typed;

pub const EXAMPLES: &str = "\
Examples:
  paybybank credit list --status unmatched
  paybybank credit assign cre_… --payment pay_…
  paybybank credit assign cre_… --payment pay_… --amount 300
  paybybank credit unassign cre_…
  paybybank credit refund cre_…";

pub(super) const CREDIT: View = View {
    columns: &[
        ("ID", "id"),
        ("STATUS", "status"),
        ("BOOKED", "booking_date"),
        ("AMOUNT", "amount"),
        ("CURRENCY", "currency"),
        ("REVERSAL", "reversal"),
        ("FROM", "debtor.name"),
        ("SYMBOL", "variable_symbol"),
        ("SOURCE", "source"),
        ("REASON", "reason"),
    ],
    csv_header: "\
        id,status,reason,amount,currency,direction,reversal,account,booking_date,debtor.name,\
        debtor.account,variable_symbol,message,candidates,payment,reverses,created_at,source",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the credits that reconciliation has seen
    List {
        /// Only those that are unmatched, matched, reversed, dismissed or refunded
        #[arg(long)]
        status: Option<String>,
        #[command(flatten)]
        pagination: Pagination,
    },
    /// Show a credit, and the payments that it may be meant for
    Show {
        /// The credit, cre_…
        id: String,
    },
    /// Settle a payment with a credit that was not matched
    Assign {
        /// The credit, cre_…
        id: String,
        /// The payment, pay_…, an invoice, link_…, or the refund that the credit brings back, ref_…
        #[arg(long, value_name = "ID")]
        payment: String,
        /// Only this part of the credit, in the payment's currency [default: all that is left, which settles the payment whatever the sum]
        #[arg(long, allow_negative_numbers = true)]
        amount: Option<String>,
    },
    /// Take a credit away from the payment that it settled, or undo its dismissal or a reversal's match
    Unassign {
        /// The credit, cre_…
        id: String,
        /// Take away only this payment's share
        #[arg(long, value_name = "ID")]
        payment: Option<String>,
    },
    /// Prepare a refund of money that pays nothing, and print the URL where the merchant signs it
    Refund(Box<refund::New>),
    /// Mark an unmatched credit as other income
    Dismiss {
        /// The credit, cre_…
        id: String,
    },
    #[command(flatten)]
    Events(Events),
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        let credit = match self.command {
            Command::List { status, pagination } => {
                let query = ListQuery {
                    status,
                    ..ListQuery::default()
                };
                return pagination.print(edge, &["v1", "credits"], &query, &CREDIT, format);
            }
            Command::Events(events) => return events.run(edge, "credits", format),
            Command::Show { id } => edge.get(&["v1", "credits", &id]),
            Command::Unassign { id, payment } => edge.post(
                &["v1", "credits", &id, "unassign"],
                &UnassignCredit { payment },
            ),
            Command::Dismiss { id } => edge.act(&["v1", "credits", &id, "dismiss"]),
            Command::Refund(new) => return new.run(edge, format),
            Command::Assign {
                id,
                payment,
                amount,
            } => {
                let amount = amount.map(|text| in_currency_of(edge, &payment, &text));
                let request = AssignCredit {
                    amount: amount.transpose()?,
                    payment: Some(payment),
                };
                edge.post(&["v1", "credits", &id, "assign"], &request)
            }
        }?;
        format.record(&CREDIT, &credit)
    }
}

fn in_currency_of(edge: &Edge, payment: &str, amount: &str) -> Result<String> {
    let collection = if payment.starts_with("link_") {
        "links"
    } else {
        "payments"
    };
    let payment = edge.get(&["v1", collection, payment])?;
    let currency = typed::currency(payment["currency"].as_str().unwrap_or_default());
    let currency = currency.map_err(|_| Failure::failed("The payment has no currency yet."))?;
    typed::amount(amount, currency)
}
