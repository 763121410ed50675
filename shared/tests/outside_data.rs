//! Our parsers against the reference tables in the folder beside the checkout.

use std::path::Path;

use shared::{Account, CzechAccount, CzechBank, Iban};

/// The rows of a table without its header, or `None` where the reference folder is absent.
fn rows(name: &str) -> Option<Vec<Vec<String>>> {
    let reference = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared");
    if !reference.exists() {
        eprintln!("skipped: no reference folder beside the checkout, so no {name}");
        return None;
    }
    let table = std::fs::read_to_string(reference.join("cases").join(name)).unwrap();
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    let rows: Vec<_> = table.lines().skip(1).map(cells).collect();
    assert!(!rows.is_empty());
    Some(rows)
}

#[test]
fn every_typed_account_gets_its_verdict() {
    for row in rows("accounts.tsv").unwrap_or_default() {
        let input: String = serde_json::from_str(&format!("\"{}\"", row[0])).unwrap();
        let parsed = Account::parse(&input, None).ok();
        let expected = (row[1] == "valid").then_some(row[2].as_str());
        assert_eq!(parsed.as_ref().map(Account::as_str), expected, "{row:?}");
    }
}

#[test]
fn every_czech_bank_code_has_its_bic_and_standing() {
    for row in rows("cz-banks.tsv").unwrap_or_default() {
        let account = CzechAccount::parse(&format!("19-2000145399/{}", row[0])).unwrap();
        let CzechBank { listed, bic } = Iban::from(&account).czech().unwrap().bank();
        assert_eq!(
            bic.as_ref().map_or("", |bic| bic.as_str()),
            row[1],
            "{row:?}"
        );
        assert_eq!(listed, row[2] == "listed", "{row:?}");
    }
}
