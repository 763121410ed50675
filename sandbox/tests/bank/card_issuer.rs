use serde_json::{Value, json};

use crate::bodies::{POOR, edit, funds_check};
use crate::harness::Sandbox;

const PATH: &str = "accounts/balanceCheck";

fn card_check(amount: &str) -> Value {
    let merchant = json!({
        "identification": "M1", "type": "shop", "shortName": "Knihy", "commonName": "Knihkupectví",
        "address": "Dlouhá 1, Praha", "countryCode": "CZ", "merchantCategoryCode": "5942",
    });
    edit(
        funds_check(POOR, amount),
        [
            (
                "card",
                json!({ "cardHolderName": "Držitel karty", "maskedPAN": "4111********1111" }),
            ),
            ("authenticationMethod", json!("NPIN")),
            ("merchant", merchant),
        ],
    )
}

fn last_operation(bank: &Sandbox) -> Value {
    bank.show("calls")["calls"]
        .as_array()
        .unwrap()
        .last()
        .unwrap()["operation"]
        .clone()
}

#[test]
fn card_check_approves_up_to_the_available_balance() {
    let bank = Sandbox::start();
    bank.transfer(
        &json!({ "account": POOR, "amount": "40", "direction": "debit", "status": "PDNG" }),
    );
    let session = bank.session_for("poor", "cisp");
    let reply = session.post(PATH, &card_check("60.00")).ok();
    assert_eq!(
        [&reply["response"], &reply["exchangeIdentification"]],
        ["APPR", "Check1"]
    );
    assert!(reply["responseIdentification"].is_u64());
    assert_eq!(
        session.post(PATH, &card_check("60.01")).ok()["response"],
        "DECL"
    );
    assert_eq!(last_operation(&bank), "cisp_funds_check");
}

#[test]
fn card_check_needs_its_own_role_and_scope() {
    let bank = Sandbox::start();
    assert_eq!(
        bank.session("poor").post(PATH, &card_check("1")).refusal(),
        "403 AG01"
    );
    let mut session = bank.session_for("poor", "cisp");
    assert_eq!(
        session
            .post("payments/balanceCheck", &card_check("1"))
            .refusal(),
        "403 AG01"
    );
    session.agent = bank.agent(Some(&bank.file("client-aisp-only")));
    assert_eq!(
        session.post(PATH, &card_check("1")).refusal(),
        "403 FORBIDDEN"
    );
}

#[test]
fn card_and_merchant_fields_are_checked() {
    let bank = Sandbox::start();
    let session = bank.session_for("poor", "cisp");
    for (field, value, code) in [
        ("card.maskedPAN", Value::Null, "field_missing"),
        ("card.cardHolderName", json!(7), "field_invalid"),
        ("authenticationMethod", json!("WINK"), "field_invalid"),
        ("merchant.identification", Value::Null, "field_missing"),
        ("merchant.shortName", json!("a".repeat(36)), "field_invalid"),
        ("merchant.commonName", Value::Null, "field_missing"),
        (
            "merchant.merchantCategoryCode",
            json!("59420"),
            "field_invalid",
        ),
        ("debtorAccount.currency", json!("EUR"), "AC09"),
    ] {
        let reply = session.post(PATH, &edit(card_check("1"), [(field, value)]));
        assert_eq!(reply.refusal(), format!("400 {code} {field}"));
    }
}

#[test]
fn on_a_shared_path_either_service_will_do() {
    let bank = Sandbox::start();
    let mut issuer = bank.session_for("poor", "pisp cisp");
    issuer.agent = bank.agent(Some(&bank.file("client-cisp-only")));
    let (initiator, reader) = (
        bank.session_for("poor", "pisp"),
        bank.session_for("poor", "aisp"),
    );
    for (shared, unused) in [("accounts", "payments"), ("payments", "accounts")] {
        bank.set(&json!({ "pisp_funds_check": shared, "cisp_funds_check": shared }));
        let path = format!("{shared}/balanceCheck");
        for (session, operation) in [(&issuer, "cisp_funds_check"), (&initiator, "funds_check")] {
            assert_eq!(
                session.post(&path, &card_check("1")).ok()["response"],
                "APPR"
            );
            assert_eq!(last_operation(&bank), operation);
            assert_eq!(
                session
                    .post(&format!("{unused}/balanceCheck"), &card_check("1"))
                    .status,
                404
            );
        }
        assert_eq!(reader.post(&path, &card_check("1")).refusal(), "403 AG01");
    }
}
