//! Clients of Citfin Finanční trhy, whose accounts have no IBAN.

use serde_json::{Value, json};

use crate::bodies::{DEBTOR, IBAN, OTHER, SINGLE, domestic, edit, funds_check, outside_eea, sepa};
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

/// Every call that names a debtor.
fn debtor_calls() -> [(&'static str, Value); 5] {
    [
        ("payments", domestic()),
        ("payments", sepa()),
        ("payments", outside_eea()),
        ("payments/balanceCheck", funds_check(SINGLE, "1")),
        ("accounts/balanceCheck", funds_check(SINGLE, "1")),
    ]
}

#[test]
fn debtor_without_an_iban_is_refused_by_the_derived_one() {
    let bank = Sandbox::start();
    let session = bank.session_for("shop-noiban", "pisp cisp");
    for (path, body) in debtor_calls() {
        for body in [from_number(body.clone(), NUMBER), body] {
            let reply = session.post(path, &edit(body, [(DEBTOR, json!(DERIVED_IBAN))]));
            assert_eq!(reply.refusal(), format!("400 AC02 {DEBTOR}"));
            assert!(reply.body.contains("cannot be named by an IBAN"));
        }
    }
}

#[test]
fn any_debtor_is_taken_by_its_number_with_or_without_its_bank_code() {
    let bank = Sandbox::start();
    for (payer, numbers) in [
        (
            "shop-noiban",
            [NUMBER, "6000000016", "20600000006000000016"],
        ),
        (
            "single",
            ["1000000013/2060", "1000000013", "20600000001000000013"],
        ),
        (
            "shop",
            [
                "19-2000145399/0800",
                "19-2000145399",
                "08000000192000145399",
            ],
        ),
    ] {
        let session = bank.session_for(payer, "pisp cisp");
        for (path, body) in debtor_calls() {
            let post = |number: &str| session.post(path, &from_number(body.clone(), number));
            for number in numbers {
                post(number).ok();
            }
            for wrong in [&format!("{}/0100", numbers[1]), "4000000017"] {
                assert_eq!(
                    post(wrong).refusal(),
                    "400 AC02 debtorAccount.identification.other.identification"
                );
            }
        }
    }
}
