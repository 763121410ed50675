//! A payer who has mistyped an amount can change it, and never signs one that they have not read.

use edge::payment::{Command, Form};
use edge::problem::Problem;
use serde_json::{Value, json};
use shared::payer::View;
use shared::time::MINUTE;
use shared::{Draft, Field, Status};

use crate::files::{Format, Movement};
use crate::harness::bank::clients::Login;
use crate::harness::bank::order::State;
use crate::harness::bank::refusal;
use crate::harness::settings::{BANK, EDGE};
use crate::payment_driver::PaymentDriver;
use crate::uploader::Uploader;

fn amount(text: &str) -> Draft {
    Draft::from_iter([(Field::Amount, text)])
}

fn open_amount() -> PaymentDriver {
    PaymentDriver::new(&json!({ "collect": ["amount"], "symbols": { "variable": "7" } }))
}

/// Its order for 5,000 waits at the bank.
fn mistyped() -> PaymentDriver {
    let driver = open_amount();
    let url = driver.log_in("anna", Login::Single, Some(amount("5000")));
    assert!(url.starts_with(BANK), "{url}");
    driver
}

fn reopen(driver: &PaymentDriver) -> Result<View, Problem> {
    driver.call(Command::Reopen { origin: None })
}

fn take_code(driver: &PaymentDriver, text: &str) -> Result<View, Problem> {
    driver.call(Command::Transfer(Form {
        typed: Box::new(amount(text)),
        ..Form::default()
    }))
}

/// Each order's sum, and whether it can be signed or has been.
fn orders(driver: &PaymentDriver) -> Vec<(f64, bool)> {
    let bank = driver.harness.bank.borrow();
    let sum = |request: &Value| request["amount"]["instructedAmount"]["value"].as_f64();
    let orders = bank.orders.iter();
    orders
        .map(|it| (sum(&it.request).unwrap(), it.state != State::Deleted))
        .collect()
}

#[test]
fn the_unsigned_order_is_deleted_before_one_for_the_new_amount_is_made() {
    let driver = mistyped();
    assert_eq!(reopen(&driver).unwrap().open, [Field::Amount]);
    assert_eq!(orders(&driver), [(5000.0, false)]);
    let url = driver.log_in("anna", Login::Single, Some(amount("500")));
    assert!(url.starts_with(BANK), "{url}");
    assert_eq!(orders(&driver), [(5000.0, false), (500.0, true)]);
    driver.sign();
    driver.wait(MINUTE);
    let payment = driver.show();
    assert_eq!(
        [&payment["status"], &payment["amount"]],
        ["executed", "500.00"]
    );
}

#[test]
fn an_order_that_was_signed_meanwhile_keeps_its_amount() {
    let driver = mistyped();
    driver.sign();
    let view = reopen(&driver).unwrap();
    assert_eq!((view.status, view.open), (Status::Authorized, vec![]));
    assert_eq!(orders(&driver), [(5000.0, true)]);
}

#[test]
fn the_amount_stays_while_the_bank_cannot_show_or_delete_its_order() {
    for operation in ["status", "delete"] {
        let driver = mistyped();
        driver.override_bank_reply(operation, Some(refusal(503, "DOWN")));
        assert!(reopen(&driver).is_err(), "{operation}");
        assert!(take_code(&driver, "500").is_err());
        assert_eq!(orders(&driver), [(5000.0, true)]);
        driver.override_bank_reply(operation, None);
        assert_eq!(reopen(&driver).unwrap().open, [Field::Amount]);
    }
}

#[test]
fn an_amount_changes_only_when_the_payer_asks_and_the_shop_left_it_open() {
    let driver = open_amount();
    assert!(take_code(&driver, "5000").unwrap().may_reopen);
    assert_eq!(take_code(&driver, "500").unwrap_err().status, 409);
    reopen(&driver).unwrap();
    let version = driver.show()["version"].as_u64();
    assert!(take_code(&driver, "500").unwrap().follows_transfer);
    let payment = driver.show();
    assert!(
        payment["qr"]["payload"]
            .as_str()
            .unwrap()
            .contains("*AM:500.00*")
    );
    assert!(payment["version"].as_u64() > version);
    assert_eq!(take_code(&driver, "50").unwrap_err().status, 409);

    let fixed = PaymentDriver::awaiting_signature(&json!({}));
    assert_eq!(reopen(&fixed).unwrap().open, []);
    assert_eq!(orders(&fixed), [(100.0, true)]);
}

#[test]
fn a_payer_who_read_the_old_amount_is_not_sent_to_sign_the_new_one() {
    let driver = open_amount();
    take_code(&driver, "500").unwrap();
    let on_the_way = driver.start("boris", None);
    driver.log_in("cyril", Login::Several, None);
    let account = driver.view("cyril").consent.unwrap().accounts.remove(0).id;
    reopen(&driver).unwrap();
    take_code(&driver, "5000").unwrap();
    assert!(
        driver
            .consent("boris", Login::Single, on_the_way)
            .starts_with(EDGE)
    );
    assert_eq!(driver.authorize("cyril", &account).unwrap_err().status, 403);
    // Her page is from before the change, and its Pay is a plain link.
    assert!(
        driver
            .log_in("dana", Login::Partner, None)
            .starts_with(EDGE)
    );
    assert_eq!(orders(&driver), []);
}

#[test]
fn money_for_the_old_code_finds_its_payment_and_ends_the_change() {
    for (koruny, status) in [(500, "settled"), (200, "open")] {
        let shop = Uploader::new();
        let body = json!({ "collect": ["amount"], "symbols": { "variable": "7" } });
        let id = shop.create("/v1/payments", &body);
        let (transfer, reopen) = (format!("/pay/{id}/transfer"), format!("/pay/{id}/reopen"));
        shop.act(&transfer, &json!({ "details": { "amount": "500" } }));
        assert_eq!(shop.act(&reopen, &json!({}))["open"], json!(["amount"]));
        let movement = Movement {
            koruny,
            ..shop.movement(1, 7)
        };
        shop.upload(Format::Camt053, &[&movement]);
        assert_eq!(shop.status(&id), status);
        assert_eq!(shop.act(&reopen, &json!({}))["open"], json!([]));
        assert_eq!(
            shop.0
                .post(&transfer, r#"{"details":{"amount":"50"}}"#)
                .status,
            409
        );
    }
}

#[test]
fn another_sites_page_cannot_reopen_a_payment() {
    let driver = mistyped();
    let origin = Some("https://other.example".to_owned());
    let refused = driver.call::<View>(Command::Reopen { origin }).unwrap_err();
    assert_eq!(
        (refused.status, orders(&driver)),
        (403, vec![(5000.0, true)])
    );
}
