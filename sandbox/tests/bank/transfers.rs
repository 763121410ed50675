use std::fs;

use serde_json::{Value, json};

use crate::bodies::{DEBTOR, MESSAGE, POOR, SYMBOLS, VALUE, domestic, edit, number, prague_date};
use crate::harness::{REDIRECT_URI, Reply, Sandbox, at, column};

fn act(bank: &Sandbox, id: &str, action: &str) -> Reply {
    bank.control("POST", &format!("transfers/{id}/{action}"), &Value::Null)
}

#[test]
fn bare_transfer_credits_the_merchant_today_from_another_bank() {
    let bank = Sandbox::start();
    bank.transfer(&json!({ "amount": "480.50" }));
    let session = bank.session("shop");
    assert_eq!(session.balances("shop-main")[1], "CLBD 1000480.50 CZK CRDT");
    let line = &session.statement("shop-main")[0];
    assert_eq!(line["bookingDate"]["date"], prague_date(0));
    assert!(line["entryReference"].is_string());
    let parties = at(line, "entryDetails.transactionDetails.relatedParties");
    assert_eq!(parties["debtor"]["Name"], "Payer at another bank");
    assert_eq!(
        parties["debtorAccount"]["Identification"]["other"]["identification"],
        "7000000002/0100"
    );
}

#[test]
fn given_details_reach_the_statement() {
    let bank = Sandbox::start();
    bank.transfer(&json!({
        "amount": "12", "currency": "EUR", "reversal": true, "entry_reference": null,
        "variable_symbol": "1", "constant_symbol": "0308", "specific_symbol": "3",
        "message": "Děkuji", "debtor_name": "Beispiel GmbH",
        "debtor_iban": "DE89370400440532013000", "debtor_bic": "COBADEFF",
    }));
    let line = &bank.session("shop").statement("shop-main")[0];
    assert_eq!(
        line["amount"],
        json!({ "value": number("12.00"), "currency": "EUR" })
    );
    assert_eq!(
        (line.get("entryReference"), &line["reversalIndicator"]),
        (None, &json!(true))
    );
    for (path, expected) in [
        (SYMBOLS, json!(["VS:1", "KS:0308", "SS:3"])),
        (MESSAGE, json!("Děkuji")),
        ("relatedParties.debtor.Name", json!("Beispiel GmbH")),
        (
            "relatedParties.debtorAccount.Identification",
            json!({ "iban": "DE89370400440532013000" }),
        ),
        (
            "relatedAgents.debtorAgent.financialInstitutionIdentification",
            json!({ "Bic": "COBADEFF" }),
        ),
    ] {
        assert_eq!(
            at(&line["entryDetails"]["transactionDetails"], path),
            expected
        );
    }
}

#[test]
fn held_credit_is_no_money_until_it_is_booked() {
    let mut bank = Sandbox::start();
    let id = bank.transfer(&json!({
        "account": POOR, "amount": "50", "status": "PDNG", "booking_date": prague_date(-2),
    }));
    let session = bank.session("poor");
    let reference = column(&session.statement("poor-czk"), "entryReference");
    assert_eq!(
        session.balances("poor-czk"),
        ["CLAV 100.00 CZK CRDT", "CLBD 100.00 CZK CRDT"]
    );
    assert_eq!(act(&bank, &id, "reverse").status, 409);
    assert_eq!(act(&bank, &id, "book").ok(), json!({ "ids": [id] }));

    bank.restart(REDIRECT_URI);
    let session = bank.session("poor");
    assert_eq!(
        session.balances("poor-czk"),
        ["CLAV 150.00 CZK CRDT", "CLBD 150.00 CZK CRDT"]
    );
    let lines = session.statement("poor-czk");
    assert_eq!(column(&lines, "entryReference"), reference);
    assert_eq!(
        (&lines[0]["status"], &lines[0]["bookingDate"]["date"]),
        (&json!("BOOK"), &prague_date(0))
    );
    assert_eq!(
        [
            act(&bank, &id, "book").status,
            act(&bank, "999", "book").status
        ],
        [409, 404]
    );
}

#[test]
fn held_debit_keeps_its_money_from_orders_and_can_overdraw() {
    let bank = Sandbox::start();
    bank.transfer(
        &json!({ "account": "poor-czk", "amount": "120", "direction": "debit", "status": "PDNG" }),
    );
    assert_eq!(
        bank.session("poor").balances("poor-czk"),
        ["CLAV 20.00 CZK DBIT", "CLBD 100.00 CZK CRDT"]
    );
    assert_eq!(
        bank.pay(
            "poor",
            &edit(domestic(), [(DEBTOR, json!(POOR)), (VALUE, number("1"))])
        ),
        "RJCT"
    );
}

#[test]
fn reversal_undoes_a_transfer_once_with_the_same_details() {
    let bank = Sandbox::start();
    let id = bank.transfer(&json!({ "amount": "480.50", "variable_symbol": "1042" }));
    act(&bank, &id, "reverse").ok();
    assert_eq!(act(&bank, &id, "reverse").status, 409);
    let session = bank.session("shop");
    let lines = session.statement("shop-main");
    assert_eq!(
        column(&lines, "creditDebitIndicator"),
        json!(["DBIT", "CRDT"])
    );
    assert_eq!(column(&lines, "reversalIndicator"), json!([true, false]));
    assert_eq!(lines[0]["entryDetails"], lines[1]["entryDetails"]);
    assert_ne!(lines[0]["entryReference"], lines[1]["entryReference"]);
    assert_eq!(session.balances("shop-main")[1], "CLBD 1000000.00 CZK CRDT");
}

#[test]
fn largest_batch_is_one_line_of_the_journal() {
    let bank = Sandbox::start();
    let lines = || {
        fs::read_to_string(bank.file("journal.jsonl"))
            .unwrap()
            .lines()
            .count()
    };
    let batch = |size| {
        json!(vec![
            json!({ "amount": "1", "message": "a".repeat(140) });
            size
        ])
    };
    let before = lines();
    assert_eq!(
        bank.control("POST", "transfers", &batch(20_001)).status,
        400
    );
    let reply = bank.control("POST", "transfers", &batch(20_000)).ok();
    assert_eq!(reply["ids"].as_array().unwrap().len(), 20_000);
    assert_eq!(lines(), before + 1);
}

#[test]
fn one_bad_transfer_refuses_its_batch() {
    let bank = Sandbox::start();
    for (field, value) in [
        ("account", json!("unknown")),
        ("amount", json!("0")),
        ("amount", json!("1.001")),
        ("currency", json!("THB")),
        ("status", json!("ACSC")),
        ("booking_date", prague_date(1)),
        ("variable_symbol", json!("12345678901")),
        ("message", json!("a".repeat(141))),
        ("entry_reference", json!("a".repeat(36))),
        ("debtor_iban", json!("CZ00")),
        ("note", json!("unknown field")),
    ] {
        let batch = json!([{ "amount": "1" }, edit(json!({ "amount": "1" }), [(field, value)])]);
        assert_eq!(
            bank.control("POST", "transfers", &batch).status,
            400,
            "{field}"
        );
    }
    assert_eq!(bank.show("ledger")["entries"], json!([]));
}
