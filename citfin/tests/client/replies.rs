//! What we read, in the manual's own spellings.

use citfin::{Code, Error};
use futures_executor::block_on;
use shared::{Field, OrderStatus, Scope, SignId, SignRequest, SignResponse};

use crate::script::{Script, application, order_id, token};

fn signing(status: u16, body: &str) -> Result<SignResponse, Error> {
    let script = Script::answering(status, body);
    let request = SignRequest {
        order: &order_id(),
        sign_id: &SignId("9".into()),
        state: "xyz",
    };
    block_on(
        script
            .client()
            .start_signing(&application(), &token(), request),
    )
}

fn signing_page(href: &str) -> Option<String> {
    match signing(
        200,
        &format!(r#"{{"href":{{"url":"{href}"}},"signInfo":{{"State":"OPEN"}}}}"#),
    ) {
        Ok(SignResponse::Redirect(url)) => Some(url.into()),
        _ => None,
    }
}

#[test]
fn the_signing_url_gains_only_what_it_lacks() {
    assert_eq!(
        signing_page("/sign?id=9&client_id=theirs").unwrap(),
        "https://pages.bank.test/ib/sign?id=9&client_id=theirs\
         &redirect_uri=https%3A%2F%2Fedge.test%2Fcallback&state=xyz"
    );
}

#[test]
fn the_payer_is_only_ever_sent_to_the_bank() {
    assert!(signing_page("https://api.bank.test/sign").is_some());
    assert!(
        signing_page("//other.test/x")
            .unwrap()
            .starts_with("https://pages.bank.test/")
    );
    for href in [
        "https://other.test/",
        "http://api.bank.test/",
        "javascript:0",
        "blob:https://api.bank.test/1",
    ] {
        assert_eq!(signing_page(href), None, "{href}");
    }
}

#[test]
fn a_lapsed_sign_id_is_recognised_in_both_forms() {
    let as_error = signing(400, r#"{"errors":[{"error":"AUTH_LIMIT_EXCEEDED"}]}"#);
    let as_state = signing(200, r#"{"signInfo":{"state":"expired"}}"#);
    assert_eq!(
        (as_error, as_state),
        (Ok(SignResponse::Expired), Ok(SignResponse::Expired))
    );
}

#[test]
fn accounts_are_read_in_any_spelling() {
    let script = Script::answering(
        200,
        r#"{"Accounts":[
            {"Id":7,"identification":{"other":"1234567891"},"currency":"czk","name18N":"FT","new":1},
            {"id":"b","identification":{"iban":null,"other":{"Identification":"22"}}}]}"#,
    );
    let accounts = block_on(script.client().accounts(&token())).unwrap();
    let debtor = accounts[0].debtor().unwrap();
    assert_eq!(
        (accounts[0].id.as_str(), accounts[0].name.as_deref()),
        ("7", Some("FT"))
    );
    assert_eq!(
        (debtor.is_iban, debtor.currency.as_deref()),
        (false, Some("CZK"))
    );
    assert_eq!(accounts[1].debtor().unwrap().number, "22");
}

#[test]
fn an_unknown_status_is_kept_and_means_nothing() {
    let script = Script::answering(200, r#"{"InstructionStatus":"acwc"}"#);
    let status = block_on(script.client().order_status(&token(), &order_id())).unwrap();
    assert_eq!(
        (status.meaning(), status),
        (None, OrderStatus::Other("ACWC".into()))
    );
}

#[test]
fn granted_scopes_are_read_in_any_case() {
    let script = Script::answering(
        200,
        r#"{"access_token":"a","refresh_token":"r","scope":"PISP"}"#,
    );
    let tokens = block_on(script.client().exchange_code(&application(), &token())).unwrap();
    assert!(tokens.allow(Scope::Pisp) && !tokens.allow(Scope::Aisp));
}

#[test]
fn every_code_of_the_manual_is_typed() {
    let codes = "invalid_request invalid_scope invalid_redirect_uri unauthorized_client access_denied \
        insufficient_scope server_error invalid_client parameter_missing parameter_invalid \
        UNAUTHORISED Unauthorised FORBIDDEN forbidden ID_NOT_FOUND DT01 PAGE_NOT_FOUND field_missing \
        field_invalid filed_invalid AC02 AC03 AC09 AC10 AG01 AM11 AM12 NARR FF01 BE19 RC07 RC10 \
        NOT_IMPLEMENTED TRANSACTION_MISSING AUTH_LIMIT_EXCEEDED";
    for code in codes.split(' ') {
        assert!(!matches!(Code::parse(code), Code::Unknown(_)), "{code}");
    }
    assert_eq!(Code::parse("ZZ99"), Code::Unknown("ZZ99".into()));
}

#[test]
fn a_fault_points_at_our_field_and_its_message_stays_out_of_logs() {
    let script = Script::answering(
        400,
        r#"{"errors":[{"error":"filed_invalid","scope":"creditor.postalAddress.townName","message":"CZ65"}]}"#,
    );
    let error = block_on(script.client().order(&token(), &order_id())).unwrap_err();
    assert_eq!(error.faults()[0].field(), Some(Field::Town));
    assert_eq!(
        error.to_string(),
        "the bank answered HTTP 400 FIELD_INVALID"
    );
}

#[test]
fn a_gateways_page_is_neither_a_missing_order_nor_a_deleted_one() {
    let delete = |status| {
        let script = Script::answering(status, "<html>Maintenance</html>");
        block_on(script.client().delete_order(&token(), &order_id())).unwrap_err()
    };
    assert!(!delete(404).is_order_missing());
    assert_eq!(delete(200), Error::Unreadable("JSON"));
}
