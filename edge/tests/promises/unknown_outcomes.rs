//! Payments whose order the bank no longer shows us, or will not show for long enough.

use edge::payment::{Command, Receipt};
use serde_json::{Value, json};
use shared::time::{DAY, MINUTE};

use crate::harness::bank::refusal;
use crate::payment_driver::PaymentDriver;

/// An unsigned order whose payer has withdrawn their consent, which the edge has yet to notice.
fn withdrawn() -> PaymentDriver {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.override_bank_reply("status", Some(refusal(403, "FORBIDDEN")));
    driver.override_bank_reply("refresh", Some(refusal(400, "invalid_grant")));
    driver
}

fn state(driver: &PaymentDriver) -> Value {
    let payment = driver.show();
    json!([payment["status"], payment["outcome_unknown"]])
}

#[test]
fn a_merchant_who_knows_that_the_outcome_is_unknown_can_close_the_payment() {
    let driver = withdrawn();
    driver.wait(MINUTE);
    driver.cancel();
    assert_eq!(state(&driver), json!(["authorizing", true]));
    driver.cancel();
    assert_eq!(state(&driver), json!(["cancelled", true]));
    let event = driver.events().pop().unwrap();
    assert_eq!(event["type"], "payment.cancelled");
    assert_eq!(event["body"]["data"]["outcome_unknown"], true);
    assert_eq!(
        driver.start("single", None),
        None,
        "the payer is sent to the bank"
    );

    let credit = json!({ "id": "cre_1", "account": "CZ6508000000192000145399", "amount": "100.00", "currency": "CZK", "debtor": {} });
    let booked = json!({ "amount": "100.00", "currency": "CZK" });
    let credit =
        json!({ "sent": credit, "booked": booked, "is_assigned": false, "settles_any_sum": false });
    let settle = json!({ "Offer": { "merchant_id": driver.merchant_id(), "credit": credit } });
    let settle: Command = serde_json::from_value(settle).unwrap();
    assert!(driver.call::<Receipt>(settle).unwrap().is_complete);
    assert_eq!(state(&driver), json!(["settled", false]));
    assert_eq!(driver.show()["late"], true);
    driver.wait(400 * DAY);
    assert_eq!(driver.payment.storage.alarm_at.get(), None);
}

#[test]
fn a_cancel_that_finds_the_outcome_unknown_closes_nothing_until_it_is_repeated() {
    let driver = withdrawn();
    driver.cancel();
    driver.wait(40 * DAY);
    assert_eq!(state(&driver), json!(["authorizing", true]));
    driver.cancel();
    assert_eq!(state(&driver), json!(["cancelled", true]));
}

#[test]
fn a_date_that_the_consent_would_not_last_until_gets_a_warning() {
    // The harness starts on 11 January 2027, and 90 days later is 11 April.
    for (day, codes) in [
        ("2027-04-10", vec![]),
        ("2027-04-11", vec!["beyond_consent"]),
    ] {
        let payment = PaymentDriver::new(&json!({ "execution_date": day })).show();
        let warnings = payment["warnings"].as_array().unwrap();
        assert_eq!(
            warnings.iter().map(|it| &it["code"]).collect::<Vec<_>>(),
            codes,
            "{day}"
        );
        assert!(warnings.iter().all(|it| it["field"] == "execution_date"));
    }
}
