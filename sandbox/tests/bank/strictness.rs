use serde_json::{Value, json};

use crate::bodies::{
    BIC, CURRENCY, DATE, DEBTOR, IBAN, MESSAGE, OTHER, POOR, SINGLE, SYMBOLS, VALUE, domestic,
    edit, funds_check, number, outside_eea, prague_date, sepa, within_eea,
};
use crate::harness::Sandbox;

const ID: &str = "paymentIdentification.instructionIdentification";
const PRIORITY: &str = "paymentTypeInformation.instructionPriority";

/// Each case is a valid body, a field, the value that spoils it, and the one error that follows.
#[track_caller]
fn assert_refused(path: &str, cases: &[(Value, &str, Value, &str)]) {
    let bank = Sandbox::start();
    let session = bank.session("single");
    for (body, field, value, code) in cases {
        let reply = session.post(path, &edit(body.clone(), [(field, value.clone())]));
        assert_eq!(
            reply.refusal(),
            format!("400 {code} {field}"),
            "with {value}"
        );
    }
    assert_eq!(bank.show("ledger")["orders"], json!([]));
}

#[test]
fn mandatory_fields_depend_on_the_kind() {
    let cases = [
        (domestic(), ID),
        (domestic(), VALUE),
        (domestic(), CURRENCY),
        (domestic(), DATE),
        (sepa(), "paymentIdentification.endToEndIdentification"),
        (sepa(), BIC),
        (sepa(), "creditor.name"),
        (within_eea(), OTHER),
        (outside_eea(), OTHER),
    ];
    assert_refused(
        "payments",
        &cases.map(|(body, field)| (body, field, Value::Null, "field_missing")),
    );
}

#[test]
fn text_must_fit_its_length_and_the_character_set() {
    let cases = [
        (domestic(), ID, json!("a".repeat(36))),
        (domestic(), ID, json!("a//b")),
        (domestic(), ID, json!("/a")),
        (domestic(), ID, json!(7)),
        (domestic(), MESSAGE, json!("Objednávka")),
        (domestic(), MESSAGE, json!("a".repeat(141))),
        (domestic(), "paymentTypeInformation", json!("NORM")),
        (domestic(), SYMBOLS, json!(["VS:12345678901"])),
        (domestic(), SYMBOLS, json!(["VS:1", "VS:2"])),
        (domestic(), SYMBOLS, json!("VS:1")),
        (sepa(), PRIORITY, json!("HIGH")),
        (sepa(), "creditor.name", json!("Smith & Sons")),
        (
            sepa(),
            "creditor.postalAddress.townName",
            json!("a".repeat(36)),
        ),
    ];
    assert_refused(
        "payments",
        &cases.map(|(body, field, value)| (body, field, value, "filed_invalid")),
    );
}

#[test]
fn values_at_their_limits_are_accepted() {
    let bank = Sandbox::start();
    let body = edit(
        domestic(),
        [
            (ID, json!("a".repeat(35))),
            (MESSAGE, json!("Az9/-?:().,'+ ".repeat(10))),
            (SYMBOLS, json!(["VS:1234567890", "KS:0308", "SS:7"])),
            (PRIORITY, json!("HIGH")),
            (VALUE, number("1000000000000.00")),
            (DATE, json!("9999-12-31")),
        ],
    );
    let session = bank.session("single");
    let order = session.create(&body);
    bank.as_payer("sign", &order.id).ok();
    assert_eq!(session.status(&order), "PDNG");
}

#[test]
fn amount_is_judged_by_its_digits() {
    let cases = [
        (domestic(), number("0")),
        (domestic(), number("-1")),
        (domestic(), number("1.001")),
        (domestic(), number("1.0000000000000000001")),
        (domestic(), number("1e2")),
        (domestic(), json!("10.00")),
        (domestic(), number("1000000000000.01")),
        (sepa(), number("1000000000")),
        (outside_eea(), number("1000000000000000")),
        (
            edit(outside_eea(), [(CURRENCY, json!("JPY"))]),
            number("100.5"),
        ),
    ];
    assert_refused(
        "payments",
        &cases.map(|(body, value)| (body, VALUE, value, "AM12")),
    );
}

#[test]
fn each_error_code_of_the_manual_has_a_natural_cause() {
    let by_number = || edit(domestic(), [(IBAN, Value::Null)]);
    assert_refused(
        "payments",
        &[
            (domestic(), DEBTOR, json!(POOR), "AC02"),
            (domestic(), IBAN, json!("CZ6608000000192000145399"), "AC03"),
            (by_number(), OTHER, json!("2000145399/2060"), "AC03"),
            (by_number(), OTHER, json!("2000145399/9999"), "RC10"),
            (domestic(), "debtorAccount.currency", json!("EUR"), "AC10"),
            (outside_eea(), CURRENCY, json!("THB"), "AM11"),
            (sepa(), "chargeBearer", json!("SHAR"), "BE19"),
            (within_eea(), "chargeBearer", json!("DEBT"), "BE19"),
            (domestic(), DATE, prague_date(-1), "DT01"),
            (domestic(), DATE, json!("2999-02-30"), "DT01"),
            (domestic(), DATE, json!("2999-01-01T00:00:00"), "DT01"),
            (sepa(), BIC, json!("GIBAATWW"), "RC07"),
            (sepa(), BIC, json!("COBADE"), "RC07"),
        ],
    );
}

#[test]
fn all_problems_are_reported_at_once() {
    let bank = Sandbox::start();
    let body = edit(domestic(), [(VALUE, number("0")), (DATE, Value::Null)]);
    let refusal = bank.session("single").post("payments", &body).refusal();
    assert_eq!(refusal, format!("400 AM12 {VALUE}, field_missing {DATE}"));
}

#[test]
fn body_that_is_no_json_object_is_ff01() {
    let bank = Sandbox::start();
    let session = bank.session("single");
    for body in ["{", "[]"] {
        assert_eq!(
            session
                .try_call("POST", "payments", &[], body)
                .unwrap()
                .refusal(),
            "400 FF01"
        );
    }
}

#[test]
fn cut_off_refuses_today_but_not_tomorrow() {
    let bank = Sandbox::start();
    bank.set(&json!({ "refuse_today": true }));
    let session = bank.session("single");
    assert_eq!(
        session.post("payments", &domestic()).refusal(),
        format!("400 DT01 {DATE}")
    );
    assert_eq!(
        session
            .post("payments", &edit(domestic(), [(DATE, prague_date(1))]))
            .status,
        200
    );
}

#[test]
fn funds_check_has_its_own_error_codes() {
    let body = || funds_check(SINGLE, "10");
    assert_refused(
        "payments/balanceCheck",
        &[
            (
                body(),
                "exchangeIdentification",
                json!("a".repeat(19)),
                "field_invalid",
            ),
            (
                body(),
                "authenticationMethod",
                json!("WINK"),
                "field_invalid",
            ),
            (body(), "card.maskedPAN", Value::Null, "field_missing"),
            (body(), DEBTOR, json!(POOR), "AC02"),
            (body(), "debtorAccount.currency", json!("EUR"), "AC09"),
            (
                body(),
                "transactionDetails.totalAmount",
                number("0.001"),
                "AM12",
            ),
        ],
    );
}
