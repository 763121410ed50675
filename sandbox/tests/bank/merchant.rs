use serde_json::{Value, json};
use tempfile::TempDir;

use crate::bodies::{
    BIC, DEBTOR, IBAN, OTHER, SHOP, SINGLE, SYMBOLS, VALUE, domestic, edit, number, sepa,
};
use crate::harness::{REDIRECT_URI, Sandbox, at, column, command};

#[test]
fn merchant_has_one_account_with_a_million_in_each_currency() {
    let bank = Sandbox::start();
    let session = bank.session("shop");
    let accounts = &session.accounts().ok()["accounts"];
    assert_eq!(column(accounts, "currency"), json!(["CZK"]));
    assert_eq!(
        accounts[0]["identification"],
        json!({ "iban": SHOP, "other": "19-2000145399/0800" })
    );
    let balances = session.balances("shop-main");
    assert_eq!(balances.len(), 14);
    assert_eq!(balances[0], "CLAV 1000000.00 CZK CRDT");
    assert_eq!(balances[13], "CLBD 1000000 JPY CRDT");
}

#[test]
fn order_credits_the_merchant_with_the_payer_as_debtor() {
    let bank = Sandbox::start();
    let by_number = [
        (IBAN, Value::Null),
        (OTHER, json!("19-2000145399/0800")),
        (SYMBOLS, json!(["VS:1042"])),
    ];
    assert_eq!(bank.pay("single", &edit(domestic(), by_number)), "ACSC");
    let details = bank.session("shop").newest("shop-main");
    assert_eq!(at(&details, SYMBOLS), json!(["VS:1042"]));
    assert_eq!(
        at(&details, "relatedParties.debtor.Name"),
        "Test payer single"
    );
    assert_eq!(
        at(&details, "relatedParties.debtorAccount.Identification.iban"),
        SINGLE
    );
}

#[test]
fn merchant_is_credited_and_refunds_in_the_currency_of_the_order() {
    let bank = Sandbox::start();
    bank.pay(
        "single",
        &edit(sepa(), [(IBAN, json!(SHOP)), (BIC, json!("GIBACZPX"))]),
    );
    let refund = |amount| {
        edit(
            sepa(),
            [
                (DEBTOR, json!(SHOP)),
                ("debtorAccount.currency", json!("EUR")),
                (IBAN, json!(SINGLE)),
                (BIC, json!("CITFCZPP")),
                (VALUE, number(amount)),
            ],
        )
    };
    assert_eq!(bank.pay("shop", &refund("1001245.45")), "RJCT");
    assert_eq!(bank.pay("shop", &refund("45.44")), "ACSC");
    let ledger = bank.show("ledger");
    assert_eq!(
        column(&ledger["entries"], "amount"),
        json!(["-31136.00", "1245.44", "-45.44", "1136.00"])
    );
    let balances = &ledger["accounts"][7]["balances"];
    assert_eq!(
        [&balances["CZK"], &balances["EUR"]],
        ["1000000.00", "1001200.00"]
    );
}

#[test]
fn flag_moves_the_merchant_to_another_account() {
    for (flag, body, number) in [
        ("CZ0708000000001019382023", domestic(), "1019382023/0800"),
        ("1019382023/0800", domestic(), "1019382023/0800"),
        ("DE89370400440532013000", sepa(), "370400440532013000"),
    ] {
        let bank = Sandbox::start_with(TempDir::new().unwrap(), &["--merchant-account", flag]);
        bank.pay("single", &edit(domestic(), [(IBAN, json!(SHOP))]));
        bank.pay("single", &body);
        let ledger = bank.show("ledger");
        assert_eq!(
            column(&ledger["entries"], "account"),
            json!(["single-czk", "single-czk", "shop-main"])
        );
        assert_eq!(ledger["accounts"][7]["number"], number);
    }
}

#[test]
fn merchant_account_that_is_malformed_or_taken_stops_the_start() {
    let dir = TempDir::new().unwrap();
    for (flag, complaint) in [("CZ00", "neither an IBAN"), (SINGLE, "a test payer")] {
        let output = command(dir.path(), REDIRECT_URI)
            .args(["--merchant-account", flag])
            .output()
            .unwrap();
        assert!(!output.status.success());
        assert!(
            String::from_utf8(output.stderr)
                .unwrap()
                .contains(complaint)
        );
    }
}
