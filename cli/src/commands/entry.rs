//! `paybybank entry`

use serde_json::Value;
use shared::api::{EntryQuery, EntryStatus};
use shared::{Amount, Currency, Date, Locale};

use super::Group;
use crate::edge::MerchantAuth;
use crate::failure::Result;
use crate::listing::Pagination;
use crate::output::{self, Format, View};
use crate::typed;

pub const EXAMPLES: &str = "\
Examples:
  paybybank entry list --from 1.1.2027 --to 31.1.2027 --all --format csv > january.csv
  paybybank entry list --search novakova --amount-min 1000
  paybybank entry list --status possible_repeat
  paybybank entry dismiss ent_…";

pub(super) const ENTRY: View = View {
    columns: &[
        ("ID", "id"),
        ("STATUS", "status"),
        ("BOOKED", "booking_date"),
        ("DIRECTION", "direction"),
        ("AMOUNT", "amount"),
        ("CURRENCY", "currency"),
        ("OTHER PARTY", "counterparty.name"),
        ("SYMBOL", "variable_symbol"),
        ("SOURCES", "sources"),
    ],
    csv_header: "\
        id,status,account,booking_date,value_date,direction,amount,currency,reversal,\
        counterparty.name,counterparty.account,counterparty.bic,variable_symbol,specific_symbol,\
        constant_symbol,end_to_end_id,message,description,bank_reference,bank_code,sent.amount,\
        sent.currency,credit,refund,repeat_of,sources,created_at",
};

pub(super) const OBSERVATION: View = View {
    columns: &[
        ("SOURCE", "source"),
        ("BOOKED", "booking_date"),
        ("AMOUNT", "amount"),
        ("OTHER PARTY", "counterparty.name"),
        ("SYMBOL", "variable_symbol"),
        ("BANK REFERENCE", "bank_reference"),
        ("MESSAGE", "message"),
    ],
    csv_header: "source",
};

pub(super) const JOURNAL_LINE: View = View {
    columns: &[
        ("AT", "at"),
        ("ACTION", "action"),
        ("AMOUNT", "amount"),
        ("SUBJECT", "subject"),
        ("MATCHED BY", "matched_by"),
        ("DECIDED BY", "decided_by"),
        ("KEY", "key"),
    ],
    csv_header: "at",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List the movements on your accounts, in and out
    List(List),
    /// Show an entry, what each source said about it, and its journal
    Show {
        /// The entry, ent_…
        id: String,
    },
    /// Count a possible repeat as a separate transfer
    Confirm {
        /// The entry, ent_…
        id: String,
    },
    /// Mark a possible repeat as a repeat, so that it never counts, or an unexplained debit as no refund
    Dismiss {
        /// The entry, ent_…
        id: String,
    },
    /// Undo confirm or dismiss
    Reopen {
        /// The entry, ent_…
        id: String,
    },
}

#[derive(clap::Args)]
pub struct List {
    /// Only the debits that look like a refund and complete none
    #[arg(long)]
    unexplained: bool,
    /// Only those booked on or after this day
    #[arg(long, value_name = "DATE", value_parser = typed::day)]
    from: Option<Date>,
    /// Only those booked on or before this day
    #[arg(long, value_name = "DATE", value_parser = typed::day)]
    to: Option<Date>,
    /// Only those with each of these words in a name, an account, a symbol, a reference or a text
    #[arg(long, value_name = "WORDS")]
    search: Option<String>,
    /// Only those of at least this sum, in or out
    #[arg(long, value_name = "AMOUNT", value_parser = bound)]
    amount_min: Option<String>,
    /// Only those of at most this sum, in or out
    #[arg(long, value_name = "AMOUNT", value_parser = bound)]
    amount_max: Option<String>,
    /// Only those with this status [default: booked and possible_repeat]
    #[arg(long, value_parser = EntryStatus::NAMES.to_vec())]
    status: Option<String>,
    #[command(flatten)]
    pagination: Pagination,
}

/// A bound holds in every currency, and koruny have as many decimals as the API takes.
fn bound(text: &str) -> Result<String, String> {
    Amount::parse_typed(text, Currency::CZK)
        .map(|amount| amount.to_string())
        .map_err(|cause| cause.message(Locale::En))
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        let history = match self.command {
            Command::List(list) => {
                let query = EntryQuery {
                    unexplained: list.unexplained.then(|| "true".to_owned()),
                    from: list.from,
                    to: list.to,
                    q: list.search,
                    amount_min: list.amount_min,
                    amount_max: list.amount_max,
                    status: list.status,
                    ..EntryQuery::default()
                };
                let path = ["v1", "entries"];
                return list.pagination.print(edge, &path, &query, &ENTRY, format);
            }
            Command::Show { id } => edge.get(&["v1", "entries", &id]),
            Command::Confirm { id } => edge.act(&["v1", "entries", &id, "confirm"]),
            Command::Dismiss { id } => edge.act(&["v1", "entries", &id, "dismiss"]),
            Command::Reopen { id } => edge.act(&["v1", "entries", &id, "reopen"]),
        }?;
        match format {
            Format::Table => print_tables(history),
            _ => format.record(&ENTRY, &history),
        }
    }
}

/// The entry's fields, and under them its observations and its journal.
fn print_tables(mut history: Value) -> Result {
    let lists = [("observations", &OBSERVATION), ("journal", &JOURNAL_LINE)];
    let lists = lists.map(|(name, view)| (history[name].take(), view));
    Format::Table.record(&ENTRY, &history)?;
    for (rows, view) in lists {
        if let Some(rows) = rows.as_array().filter(|rows| !rows.is_empty()) {
            output::print("\n")?;
            Format::Table.list(view, rows)?;
        }
    }
    Ok(())
}
