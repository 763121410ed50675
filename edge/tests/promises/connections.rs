//! A connection over its 90 days.

use edge::connection::Connection;
use shared::time::{DAY, HOUR};

use crate::harness::START;
use crate::harness::bank::clients::Login;
use crate::merchant_driver::MerchantDriver;

/// Each webhook with the day on which it came.
fn days(driver: &MerchantDriver, id: &str) -> Vec<(String, i64)> {
    driver
        .accepted_webhooks(id)
        .into_iter()
        .map(|(kind, at)| (kind, (at - START) / DAY))
        .collect()
}

#[test]
fn the_merchant_is_warned_a_week_before_the_end_and_the_tokens_go_with_it() {
    let driver = MerchantDriver::new(1);
    let id = driver.connect();
    driver.wait(100 * DAY);
    let expected = [
        ("connection.active", 0),
        ("connection.expiring", 83),
        ("connection.expired", 90),
    ];
    assert_eq!(
        days(&driver, &id),
        expected.map(|(kind, day)| (kind.to_owned(), day))
    );
    let storage = &driver.harness.object::<Connection>(&id).storage;
    assert!(
        storage
            .record
            .borrow()
            .as_deref()
            .unwrap()
            .contains(r#""grant":null"#)
    );
    assert_eq!(storage.alarm_at.get(), None);
}

#[test]
fn an_invitation_that_nobody_takes_up_expires() {
    let driver = MerchantDriver::new(1);
    let id = driver.invite();
    driver.wait(30 * DAY);
    assert_eq!(days(&driver, &id), [("connection.expired".to_owned(), 7)]);
}

#[test]
fn a_withdrawn_consent_is_noticed_with_nobody_asking() {
    let driver = MerchantDriver::new(1);
    let id = driver.connect();
    driver.wait(DAY);
    driver
        .harness
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Single, driver.harness.now());
    driver.wait(7 * HOUR);
    assert_eq!(driver.show::<Connection>(&id)["status"], "withdrawn");
}

#[test]
fn an_account_is_read_four_times_a_day_however_many_connections_hold_it() {
    let driver = MerchantDriver::new(1);
    driver.connect();
    driver.wait(2 * HOUR);
    driver.connect();
    driver.wait(10 * DAY - 2 * HOUR);
    let bank = driver.harness.bank.borrow();
    assert_eq!(
        bank.calls
            .iter()
            .filter(|(_, call)| *call == "transactions")
            .count(),
        40
    );
}
