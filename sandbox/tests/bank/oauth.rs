use serde_json::json;

use crate::harness::{STATE, Sandbox};
use crate::session::{APPROVE, DECLINE};

#[test]
fn consent_returns_a_code_that_works_once() {
    let bank = Sandbox::start();
    let reply = bank.submit(&bank.consent_page("single"), APPROVE, &[]);
    assert_eq!(reply.redirect_param("state").unwrap(), STATE);
    let code = reply.redirect_param("code").unwrap();
    let tokens = bank.exchange(&code, &[]).ok();
    assert_eq!(tokens["token_type"], "Bearer");
    assert_eq!(tokens["expires_in"], 3600);
    assert_eq!(tokens["scope"], "aisp pisp");
    assert_eq!(
        bank.exchange(&code, &[]).oauth_refusal(),
        "400 invalid_grant"
    );
}

#[test]
fn declined_consent_returns_access_denied() {
    let bank = Sandbox::start();
    let reply = bank.submit(&bank.consent_page("single"), DECLINE, &[]);
    assert_eq!(reply.redirect_param("error").unwrap(), "access_denied");
    assert_eq!(reply.redirect_param("state").unwrap(), STATE);
    assert_eq!(reply.redirect_param("code"), None);
}

#[test]
fn consent_to_nothing_asks_again() {
    let bank = Sandbox::start();
    for unticked in [&["aisp", "pisp"][..], &["single-czk"]] {
        let page = bank.submit(&bank.consent_page("single"), APPROVE, unticked);
        assert_eq!(page.status, 400);
        assert!(page.body.contains("Tick at least one"));
    }
}

#[test]
fn unknown_client_or_inexact_redirect_uri_is_never_redirected_to() {
    let bank = Sandbox::start();
    for change in [
        ("client_id", "other"),
        ("redirect_uri", "http://127.0.0.1:1/callback/"),
        ("redirect_uri", ""),
    ] {
        let page = bank.login_page(&[change]);
        assert_eq!((page.status, page.header("Location")), (400, None));
    }
}

#[test]
fn faulty_authorization_request_returns_its_error() {
    let bank = Sandbox::start();
    for (change, error) in [
        (("response_type", "code_grand"), "unsupported_response_type"),
        (("scope", "AISP"), "invalid_scope"),
        (("scope", ""), "invalid_request"),
        (("state", "fifteen-letters"), "invalid_request"),
        (("state", ""), "invalid_request"),
    ] {
        assert_eq!(
            bank.login_page(&[change]).redirect_param("error").unwrap(),
            error
        );
    }
}

#[test]
fn faulty_exchange_is_refused_and_spends_nothing() {
    let bank = Sandbox::start();
    let code = bank.code("single", &[]);
    for (change, refusal) in [
        (("client_secret", "wrong"), "401 invalid_client"),
        (("client_secret", ""), "401 invalid_client"),
        (
            ("redirect_uri", "http://127.0.0.1:1/other"),
            "400 invalid_grant",
        ),
        (("redirect_uri", ""), "400 invalid_request"),
        (
            ("grant_type", "client_credentials"),
            "400 unsupported_grant_type",
        ),
    ] {
        assert_eq!(bank.exchange(&code, &[change]).oauth_refusal(), refusal);
    }
    assert_eq!(bank.exchange(&code, &[]).status, 200);
}

#[test]
fn expired_access_token_is_403_and_a_refresh_gives_only_a_new_one() {
    let bank = Sandbox::start();
    bank.set(&json!({ "access_token_ttl_ms": 0 }));
    let session = bank.session("single");
    assert_eq!(session.accounts().refusal(), "403 FORBIDDEN");

    bank.set(&json!({ "access_token_ttl_ms": 3_600_000 }));
    for _ in 0..2 {
        let renewed = bank.refresh(session.refresh_token(), &[]).ok();
        assert_eq!(renewed.get("refresh_token"), None);
        assert_eq!(bank.resume(renewed).accounts().status, 200);
    }
}

#[test]
fn refresh_needs_no_credentials_but_refuses_wrong_ones() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    let refresh = |changes| bank.refresh(session.refresh_token(), changes);
    assert_eq!(
        refresh(&[("client_id", ""), ("client_secret", "")]).status,
        200
    );
    assert_eq!(
        refresh(&[("client_secret", "wrong")]).oauth_refusal(),
        "401 invalid_client"
    );
}

#[test]
fn codes_and_refresh_tokens_expire() {
    let bank = Sandbox::start();
    bank.set(&json!({ "refresh_token_ttl_ms": 0 }));
    let session = bank.session("single");
    assert_eq!(
        bank.refresh(session.refresh_token(), &[]).oauth_refusal(),
        "400 invalid_grant"
    );
    bank.set(&json!({ "code_ttl_ms": 0 }));
    assert_eq!(
        bank.exchange(&bank.code("single", &[]), &[])
            .oauth_refusal(),
        "400 invalid_grant"
    );
}

#[test]
fn withdrawal_ends_all_of_one_payers_tokens_and_a_new_consent_ends_none() {
    let bank = Sandbox::start();
    let [older, newer, other] = ["single", "single", "multi"].map(|payer| bank.session(payer));
    assert_eq!(older.accounts().status, 200);

    bank.control("POST", "payers/single/withdraw-consent", &json!(null))
        .ok();
    for session in [older, newer] {
        assert_eq!(session.accounts().refusal(), "403 FORBIDDEN");
        assert_eq!(
            bank.refresh(session.refresh_token(), &[]).oauth_refusal(),
            "400 invalid_grant"
        );
    }
    assert_eq!(other.accounts().status, 200);
    assert_eq!(bank.session("single").accounts().status, 200);
}
