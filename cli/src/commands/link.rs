//! `paybybank link`

use serde_json::json;
use shared::api::ChangeLink;

use super::Group;
use super::terms::Terms;
use crate::edge::{Idempotency, MerchantAuth};
use crate::failure::Result;
use crate::listing::ListFilter;
use crate::output::{Format, View};

pub const EXAMPLES: &str = "\
Examples:
  paybybank link create --amount 500 --currency CZK --reference membership
  paybybank link create --collect amount,message --currency CZK --reference donations
  paybybank link create --single-use --amount 12100 --currency CZK --variable-symbol 2027001 --due-date 31.1.2027
  paybybank link list --status active";

pub(super) const LINK: View = View {
    columns: &[
        ("ID", "id"),
        ("STATUS", "status"),
        ("AMOUNT", "amount"),
        ("CURRENCY", "currency"),
        ("REFERENCE", "reference"),
        ("PAID", "times_paid"),
        ("URL", "url"),
    ],
    csv_header: "id,url,status,amount,currency,reference,created_at,payment,single_use,times_paid",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Create a link that makes a payment with these details for each payer
    #[command(after_help = EXAMPLES)]
    Create {
        /// Lead everyone to one payment, and close the link when that is paid. With an amount, it is an invoice
        #[arg(long)]
        single_use: bool,
        #[command(flatten)]
        idempotency: Idempotency,
        #[command(flatten)]
        terms: Box<Terms>,
    },
    /// List links
    List(ListFilter),
    /// Show a link
    Show(Id),
    /// Stop a link from making payments
    Disable(Id),
    /// Let a link make payments again
    Enable(Id),
}

#[derive(clap::Args)]
pub struct Id {
    /// The link, link_…
    id: String,
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        let switch = |Id { id }, active| edge.patch(&["v1", "links", &id], &ChangeLink { active });
        let link = match self.command {
            Command::Create {
                single_use,
                idempotency,
                terms,
            } => {
                let mut request = json!(terms.request(None)?);
                if single_use {
                    request["single_use"] = true.into();
                }
                edge.create(&["v1", "links"], &request, idempotency)
            }
            Command::List(filter) => return filter.print(edge, &["v1", "links"], &LINK, format),
            Command::Show(Id { id }) => edge.get(&["v1", "links", &id]),
            Command::Disable(id) => switch(id, Some(false)),
            Command::Enable(id) => switch(id, Some(true)),
        }?;
        format.record(&LINK, &link)
    }
}
