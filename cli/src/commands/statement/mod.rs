//! `paybybank statement`

mod coverage;
mod file;
mod import;

use serde_json::Value;
use shared::api::UploadQuery;

#[cfg(test)]
pub(super) use self::coverage::COVERAGE;
use super::Group;
use crate::edge::MerchantAuth;
use crate::failure::Result;
use crate::listing::Pagination;
use crate::output::{Format, View};
use crate::terminal;

pub const EXAMPLES: &str = "\
Examples:
  paybybank statement import january.gpc february.xml
  paybybank statement import --account 19-2000145399/0800 --currency EUR euro.gpc
  paybybank statement list
  paybybank statement take-back stm_…
  paybybank statement coverage";

/// For the imports that did more than bring credits.
pub(super) const WIDE_IMPORT: View = View {
    columns: &[
        ("FILE", "file"),
        ("RESULT", "result"),
        ("FORMAT", "format"),
        ("ENTRIES", "entries"),
        ("NEW CREDITS", "new_credits"),
        ("SETTLED", "settled"),
        ("UNMATCHED", "unmatched"),
        ("REFUNDS", "completed_refunds"),
        ("REVERSED", "reversed_credits"),
        ("POSSIBLE REPEATS", "possible_repeats"),
    ],
    csv_header: "\
        file,result,id,format,iban,finished,remaining,entries,new_credits,settled,unmatched,\
        assumed_currency,warnings,omitted_warnings,error.code,error.line,error.message,\
        name,from,to,sums,completed_refunds,reversed_credits,possible_repeats,created_at,\
        taken_back_at",
};

pub(super) const IMPORT: View = View {
    columns: WIDE_IMPORT.columns.split_at(7).0,
    ..WIDE_IMPORT
};

pub(super) const UPLOAD: View = View {
    columns: &[
        ("ID", "id"),
        ("NAME", "name"),
        ("FROM", "from"),
        ("TO", "to"),
        ("MONEY IN", "money_in"),
        ("MONEY OUT", "money_out"),
        ("SETTLED", "settled"),
        ("REFUNDS", "completed_refunds"),
        ("REVERSED", "reversed_credits"),
        ("POSSIBLE REPEATS", "possible_repeats"),
    ],
    csv_header: "\
        id,name,format,iban,from,to,sums,finished,remaining,entries,new_credits,settled,unmatched,\
        completed_refunds,reversed_credits,possible_repeats,created_at,taken_back_at",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Upload GPC or camt files, and wait until their credits are matched. It is safe to repeat
    Import(import::Import),
    /// Show how far an import has come, and what it found
    Show {
        /// The import, stm_…
        id: String,
    },
    /// List the files that were imported
    List {
        /// Only those that were taken back, which are otherwise left out
        #[arg(long)]
        taken_back: bool,
        #[command(flatten)]
        pagination: Pagination,
    },
    /// Remove the entries that only this import has shown, which reverses the payments that they settled
    TakeBack {
        /// The import, stm_…
        id: String,
    },
    /// Show how far each account is known, and whether its entries give the bank's balance
    #[command(after_help = "Exits with 1 if days are missing or there is a difference.")]
    Coverage,
}

impl Group<Command, MerchantAuth> {
    pub fn run(self, format: Format) -> Result {
        let edge = &self.auth.open()?;
        match self.command {
            Command::Import(import) => import.run(edge, format),
            Command::Show { id } => {
                let import = edge.get(&["v1", "statements", &id])?;
                format.record(&IMPORT, &laid_out(import, format))
            }
            Command::List {
                taken_back,
                pagination,
            } => {
                let query = UploadQuery {
                    taken_back: taken_back.then(|| "true".to_owned()),
                    ..UploadQuery::default()
                };
                let (path, lay_out) = (["v1", "statements"], |row| laid_out(row, format));
                pagination.print_laid_out(edge, &path, &query, &UPLOAD, format, lay_out)
            }
            Command::TakeBack { id } => {
                let mut import = edge.delete(&["v1", "statements", &id])?;
                let waited = import::wait_for(edge, &mut import, "Taking it back");
                terminal::progress("");
                if import["finished"] != true {
                    terminal::message(&import::how_to_follow(&import));
                }
                waited.and(format.record(&UPLOAD, &laid_out(import, format)))
            }
            Command::Coverage => coverage::run(edge, format),
        }
    }
}

/// A file is for one account, so a table and CSV give that account's counts as the file's own.
/// A table gives each sum with its currency.
fn laid_out(mut import: Value, format: Format) -> Value {
    if format != Format::Json
        && let Some(fields) = import.as_object_mut()
        && let Some(accounts) = fields.remove("accounts")
    {
        for (name, value) in accounts[0].as_object().into_iter().flatten() {
            fields.entry(name).or_insert_with(|| value.clone());
        }
    }
    if format == Format::Table
        && let Some(Value::Array(sums)) = import.get_mut("sums").map(Value::take)
    {
        for name in [
            "opening_balance",
            "money_in",
            "money_out",
            "closing_balance",
        ] {
            let written = |it: &Value| {
                Some(format!(
                    "{} {}",
                    it[name].as_str()?,
                    it["currency"].as_str()?
                ))
            };
            import[name] = sums.iter().filter_map(written).collect();
        }
    }
    import
}

fn print_warnings(file: &str, import: &Value) {
    for warning in warnings(import) {
        terminal::message(&format!("warning: {file}: {warning}"));
    }
}

fn warnings(import: &Value) -> Vec<String> {
    let listed = import["warnings"].as_array().into_iter().flatten();
    let listed = listed.map(|warning| {
        let message = warning["message"].as_str().unwrap_or_default();
        format!("Line {}: {message}", warning["line"])
    });
    let omitted = import["omitted_warnings"].as_u64().filter(|it| *it > 0);
    let omitted = omitted.map(|count| format!("Further warnings that are not listed: {count}."));
    let assumed = import["assumed_currency"].as_str().map(|currency| {
        format!("The file does not prove its currency, so {currency} was assumed. State it with --currency.")
    });
    listed.chain(omitted).chain(assumed).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_row_has_the_accounts_counts_but_is_finished_only_when_the_whole_import_is() {
        let import = json!({ "finished": false, "accounts": [{ "finished": true, "settled": 2 }] });
        assert_eq!(
            laid_out(import.clone(), Format::Csv),
            json!({ "finished": false, "settled": 2 })
        );
        assert_eq!(laid_out(import.clone(), Format::Json), import);
    }

    #[test]
    fn warnings_give_their_lines_the_number_left_out_and_an_assumed_currency() {
        let clean = json!({ "warnings": [], "omitted_warnings": 0, "assumed_currency": null });
        assert_eq!(warnings(&clean), [""; 0]);
        let doubtful = json!({
            "warnings": [{ "line": 7, "message": "Entries may be missing." }],
            "omitted_warnings": 3,
            "assumed_currency": "CZK",
        });
        assert_eq!(
            warnings(&doubtful),
            [
                "Line 7: Entries may be missing.",
                "Further warnings that are not listed: 3.",
                "The file does not prove its currency, so CZK was assumed. State it with --currency.",
            ]
        );
    }
}
