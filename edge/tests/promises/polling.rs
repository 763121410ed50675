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
fn the_pause_between_checks_is_a_quarter_of_the_quiet_and_at_least_5_seconds() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    let started_at = driver.harness.now();
    driver.wait(HOUR);
    let times = [vec![started_at], driver.bank_calls("status")].concat();
    assert!(times.last().unwrap() - started_at > 45 * MINUTE);
    for (at, pause) in times.iter().zip(pauses(&times)) {
        let expected = ((at - started_at) / 4).max(5 * SECOND);
        assert!(
            (pause - expected).abs() < SECOND,
            "{pause} after {}",
            at - started_at
        );
    }
}

#[test]
fn a_signature_is_noticed_although_the_payer_never_returns() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.wait(MINUTE);
    driver.sign();
    // A quarter of the quiet, by when the bank has carried it out.
    driver.wait(15 * SECOND);
    assert_ne!(driver.show()["status"], "authorizing");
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
    assert!(on_day(0) > on_day(1) && on_day(1) >= on_day(3));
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

#[test]
fn checks_go_on_at_their_pace_though_the_object_forgets_its_memory_between_them() {
    let calls = |is_evicted: bool| {
        let driver = PaymentDriver::awaiting_signature(&json!({}));
        // The alarm that ends the payer's session after an hour would find the stored check due.
        for _ in 0..590 {
            driver.wait(6 * SECOND + 1);
            if is_evicted && driver.payment.busy.get() == 0 {
                driver.payment.crash();
                driver.view("single");
            }
        }
        driver.bank_calls("status").len()
    };
    assert_eq!(calls(true), calls(false));
}

#[test]
fn a_retry_after_outlives_the_objects_memory() {
    let driver = PaymentDriver::awaiting_signature(&json!({}));
    driver.override_bank_reply("status", Some(throttled("120")));
    driver.wait(20 * SECOND);
    driver.payment.crash();
    driver.payment.storage.set_alarm(Some(0), &driver.harness);
    driver.wait(MINUTE);
    assert_eq!(driver.bank_calls("status").len(), 1);
}
