use serde_json::{Value, json};
use shared::time::{DAY, MINUTE};

use crate::payment_driver::PaymentDriver;

fn listed(driver: &PaymentDriver) -> Vec<Value> {
    let rows = driver.harness.listed();
    rows.iter().map(|row| row["status"].clone()).collect()
}

/// A create during an outage of the ledger, which then ends.
fn create_without_ledger(driver: &PaymentDriver) {
    driver.harness.are_rows_held_up.set(true);
    driver.call::<Value>(driver.creation(&json!({}))).unwrap();
    driver.harness.are_rows_held_up.set(false);
}

/// A create whose object crashed after storing the payment, so that its answer was never sent.
fn unanswered() -> PaymentDriver {
    let driver = PaymentDriver::empty();
    let (payment, creation) = (driver.payment.clone(), driver.creation(&json!({})));
    let request = async move { assert!(payment.call::<Value>(&creation).await.is_err()) };
    driver.harness.are_rows_held_up.set(true);
    driver.harness.executor.spawn(request);
    driver.wait(0);
    driver.payment.crash();
    driver.harness.are_rows_held_up.set(false);
    driver.wait(MINUTE);
    assert_eq!(driver.show()["status"], "open");
    assert!(listed(&driver).is_empty());
    driver
}

#[test]
fn a_create_is_one_write_and_is_listed_when_it_is_answered() {
    let driver = PaymentDriver::new(&json!({}));
    assert_eq!(listed(&driver), ["open"]);
    driver.wait(DAY);
    assert_eq!(driver.payment.storage.writes.borrow().len(), 1);
}

#[test]
fn a_payment_made_while_the_ledger_is_down_is_listed_soon_after() {
    let driver = PaymentDriver::empty();
    create_without_ledger(&driver);
    driver.payment.crash();
    driver.wait(MINUTE);
    assert_eq!(listed(&driver), ["open"]);
}

#[test]
fn an_unanswered_create_is_listed_once_it_is_repeated() {
    let driver = unanswered();
    driver.call::<Value>(driver.creation(&json!({}))).unwrap();
    assert_eq!(listed(&driver), ["open"]);
}

#[test]
fn an_unanswered_create_is_listed_though_the_ledger_is_down_for_its_repeat() {
    let driver = unanswered();
    create_without_ledger(&driver);
    driver.wait(MINUTE);
    assert_eq!(listed(&driver), ["open"]);
}

#[test]
fn an_unanswered_create_that_is_never_repeated_is_listed_when_it_expires() {
    let driver = unanswered();
    driver.wait(31 * DAY);
    assert_eq!(listed(&driver), ["expired"]);
}
