//! The list of all events, and the replay of those that fail.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use shared::time::{HOUR, rfc3339};

use crate::files::{Format, Movement};
use crate::fio_shop::FioShop;
use crate::harness::faults::FaultRates;
use crate::uploader::Uploader;

/// Every event's id, read two at a time.
pub fn listed(shop: &Uploader, filter: &str) -> Vec<String> {
    let (mut ids, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(after) = cursor {
        let page = shop.get(&format!("/v1/events?limit=2&cursor={after}&{filter}"));
        ids.extend(
            page["data"]
                .as_array()
                .unwrap()
                .iter()
                .map(crate::scene::id_of),
        );
        cursor = page["next"].as_str().map(str::to_owned);
    }
    ids
}

/// The ids that the shop's endpoint has seen, or only those that it took.
fn seen(shop: &Uploader, only_taken: bool) -> BTreeSet<String> {
    let webhooks = shop.0.harness.webhooks.borrow();
    let attempts = webhooks.iter().filter(|it| it.accepted || !only_taken);
    let headers = attempts.flat_map(|it| &it.message.headers);
    headers
        .filter(|(name, _)| *name == "webhook-id")
        .map(|(_, id)| id.clone())
        .collect()
}

/// One event of a payment, one of its credit, and one of a stray credit.
fn cause_events(shop: &Uploader, number: u32) {
    shop.payment(number);
    let entries = [number, number + 500].map(|it| shop.movement(it as usize, it));
    shop.upload(Format::Gpc, &entries.each_ref());
}

#[test]
fn the_list_has_every_event_that_the_endpoint_saw_newest_first() {
    let fio = FioShop::connected();
    let shop = &fio.api;
    cause_events(shop, 1);
    let payment = shop.column("/v1/payments", "id").remove(0);
    let refund = shop.create(
        &format!("/v1/payments/{}/refunds", payment.as_str().unwrap()),
        &json!({}),
    );
    shop.act(&format!("/v1/refunds/{refund}/cancel"), &json!({}));

    let ids = listed(shop, "");
    assert_eq!(
        (ids.len(), BTreeSet::from_iter(ids)),
        (5, seen(shop, false))
    );
    let kinds = shop.column("/v1/events", "type");
    assert_eq!(
        [&kinds[0], &kinds[4]],
        ["refund.cancelled", "connection.active"]
    );
    assert_eq!(
        shop.column("/v1/events?type=payment.settled", "subject"),
        [payment]
    );
    assert_eq!(listed(shop, "failing=true"), [""; 0]);
}

#[test]
fn all_that_failed_since_a_moment_is_replayed_through_crashes_and_nothing_else() {
    let shop = Uploader::new();
    let harness = &shop.0.harness;
    cause_events(&shop, 1);
    shop.set_endpoint_down(true);
    cause_events(&shop, 2);
    let (early, since) = (listed(&shop, "failing=true"), rfc3339(harness.now()));
    (3..33).for_each(|number| cause_events(&shop, number));
    shop.wait_days(4);
    let failing = BTreeSet::from_iter(listed(&shop, "failing=true"));
    let all = BTreeSet::from_iter(listed(&shop, ""));
    assert_eq!(
        (failing.len(), &failing),
        (93, &(&all - &seen(&shop, true)))
    );

    shop.set_endpoint_down(false);
    harness.webhooks.take();
    let queued = shop
        .0
        .post("/v1/events/replay", &json!({ "since": since }).to_string());
    assert_eq!(
        (queued.status, queued.json()),
        (202, json!({ "queued": 90 }))
    );
    harness.faults.set(FaultRates {
        crashes: 5,
        database: 20,
        storage: 5,
        ..FaultRates::default()
    });
    harness.executor.run_for(HOUR);
    harness.faults.take();
    harness.executor.run_for(2 * HOUR);
    assert_eq!(
        seen(&shop, true),
        &failing - &BTreeSet::from_iter(early.clone())
    );
    assert_eq!(listed(&shop, "failing=true"), early);
    assert_eq!(shop.get("/v1/overview")["attention"]["failing_events"], 3);
}

#[test]
fn a_credit_says_that_it_is_matched_each_time_that_it_becomes_so() {
    let shop = Uploader::new();
    let payment = shop.payment(7);
    for format in [Format::Gpc, Format::Camt053] {
        shop.upload(format, &[&shop.movement(1, 7)]);
    }
    assert_eq!(shop.events("credit.matched"), 1);
    let credit = shop.column("/v1/credits", "id").remove(0);
    let path = format!("/v1/credits/{}", credit.as_str().unwrap());
    shop.act(&format!("{path}/unassign"), &json!({}));
    shop.act(&format!("{path}/assign"), &json!({ "payment": payment }));
    assert_eq!(
        shop.column(&format!("{path}/events"), "type"),
        ["credit.matched", "credit.unmatched", "credit.matched"]
    );
    assert_eq!(shop.events("credit.matched"), 2);
}

fn strays(shop: &Uploader) -> Vec<Movement> {
    (1000..1600)
        .map(|it| shop.movement(it as usize, it))
        .collect()
}

#[test]
fn an_endpoint_that_is_down_is_tried_about_once_a_minute_however_much_waits() {
    let shop = Uploader::new();
    let harness = &shop.0.harness;
    shop.set_endpoint_down(true);
    shop.upload(Format::Gpc, &Vec::from_iter(&strays(&shop)));
    harness.executor.run_for(HOUR);
    let attempts = harness.webhooks.borrow().len();
    assert!((6..=80).contains(&attempts), "{attempts}");
    shop.set_endpoint_down(false);
    shop.wait_days(1);
    assert_eq!(seen(&shop, true).len(), 600);
    assert_eq!(listed(&shop, "failing=true"), [""; 0]);
}

#[test]
fn news_about_a_payment_does_not_wait_behind_other_income() {
    let shop = Uploader::new();
    shop.payment(7);
    shop.payment(8);
    let mut movements = strays(&shop);
    movements.push(shop.movement(1, 7));
    movements.push(Movement {
        koruny: 600,
        ..shop.movement(2, 8)
    });
    shop.upload(Format::Gpc, &Vec::from_iter(&movements));
    shop.wait_days(1);
    let webhooks = shop.0.harness.webhooks.borrow();
    let place = |text: &str| {
        webhooks
            .iter()
            .position(|it| it.message.body.contains(text))
    };
    let others_after = |text| webhooks.len() - place(text).unwrap();
    for news in ["payment.settled", "credit.matched", "too_much"] {
        assert!(others_after(news) > 300, "{news}: {:?}", place(news));
    }
}

#[test]
fn a_failed_attempt_keeps_the_start_of_the_reply_until_the_payers_data_is_erased() {
    let shop = Uploader::new();
    shop.set_endpoint_down(true);
    cause_events(&shop, 1);
    shop.wait_days(4);
    let responses = || {
        let attempts = shop.column("/v1/events", "attempts");
        let attempts = attempts.iter().flat_map(|it| it.as_array().unwrap());
        attempts
            .filter(|it| it["status"].is_number())
            .map(|it| it["response"].clone())
            .collect::<Vec<_>>()
    };
    let is_start = |text: &str| text.starts_with("<h1>Cannot handle</h1> {") && text.len() <= 256;
    assert!(responses().len() > 9 && responses().iter().all(|it| is_start(it.as_str().unwrap())));
    shop.wait_days(200);
    assert!(responses().len() > 9 && responses().iter().all(Value::is_null));
    assert_eq!(
        shop.act("/v1/events/replay", &json!({})),
        json!({ "queued": 0 })
    );
}

#[test]
fn an_event_that_its_record_has_dropped_leaves_the_list() {
    let shop = Uploader::new();
    shop.upload(Format::Gpc, &[&shop.movement(1, 7)]);
    let credit = format!(
        "/v1/credits/{}",
        shop.column("/v1/credits", "id")[0].as_str().unwrap()
    );
    for _ in 0..55 {
        shop.act(&format!("{credit}/dismiss"), &json!({}));
        shop.act(&format!("{credit}/unassign"), &json!({}));
    }
    let page = shop.get("/v1/events?limit=50");
    assert_eq!(
        (page["data"].as_array().unwrap().len(), &page["next"]),
        (50, &Value::Null)
    );
}
