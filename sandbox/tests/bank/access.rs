use serde_json::json;

use crate::bodies::{DEBTOR, domestic, edit};
use crate::harness::Sandbox;

#[test]
fn call_without_a_certificate_is_401() {
    let bank = Sandbox::start();
    let mut session = bank.session("single");
    session.agent = bank.agent(None);
    assert_eq!(session.accounts().refusal(), "401 UNAUTHORISED");
    assert_eq!(
        bank.token_call(None, &[], &[]).oauth_refusal(),
        "401 invalid_client"
    );
}

#[test]
fn certificate_opens_only_the_services_of_its_roles() {
    let bank = Sandbox::start();
    let mut session = bank.session("single");
    session.agent = bank.agent(Some(&bank.file("client-aisp-only")));
    assert_eq!(session.accounts().status, 200);
    assert_eq!(
        session.post("payments", &domestic()).refusal(),
        "403 FORBIDDEN"
    );
}

#[test]
fn unknown_licence_is_403() {
    let bank = Sandbox::start();
    let mut session = bank.session("single");
    session.agent = bank.agent(Some(&bank.file("client-unknown-licence")));
    assert_eq!(session.accounts().refusal(), "403 FORBIDDEN");
    assert_eq!(
        bank.token_call(Some("client-unknown-licence"), &[], &[])
            .status,
        403
    );
}

#[test]
fn certificate_of_another_authority_fails_the_handshake() {
    let (bank, other) = (Sandbox::start(), Sandbox::start());
    let mut session = bank.session("single");
    bank.control("DELETE", "calls", &json!(null));
    session.agent = bank.agent(Some(&other.file("client")));
    assert!(session.try_call("GET", "accounts", &[], "").is_err());
    assert_eq!(bank.show("calls")["calls"], json!([]));
}

#[test]
fn headers_are_mandatory_even_without_a_body() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let path = format!("payments/{}", session.create(&domestic()).id);
    let refresh_token = format!("Bearer {}", session.refresh_token());
    for method in ["GET", "DELETE"] {
        for (header, refusal) in [
            (("Content-Type", ""), "400 parameter_missing Content-Type"),
            (
                ("Content-Type", "text/plain"),
                "400 parameter_invalid Content-Type",
            ),
            (("TPP-Name", ""), "400 parameter_missing TPP-Name"),
            (("Authorization", ""), "401 UNAUTHORISED"),
            (("Authorization", "Bearer unknown"), "401 UNAUTHORISED"),
            (("Authorization", &refresh_token), "401 UNAUTHORISED"),
        ] {
            assert_eq!(
                session
                    .try_call(method, &path, &[header], "")
                    .unwrap()
                    .refusal(),
                refusal
            );
        }
    }
}

#[test]
fn unticked_service_is_left_out_of_the_token() {
    let bank = Sandbox::start();
    let payments_only = bank.session_without("single", &["aisp"]);
    assert_eq!(payments_only.tokens["scope"], "pisp");
    assert_eq!(payments_only.accounts().refusal(), "403 FORBIDDEN");
    assert_eq!(payments_only.post("payments", &domestic()).status, 200);
    let accounts_only = bank.session_without("single", &["pisp"]);
    assert_eq!(
        accounts_only.post("payments", &domestic()).refusal(),
        "403 AG01"
    );
}

#[test]
fn unticked_account_is_neither_listed_nor_debited() {
    let bank = Sandbox::start();
    let session = bank.session_without("multi", &["multi-czk", "multi-usd"]);
    let accounts = &session.accounts().ok()["accounts"];
    assert_eq!(
        (&accounts[0]["id"], &accounts[1]),
        (&json!("multi-eur"), &json!(null))
    );
    let body = edit(domestic(), [(DEBTOR, json!("CZ9220600000002000000018"))]);
    assert_eq!(
        session.post("payments", &body).refusal(),
        format!("400 AC02 {DEBTOR}")
    );
}

#[test]
fn order_is_hidden_from_another_payers_token() {
    let bank = Sandbox::start();
    let order = bank.session("single").create(&domestic());
    assert_eq!(
        bank.session("multi").delete(&order).refusal(),
        "404 TRANSACTION_MISSING"
    );
    assert_eq!(bank.session("single").status(&order), "ACTC");
}
