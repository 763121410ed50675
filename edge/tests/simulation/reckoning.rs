//! The rules that must hold once the faults have stopped and nothing is left to happen.

use std::collections::BTreeMap;

use edge::desk::Record;
use edge::payment::PaymentResource;
use edge::time::DAY;
use serde::Deserialize;
use shared::{Status, date};

use crate::audit::{Audit, assert_no_secret};
use crate::play::Play;
use crate::sale::TYPED;
use crate::stage::bank::clients::names_an_account;
use crate::stage::bank::number_in;
use crate::stage::bank::order::{Order, State};
use crate::stage::{Post, START};

/// The first try of an event, and its retries.
const DELIVERIES: usize = 12;

pub fn at_rest(play: &Play) {
    let audit = play.audit.borrow();
    let resource = audit.resource.as_ref().unwrap();
    assert_eq!(play.payment.busy.get(), 0, "a request never ends");
    assert_eq!(
        play.payment.storage.wake_at.get(),
        None,
        "the payment never comes to rest"
    );
    outcome(play, resource);
    orders(play, &audit, resource);
    events(play, &audit);
    leftovers(play, resource);
}

fn outcome(play: &Play, resource: &PaymentResource) {
    let (stage, bank, now) = (&play.stage, play.stage.bank.borrow(), play.stage.now());
    let number = resource.bank_order_id.as_deref().and_then(number_in);
    let order = number.map(|number| &bank.orders[number]);
    let truth = order.map(|order| order.status(now));
    // Every consent runs out in the end, so what counts is whether it held when we stopped asking.
    let last_call = bank.calls.last().map_or(now, |(at, _)| *at);
    let is_out_of_reach = |order: &Order| {
        order
            .reached_by
            .iter()
            .any(|consent| !bank.consents[*consent].holds(last_call))
    };
    stage.count(match (resource.status, truth, resource.outcome_unknown) {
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
                order.is_some_and(is_out_of_reach),
                "the outcome is unknown although the consent holds"
            );
            "ends with its outcome unknown"
        }
        (status, ..) => panic!("the payment rests as {status:?} while the bank has {truth:?}"),
    });

    let has_noted = |what| {
        resource
            .timeline
            .iter()
            .any(|entry| entry.kind.as_str() == what)
    };
    let day = resource
        .execution_date
        .as_deref()
        .and_then(|day| date::parse(day).ok());
    let is_far = day.is_some_and(|day| date::start_in_prague(day) > START + 2 * DAY);
    let is_stale = |pair: &[&str]| matches!(pair, ["PDNG" | "ACSP", "ACTC"]);
    for (what, happened) in [
        ("an order's date is moved", has_noted("date_moved")),
        (
            "an unknown status is noted",
            has_noted("unknown_bank_status"),
        ),
        (
            "an order for a later day is executed",
            is_far && play.sale.fixed_date.is_some() && resource.status == Status::Executed,
        ),
        (
            "a stale status follows a newer one",
            order.is_some_and(|order| order.reported.windows(2).any(is_stale)),
        ),
    ] {
        if happened {
            stage.count(what);
        }
    }
}

fn orders(play: &Play, audit: &Audit, resource: &PaymentResource) {
    let (bank, traces) = (play.stage.bank.borrow(), play.traces.borrow());
    let unknown = bank.orders.len() - audit.known.len();
    assert!(
        unknown <= resource.orphan_orders as usize,
        "an order at the bank is neither known nor counted"
    );
    if unknown > 0 {
        play.stage.count("an orphan is left at the bank");
    }
    for (number, consent) in bank.consents.iter().enumerate() {
        let is_own = traces.own_consents.iter().any(|(own, _)| *own == number);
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
    data: Announced,
}

#[derive(Deserialize)]
struct Announced {
    status: Status,
    version: u32,
    outcome_unknown: bool,
}

fn events(play: &Play, audit: &Audit) {
    let posts = play.stage.posts.borrow();
    let mut by_id = BTreeMap::<&str, Vec<&Post>>::new();
    for post in posts.iter() {
        let id = post
            .message
            .headers
            .iter()
            .find(|(name, _)| *name == "webhook-id");
        by_id.entry(&id.unwrap().1).or_default().push(post);
    }
    let mut events = Vec::new();
    for stored in audit.payment.as_ref().unwrap().outbox().log() {
        let tries = by_id.remove(stored.id.as_str()).unwrap_or_default();
        if !tries.iter().any(|post| post.accepted) {
            let is_spent =
                tries.len() >= DELIVERIES && tries[tries.len() - 1].at - tries[0].at >= 3 * DAY;
            assert!(is_spent, "an event is never delivered");
            play.stage.count("an event is given up");
        }
        let body = &tries[0].message.body;
        assert!(
            tries.iter().all(|post| post.message.body == *body),
            "an event's body changes"
        );
        assert_no_secret(body, "a webhook");
        assert!(
            !names_an_account(body),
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
        announced, audit.changes,
        "the events differ from the status changes"
    );
    let (last, resource) = (
        &events[events.len() - 1].data,
        audit.resource.as_ref().unwrap(),
    );
    assert_eq!(
        (last.status, last.outcome_unknown),
        (resource.status, resource.outcome_unknown),
        "the last event differs from the payment"
    );
}

fn leftovers(play: &Play, resource: &PaymentResource) {
    let rows = play.stage.rows.borrow();
    let row = rows
        .get(&resource.id)
        .map(|row| (row.version, row.status, row.resource.get().to_owned()));
    let expected = (
        resource.version,
        resource.status.as_str(),
        serde_json::to_string(resource).unwrap(),
    );
    assert!(
        row == Some(expected),
        "the list's row is not the last version"
    );

    let stored = play.payment.storage.record.borrow().clone().unwrap();
    assert!(!stored.contains(r#""grant":""#), "a grant is kept for good");
    assert!(
        !names_an_account(&stored) && !stored.contains(TYPED),
        "the payer's data is kept for good: {stored}"
    );
    for warning in play.stage.warnings.borrow().iter() {
        assert_no_secret(warning, "the log");
    }
}
