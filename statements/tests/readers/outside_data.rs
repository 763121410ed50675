//! The readers against public samples, whose entries were counted outside this crate.

use std::collections::BTreeSet;
use std::path::Path;

use rust_decimal::Decimal;
use shared::Direction;
use shared::statement::StatementEntry;

use crate::read;
use crate::summaries::summaries;

/// The table counts the entries of all accounts in a file, so this finds them all.
fn accounts(name: &str, text: &str) -> BTreeSet<String> {
    let after = |text: &str, start: &str, end: char| {
        let (_, rest) = text.split_once(start).unwrap();
        rest.split(end).next().unwrap().to_owned()
    };
    match name.split_once('/').unwrap().0 {
        "gpc" => {
            let bank = [
                ("csob", "/0300"),
                ("citfin", "/2060"),
                ("kb", "/0100"),
                ("rb", "/5500"),
            ];
            let bank = bank
                .iter()
                .find(|it| name.contains(it.0))
                .map_or("", |it| it.1);
            let entries = text.lines().filter(|it| it.starts_with("075"));
            entries.map(|it| format!("{}{bank}", &it[3..19])).collect()
        }
        "camt" => {
            let compact = text
                .replace(char::is_whitespace, "")
                .replace("<Othr><Id>", "<IBAN>");
            let accounts = compact.split("<Acct>").skip(1);
            accounts.map(|it| after(it, "<IBAN>", '<')).collect()
        }
        _ => [after(&text.replace(' ', ""), "\"accountId\":\"", '"') + "/2010"].into(),
    }
}

#[test]
#[ignore = "needs ../shared/statements; ./dev test runs it when ../shared exists"]
fn every_sample_has_its_entries_and_credits() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/statements");
    let table = std::fs::read_to_string(folder.join("expected.tsv"));
    let table = table.expect("../shared should be beside the checkout");
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let (name, expected) = row.split_once('\t').unwrap();
        let bytes = std::fs::read(folder.join(name)).unwrap();
        let mut entries: Vec<StatementEntry> = Vec::new();
        for account in accounts(name, &String::from_utf8_lossy(&bytes)) {
            let reading = read(&bytes, &account).unwrap_or_else(|error| panic!("{name}: {error}"));
            entries.extend(reading.entries.into_iter().map(|it| it.statement_entry));
        }
        let credits = entries
            .iter()
            .filter(|it| it.is_booked() && it.direction == Direction::Credit);
        let sum: Decimal = credits.clone().map(|it| it.money.amount).sum();
        assert_eq!(
            format!("{}\t{}\t{sum:.2}", entries.len(), credits.count()),
            expected,
            "{name}"
        );
    }
}

/// The other samples were trimmed or masked by their authors.
#[test]
#[ignore = "needs ../shared/statements; ./dev test runs it when ../shared exists"]
fn a_whole_sample_balances_and_has_the_period_that_it_shows() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/statements");
    for (name, from, to) in [
        ("gpc/ifm24-csob.gpc", "2022-11-10", "2022-11-15"),
        ("gpc/masa331-gopay.gpc", "2020-09-10", "2020-09-10"),
        ("camt/cz-okane-1.xml", "2023-03-01", "2023-03-31"),
        ("camt/cz-rb-credit-and-fee.xml", "2025-01-22", "2025-01-22"),
        ("camt/cz-rb-empty.xml", "2024-11-06", "2024-11-06"),
        ("camt/cz-rb-monthly.xml", "2024-09-01", "2024-09-30"),
        ("fio/peberanek-statement.json", "2023-01-01", "2023-01-03"),
    ] {
        let bytes = std::fs::read(folder.join(name)).unwrap();
        let mut accounts = accounts(name, &String::from_utf8_lossy(&bytes));
        let account = accounts.pop_first().unwrap();
        let summary = summaries(&bytes, &account).remove(0);
        let signed = |it: &&StatementEntry| match it.direction {
            Direction::Credit => it.money.amount,
            Direction::Debit => -it.money.amount,
        };
        let reading = read(&bytes, &account).unwrap();
        let change: Decimal = reading.plain().iter().map(signed).sum();
        let closing = summary.opening.unwrap() + change;
        assert_eq!(summary.closing, Some(closing), "{name}");
        let period = summary.period.unwrap();
        let days = [period.from, period.to].map(|it| it.to_string());
        assert_eq!(days, [from, to], "{name}");
    }
}
