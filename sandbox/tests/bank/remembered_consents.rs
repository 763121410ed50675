use serde_json::{Value, json};

use crate::harness::{FORM, REDIRECT_URI, Reply, STATE, Sandbox, column, encode, with};

fn remember(bank: &Sandbox) {
    bank.set(&json!({ "remember_consents": true }));
}

fn log_in(bank: &Sandbox, payer: &str, scope: &str) -> Reply {
    bank.submit(&bank.login_page(&[("scope", scope)]), ("payer", payer), &[])
}

/// The services and the accounts that the code in this redirect is good for.
fn granted(bank: &Sandbox, redirect: &Reply) -> Value {
    assert_eq!(redirect.redirect_param("state").unwrap(), STATE);
    let code = redirect.redirect_param("code").unwrap();
    let session = bank.resume(bank.exchange(&code, &[]).ok());
    let accounts = column(&session.accounts().ok()["accounts"], "id");
    json!([session.tokens["scope"], accounts])
}

#[test]
fn login_returns_the_earlier_consent_whatever_is_asked_for() {
    let bank = Sandbox::start();
    remember(&bank);
    let first = bank.session_without("multi", &["pisp", "multi-czk", "multi-usd"]);
    for scope in ["aisp pisp", "pisp"] {
        assert_eq!(
            granted(&bank, &log_in(&bank, "multi", scope)),
            json!(["aisp", ["multi-eur"]])
        );
    }
    first.accounts().ok();
    assert_eq!(log_in(&bank, "single", "aisp").status, 200);
}

#[test]
fn posted_form_returns_the_earlier_consent_whatever_it_says() {
    let bank = Sandbox::start();
    remember(&bank);
    bank.session_without("multi", &["pisp", "multi-czk", "multi-usd"]);
    let request = encode(&with(
        &bank.client(),
        &[("response_type", "code"), ("scope", "aisp pisp")],
    ));
    for decision in ["approve", "decline"] {
        let form = encode(&[
            ("request", &request),
            ("payer", "multi"),
            ("decision", decision),
            ("scope", "pisp"),
            ("account", "multi-czk"),
        ]);
        let reply = bank.page("POST", "/oauth2/consent", &[FORM], &form);
        assert_eq!(granted(&bank, &reply), json!(["aisp", ["multi-eur"]]));
    }
}

#[test]
fn withdrawal_lets_the_holder_consent_afresh() {
    let bank = Sandbox::start();
    remember(&bank);
    bank.session_for("single", "aisp");
    bank.control("POST", "payers/single/withdraw-consent", &Value::Null)
        .ok();
    bank.session_for("single", "aisp pisp");
    assert_eq!(
        granted(&bank, &log_in(&bank, "single", "aisp")),
        json!(["aisp pisp", ["single-czk"]])
    );
}

#[test]
fn newest_consent_outlives_its_tokens_and_a_restart() {
    let mut bank = Sandbox::start();
    bank.set(&json!({ "access_token_ttl_ms": 0, "refresh_token_ttl_ms": 0 }));
    for scope in ["pisp", "cisp", "aisp pisp", "aisp cisp"] {
        bank.session_for("single", scope);
    }
    bank.restart(REDIRECT_URI);
    remember(&bank);
    assert_eq!(
        granted(&bank, &log_in(&bank, "single", "pisp")),
        json!(["aisp cisp", ["single-czk"]])
    );
}

#[test]
fn code_is_bound_to_the_redirect_uri_of_its_own_request() {
    const MOVED: (&str, &str) = ("redirect_uri", "http://127.0.0.1:2/callback");
    let mut bank = Sandbox::start();
    bank.session("single");
    bank.restart(MOVED.1);
    remember(&bank);
    let reply = bank.submit(&bank.login_page(&[MOVED]), ("payer", "single"), &[]);
    let code = reply.redirect_param("code").unwrap();
    assert_eq!(
        bank.exchange(&code, &[]).oauth_refusal(),
        "400 invalid_grant"
    );
    bank.exchange(&code, &[MOVED]).ok();
}
