//! `paybybank statement coverage`: how far each account is known, with an exit code for a monitor.

use shared::api::Coverage;
use shared::{Date, date};

use crate::edge::Edge;
use crate::failure::{Failure, Result};
use crate::listing;
use crate::output::{Format, View};

pub const COVERAGE: View = View {
    columns: &[
        ("ACCOUNT", "iban"),
        ("CURRENCY", "currency"),
        ("KNOWN FROM", "known_from"),
        ("KNOWN UNTIL", "known_until"),
        ("BALANCE", "balance"),
        ("DIFFERENCE", "difference"),
        ("MISSING", "missing"),
    ],
    csv_header: "iban,currency,known_from,known_until,balance,difference,missing,differences",
};

pub fn run(edge: &Edge, format: Format) -> Result {
    let mut rows = listing::fetch_all(edge, &["v1", "coverage"])?;
    let mut notes = Vec::new();
    for row in &mut rows {
        let coverage: Coverage = serde_json::from_value(row.clone())
            .map_err(|_| Failure::failed("The edge's reply is not a coverage."))?;
        notes.extend(faults_of(&coverage));
        if format == Format::Table {
            let missing = coverage.missing.iter();
            row["missing"] = missing.map(|it| days(it.from, it.to)).collect();
        }
    }
    // A reader that has seen enough must not turn a fault into a success.
    let printed = format.list(&COVERAGE, &rows);
    if notes.is_empty() {
        return printed;
    }
    let failure = Failure::failed("Not every account agrees with the bank.");
    Err(notes.into_iter().fold(failure, Failure::note))
}

fn days(from: Date, to: Date) -> String {
    if from == to {
        date::iso(from)
    } else {
        format!("{} to {}", date::iso(from), date::iso(to))
    }
}

fn faults_of(coverage: &Coverage) -> Vec<String> {
    let (iban, currency) = (coverage.iban.as_str(), &coverage.currency.0);
    let gaps = coverage.missing.iter().map(|it| {
        let days = days(it.from, it.to);
        format!("{iban} {currency}, {days}: No statement covers these days. Import one.")
    });
    let differences = coverage.differences.iter().map(|it| {
        let (days, amount) = (days(it.from, it.to), it.amount.abs());
        let side = if it.amount.is_sign_positive() {
            "more"
        } else {
            "less"
        };
        format!("{iban} {currency}, {days}: The bank has {amount} {side} than the entries give.")
    });
    gaps.chain(differences).collect()
}
