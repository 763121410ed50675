//! Races between payer sessions, which the simulation meets too seldom to be their only guard.

use serde_json::json;
use shared::time::{HOUR, MINUTE};
use shared::{Draft, Field};

use crate::harness::bank::clients::Login;
use crate::harness::bank::refusal;
use crate::harness::settings::{BANK, EDGE};
use crate::payment_driver::PaymentDriver;

fn amount(amount: &str) -> Draft {
    Draft::from_iter([(Field::Amount, amount)])
}

#[test]
fn a_payer_is_shown_an_order_that_somebody_made_with_other_details_before_signing_it() {
    let driver = PaymentDriver::new(&json!({ "collect": ["amount"] }));
    let state = driver.start("single", Some(amount("10")));
    assert!(
        driver
            .log_in("noiban", Login::NoIban, Some(amount("9000")))
            .starts_with(BANK)
    );
    assert!(
        driver
            .consent("single", Login::Single, state)
            .starts_with(EDGE)
    );
    assert_eq!(driver.view("single").details.get(Field::Amount), "9000.00");
    assert!(
        driver
            .authorize("single", "account-0")
            .unwrap()
            .starts_with(BANK)
    );
}

#[test]
fn a_consent_that_lapses_while_its_order_is_being_made_is_kept_for_the_order() {
    for lead in (10..200).step_by(10) {
        let driver = PaymentDriver::new(&json!({}));
        driver.log_in("several", Login::Several, None);
        driver.wait(HOUR - lead);
        if driver.authorize("several", "account-0").is_ok() {
            driver.sign();
        }
        driver.wait(MINUTE);
        let has_order = !driver.harness.bank.borrow().orders.is_empty();
        assert_eq!(
            driver.show()["status"],
            if has_order { "executed" } else { "open" },
            "{lead} ms"
        );
    }
}

#[test]
fn a_start_never_pushes_out_a_consent() {
    let driver = PaymentDriver::new(&json!({ "collect": ["amount"] }));
    let browsers = ["a", "b", "c", "d", "e", "f", "g", "h"];
    for browser in browsers {
        driver.log_in(browser, Login::Several, Some(amount("10")));
    }
    assert!(driver.start("stranger", Some(amount("10"))).is_some());
    assert!(
        browsers
            .iter()
            .all(|browser| driver.view(browser).consent.is_some())
    );
}

#[test]
fn an_order_is_followed_through_the_consent_that_it_was_last_offered_through() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver
        .harness
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Single, driver.harness.now());
    // The outage hides that the first consent has ended.
    driver.override_bank_reply("status", Some(refusal(503, "server_error")));
    assert!(
        driver
            .log_in("single", Login::Single, None)
            .starts_with(BANK)
    );
    driver.override_bank_reply("status", None);
    driver.sign();
    driver.wait(MINUTE);
    assert_eq!(driver.show()["status"], "executed");
}
