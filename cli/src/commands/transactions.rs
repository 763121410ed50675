//! `paybybank transactions`

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::Value;
use shared::Date;
use shared::api::{ErrorCode, StatementQuery};

use super::accounts::{ConnectionArgs, add_signed_amount};
use crate::failure::{Failure, Result};
use crate::listing::parse_page;
use crate::output::{Format, ListWriter, View};
use crate::{terminal, typed};

const EXAMPLES: &str = "\
Example:
  paybybank transactions --connection con_… --account CZ6508000000192000145399 \\
    --from 2027-01-01 --to 2027-03-31 --format csv > statement.csv";

const MAX_RESTARTS: u32 = 3;

pub(super) const TRANSACTION: View = View {
    columns: &[
        ("BOOKED", "booking_date"),
        ("STATUS", "status"),
        ("AMOUNT", "signed_amount"),
        ("CURRENCY", "currency"),
        ("OTHER PARTY", "other_party"),
        ("SYMBOLS", "creditor_references"),
        ("MESSAGE", "message"),
    ],
    csv_header: "\
        entry_reference,booking_date,value_date,status,signed_amount,amount,currency,direction,\
        reversal,message,creditor_references,description,debtor.name,debtor.iban,debtor.number,\
        debtor.bic,debtor.bank_code,creditor.name,creditor.iban,creditor.number,creditor.bic,\
        creditor.bank_code,trading_party.id,trading_party.merchant_code,trading_party.name,\
        instructed.amount,instructed.currency,counter_value.amount,counter_value.currency,\
        exchange.source_currency,exchange.target_currency,exchange.rate,references.account_servicer,\
        references.clearing_system,references.cheque_number,references.end_to_end_id,\
        references.payment_information_id,references.mandate_id,references.message_id,\
        bank_transaction_code,bank_transaction_code_issuer,accepted_at",
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Transactions {
    #[command(flatten)]
    args: ConnectionArgs,
    /// The account's id, IBAN or Czech number [default: the connection's only account]
    #[arg(long)]
    account: Option<String>,
    /// The first day, at most two years back [default: 30 days before the last]
    #[arg(long, value_name = "DATE", value_parser = typed::day)]
    from: Option<Date>,
    /// The last day, which is included [default: today]
    #[arg(long, value_name = "DATE", value_parser = typed::day)]
    to: Option<Date>,
}

impl Transactions {
    pub fn run(self, format: Format) -> Result {
        let connection = self.args.open()?;
        let ids = connection.account_ids(self.account.as_deref())?;
        let [account] = ids.as_slice() else {
            return Err(Failure::usage(format!(
                "Choose one account with --account: {}.",
                ids.join(", ")
            )));
        };
        let path = [
            "v1",
            "connections",
            connection.id,
            "accounts",
            account,
            "transactions",
        ];
        let mut writer = ListWriter::stdout(format, &TRANSACTION);
        let mut printed = Deduplicator::default();
        let (mut cursor, mut restarts) = (None, 0);
        loop {
            terminal::progress(&format!("Read {} transactions…", writer.count()));
            let query = StatementQuery {
                cursor: cursor.clone(),
                from: self.from,
                to: self.to,
            };
            let reply = match connection.edge.query(&path, &query) {
                Err(failure)
                    if failure.has_code(ErrorCode::StatementChanged) && restarts < MAX_RESTARTS =>
                {
                    terminal::message(
                        "The statement changed while it was read. Reading it again for what is new.",
                    );
                    printed.restart();
                    (cursor, restarts) = (None, restarts + 1);
                    continue;
                }
                Err(failure) if writer.count() > 0 => {
                    return Err(failure.note("What was printed is incomplete."));
                }
                reply => reply?,
            };
            let mut page = parse_page(reply, cursor.as_deref())?;
            page.data.retain(|entry| printed.is_new(entry));
            for entry in &mut page.data {
                add_derived(entry, format);
            }
            terminal::progress("");
            writer.write_page(&page.data)?;
            cursor = page.next;
            if cursor.is_none() {
                break;
            }
        }
        if printed.has_stale() {
            return Err(Failure::failed(
                "Some entries that were printed have since changed or gone.",
            )
            .note("Discard the output, and run this again."));
        }
        writer.finish(None)
    }
}

fn add_derived(entry: &mut Value, format: Format) {
    add_signed_amount(entry);
    if format == Format::Table {
        let party = &entry[if entry["direction"] == "debit" {
            "creditor"
        } else {
            "debtor"
        }];
        let names = [
            &party["name"],
            &entry["trading_party"]["name"],
            &party["iban"],
            &party["number"],
        ];
        let name = names.into_iter().find(|name| name.is_string()).cloned();
        entry["other_party"] = name.into();
    }
}

/// Lets a statement be read again without printing an entry twice. It counts them, because an
/// entry need not have an id, and two real ones can be alike in every field.
#[derive(Default)]
struct Deduplicator(HashMap<u64, Counts>);

#[derive(Default)]
struct Counts {
    printed: u32,
    seen: u32,
}

impl Deduplicator {
    fn is_new(&mut self, entry: &Value) -> bool {
        let mut hasher = DefaultHasher::new();
        entry.hash(&mut hasher);
        let counts = self.0.entry(hasher.finish()).or_default();
        counts.seen += 1;
        let is_new = counts.seen > counts.printed;
        counts.printed += u32::from(is_new);
        is_new
    }

    fn restart(&mut self) {
        for counts in self.0.values_mut() {
            counts.seen = 0;
        }
    }

    fn has_stale(&self) -> bool {
        self.0.values().any(|counts| counts.printed > counts.seen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(printed: &mut Deduplicator, entries: &str) -> String {
        printed.restart();
        entries
            .chars()
            .filter(|entry| printed.is_new(&entry.to_string().into()))
            .collect()
    }

    #[test]
    fn a_second_reading_prints_only_what_is_new_and_keeps_twins() {
        let mut printed = Deduplicator::default();
        assert_eq!(read(&mut printed, "aab"), "aab");
        assert_eq!(read(&mut printed, "xaaabc"), "xac");
        assert!(!printed.has_stale());
    }

    #[test]
    fn an_entry_that_has_gone_since_it_was_printed_is_noticed() {
        let mut printed = Deduplicator::default();
        read(&mut printed, "aab");
        read(&mut printed, "abc");
        assert!(printed.has_stale());
    }
}
