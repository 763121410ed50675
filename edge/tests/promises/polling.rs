use citfin::Response;
use edge::time::{DAY, HOUR, MINUTE, Millis, SECOND};
use serde_json::json;
use shared::date;

use crate::case::Case;
use crate::stage::bank::refusal;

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
    let case = Case::offered(&json!({}));
    let offered_at = case.stage.now();
    case.wait(10 * MINUTE);
    let moments = [
        vec![offered_at],
        case.calls("status"),
        vec![case.stage.now()],
    ]
    .concat();
    assert!(
        pauses(&moments)
            .iter()
            .all(|pause| (0..=5 * SECOND).contains(pause))
    );
}

#[test]
fn a_signature_is_noticed_although_the_payer_never_returns() {
    let case = Case::offered(&json!({}));
    case.wait(MINUTE);
    case.sign();
    case.wait(3 * SECOND);
    assert_eq!(case.show()["status"], "authorized");
}

#[test]
fn checks_thin_out_over_days_to_four_a_day() {
    let case = Case::offered(&json!({}));
    case.wait(20 * DAY);
    let calls = case.calls("status");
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
    let case = Case::offered(&json!({ "execution_date": "2027-01-25" }));
    case.sign();
    let midnight = date::start_in_prague(date::parse("2027-01-25").unwrap());
    case.wait(midnight - 1 - case.stage.now());
    assert_eq!(case.show()["status"], "authorized");
    case.wait(10 * SECOND);
    assert_eq!(case.show()["status"], "executed");
}

#[test]
fn an_order_is_deleted_as_its_time_runs_out_however_thin_the_checks_are() {
    let case = Case::offered(&json!({ "expires_in": 10 * 86_400 }));
    case.wait(10 * DAY - SECOND);
    assert_eq!(case.show()["status"], "authorizing");
    case.wait(2 * SECOND);
    assert_eq!(case.show()["status"], "expired");
    assert_eq!(case.calls("delete").len(), 1);
}

#[test]
fn a_check_waits_as_long_as_retry_after_asks() {
    let case = Case::offered(&json!({}));
    case.bank_answers("status", Some(throttled("120")));
    case.wait(9 * MINUTE);
    let pauses = pauses(&case.calls("status"));
    assert_eq!(pauses.len(), 4);
    assert!(pauses.iter().all(|pause| *pause >= 120 * SECOND));
}

#[test]
fn a_delete_waits_as_long_as_retry_after_asks() {
    let case = Case::offered(&json!({}));
    case.bank_answers("delete", Some(throttled("120")));
    case.cancel();
    case.wait(119 * SECOND);
    assert_eq!(case.calls("delete").len(), 1);
    case.bank_answers("delete", None);
    case.wait(2 * SECOND);
    assert_eq!(case.show()["status"], "cancelled");
}

#[test]
fn an_absurd_retry_after_stops_the_checks_for_6_hours_only() {
    let case = Case::offered(&json!({}));
    case.bank_answers("status", Some(throttled("18446744073709551615")));
    case.wait(6 * HOUR + MINUTE);
    assert_eq!(case.calls("status").len(), 2);
}

#[test]
fn the_bank_is_left_alone_after_its_last_word() {
    let case = Case::offered(&json!({}));
    case.sign();
    case.wait(MINUTE);
    let calls = case.stage.bank.borrow().calls.len();
    case.wait(365 * DAY);
    assert_eq!(case.stage.bank.borrow().calls.len(), calls);
    assert_eq!(case.payment.storage.wake_at.get(), None);
}
