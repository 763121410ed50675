//! What we send.

use futures_executor::block_on;
use serde_json::{Value, json};
use shared::Field::{self, Account, Amount, Bic, Country, Currency, Message, Name, Town};
use shared::{Debtor, Order, Scope, Source, Validation};

use crate::script::{Script, application, order_id, token};

pub type Fields = &'static [(Field, &'static str)];

pub const DOMESTIC: Fields = &[
    (Amount, "19.99"),
    (Currency, "CZK"),
    (Account, "19-2000145399/0800"),
    (Name, "Obchod"),
    (Field::VariableSymbol, "001"),
    (Field::ConstantSymbol, "0308"),
    (Field::Priority, "express"),
    (Message, "Objednávka 1"),
];
pub const SEPA: Fields = &[
    (Amount, "0.24"),
    (Currency, "EUR"),
    (Account, "AT611904300234573201"),
    (Bic, "GIBAATWW"),
    (Name, "Müller & Söhne"),
    (Field::Street, "Reisnerstraße"),
    (Field::BuildingNumber, "20"),
    (Field::PostCode, "1030"),
    (Town, "Wien"),
    (Country, "at"),
];
pub const FOREIGN: Fields = &[
    (Amount, "999999999999999.99"),
    (Currency, "GBP"),
    (Account, "GB29NWBK60161331926819"),
    (Bic, "NWBKGB2L"),
    (Name, "Boats Ltd"),
    (Field::ChargeBearer, "DEBT"),
    (Message, "Invoice 7"),
];

pub fn order(fields: Fields, debtor: &str) -> Order {
    let today = jiff::civil::date(2027, 1, 15);
    let validation = Validation::of(&fields.iter().copied().collect(), Source::Program, today);
    Order {
        instruction_id: "A1".into(),
        debtor: Debtor::parse(debtor).unwrap(),
        execution_date: today,
        transfer: validation.transfer.unwrap(),
    }
}

pub fn body(fields: Fields, debtor: &str) -> Value {
    let script = Script::answering(
        200,
        r#"{"paymentIdentification":{"transactionIdentification":1}}"#,
    );
    block_on(
        script
            .client()
            .create_order(&token(), &order(fields, debtor)),
    )
    .unwrap();
    assert_eq!(
        script.last().url.as_str(),
        "https://api.bank.test/api/v1/payments"
    );
    script.last_json()
}

#[test]
fn a_domestic_order_has_symbols_and_no_creditor_or_charges() {
    assert_eq!(
        body(DOMESTIC, "CZ2720600000002124764140"),
        json!({
            "paymentIdentification": { "instructionIdentification": "A1" },
            "paymentTypeInformation": { "instructionPriority": "HIGH" },
            "amount": { "instructedAmount": { "value": 19.99, "currency": "CZK" } },
            "requestedExecutionDate": "2027-01-15",
            "debtorAccount": { "identification": { "iban": "CZ2720600000002124764140" } },
            "creditorAccount": { "identification": { "iban": "CZ6508000000192000145399" } },
            "remittanceInformation": {
                "unstructured": "Objednavka 1",
                "structured": { "creditorReferenceInformation": { "reference": ["VS:001", "KS:0308"] } },
            },
        })
    );
}

#[test]
fn a_sepa_order_from_an_account_with_no_iban_names_it_as_other() {
    assert_eq!(
        body(SEPA, "1234567891"),
        json!({
            "paymentIdentification": {
                "instructionIdentification": "A1",
                "endToEndIdentification": "NOTPROVIDED",
            },
            "paymentTypeInformation": { "instructionPriority": "NORM" },
            "amount": { "instructedAmount": { "value": 0.24, "currency": "EUR" } },
            "requestedExecutionDate": "2027-01-15",
            "debtorAccount": { "identification": { "other": { "identification": "1234567891" } } },
            "creditorAccount": { "identification": { "iban": "AT611904300234573201" } },
            "creditorAgent": { "financialInstitutionIdentification": { "bic": "GIBAATWW" } },
            "creditor": {
                "name": "Muller + Sohne",
                "postalAddress": {
                    "streetName": "Reisnerstrasse",
                    "buildingNumber": "20",
                    "townName": "Wien",
                    "postCode": "1030",
                    "country": "AT",
                },
            },
        })
    );
}

#[test]
fn a_foreign_order_keeps_digits_that_a_double_would_lose() {
    let body = body(FOREIGN, "1234567891");
    assert!(body.to_string().contains(r#""value":999999999999999.99"#));
    assert_eq!(body["chargeBearer"], "DEBT");
    assert_eq!(
        body["creditorAccount"]["identification"],
        json!({ "iban": "GB29NWBK60161331926819", "other": { "identification": "NWBK60161331926819" } })
    );
}

#[test]
fn a_call_without_a_body_still_has_the_required_headers() {
    let script = Script::answering(204, "");
    block_on(script.client().delete_order(&token(), &order_id())).unwrap();
    let headers = script.last().headers;
    for (name, value) in [
        ("Content-Type", "application/json"),
        ("Authorization", "Bearer access-1"),
        ("TPP-Name", "Operator"),
        ("TPP-Identification", "PSDCZ-CNB-1"),
    ] {
        assert!(headers.contains(&(name, value.into())), "{name}");
    }
}

#[test]
fn an_id_cannot_leave_its_path_segment() {
    let script = Script::answering(200, r#"{"balances":[]}"#);
    block_on(script.client().balances(&token(), "a/../b?c")).unwrap();
    assert_eq!(
        script.last().url.path(),
        "/api/v1/accounts/a%2F..%2Fb%3Fc/balance"
    );
}

#[test]
fn a_refresh_is_a_form_post_with_the_client_secret() {
    let script = Script::answering(200, r#"{"access_token":"new","expires_in":"60"}"#);
    let tokens = block_on(script.client().refresh(&application(), &token())).unwrap();
    assert_eq!(
        script.last().body.unwrap(),
        "grant_type=refresh_token&refresh_token=access-1&client_id=app&client_secret=s3cret%26"
    );
    assert_eq!((tokens.expires_in.as_secs(), &tokens.refresh), (60, &None));
    assert!(!format!("{tokens:?}").contains("new"));
}

#[test]
fn the_consent_url_follows_the_profile() {
    let mut settings = Script::of([]).settings;
    settings.profile = serde_json::from_str(r#"{"scope_case":"upper"}"#).unwrap();
    assert_eq!(
        settings
            .consent_url(&application(), &[Scope::Aisp, Scope::Pisp], "xyz")
            .as_str(),
        "https://pages.bank.test/ib/oauth2/auth?response_type=code&client_id=app\
         &redirect_uri=https%3A%2F%2Fedge.test%2Fcallback&scope=AISP+PISP&state=xyz"
    );
}
