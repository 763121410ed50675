//! When a call is repeated, and when it never is.

use std::time::Duration;

use citfin::{Response, Unreachable};
use futures_executor::block_on;
use shared::OrderStatus;

use crate::orders::{DOMESTIC, order};
use crate::script::{Script, order_id, reply, token};

fn busy(retry_after: &str) -> Response {
    Response {
        retry_after: Some(retry_after.into()),
        ..reply(429, "")
    }
}

fn completed() -> Response {
    reply(200, r#"{"instructionStatus":"ACSC"}"#)
}

#[test]
fn a_read_backs_off_with_jitter() {
    let script = Script::of([
        Err(Unreachable("reset".into())),
        Ok(reply(502, "<html>")),
        Ok(completed()),
    ]);
    let status = block_on(script.client().order_status(&token(), &order_id()));
    assert_eq!(status, Ok(OrderStatus::Completed));
    assert_eq!(
        *script.pauses.borrow(),
        [150, 250].map(Duration::from_millis)
    );
}

#[test]
fn a_read_gives_up_after_three_tries() {
    let script = Script::of([500, 503, 500].map(|status| Ok(reply(status, ""))));
    let error = block_on(script.client().order_status(&token(), &order_id())).unwrap_err();
    assert_eq!(
        (error.status(), script.requests.borrow().len()),
        (Some(500), 3)
    );
}

#[test]
fn a_short_retry_after_is_waited_out_in_either_form() {
    for header in ["2", "Fri, 15 Jan 2027 12:00:02 GMT"] {
        let script = Script::of([Ok(busy(header)), Ok(completed())]);
        block_on(script.client().order_status(&token(), &order_id())).unwrap();
        assert_eq!(*script.pauses.borrow(), [Duration::from_secs(2)]);
    }
}

#[test]
fn a_long_retry_after_goes_to_the_caller() {
    let script = Script::of([Ok(busy("120"))]);
    let error = block_on(script.client().order_status(&token(), &order_id())).unwrap_err();
    assert_eq!(error.retry_after(), Some(Duration::from_mins(2)));
}

#[test]
fn the_create_call_is_never_repeated_and_says_whether_an_order_may_exist() {
    for (answer, may_exist) in [
        (Err(Unreachable("timed out".into())), true),
        (Ok(reply(500, "")), true),
        (Ok(reply(200, "{}")), true),
        (Ok(busy("1")), false),
        (Ok(reply(400, r#"{"errors":[{"error":"AM12"}]}"#)), false),
    ] {
        let script = Script::of([answer]);
        let order = order(DOMESTIC, "1234567891");
        let error = block_on(script.client().create_order(&token(), &order)).unwrap_err();
        assert_eq!(
            (error.may_have_acted(), script.requests.borrow().len()),
            (may_exist, 1)
        );
    }
}
