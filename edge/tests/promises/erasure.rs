use serde_json::json;
use shared::time::{DAY, HOUR, MINUTE};
use shared::{Draft, Field};

use crate::harness::bank::clients::{Login, contains_client_account};
use crate::payment_driver::PaymentDriver;

const TYPED: [(Field, &str); 8] = [
    (Field::Account, "DE89370400440532013000"),
    (Field::Name, "Greta Beispiel"),
    (Field::Bic, "COBADEFFXXX"),
    (Field::Street, "Lindenweg"),
    (Field::Town, "Bonn"),
    (Field::Country, "DE"),
    (Field::EndToEndId, "GRETA-77"),
    (Field::Message, "For the piano"),
];

/// A payer has typed all that they can, and has been sent to sign.
fn typed_by_the_payer(retention_days: &str) -> PaymentDriver {
    let driver = PaymentDriver::new(
        &json!({ "currency": "EUR", "collect": ["amount", "creditor", "message"] }),
    );
    driver.configure(&[("RETENTION_DAYS", retention_days)]);
    let typed: Draft = TYPED
        .into_iter()
        .chain([(Field::Amount, "12.30")])
        .collect();
    driver.log_in("single", Login::Single, Some(typed));
    driver
}

/// Whether the stored record, the list's row, the events and the view hold any typed detail.
fn holds_typed_details(driver: &PaymentDriver) -> [bool; 4] {
    let row = driver.harness.listed().remove(0);
    let (events, view) = (
        json!(driver.events()).to_string(),
        json!(driver.view("single")).to_string(),
    );
    [driver.stored(), row.to_string(), events, view].map(|text| {
        TYPED
            .iter()
            .any(|(_, typed)| text.contains(&format!("\"{typed}")))
    })
}

#[test]
fn the_payers_account_and_typed_details_go_after_the_retention_period() {
    let driver = typed_by_the_payer("30");
    driver.sign();
    driver.wait(30 * DAY - MINUTE);
    assert_eq!(holds_typed_details(&driver), [true; 4]);
    assert!(contains_client_account(&driver.stored()));
    driver.wait(2 * MINUTE);
    assert_eq!(holds_typed_details(&driver), [false; 4]);
    assert!(!contains_client_account(&driver.stored()));
}

#[test]
fn erasure_keeps_the_sum_and_the_status_and_refuses_a_replay() {
    let driver = typed_by_the_payer("1");
    driver.sign();
    driver.wait(2 * DAY);
    let payment = driver.show();
    assert_eq!(
        [&payment["status"], &payment["amount"], &payment["currency"]],
        ["executed", "12.30", "EUR"]
    );
    assert_eq!(driver.replay(&driver.events()[0]).unwrap_err().status, 410);
}

#[test]
fn erasure_waits_for_an_event_that_is_still_being_retried() {
    let driver = typed_by_the_payer("1");
    driver.set_endpoint_down(true);
    driver.sign();
    driver.wait(2 * DAY);
    assert_eq!(holds_typed_details(&driver), [true; 4]);
    driver.set_endpoint_down(false);
    driver.wait(DAY);
    assert!(
        driver
            .events()
            .iter()
            .all(|event| event["delivery"] == "delivered")
    );
    assert_eq!(holds_typed_details(&driver), [false; 4]);
}

#[test]
fn erasure_waits_while_the_payment_can_still_be_paid() {
    let driver = typed_by_the_payer("1");
    driver
        .harness
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Single, driver.harness.now());
    driver.wait(5 * DAY);
    // A redirect that expires fires the alarm, long after the retention period.
    driver.start("single", None);
    driver.wait(24 * DAY);
    assert_eq!(
        driver.view("single").details.get(Field::Message),
        "For the piano"
    );
    driver.wait(2 * DAY);
    assert_eq!(holds_typed_details(&driver), [false; 4]);
}

#[test]
fn the_accounts_and_tokens_of_a_payer_who_walks_away_go_after_an_hour() {
    let driver = PaymentDriver::new(&json!({}));
    driver.log_in("several", Login::Several, None);
    assert!(contains_client_account(&driver.stored()));
    driver.wait(HOUR + MINUTE);
    assert!(!contains_client_account(&driver.stored()) && !driver.stored().contains("grant"));
}
