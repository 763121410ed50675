//! The test oracle: what must hold once the faults have stopped and no task is left to run.

use std::collections::BTreeMap;

use edge::store::Record;
use serde::Deserialize;
use shared::api;
use shared::time::DAY;
use shared::{Status, date};

use super::invariants::{InvariantChecker, assert_no_secret};
use super::scenario::Scenario;
use super::spec::TYPED;
use crate::harness::bank::clients::contains_client_account;
use crate::harness::bank::number_in;
use crate::harness::bank::order::{Order, State};
use crate::harness::{START, WebhookAttempt};

/// The first try of an event, and its retries.
const DELIVERIES: usize = 12;

pub fn check_final_state(scenario: &Scenario) {
    let checker = scenario.checker.borrow();
    let resource = checker.resource.as_ref().unwrap();
    assert_eq!(scenario.payment.busy.get(), 0, "a request never ends");
    assert_eq!(
        scenario.payment.storage.alarm_at.get(),
        None,
        "the payment never comes to rest"
    );
    check_outcome(scenario, resource);
    check_orders(scenario, &checker, resource);
    check_events(scenario, &checker);
    check_stored_data(scenario, resource);
}

fn check_outcome(scenario: &Scenario, resource: &api::Payment) {
    let (harness, bank, now) = (
        &scenario.harness,
        scenario.harness.bank.borrow(),
        scenario.harness.now(),
    );
    let number = resource.bank_order_id.as_deref().and_then(number_in);
    let order = number.map(|number| &bank.orders[number]);
    let bank_status = order.map(|order| order.status(now));
    // Every consent expires eventually, so check whether it was valid at the last call to the bank.
    let last_call = bank.calls.last().map_or(now, |(at, _)| *at);
    let has_lost_consent = |order: &Order| {
        order
            .accessed_by
            .iter()
            .any(|consent| !bank.consents[*consent].is_valid(last_call))
    };
    harness.count(
        match (resource.status, bank_status, resource.outcome_unknown) {
            (Status::Executed, Some("ACSC"), false) => "ends executed",
            (Status::Failed, Some("RJCT"), false) => "ends failed",
            (Status::Cancelled, Some("ACCR"), false) => "ends cancelled by the payer",
            (Status::Cancelled, None, false) => "ends cancelled by the shop",
            (Status::Expired, None, false)
                if bank
                    .orders
                    .iter()
                    .any(|order| order.state == State::Deleted) =>
            {
                "ends expired with its order deleted"
            }
            (Status::Expired, None, false) => "ends expired",
            (Status::Authorizing | Status::Authorized, Some(_), true) => {
                assert!(
                    order.is_some_and(has_lost_consent),
                    "the outcome is unknown although the consent holds"
                );
                "ends with its outcome unknown"
            }
            (Status::Cancelled, Some(_), true) => {
                "ends closed by the shop with its outcome unknown"
            }
            (status, ..) => {
                panic!("the payment rests as {status:?} while the bank has {bank_status:?}")
            }
        },
    );

    let has_timeline_event = |what| {
        resource
            .timeline
            .iter()
            .any(|entry| entry.kind.as_str() == what)
    };
    let day = resource.execution_date;
    let is_far = day.is_some_and(|day| date::start_in_prague(day) > START + 2 * DAY);
    let is_stale = |pair: &[&str]| matches!(pair, ["PDNG" | "ACSP", "ACTC"]);
    for (what, happened) in [
        ("an order's date is moved", has_timeline_event("date_moved")),
        (
            "an unknown status is noted",
            has_timeline_event("unknown_bank_status"),
        ),
        (
            "an order for a later day is executed",
            is_far && scenario.spec.fixed_date.is_some() && resource.status == Status::Executed,
        ),
        (
            "a stale status follows a newer one",
            order.is_some_and(|order| order.reported.windows(2).any(is_stale)),
        ),
    ] {
        if happened {
            harness.count(what);
        }
    }
}

fn check_orders(scenario: &Scenario, checker: &InvariantChecker, resource: &api::Payment) {
    let (bank, history) = (scenario.harness.bank.borrow(), scenario.history.borrow());
    let unknown = bank.orders.len() - checker.known.len();
    assert!(
        unknown <= resource.orphan_orders as usize,
        "an order at the bank is neither known nor counted"
    );
    if unknown > 0 {
        scenario.harness.count("an orphan is left at the bank");
    }
    for (number, consent) in bank.consents.iter().enumerate() {
        let is_own = history.own_consents.iter().any(|(own, _)| *own == number);
        assert!(
            is_own || !consent.is_redeemed,
            "a code from another browser is redeemed"
        );
    }
}

#[derive(Deserialize)]
struct Event {
    #[serde(rename = "type")]
    kind: String,
    data: EventData,
}

#[derive(Deserialize)]
struct EventData {
    status: Status,
    version: u32,
    outcome_unknown: bool,
}

fn check_events(scenario: &Scenario, checker: &InvariantChecker) {
    let webhooks = scenario.harness.webhooks.borrow();
    let mut by_id = BTreeMap::<&str, Vec<&WebhookAttempt>>::new();
    for attempt in webhooks.iter() {
        let id = attempt
            .message
            .headers
            .iter()
            .find(|(name, _)| *name == "webhook-id");
        by_id.entry(&id.unwrap().1).or_default().push(attempt);
    }
    let mut events = Vec::new();
    for stored in checker.payment.as_ref().unwrap().outbox().log("pay_") {
        let tries = by_id.remove(stored.id.as_str()).unwrap_or_default();
        if !tries.iter().any(|attempt| attempt.accepted) {
            let is_spent =
                tries.len() >= DELIVERIES && tries[tries.len() - 1].at - tries[0].at >= 3 * DAY;
            assert!(is_spent, "an event is never delivered");
            scenario.harness.count("an event is given up");
        }
        let body = &tries[0].message.body;
        assert!(
            tries.iter().all(|attempt| attempt.message.body == *body),
            "an event's body changes"
        );
        assert_no_secret(body, "a webhook");
        assert!(
            !contains_client_account(body),
            "the shop is told the payer's account"
        );
        events.push(serde_json::from_str::<Event>(body).unwrap());
    }
    assert!(by_id.is_empty(), "an event is sent that was never stored");
    assert!(
        events.is_sorted_by(|a, b| a.data.version < b.data.version),
        "the events' versions do not rise"
    );

    let is_change =
        |event: &&Event| event.kind.strip_prefix("payment.") == Some(event.data.status.as_str());
    let announced: Vec<Status> = events
        .iter()
        .filter(is_change)
        .map(|event| event.data.status)
        .collect();
    assert_eq!(
        announced, checker.changes,
        "the events differ from the status changes"
    );
    let (last, resource) = (
        &events[events.len() - 1].data,
        checker.resource.as_ref().unwrap(),
    );
    assert_eq!(
        (last.status, last.outcome_unknown),
        (resource.status, resource.outcome_unknown),
        "the last event differs from the payment"
    );
}

fn check_stored_data(scenario: &Scenario, resource: &api::Payment) {
    assert!(
        scenario.harness.listed() == [serde_json::to_value(resource).unwrap()],
        "the list's row is not the last version"
    );

    let stored = scenario.payment.storage.record.borrow().clone().unwrap();
    assert!(!stored.contains(r#""grant":""#), "a grant is kept for good");
    assert!(
        !contains_client_account(&stored) && !stored.contains(TYPED),
        "the payer's data is kept for good: {stored}"
    );
    for warning in scenario.harness.warnings.borrow().iter() {
        assert_no_secret(warning, "the log");
    }
}
