//! Payments whose payer sends the money from another bank.

use edge::payment::{Command, Form};
use serde_json::{Value, json};
use shared::date;
use shared::time::{DAY, HOUR, MINUTE};

use crate::harness::bank::order::State;
use crate::merchant_driver::MerchantDriver;
use crate::payment_driver::PaymentDriver;

fn choose_transfer(driver: &PaymentDriver) {
    let command = Command::Transfer(Form::default());
    driver.call::<Value>(command).unwrap();
}

#[test]
fn a_transfer_is_awaited_until_three_days_after_its_date() {
    // The harness starts on 11 January 2027.
    let driver = PaymentDriver::new(&json!({
        "symbols": { "variable": "7" },
        "execution_date": "2027-01-23",
        "expires_in": 1800,
    }));
    choose_transfer(&driver);
    let payment = driver.show();
    assert!(
        payment["qr"]["payload"]
            .as_str()
            .unwrap()
            .contains("*DT:20270123")
    );
    assert_eq!(payment["expires_at"], "2027-01-26T23:00:00.000Z");
    driver.wait(15 * DAY);
    assert_eq!(driver.show()["status"], "open");
    driver.wait(DAY);
    assert_eq!(driver.show()["status"], "expired");
}

#[test]
fn a_transfer_that_is_dated_today_is_awaited_for_three_days() {
    let body = json!({ "symbols": { "variable": "7" }, "execution_date": "2027-01-11", "expires_in": 1800 });
    let driver = PaymentDriver::new(&body);
    choose_transfer(&driver);
    driver.wait(3 * DAY + HOUR);
    assert_eq!(driver.show()["status"], "expired");
}

#[test]
fn a_variable_symbol_of_zeros_is_as_if_none_was_given() {
    let driver = MerchantDriver::new(1);
    let (merchant, today) = (
        driver.harness.merchant.borrow(),
        date::in_prague(driver.harness.now()),
    );
    for (symbol, is_none) in [
        (json!("0"), true),
        (json!(0), true),
        (json!("0000"), true),
        (json!("010"), false),
    ] {
        let body = json!({ "amount": "1", "currency": "CZK", "symbols": { "variable": symbol } });
        assert_eq!(
            driver.new_payment(&body).lacks_symbol(&merchant, today),
            is_none,
            "{symbol}"
        );
    }
}

#[test]
fn deleting_an_unsigned_order_at_the_bank_cancels_only_a_payment_that_awaits_no_transfer() {
    for (is_chosen, status) in [(false, "cancelled"), (true, "authorizing")] {
        let driver = PaymentDriver::awaiting_signature(&json!({ "symbols": { "variable": "7" } }));
        if is_chosen {
            choose_transfer(&driver);
        }
        driver.harness.bank.borrow_mut().orders[0].state = State::Cancelled;
        driver.wait(MINUTE);
        let payment = driver.show();
        assert_eq!(payment["status"], status);
        assert_eq!(payment["qr"].is_object(), is_chosen);
        driver.wait(31 * DAY);
        assert_eq!(
            driver.show()["status"],
            if is_chosen { "expired" } else { "cancelled" }
        );
    }
}
