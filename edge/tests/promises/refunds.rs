//! Refunds that are requested, repeated and cancelled at once, under crashes and lost answers.

use edge::payment::{Command, Payment};
use edge::time::{DAY, HOUR, SECOND};
use rust_decimal::Decimal;
use serde_json::{Value, json};

use crate::office::Office;
use crate::stage::weather::Weather;

fn amount(value: &Value) -> Decimal {
    value.as_str().unwrap().parse().unwrap()
}

/// What the refunds that exist could still pay out, whatever their payment knows of them.
fn outstanding(office: &Office, ids: &[String]) -> Decimal {
    let stored = ids.iter().filter_map(|id| {
        office
            .stage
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
        let office = Office::new(seed);
        let (stage, dice) = (&office.stage, &office.stage.dice);
        let payment = office.payment("100.00", "7");
        office.book(office.entry("100.00", "7"));
        office.reconcile(&office.connect());
        let ids: Vec<String> = (0..8)
            .map(|_| stage.merchant.borrow().new_id("ref_", None, dice))
            .collect();

        stage.weather.set(Weather {
            crashes: 10,
            storage: 5,
            database: 15,
            ..Weather::default()
        });
        for _ in 0..25 {
            let (refund_id, merchant_id) = (dice.pick(&ids), office.merchant_id.clone());
            if dice.percent(25) {
                office.tell::<Payment>(&refund_id, Command::Cancel { merchant_id });
            } else {
                let body = json!({ "amount": dice.pick(&[Some("25.00"), Some("50.00"), None]) })
                    .to_string();
                office.tell::<Payment>(
                    &payment,
                    Command::Refund {
                        merchant_id,
                        refund_id,
                        body,
                    },
                );
            }
            office.wait(dice.pick(&[0, 5, 90 * SECOND]));
            assert!(outstanding(&office, &ids) <= paid);
            was_full |= outstanding(&office, &ids) == paid;
        }

        stage.weather.set(Weather::default());
        let left = || amount(&office.show::<Payment>(&payment)["refundable_amount"]);
        office.wait(HOUR);
        assert_eq!(left() + outstanding(&office, &ids), paid);
        office.wait(8 * DAY);
        assert_eq!(left(), paid, "a refund that expired still holds its amount");
    }
    assert!(was_full);
}
