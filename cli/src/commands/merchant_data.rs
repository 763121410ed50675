//! The part of `paybybank merchant` that finds, exports, erases and repairs data.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use shared::api::{
    Exported, MOST_REBUILT, MOST_REPAIRED, RebuildRows, Repair, RepairOutcome, RepairRecords,
};

use super::payment::PAYMENT;
use crate::edge::Edge;
use crate::failure::{Failure, Result};
use crate::output::{self, Format, View};
use crate::{listing, terminal};

const RECORD: View = View {
    columns: PAYMENT.columns,
    csv_header: "id,status,amount,currency,reference,created_at",
};
const ERASURE: View = View {
    columns: &[],
    csv_header: "erased",
};
const REBUILD: View = View {
    columns: &[],
    csv_header: "queued",
};
const REPAIR: View = View {
    columns: &[
        ("RECORD", "record"),
        ("REFERENCE", "reference"),
        ("CREDIT", "credit"),
        ("OUTCOME", "outcome"),
    ],
    csv_header: "record,reference,credit,outcome",
};
const RESTORATION: View = View {
    columns: &[],
    csv_header: "restored",
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find a record by the `merchant` and `record` of a line in the log
    Find {
        /// The merchant, mer_…
        id: String,
        /// The start of the record's id
        reference: String,
    },
    /// Print all of a merchant's data as JSON Lines
    Export {
        /// The merchant, mer_…
        id: String,
    },
    /// Erase one payment's payer from it, its refunds and its credits
    ErasePayer {
        /// The merchant, mer_…
        id: String,
        /// The payment, pay_…
        payment: String,
        /// Do not ask first
        #[arg(long)]
        yes: bool,
    },
    /// Have a merchant's ledger fetch its rows from the records again
    RebuildRows {
        /// The merchant, mer_…
        id: String,
        /// Only the records in this file, an id on each line. It may name some that the ledger lacks
        #[arg(long, value_name = "FILE")]
        ids: Option<PathBuf>,
    },
    /// Mend the payments and credits that disagree after a torn copy of storage
    #[command(after_help = "Exits with 1 if a disagreement is left. It can be run again.")]
    Repair {
        /// The merchant, mer_…
        id: String,
        /// Also the records in this file, an id on each line, which the ledger may lack
        #[arg(long, value_name = "FILE")]
        ids: Option<PathBuf>,
    },
    /// Put back the merchants that D1 has lost, as they last were
    Restore,
}

impl Command {
    pub fn run(self, edge: &Edge, format: Format) -> Result {
        match self {
            Self::Find { id, reference } => format.list(
                &RECORD,
                &listing::fetch_all(edge, &["admin", "merchants", &id, "records", &reference])?,
            ),
            Self::Export { id } => export(edge, &id),
            Self::ErasePayer { id, payment, yes } => {
                if !yes {
                    terminal::confirm(&format!(
                        "Erase the payer of {payment}? This cannot be undone."
                    ))?;
                }
                format.record(
                    &ERASURE,
                    &edge.act(&[
                        "admin",
                        "merchants",
                        &id,
                        "payments",
                        &payment,
                        "erase-payer",
                    ])?,
                )
            }
            Self::RebuildRows { id, ids } => {
                let mut queued = 0;
                for ids in batches(ids.as_deref(), MOST_REBUILT)? {
                    let reply = edge.post(
                        &["admin", "merchants", &id, "rebuild-rows"],
                        &RebuildRows { ids },
                    )?;
                    queued += reply["queued"].as_u64().unwrap_or(0);
                }
                format.record(&REBUILD, &json!({ "queued": queued }))
            }
            Self::Repair { id, ids } => repair(edge, &id, ids.as_deref(), format),
            Self::Restore => format.record(&RESTORATION, &json!({ "restored": restore(edge)? })),
        }
    }
}

/// The last line counts the others, so that an export that broke off cannot pass for a whole one.
fn export(edge: &Edge, id: &str) -> Result {
    let line = |kind: &str, data: &Value| format!("{}\n", json!({ "type": kind, "data": data }));
    output::print(&line("merchant", &edge.get(&["admin", "merchants", id])?))?;
    let mut lines = 1;
    for collection in Exported::NAMES {
        let kind = match *collection {
            "entries" => "entry",
            plural => plural.trim_end_matches('s'),
        };
        let path = ["admin", "merchants", id, "export", collection];
        listing::for_each_page(edge, &path, |page| {
            lines += page.len();
            output::print(&page.iter().map(|data| line(kind, data)).collect::<String>())
        })?;
    }
    output::print(&line("end", &json!({ "lines": lines })))
}

/// The `ids` of each request. With no file there is one, which names none.
fn batches(file: Option<&Path>, size: usize) -> Result<Vec<Option<Vec<String>>>> {
    let Some(file) = file else {
        return Ok(vec![None]);
    };
    let text = std::fs::read_to_string(file)
        .map_err(|error| Failure::usage(format!("{} cannot be read: {error}.", file.display())))?;
    let mut ids = Vec::new();
    for (line, number) in text.trim_start_matches('\u{feff}').lines().zip(1..) {
        match line.trim().trim_matches('"') {
            "" => {}
            id if ["pay_", "ref_", "con_", "link_"]
                .iter()
                .any(|it| id.starts_with(it))
                && id.chars().all(|c| c == '_' || c.is_ascii_alphanumeric()) =>
            {
                ids.push(id.to_owned());
            }
            _ => {
                return Err(Failure::usage(format!(
                    "Line {number} of {} is not the id of a payment, a refund, a connection or a link.",
                    file.display()
                )));
            }
        }
    }
    if ids.is_empty() {
        return Err(Failure::usage(format!("{} holds no id.", file.display())));
    }
    Ok(ids.chunks(size).map(|ids| Some(ids.to_vec())).collect())
}

/// The file's records go first, and then every page of those that the ledger names.
fn repair(edge: &Edge, id: &str, file: Option<&Path>, format: Format) -> Result {
    let mut batches = batches(file, MOST_REPAIRED)?.into_iter().flatten();
    let (mut writer, mut cursor) = (output::ListWriter::stdout(format, &REPAIR), None);
    let (mut printed, mut notes) = (Ok(()), Vec::new());
    loop {
        let ids = batches.next();
        let (is_of_file, request) = (ids.is_some(), RepairRecords { cursor, ids });
        let reply = edge.post(&["admin", "merchants", id, "repair"], &request)?;
        let page: Repair = serde_json::from_value(reply)
            .map_err(|_| Failure::failed("The edge's reply is not a repair."))?;
        for note in page.repaired.iter().filter_map(|it| advice(it.outcome)) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        // A reader that has seen enough must not stop the repair.
        let rows: Vec<Value> = page.repaired.iter().map(|it| json!(it)).collect();
        printed = printed.and_then(|()| writer.write_page(&rows));
        cursor = page.next;
        if cursor.is_none() && !is_of_file {
            break;
        }
    }
    let printed = printed.and_then(|()| writer.finish(None));
    if notes.is_empty() {
        return printed;
    }
    let failure = Failure::failed("Not everything is mended.");
    Err(notes.into_iter().fold(failure, Failure::note))
}

/// What to do about an outcome that leaves something unmended.
const fn advice(outcome: RepairOutcome) -> Option<&'static str> {
    Some(match outcome {
        RepairOutcome::AwaitsStatement => {
            "The ledger lacks credits. Have the merchant read or upload those days' statement, and run this again."
        }
        RepairOutcome::RefundInTheWay => {
            "Money counts twice and has a refund. Have the merchant cancel the refund or unassign the credit, and run this again."
        }
        RepairOutcome::NotFound => "The file has ids that are not this merchant's.",
        RepairOutcome::Failed => "Some records did not answer. See the log, and run this again.",
        _ => return None,
    })
}

fn restore(edge: &Edge) -> Result<Vec<Value>> {
    let mut restored = Vec::new();
    loop {
        let reply = edge.act(&["admin", "restore-merchants"])?;
        restored.extend(reply["restored"].as_array().into_iter().flatten().cloned());
        if reply["remaining"].as_u64().unwrap_or(0) == 0 {
            return Ok(restored);
        }
    }
}
