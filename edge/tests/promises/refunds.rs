//! Refunds that are requested, repeated and cancelled at once, under crashes and lost answers.

use edge::payment::{Command, Payment};
use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, SECOND};

use crate::harness::faults::FaultRates;
use crate::merchant_driver::MerchantDriver;

fn amount(value: &Value) -> Decimal {
    value.as_str().unwrap().parse().unwrap()
}

/// What the refunds that exist could still pay out, whatever their payment knows of them.
fn outstanding(driver: &MerchantDriver, ids: &[String]) -> Decimal {
    let stored = ids.iter().filter_map(|id| {
        driver
            .harness
            .object::<Payment>(id)
            .storage
            .record
            .borrow()
            .clone()
    });
    let records =
        stored.map(|stored| serde_json::from_str::<Value>(&stored).unwrap()["record"].take());
    records
        .filter(|record| record["status"] == "open")
        .map(|record| amount(&record["terms"]["details"]["amount"]))
        .sum()
}

#[test]
fn refunds_never_exceed_what_was_paid_and_every_reservation_is_accounted_for() {
    let (paid, mut was_full) = (Decimal::from(100), false);
    for seed in 0..200 {
        println!("seed {seed}");
        let driver = MerchantDriver::new(seed);
        let (harness, random) = (&driver.harness, &driver.harness.random);
        let payment = driver.payment("100.00", "7");
        driver.add_to_statement(driver.entry("100.00", "7"));
        driver.reconcile(&driver.connect());
        let ids: Vec<String> = (0..8)
            .map(|_| harness.merchant.borrow().new_id("ref_", None, random))
            .collect();

        harness.faults.set(FaultRates {
            crashes: 10,
            storage: 5,
            database: 15,
            ..FaultRates::default()
        });
        for _ in 0..25 {
            let (refund_id, merchant_id) = (random.pick(&ids), driver.merchant_id.clone());
            if random.percent(25) {
                driver.spawn_call::<Payment>(&refund_id, Command::Cancel { merchant_id });
            } else {
                let body = json!({ "amount": random.pick(&[Some("25.00"), Some("50.00"), None]) })
                    .to_string();
                driver.spawn_call::<Payment>(
                    &payment,
                    Command::Refund {
                        merchant_id,
                        refund_id,
                        body,
                    },
                );
            }
            driver.wait(random.pick(&[0, 5, 90 * SECOND]));
            assert!(outstanding(&driver, &ids) <= paid);
            was_full |= outstanding(&driver, &ids) == paid;
        }

        harness.faults.set(FaultRates::default());
        let left = || amount(&driver.show::<Payment>(&payment)["refundable_amount"]);
        driver.wait(HOUR);
        assert_eq!(left() + outstanding(&driver, &ids), paid);
        driver.wait(8 * DAY);
        assert_eq!(left(), paid, "a refund that expired still holds its amount");
    }
    assert!(was_full);
}

#[test]
fn a_refund_of_more_than_was_paid_is_refused_however_its_amount_is_written() {
    let driver = MerchantDriver::new(1);
    let payment = driver.payment("100.00", "7");
    driver.add_to_statement(driver.entry("100.00", "7"));
    driver.reconcile(&driver.connect());
    let padded = format!("{}500", "0".repeat(40));
    for amount in ["100.01", " 500", "500.00 ", "\u{a0}500", "500\n", &padded] {
        let harness = &driver.harness;
        let command = Command::Refund {
            merchant_id: driver.merchant_id.clone(),
            refund_id: harness
                .merchant
                .borrow()
                .new_id("ref_", None, &harness.random),
            body: json!({ "amount": amount }).to_string(),
        };
        let problem = driver.call::<Payment>(&payment, command).unwrap_err();
        assert_eq!(problem.errors[0].code, "exceeds_refundable", "{amount:?}");
    }
    let left = &driver.show::<Payment>(&payment)["refundable_amount"];
    assert_eq!(left, "100.00");
}
