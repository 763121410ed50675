//! Our parsers against tables whose answers come from outside this crate.

use std::path::Path;

use shared::{Account, CzechAccount, CzechBank, Iban};

/// The rows of a table without its header.
fn rows(table: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('\t').map(str::to_owned).collect();
    let rows: Vec<_> = table.lines().skip(1).map(cells).collect();
    assert!(!rows.is_empty());
    rows
}

/// An input is the body of a JSON string. The verdicts are python-stdnum's and schwifty's, except
/// in the rows tagged SPLIT or RULE, which are model-labelled.
#[test]
fn every_typed_account_gets_its_verdict() {
    for row in rows(include_str!("fixtures/accounts.tsv")) {
        let input: String = serde_json::from_str(&format!("\"{}\"", row[0])).unwrap();
        let parsed = Account::parse(&input, None).ok();
        let expected = (row[1] == "valid").then_some(row[2].as_str());
        assert_eq!(parsed.as_ref().map(Account::as_str), expected, "{row:?}");
    }
}

#[test]
#[ignore = "needs ../shared/cases/cz-banks.tsv; ./dev test runs it when ../shared exists"]
fn every_czech_bank_code_has_its_bic_and_standing() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/cases/cz-banks.tsv");
    let table = std::fs::read_to_string(path).expect("../shared should be beside the checkout");
    for row in rows(&table) {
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
