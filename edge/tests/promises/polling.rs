use citfin::Response;
use serde_json::json;
use shared::date;
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use crate::harness::bank::refusal;
use crate::payment_driver::PaymentDriver;

fn pauses(calls: &[Millis]) -> Vec<Millis> {
    calls.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn throttled(retry_after: &str) -> Response {
    Response {
        retry_after: Some(retry_after.to_owned()),
        ..refusal(429, "NARR")
    }
}

#[test]
fn an_order_is_checked_every_5_seconds_or_sooner_for_its_first_10_minutes() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    let started_at = driver.harness.now();
    driver.wait(10 * MINUTE);
    let times = [
        vec![started_at],
        driver.bank_calls("status"),
        vec![driver.harness.now()],
    ]
    .concat();
    assert!(
        pauses(&times)
            .iter()
            .all(|pause| (0..=5 * SECOND).contains(pause))
    );
}

#[test]
fn a_signature_is_noticed_although_the_payer_never_returns() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.wait(MINUTE);
    driver.sign();
    driver.wait(3 * SECOND);
    assert_eq!(driver.show()["status"], "authorized");
}

#[test]
fn checks_thin_out_over_days_to_four_a_day() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.wait(20 * DAY);
    let calls = driver.bank_calls("status");
    let on_day = |day| {
        calls
            .iter()
            .filter(|at| (**at - calls[0]) / DAY == day)
            .count()
    };
    assert!(on_day(0) > on_day(1) && on_day(1) > on_day(3));
    assert_eq!((on_day(10), on_day(18)), (4, 4));
    assert!(
        pauses(&calls)
            .iter()
            .all(|pause| *pause < 6 * HOUR + SECOND)
    );
}

#[test]
fn a_future_order_is_checked_as_its_day_begins_in_prague() {
    let driver = PaymentDriver::awaiting_signature(&json!({ "execution_date": "2027-01-25" }));
    driver.sign();
    let midnight = date::start_in_prague(date::parse("2027-01-25").unwrap());
    driver.wait(midnight - 1 - driver.harness.now());
    assert_eq!(driver.show()["status"], "authorized");
    driver.wait(10 * SECOND);
    assert_eq!(driver.show()["status"], "executed");
}

#[test]
fn an_order_is_deleted_as_its_time_runs_out_however_thin_the_checks_are() {
    let driver = PaymentDriver::awaiting_signature(&json!({ "expires_in": 10 * 86_400 }));
    driver.wait(10 * DAY - SECOND);
    assert_eq!(driver.show()["status"], "authorizing");
    driver.wait(2 * SECOND);
    assert_eq!(driver.show()["status"], "expired");
    assert_eq!(driver.bank_calls("delete").len(), 1);
}

#[test]
fn a_check_waits_as_long_as_retry_after_asks() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.override_bank_reply("status", Some(throttled("120")));
    driver.wait(9 * MINUTE);
    let pauses = pauses(&driver.bank_calls("status"));
    assert_eq!(pauses.len(), 4);
    assert!(pauses.iter().all(|pause| *pause >= 120 * SECOND));
}

#[test]
fn a_delete_waits_as_long_as_retry_after_asks() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.override_bank_reply("delete", Some(throttled("120")));
    driver.cancel();
    driver.wait(119 * SECOND);
    assert_eq!(driver.bank_calls("delete").len(), 1);
    driver.override_bank_reply("delete", None);
    driver.wait(2 * SECOND);
    assert_eq!(driver.show()["status"], "cancelled");
}

#[test]
fn an_absurd_retry_after_stops_the_checks_for_6_hours_only() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.override_bank_reply("status", Some(throttled("18446744073709551615")));
    driver.wait(6 * HOUR + MINUTE);
    assert_eq!(driver.bank_calls("status").len(), 2);
}

#[test]
fn polling_stops_after_a_final_status() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.sign();
    driver.wait(MINUTE);
    let calls = driver.harness.bank.borrow().calls.len();
    driver.wait(365 * DAY);
    assert_eq!(driver.harness.bank.borrow().calls.len(), calls);
    assert_eq!(driver.payment.storage.alarm_at.get(), None);
}
