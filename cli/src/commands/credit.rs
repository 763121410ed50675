//! `paybybank credit`

use shared::api::{AssignCredit, ListQuery};

use super::Group;
use super::events::Events;
use crate::edge::MerchantAuth;
use crate::failure::Result;
use crate::listing::Pagination;
use crate::output::{Format, View};

pub const EXAMPLES: &str = "\
Examples:
  paybybank credit list --status unmatched
  paybybank credit assign cre_… --payment pay_…
  paybybank credit unassign cre_…";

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
        ("REASON", "reason"),
    ],
    csv_header: "\
        id,status,reason,amount,currency,direction,reversal,account,booking_date,debtor.name,\
        debtor.account,variable_symbol,message,candidates,payment,reverses,created_at",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the credits that reconciliation has seen
    List {
        /// Only those that are unmatched, matched, reversed or dismissed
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
        /// The payment, pay_…
        #[arg(long, value_name = "ID")]
        payment: String,
    },
    /// Take a credit away from the payment that it settled, or undo its dismissal
    Unassign {
        /// The credit, cre_…
        id: String,
    },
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
            Command::Unassign { id } => edge.act(&["v1", "credits", &id, "unassign"]),
            Command::Dismiss { id } => edge.act(&["v1", "credits", &id, "dismiss"]),
            Command::Assign { id, payment } => {
                let payment = Some(payment);
                edge.post(&["v1", "credits", &id, "assign"], &AssignCredit { payment })
            }
        }?;
        format.record(&CREDIT, &credit)
    }
}
