//! Clients of Citfin Finanční trhy, whose accounts have no IBAN.

use serde_json::{Value, json};

use crate::bodies::{IBAN, OTHER, SINGLE, domestic, edit};
use crate::harness::{Sandbox, at, column};

const ACCOUNT: &str = "shop-noiban-czk";
const NUMBER: &str = "6000000016/2060";
const DERIVED_IBAN: &str = "CZ6320600000006000000016";

fn from_number(body: Value, number: &str) -> Value {
    let debtor = json!({ "other": { "identification": number } });
    edit(body, [("debtorAccount.identification", debtor)])
}

#[test]
fn merchant_is_listed_by_its_number_and_bank_code_alone() {
    let bank = Sandbox::start();
    let account = &bank.session("shop-noiban").accounts().ok()["accounts"][0];
    assert_eq!(account["id"], ACCOUNT);
    assert_eq!(account["identification"], json!({ "other": "6000000016" }));
    assert_eq!(account["servicer"], json!({ "bankCode": "2060" }));
}

#[test]
fn merchant_is_paid_by_order_and_by_transfer_and_refunds() {
    let bank = Sandbox::start();
    let by_iban = edit(domestic(), [(IBAN, json!(DERIVED_IBAN))]);
    let by_number = edit(domestic(), [(IBAN, Value::Null), (OTHER, json!(NUMBER))]);
    for body in [by_iban, by_number] {
        assert_eq!(bank.pay("single", &body), "ACSC");
    }
    for account in [ACCOUNT, DERIVED_IBAN] {
        bank.transfer(&json!({ "account": account, "amount": "10" }));
    }
    let refund = from_number(edit(domestic(), [(IBAN, json!(SINGLE))]), NUMBER);
    assert_eq!(bank.pay("shop-noiban", &refund), "ACSC");

    let session = bank.session("shop-noiban");
    let statement = session.statement(ACCOUNT);
    assert_eq!(
        column(&statement, "creditDebitIndicator"),
        json!(["DBIT", "CRDT", "CRDT", "CRDT", "CRDT"])
    );
    assert_eq!(
        at(
            &statement[1],
            "entryDetails.transactionDetails.relatedParties.creditorAccount"
        ),
        json!({ "identification": { "other": { "identification": NUMBER } } })
    );
    assert_eq!(session.balances(ACCOUNT)[0], "CLAV 1001265.44 CZK CRDT");
}
