//! Storage of which some objects are from an earlier moment than the others.

use std::rc::Rc;

use edge::ledger::{self, Ledger};
use edge::payment::Payment;
use edge::store::token;
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, Millis};

use crate::files::{Format, Movement};
use crate::harness::Harness;
use crate::harness::faults::FaultRates;
use crate::harness::object::TestEntity;
use crate::http_driver::HttpDriver;
use crate::merchant_driver::reversal_of;
use crate::operations::as_operator;
use crate::scene::{ANNA, Scene, fields, id_of};
use crate::uploader::Uploader;

/// Copies an object's storage, and gives what puts that copy back.
fn snapshot<E: TestEntity>(harness: &Rc<Harness>, id: &str) -> Box<dyn Fn()> {
    let (object, harness) = (harness.object::<E>(id), harness.clone());
    let (record, tables, alarm_at) = (
        object.storage.record.borrow().clone(),
        object.storage.database.dump(),
        object.storage.alarm_at.get(),
    );
    Box::new(move || {
        let storage = &object.storage;
        object.crash();
        storage.record.replace(record.clone());
        storage.database.clear();
        let connection = storage.database.connection();
        connection.execute_batch(&tables).unwrap();
        storage.set_alarm(alarm_at, &harness);
    })
}

fn of_ledger(shop: &Uploader) -> Box<dyn Fn()> {
    let harness = &shop.0.harness;
    let id = ledger::id_of(&harness.merchant.borrow().id);
    snapshot::<Ledger>(harness, &id)
}

fn of_payment(shop: &Uploader, id: &str) -> Box<dyn Fn()> {
    snapshot::<Payment>(&shop.0.harness, id)
}

fn faults(http: &HttpDriver) -> Value {
    as_operator(http, "GET", "/status", "")["merchants"][0]["faults"].take()
}

fn disagreeing(shop: &Uploader) -> u64 {
    faults(&shop.0)["disagreeing"].as_u64().unwrap()
}

/// Gives the outcomes of every page.
fn repair_with(shop: &Uploader, mut body: Value) -> Vec<String> {
    let mut outcomes = Vec::new();
    loop {
        let page = as_operator(&shop.0, "POST", "~/repair", &body.to_string());
        let repaired = page["repaired"].as_array();
        let repaired = repaired.unwrap_or_else(|| panic!("{page}")).iter();
        outcomes.extend(repaired.map(|it| it["outcome"].as_str().unwrap().to_owned()));
        if page["next"].is_null() {
            shop.wait_a_minute();
            return outcomes;
        }
        body = json!({ "cursor": page["next"] });
    }
}

fn repair(shop: &Uploader) -> Vec<String> {
    repair_with(shop, json!({}))
}

fn assert_agrees(shop: &Uploader) {
    assert_eq!(disagreeing(shop), 0);
    assert_eq!(repair(shop), [""; 0]);
}

/// A payment of 500 CZK that stays open for a day.
fn order(shop: &Uploader, symbol: u32) -> String {
    let body = json!({
        "amount": "500.00", "currency": "CZK", "expires_in": 86_400,
        "symbols": { "variable": symbol.to_string() },
    });
    shop.create("/v1/payments", &body)
}

fn transfer(shop: &Uploader, id: usize, symbol: u32, koruny: i64) -> Movement {
    Movement {
        koruny,
        ..shop.movement(id, symbol)
    }
}

fn show(shop: &Uploader, id: &str) -> Value {
    shop.get(&format!("/v1/payments/{id}"))
}

/// Whether it is paid, and what it holds.
fn money(shop: &Uploader, id: &str) -> Value {
    let payment = show(shop, id);
    let is_paid = payment["status"] == "settled" && payment["reversed"] == false;
    json!([is_paid, payment["amount_received"]])
}

fn credits(shop: &Uploader) -> Vec<Value> {
    let page = shop.get("/v1/credits?limit=100");
    page["data"].as_array().unwrap().clone()
}

fn credit(shop: &Uploader, symbol: u32, amount: &str) -> Value {
    let is_it = |it: &Value| {
        fields(it, &["variable_symbol", "amount", "reversal"])
            == json!([symbol.to_string(), amount, false])
    };
    credits(shop).into_iter().find(is_it).unwrap()
}

fn decide(shop: &Uploader, symbol: u32, action: &str, body: &Value) -> Value {
    let id = id_of(&credit(shop, symbol, "500.00"));
    shop.act(&format!("/v1/credits/{id}/{action}"), body)
}

/// A day of trade in which money is gained and lost in each way. Payment `n` has the symbol `n`.
struct Story {
    shop: Uploader,
    payments: [String; 7],
    statement: Vec<Movement>,
    refunds: Vec<String>,
}

impl Story {
    const STEPS: usize = 6;

    fn new() -> Self {
        let shop = Uploader::new();
        Self {
            payments: [1, 2, 3, 4, 5, 6, 7].map(|symbol| order(&shop, symbol)),
            statement: Vec::new(),
            refunds: Vec::new(),
            shop,
        }
    }

    fn book(&mut self, entries: &[(u32, i64, bool)]) {
        for &(symbol, koruny, is_reversal) in entries {
            self.statement.push(Movement {
                is_reversal,
                ..transfer(&self.shop, self.statement.len() + 1, symbol, koruny)
            });
        }
        let statement: Vec<&Movement> = self.statement.iter().collect();
        self.shop.upload(Format::Camt053, &statement);
    }

    fn step(&mut self, step: usize) {
        let shop = &self.shop;
        match step {
            0 => {
                let first = [(1, 500), (2, 300), (3, 500), (4, 500), (6, 150), (99, 500)];
                self.book(&first.map(|(symbol, koruny)| (symbol, koruny, false)));
            }
            1 => self.book(&[(2, 200, false), (3, -500, true), (6, 500, false)]),
            2 => drop(decide(shop, 4, "unassign", &json!({}))),
            3 => drop(decide(
                shop,
                4,
                "assign",
                &json!({ "payment": self.payments[4] }),
            )),
            4 => {
                let path = format!("/v1/payments/{}/refunds", self.payments[0]);
                self.refunds = vec![
                    shop.create(&path, &json!({ "amount": "70" })),
                    id_of(&decide(shop, 99, "refunds", &json!({ "amount": "90" }))),
                ];
            }
            _ => self.book(&[(1, -70, false), (99, -90, false)]),
        }
    }

    fn assert_is_as_it_happened(&self, case: &str) {
        let (shop, payments) = (&self.shop, &self.payments);
        let (paid, unpaid) = (json!([true, "500.00"]), json!([false, "0.00"]));
        assert_eq!(
            json!(payments.each_ref().map(|id| money(shop, id))),
            json!([paid, paid, unpaid, unpaid, paid, paid, unpaid]),
            "{case}"
        );
        for (symbol, amount, status, payment, refundable) in [
            (1, "500.00", "matched", Some(0), "0.00"),
            (2, "300.00", "matched", Some(1), "0.00"),
            (2, "200.00", "matched", Some(1), "0.00"),
            (3, "500.00", "reversed", None, "0.00"),
            (4, "500.00", "matched", Some(4), "0.00"),
            (6, "150.00", "unmatched", None, "150.00"),
            (6, "500.00", "matched", Some(5), "0.00"),
            (99, "500.00", "unmatched", None, "410.00"),
        ] {
            let shares = payment.iter().map(
                |&it: &usize| json!({ "payment": payments[it], "amount": amount, "currency": "CZK" }),
            );
            assert_eq!(
                fields(
                    &credit(shop, symbol, amount),
                    &["status", "allocations", "refundable_amount"]
                ),
                json!([status, shares.collect::<Value>(), refundable]),
                "{case}: {amount} with the symbol {symbol}"
            );
        }
        assert_eq!(credits(shop).len(), 9, "{case}");
        assert_eq!(
            fields(
                &show(shop, &payments[0]),
                &["refunded_amount", "refundable_amount"]
            ),
            json!(["70.00", "430.00"]),
            "{case}"
        );
        for refund in &self.refunds {
            assert_eq!(shop.status(refund), "executed", "{case}");
        }
        let shown: Value = payments.iter().rev().map(|id| show(shop, id)).collect();
        assert_eq!(shop.get("/v1/payments")["data"], shown, "{case}");
        assert_eq!(shop.0.get("/v1/events").status, 200, "{case}");
        assert_eq!(disagreeing(shop), 0, "{case}");
        assert_eq!(repair(shop), [""; 0], "{case}");
    }
}

/// The story, after which the copies that were taken before the step `cut` are put back.
fn torn(cut: usize, copy: impl Fn(&Story) -> Vec<Box<dyn Fn()>>) -> Story {
    let (mut story, mut copies) = (Story::new(), Vec::new());
    for step in 0..Story::STEPS {
        if step == cut {
            copies = copy(&story);
        }
        story.step(step);
        assert_eq!(disagreeing(&story.shop), 0);
    }
    story.assert_is_as_it_happened("untorn");
    for put_back in &copies {
        put_back();
    }
    story
}

fn all_records(story: &Story) -> Vec<Box<dyn Fn()>> {
    let ids = story.payments.iter().chain(&story.refunds);
    ids.map(|id| of_payment(&story.shop, id)).collect()
}

#[test]
fn payments_from_any_earlier_moment_are_found_and_get_their_money_as_it_happened() {
    // How many payments and refunds have changed since each step, or been forgotten by one that has.
    for (cut, changed) in [7, 7, 4, 3, 2, 3].into_iter().enumerate() {
        let story = torn(cut, all_records);
        assert_eq!(disagreeing(&story.shop), changed, "cut {cut}");
        repair(&story.shop);
        story.assert_is_as_it_happened(&format!("cut {cut}"));
    }
}

#[test]
fn a_ledger_from_any_earlier_moment_is_found_and_counts_its_statement_once_again() {
    for cut in 0..Story::STEPS {
        for is_read_first in [false, true] {
            let mut story = torn(cut, |story| vec![of_ledger(&story.shop)]);
            story.shop.wait_a_minute();
            assert!(disagreeing(&story.shop) > 0, "cut {cut}");
            if is_read_first {
                story.book(&[]);
            }
            repair_with(&story.shop, json!({ "ids": story.refunds }));
            repair(&story.shop);
            story.book(&[]);
            repair(&story.shop);
            story.assert_is_as_it_happened(&format!("cut {cut}, read first: {is_read_first}"));
        }
    }
}

#[test]
fn a_repair_that_crashes_anywhere_ends_the_same_when_it_is_run_again() {
    for round in 0..24 {
        let story = torn(round % Story::STEPS, all_records);
        let (shop, harness) = (&story.shop, &story.shop.0.harness);
        // Each round draws other faults.
        for _ in 0..round {
            harness.random.percent(50);
        }
        harness.faults.set(FaultRates {
            crashes: 4,
            storage: 6,
            database: 6,
            ..FaultRates::default()
        });
        for _ in 0..3 {
            let merchant_id = harness.merchant.borrow().id.clone();
            let ledger = harness.object::<Ledger>(&ledger::id_of(&merchant_id));
            let command = ledger::Command::Repair {
                merchant_id,
                ids: None,
                after: None,
            };
            drop(harness.call_blocking::<_, Value>(ledger, command));
        }
        harness.faults.take();
        harness.executor.run_for(HOUR);
        repair(shop);
        story.assert_is_as_it_happened(&format!("round {round}"));
    }
}

#[test]
fn a_paid_order_that_has_expired_meanwhile_settles_with_a_webhook_that_the_shop_has_not_seen() {
    let shop = Uploader::new();
    let payment = order(&shop, 1);
    let put_back = of_payment(&shop, &payment);
    shop.upload(Format::Gpc, &[&shop.movement(1, 1)]);
    put_back();
    shop.wait_days(2);
    assert_eq!(shop.status(&payment), "expired");
    assert_eq!(
        fields(&faults(&shop.0), &["disagreeing", "records"]),
        json!([1, [token::reference(&payment)]])
    );

    let seen = shop.0.harness.webhooks.take();
    assert_eq!(repair(&shop), ["money_received"]);
    let version = |body: &str| {
        let event: Value = serde_json::from_str(body).unwrap();
        event["data"]["version"].as_u64().unwrap()
    };
    assert_eq!(shop.events("payment.settled"), 1);
    let sent = version(&shop.0.harness.webhooks.borrow()[0].message.body);
    assert!(seen.iter().all(|it| version(&it.message.body) < sent));
    assert_eq!(money(&shop, &payment), json!([true, "500.00"]));
    assert_agrees(&shop);
}

#[test]
fn money_that_the_ledger_lost_pays_no_second_order_whichever_source_brings_it_again() {
    for format in [Format::Camt053, Format::Gpc] {
        let shop = Uploader::new();
        let paid = order(&shop, 1);
        let put_back = of_ledger(&shop);
        shop.upload(Format::Camt053, &[&shop.movement(1, 1)]);
        put_back();
        assert_eq!(repair(&shop), ["awaits_statement"]);
        assert_eq!(disagreeing(&shop), 1);

        let next = order(&shop, 1);
        shop.0.post(&format!("/pay/{next}/transfer"), "{}");
        assert_eq!(show(&shop, &next)["transfer_chosen"], true);
        shop.upload(format, &[&shop.movement(1, 1)]);
        shop.upload(Format::Camt053, &[&shop.movement(1, 1)]);
        assert_eq!(shop.column("/v1/credits", "payment"), [json!(paid)]);
        assert_eq!(show(&shop, &paid)["credit"], credits(&shop)[0]["id"]);
        assert_eq!(shop.status(&next), "open");
        assert_eq!(shop.events("payment.reversed"), 0);
        assert_agrees(&shop);
    }
}

/// Two payments that each hold the one credit. The ledger knows only of the second.
fn paid_twice(shop: &Uploader) -> [String; 2] {
    let payments = [1, 2].map(|symbol| order(shop, symbol));
    shop.upload(Format::Gpc, &[&shop.movement(1, 9)]);
    let put_back = of_ledger(shop);
    decide(shop, 9, "assign", &json!({ "payment": payments[0] }));
    put_back();
    decide(shop, 9, "assign", &json!({ "payment": payments[1] }));
    payments
}

#[test]
fn money_that_two_payments_hold_pays_neither_until_the_merchant_decides() {
    let shop = Uploader::new();
    let [first, second] = paid_twice(&shop);
    assert_eq!(repair(&shop), ["credit_unmatched"]);
    assert_eq!(
        fields(&credits(&shop)[0], &["status", "reason", "candidates"]),
        json!(["unmatched", "ambiguous", [first, second]])
    );
    assert_eq!(shop.events("payment.reversed"), 2);
    decide(&shop, 9, "assign", &json!({ "payment": first }));
    assert_eq!(
        json!([money(&shop, &first), money(&shop, &second)]),
        json!([[true, "500.00"], [false, "0.00"]])
    );
    assert_agrees(&shop);
}

#[test]
fn money_that_two_payments_hold_stays_with_the_one_that_has_refunded_it() {
    for refunded in [&[0][..], &[1], &[0, 1]] {
        let shop = Uploader::new();
        let payments = paid_twice(&shop);
        let refund = |&it: &usize| {
            shop.create(
                &format!("/v1/payments/{}/refunds", payments[it]),
                &json!({}),
            )
        };
        let refunds: Vec<String> = refunded.iter().map(refund).collect();
        if let [_, second] = refunds.as_slice() {
            assert_eq!(repair(&shop), ["refund_in_the_way"]);
            assert_eq!(disagreeing(&shop), 1);
            shop.act(&format!("/v1/refunds/{second}/cancel"), &json!({}));
        }
        repair(&shop);
        let (keeper, other) = (&payments[refunded[0]], &payments[1 - refunded[0]]);
        assert_eq!(
            json!([money(&shop, keeper), money(&shop, other)]),
            json!([[true, "500.00"], [false, "0.00"]])
        );
        assert_eq!(credits(&shop)[0]["payment"], json!(keeper));
        assert_agrees(&shop);
    }
}

#[test]
fn the_money_of_a_payment_that_does_not_exist_is_unmatched_less_its_refund() {
    let shop = Uploader::new();
    let payment = order(&shop, 1);
    shop.upload(Format::Gpc, &[&shop.movement(1, 1)]);
    let path = format!("/v1/payments/{payment}/refunds");
    shop.create(&path, &json!({ "amount": "70" }));
    shop.upload(Format::Gpc, &[&transfer(&shop, 2, 1, -70)]);
    let object = shop.0.harness.object::<Payment>(&payment);
    object.crash();
    object.storage.record.take();
    assert_eq!(disagreeing(&shop), 1);

    assert_eq!(repair(&shop), ["record_lost", "credit_unmatched"]);
    assert_eq!(
        fields(
            &credits(&shop)[0],
            &["status", "allocations", "refundable_amount"]
        ),
        json!(["unmatched", [], "430.00"])
    );
    assert_eq!(shop.column("/v1/payments", "id").len(), 0);
    assert_eq!(shop.0.get("/v1/events").status, 200);
    assert_agrees(&shop);
}

#[test]
fn records_that_the_ledger_lacks_are_repaired_by_their_ids() {
    let shop = Uploader::new();
    order(&shop, 9);
    let put_back = of_ledger(&shop);
    let [paid, open] = [1, 2].map(|symbol| order(&shop, symbol));
    let link = shop.create("/v1/links", &json!({ "amount": "1", "currency": "CZK" }));
    shop.upload(Format::Gpc, &[&shop.movement(1, 1)]);
    put_back();
    shop.upload(Format::Gpc, &[&shop.movement(1, 1), &shop.movement(2, 2)]);
    assert_eq!(shop.credits(), ["500.00 no_match"; 2]);

    let ids = json!({ "ids": [paid, open, link, format!("pay_{}", "0".repeat(26))] });
    let mut outcomes = repair_with(&shop, ids);
    outcomes.dedup();
    assert_eq!(outcomes[0], "not_found");
    assert_eq!(shop.credits(), ["500.00 matched"; 2]);
    assert_eq!([shop.status(&paid), shop.status(&open)], ["settled"; 2]);
    assert_eq!(shop.events("payment.settled"), 2);
    assert_eq!(shop.column("/v1/links", "id"), [json!(link)]);
    assert_agrees(&shop);
}

fn ask(scene: &Scene, command: fn(String) -> ledger::Command) -> Value {
    let merchant_id = scene.driver.merchant_id.clone();
    scene.ledger(command(merchant_id)).unwrap()
}

#[test]
fn a_signed_payment_hears_again_that_the_money_of_its_order_was_reversed() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.sign(&payment);
    let put_back = snapshot::<Payment>(&scene.driver.harness, &payment);
    let entry = scene.credit_from(ANNA);
    scene.read(&[&entry, &reversal_of(&entry)]);
    put_back();
    assert_eq!(scene.states([&payment]), ["executed"]);
    let count = || {
        ask(&scene, |merchant_id| ledger::Command::Faults {
            merchant_id,
        })
    };
    assert_eq!(count()["disagreeing"], 1);
    ask(&scene, |merchant_id| ledger::Command::Repair {
        merchant_id,
        ids: None,
        after: None,
    });
    assert_eq!(scene.states([&payment]), ["reversed"]);
    assert_eq!(count()["disagreeing"], 0);
}

#[test]
fn work_in_flight_is_no_disagreement_however_slow_it_is() {
    let mut story = Story::new();
    let harness = story.shop.0.harness.clone();
    let merchant_id = harness.merchant.borrow().id.clone();
    let ledger = harness.object::<Ledger>(&ledger::id_of(&merchant_id));
    let counts = Rc::new(std::cell::RefCell::new(Vec::new()));
    let monitor = |pause: Millis| {
        let (harness, ledger, counts) = (harness.clone(), ledger.clone(), counts.clone());
        let merchant_id = merchant_id.clone();
        async move {
            let command = ledger::Command::Faults { merchant_id };
            for _ in 0..40 {
                let faults = ledger.call::<Value>(&command).await.ok();
                let count = faults.map(|it| it["disagreeing"].as_u64().unwrap());
                counts.borrow_mut().extend(count);
                harness.sleep(pause).await;
            }
        }
    };
    for step in 0..Story::STEPS {
        harness.are_rows_held_up.set(step % 4 == 1);
        for pause in [0, 0, 1, 3, 1000] {
            harness.executor.spawn(monitor(pause));
        }
        story.step(step);
    }
    harness.are_rows_held_up.set(false);
    harness.executor.run_for(DAY / 4);
    assert_eq!(*counts.borrow(), [0; 1200]);
    story.assert_is_as_it_happened("watched");
}

#[test]
fn each_status_asks_a_bounded_number_of_payments_and_all_have_their_turn() {
    let shop = Uploader::new();
    let payments: Vec<String> = (1..=250).map(|symbol| order(&shop, symbol)).collect();
    let (copies, entries): (Vec<_>, Vec<_>) = (payments.iter().zip(1..).take(60))
        .map(|(id, symbol)| {
            (
                of_payment(&shop, id),
                shop.movement(symbol as usize, symbol),
            )
        })
        .unzip();
    shop.upload(Format::Gpc, &entries.iter().collect::<Vec<_>>());
    for put_back in &copies {
        put_back();
    }
    let requests = &shop.0.harness.work.object_requests;
    let counts = [(); 3].map(|()| {
        requests.take();
        let count = disagreeing(&shop);
        assert!(requests.get() < 150, "{}", requests.get());
        count
    });
    assert!(counts[0] >= 10 && counts[2] == 60, "{counts:?}");
    assert_eq!(repair(&shop), ["money_received"; 60]);
    assert_agrees(&shop);
}
