use std::{thread, time::Duration};

use serde_json::{Value, json};

use crate::bodies::domestic;
use crate::harness::{Sandbox, eventually};
use crate::session::Session;

fn bank_with(fault: &Value) -> (Sandbox, Session) {
    let bank = Sandbox::start();
    let session = bank.session("single");
    bank.control("POST", "faults", fault).ok();
    (bank, session)
}

fn order_count(bank: &Sandbox) -> usize {
    bank.show("ledger")["orders"].as_array().unwrap().len()
}

#[test]
fn error_fires_once_for_its_operation_and_has_no_effect() {
    for (fault, refusal, retry_after) in [
        ("error_500", "500 server_error", None),
        ("error_503", "503 server_error", Some("7")),
        ("error_429", "429 TOO_MANY_REQUESTS", Some("7")),
    ] {
        let (bank, session) =
            bank_with(&json!({ "operation": "create", "fault": fault, "retry_after": 7 }));
        assert_eq!(session.accounts().status, 200);
        let reply = session.post("payments", &domestic());
        assert_eq!(
            (reply.refusal().as_str(), reply.header("Retry-After")),
            (refusal, retry_after)
        );
        session.create(&domestic());
        assert_eq!(order_count(&bank), 1);
    }
}

#[test]
fn html_error_is_a_gateways_page() {
    let (_bank, session) =
        bank_with(&json!({ "operation": "any", "fault": "html_error", "times": 2 }));
    let replies = [(); 3].map(|()| session.accounts());
    assert_eq!(
        replies.each_ref().map(|reply| reply.status),
        [502, 502, 200]
    );
    assert!(replies[0].body.starts_with("<html>"));
}

#[test]
fn chosen_error_takes_the_shape_of_its_operation() {
    let fault = |operation, code| json!({ "operation": operation, "fault": "error", "status": 400, "code": code, "scope": "a.b" });
    let (bank, session) = bank_with(&fault("create", "NARR"));
    bank.control("POST", "faults", &fault("refresh", "invalid_grant"))
        .ok();
    assert_eq!(
        session.post("payments", &domestic()).refusal(),
        "400 NARR a.b"
    );
    assert_eq!(
        bank.refresh(session.refresh_token(), &[]).oauth_refusal(),
        "400 invalid_grant"
    );
}

#[test]
fn dropped_connection_gives_no_reply_before_or_after_the_effect() {
    for (fault, orders) in [("drop_before", 0), ("drop_after", 1)] {
        let (bank, session) = bank_with(&json!({ "operation": "create", "fault": fault }));
        let outcome = session.try_call("POST", "payments", &[], &domestic().to_string());
        assert!(matches!(outcome, Err(ureq::Error::Io(_))), "{outcome:?}");
        assert_eq!(order_count(&bank), orders);
        assert_eq!(bank.show("calls")["calls"][1]["status"], 0);
    }
}

#[test]
fn delay_holds_back_its_own_call_and_no_other() {
    let (mut bank, session) =
        bank_with(&json!({ "operation": "create", "fault": "delay", "ms": 3_600_000 }));
    let other = bank.session("single");
    let held =
        thread::spawn(move || session.try_call("POST", "payments", &[], &domestic().to_string()));
    eventually(|| bank.show("faults")["faults"] == json!([]));
    other.create(&domestic());
    assert_eq!(order_count(&bank), 1);
    bank.kill();
    assert!(held.join().unwrap().is_err());
}

#[test]
fn delayed_call_is_carried_out_after_its_client_has_gone() {
    let (bank, mut session) =
        bank_with(&json!({ "operation": "create", "fault": "delay", "ms": 2000 }));
    session.agent = bank.agent_with_timeout(Some(&bank.file("client")), Duration::from_millis(300));
    assert!(
        session
            .try_call("POST", "payments", &[], &domestic().to_string())
            .is_err()
    );
    eventually(|| order_count(&bank) == 1);
}

#[test]
fn lapsed_token_stays_lapsed_until_a_refresh() {
    let (bank, session) = bank_with(&json!({ "operation": "any", "fault": "lapsed_token" }));
    let renewed = bank.resume(bank.refresh(session.refresh_token(), &[]).ok());
    for _ in 0..2 {
        assert_eq!(session.accounts().refusal(), "403 FORBIDDEN");
    }
    assert_eq!(renewed.accounts().status, 200);
}

#[test]
fn status_codes_are_answered_in_turn_and_then_the_truth() {
    let (_bank, session) =
        bank_with(&json!({ "operation": "status", "fault": "status", "codes": ["XXXX", "ACSP"] }));
    let order = session.create(&domestic());
    assert_eq!(
        [(); 3].map(|()| session.status(&order)),
        ["XXXX", "ACSP", "ACTC"]
    );
}

#[test]
fn mixed_faults_repeat_with_their_seed_until_cleared() {
    let fault = json!({ "operation": "any", "fault": "mixed", "times": null, "probability": 0.7, "seed": 7 });
    let run = || {
        let (bank, session) = bank_with(&fault);
        let status = |_| {
            session
                .try_call("GET", "accounts", &[], "")
                .map_or(0, |reply| reply.status)
        };
        let statuses: Vec<_> = (0..80).map(status).collect();
        bank.control("DELETE", "faults", &Value::Null).ok();
        assert_eq!(bank.session("single").accounts().status, 200);
        statuses
    };
    let statuses = run();
    assert_eq!(statuses, run());
    for status in [0, 403, 429, 500, 502, 503] {
        assert!(statuses.contains(&status), "no {status} in {statuses:?}");
    }
}

#[test]
fn fault_of_probability_zero_never_fires() {
    let (_bank, session) =
        bank_with(&json!({ "operation": "any", "fault": "error_500", "probability": 0 }));
    assert_eq!([(); 10].map(|()| session.accounts().status), [200; 10]);
}

#[test]
fn fault_that_could_not_happen_is_refused() {
    let bank = Sandbox::start();
    for fault in [
        json!({ "operation": "pay", "fault": "error_500" }),
        json!({ "operation": "any", "fault": "fire" }),
        json!({ "operation": "any", "fault": "delay" }),
        json!({ "operation": "any", "fault": "error_500", "times": 0 }),
        json!({ "operation": "any", "fault": "error_500", "probability": 2 }),
        json!({ "operation": "any", "fault": "error", "status": 200, "code": "NARR" }),
        json!({ "operation": "create", "fault": "status", "codes": ["ACSC"] }),
        json!({ "operation": "token", "fault": "lapsed_token" }),
    ] {
        assert_eq!(
            bank.control("POST", "faults", &fault).status,
            400,
            "{fault}"
        );
    }
}

#[test]
fn chosen_error_carries_the_chosen_reason() {
    const REASON: &str = "Překročen denní limit.";
    let (bank, session) = bank_with(&json!({
        "operation": "create", "fault": "error", "status": 400, "code": "NARR", "message": REASON,
    }));
    let reply = session.post("payments", &domestic());
    assert_eq!(reply.status, 400);
    assert_eq!(
        reply.json(),
        json!({ "errors": [{ "error": "NARR", "message": REASON }] })
    );
    assert_eq!(order_count(&bank), 0);
}
