//! When Fio is read: often while somebody waits, seldom otherwise, and never twice in 30 seconds.

use serde_json::json;
use shared::time::{DAY, HOUR, MINUTE, SECOND};

use crate::fio_shop::{FioShop, TOKEN};
use crate::harness::faults::FaultRates;
use crate::harness::fio::Outage;

#[test]
fn a_waiting_payers_transfer_is_paid_within_40_seconds_whenever_it_is_sent() {
    for delay in [0, 1, 15, 29, 31, 299, 301, 601, 50 * 60] {
        let shop = FioShop::connected();
        let payment = shop.api.payment(7);
        shop.open_code(&payment);
        shop.watch(&payment, delay * SECOND);
        shop.receive(7);
        shop.wait(40 * SECOND);
        assert_eq!(shop.api.events("payment.settled"), 1, "after {delay} s");
        assert_eq!(shop.api.status(&payment), "settled");
    }
}

#[test]
fn a_payer_who_has_left_for_their_banks_app_is_still_waited_for() {
    for watched in [0, 4 * MINUTE + 50 * SECOND] {
        let shop = FioShop::connected();
        let payment = shop.api.payment(7);
        shop.open_code(&payment);
        shop.watch(&payment, watched);
        shop.wait(5 * MINUTE);
        shop.receive(7);
        shop.wait(40 * SECOND);
        assert_eq!(shop.api.status(&payment), "settled");
    }
}

#[test]
fn a_payer_who_waited_before_the_connection_was_made_counts() {
    let shop = FioShop::new();
    let payment = shop.api.payment(7);
    shop.open_code(&payment);
    shop.connect();
    shop.wait(MINUTE);
    shop.receive(7);
    shop.wait(40 * SECOND);
    assert_eq!(shop.api.status(&payment), "settled");
}

#[test]
fn fetching_the_codes_image_counts_as_waiting() {
    let shop = FioShop::connected();
    let payment = shop.api.payment(7);
    assert_eq!(shop.get(&format!("/pay/{payment}/qr.svg")).status, 200);
    assert_eq!(shop.calls_in(5 * MINUTE).len(), 10);
}

#[test]
fn an_open_payment_that_nobody_looks_at_is_read_for_once_an_hour() {
    let shop = FioShop::connected();
    shop.api.payment(7);
    assert_eq!(shop.calls_in(DAY).len(), 24);
}

#[test]
fn reading_slows_down_once_the_payment_is_paid_or_cancelled() {
    for is_paid in [true, false] {
        let shop = FioShop::connected();
        let payment = shop.api.payment(7);
        shop.open_code(&payment);
        if is_paid {
            shop.receive(7);
        } else {
            shop.post(&format!("/v1/payments/{payment}/cancel"), "");
        }
        shop.wait(40 * SECOND);
        assert!(shop.watch(&payment, 50 * MINUTE).is_empty(), "{is_paid}");
    }
}

#[test]
fn reading_slows_down_once_the_page_is_closed_or_forgotten() {
    for watched in [0, 70 * MINUTE] {
        let shop = FioShop::connected();
        let payment = shop.api.payment(7);
        shop.open_code(&payment);
        shop.watch(&payment, watched);
        let calls = if watched == 0 {
            shop.wait(11 * MINUTE);
            shop.calls_in(HOUR)
        } else {
            shop.watch(&payment, HOUR)
        };
        assert_eq!(calls.len(), 1, "{watched}");
    }
}

#[test]
fn a_reconcile_that_comes_too_soon_is_carried_out_when_fio_allows() {
    let shop = FioShop::connected();
    let payment = shop.api.payment(7);
    assert_eq!(shop.reconcile().status, 200);
    shop.receive(7);
    for _ in 0..5 {
        let answer = shop.reconcile();
        assert_eq!(
            (answer.status, &answer.json()["finished"]),
            (202, &json!(false))
        );
        shop.wait(5 * SECOND);
    }
    assert_eq!(shop.calls_in(6 * SECOND).len(), 1);
    assert_eq!(shop.api.status(&payment), "settled");
}

#[test]
fn a_restart_in_the_middle_of_a_call_does_not_free_the_token() {
    let shop = FioShop::connected();
    let payment = shop.api.payment(7);
    shop.receive(7);
    shop.fio().outage = Some(Outage::Silent);
    shop.open_code(&payment);
    assert_eq!(shop.calls_in(SECOND).len(), 1);
    shop.restart();
    shop.fio().outage = None;
    assert_eq!(shop.reconcile().status, 202);
    shop.wait(MINUTE);
    assert_eq!(shop.api.status(&payment), "settled");
}

#[test]
fn two_connections_with_one_token_take_turns_and_count_money_once() {
    let shop = FioShop::connected();
    let payment = shop.api.payment(7);
    shop.open_code(&payment);
    shop.wait(SECOND);
    shop.connect();
    shop.watch(&payment, 10 * MINUTE);
    let connections = shop.get("/v1/connections").json();
    let two_turns_ago = shared::time::rfc3339(shop.now() - 70 * SECOND);
    for connection in [&connections["data"][0], &connections["data"][1]] {
        assert!(connection["last_read_at"].as_str() > Some(&two_turns_ago));
    }
    shop.receive(7);
    shop.wait(40 * SECOND);
    assert_eq!(shop.api.status(&payment), "settled");
    shop.wait(2 * HOUR);
    assert_eq!(shop.api.credits(), ["500.00 matched"]);
}

#[test]
fn no_fault_breaks_the_rule_or_loses_a_transfer() {
    for seed in 0..20 {
        let shop = FioShop::connected();
        let (harness, random) = (shop.harness(), &shop.harness().random);
        let payments = [1, 2, 3, 4].map(|symbol| (symbol, shop.api.payment(symbol)));
        // The driver's seed is fixed, so each run starts at another place in its sequence.
        for _ in 0..seed {
            random.percent(50);
        }
        harness.faults.set(FaultRates {
            bank: 20,
            database: 10,
            storage: 10,
            crashes: 10,
            slowness: 20,
            early_alarms: 20,
            ..FaultRates::default()
        });
        for (symbol, payment) in &payments {
            shop.post(&format!("/pay/{payment}/transfer"), "{}");
            for _ in 0..30 {
                match random.within(0..=7) {
                    0 => shop.restart(),
                    1 => drop(shop.offer(TOKEN)),
                    2 | 3 => drop(shop.reconcile()),
                    _ => drop(shop.get(&format!("/pay/{payment}/view"))),
                }
                shop.wait(random.pick(&[0, 20, SECOND, 10 * SECOND, 29 * SECOND]));
            }
            shop.receive(*symbol);
        }
        harness.faults.take();
        shop.wait(2 * HOUR);
        assert_eq!(shop.api.credits(), ["500.00 matched"; 4], "seed {seed}");
        assert!(shop.fio().calls.len() > 15, "seed {seed}");
        assert!(shop.show()["read_error"].is_null(), "seed {seed}");
    }
}

#[test]
fn a_waiting_payer_is_told_that_the_statement_is_read_live() {
    let shop = FioShop::connected();
    let payment = shop.api.payment(7);
    shop.open_code(&payment);
    shop.watch(&payment, MINUTE);
    let page = shop.get(&format!("/pay/{payment}?lang=en"));
    assert!(page.text.contains("an instant payment within a minute"));
}
