//! Refunds that are requested, repeated and cancelled at once, under crashes and lost answers.

use edge::connection::{Connection, Task};
use edge::ledger::{Decision, Ledger};
use edge::payment::{Command, Payment};
use edge::problem::Problem;
use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::Account;
use shared::api::ErrorCode;
use shared::time::{DAY, HOUR, SECOND};

use crate::harness::decide;
use crate::harness::faults::FaultRates;
use crate::harness::settings::MERCHANT_IBAN;
use crate::merchant_driver::{MerchantDriver, reversal_of};
use crate::payment_driver::PaymentDriver;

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
                        key: "key_test".to_owned(),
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
    let payment = paid_by(&driver, "100.00", |_| {});
    let padded = format!("{}500", "0".repeat(40));
    for amount in ["100.01", " 500", "500.00 ", "\u{a0}500", "500\n", &padded] {
        let problem = refund(&driver, &payment, &json!({ "amount": amount })).unwrap_err();
        assert_eq!(problem.errors[0].code, "exceeds_refundable", "{amount:?}");
    }
    let left = &driver.show::<Payment>(&payment)["refundable_amount"];
    assert_eq!(left, "100.00");
}

/// A payment of `amount` CZK, and the entry for it that `adjust` makes, read and decided.
fn paid_by(driver: &MerchantDriver, amount: &str, adjust: impl FnOnce(&mut Value)) -> String {
    let (payment, mut entry) = (driver.payment(amount, "7"), driver.entry(amount, "7"));
    adjust(&mut entry);
    driver.add_to_statement(entry);
    driver.reconcile(&driver.connect());
    payment
}

fn refund(driver: &MerchantDriver, payment: &str, body: &Value) -> Result<Value, Problem> {
    let harness = &driver.harness;
    let command = Command::Refund {
        key: "key_test".to_owned(),
        merchant_id: driver.merchant_id.clone(),
        refund_id: harness
            .merchant
            .borrow()
            .new_id("ref_", None, &harness.random),
        body: body.to_string(),
    };
    Ok(driver.call::<Payment>(payment, command)?["resource"].take())
}

#[test]
fn a_refund_of_converted_money_is_in_the_payments_own_currency() {
    let driver = MerchantDriver::new(1);
    let payment = paid_by(&driver, "1000.00", |entry| {
        entry["entryDetails"]["transactionDetails"]["amountDetails"] =
            json!({ "instructedAmount": { "amount": { "value": 40, "currency": "EUR" } } });
    });
    let made = refund(&driver, &payment, &json!({ "amount": "39.00" })).unwrap();
    assert_eq!([&made["amount"], &made["currency"]], ["39.00", "CZK"]);
    assert_eq!(
        driver.show::<Payment>(&payment)["refundable_amount"],
        "961.00"
    );
}

#[test]
fn a_refund_of_money_that_came_in_another_currency_must_name_it() {
    let driver = MerchantDriver::new(1);
    let payment = paid_by(&driver, "1000.00", |entry| {
        entry["amount"] = json!({ "value": 40, "currency": "EUR" });
    });
    let credit_id = driver.credits().unwrap()[0]["id"]
        .as_str()
        .unwrap()
        .to_owned();
    let assign = decide(
        credit_id,
        Decision::Assign {
            payment: payment.clone(),
            amount: None,
        },
    );
    driver.call::<Ledger>(&driver.ledger_id(), assign).unwrap();
    for (currency, code) in [(None, "required"), (Some("CZK"), "currency_mismatch")] {
        let body = json!({ "amount": "39.00", "currency": currency });
        let error = refund(&driver, &payment, &body)
            .unwrap_err()
            .errors
            .remove(0);
        assert_eq!([error.field, error.code], ["currency", code]);
    }
    let made = refund(
        &driver,
        &payment,
        &json!({ "amount": "39.00", "currency": "EUR" }),
    )
    .unwrap();
    assert_eq!([&made["amount"], &made["currency"]], ["39.00", "EUR"]);
}

#[test]
fn a_domestic_refund_takes_a_senders_name_in_any_letters() {
    let driver = MerchantDriver::new(1);
    let payment = paid_by(&driver, "500.00", |entry| {
        entry["entryDetails"]["transactionDetails"]["relatedParties"]["debtor"]["name"] =
            json!("Олена Коваль");
    });
    let made = refund(&driver, &payment, &json!({})).unwrap();
    assert_eq!(
        [&made["kind"], &made["creditor"]["name"]],
        ["domestic", "Олена Коваль"]
    );
}

#[test]
fn a_reversal_cancels_the_refunds_that_wait_for_a_signature_whatever_fails() {
    for seed in 0..100 {
        let driver = MerchantDriver::new(seed);
        let payment = paid_by(&driver, "100.00", |_| {});
        let connection = driver.connect();
        let refunds =
            ["30", "20"].map(|it| refund(&driver, &payment, &json!({ "amount": it })).unwrap());
        driver.add_to_statement(reversal_of(&driver.entry("100.00", "7")));
        driver.harness.faults.set(FaultRates {
            crashes: 10,
            storage: 5,
            database: 15,
            ..FaultRates::default()
        });
        driver.spawn_call::<Connection>(&connection, driver.task(Task::Reconcile));
        driver.wait(HOUR);
        driver.harness.faults.set(FaultRates::default());
        driver.wait(DAY);
        for made in refunds {
            let shown = driver.show::<Payment>(made["id"].as_str().unwrap());
            assert_eq!(shown["status"], "cancelled", "seed {seed}");
        }
    }
}

#[test]
fn a_payment_to_someone_elses_account_is_not_refundable() {
    let other = "CZ0920100000004749726565";
    for (creditor, is_refundable) in [
        (json!({ "account": other }), false),
        (json!({ "account": other, "name": "Landlord" }), false),
        (
            json!({ "account": MERCHANT_IBAN, "name": "Our Trade Name" }),
            true,
        ),
        (json!(null), true),
    ] {
        let driver = PaymentDriver::awaiting_signature(&json!({ "creditor": creditor }));
        driver.sign();
        driver.wait(HOUR);
        if creditor.is_null() {
            // The operator has replaced the account that was paid.
            driver.harness.merchant.borrow_mut().accounts[0].account = Account::unchecked(other);
        }
        let command = Command::Refund {
            key: "key_test".to_owned(),
            merchant_id: driver.merchant_id(),
            refund_id: "ref_1".into(),
            body: String::new(),
        };
        let refused = driver.call::<Value>(command).err().map(|it| it.code);
        assert_eq!(
            refused,
            (!is_refundable).then_some(ErrorCode::NotRefundable),
            "{creditor}"
        );
    }
}
