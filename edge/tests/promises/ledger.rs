//! The matcher inside the real ledger, connection and payments, on seeded statements that grow
//! while they are read, under crashes and lost answers.

use std::collections::{BTreeMap, BTreeSet};

use edge::connection::{Connection, Task};
use edge::ledger::{Decision, Ledger};
use edge::payment::Payment;
use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::date;
use shared::time::{DAY, HOUR, SECOND};

use crate::harness::decide;
use crate::harness::faults::FaultRates;
use crate::merchant_driver::{MerchantDriver, reversal_of};

const SEEDS: u64 = 300;
/// Few, so that payments and entries often collide.
const SYMBOLS: [&str; 4] = ["1", "2", "3", "4"];
const AMOUNTS: [&str; 4] = ["100.00", "100.00", "200.00", "250.50"];

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Makes a random change to the merchant's statement.
fn change_statement(driver: &MerchantDriver) {
    let random = &driver.harness.random;
    let mut entry = driver.entry(random.pick(&AMOUNTS), random.pick(&SYMBOLS));
    let statement = &mut driver.harness.bank.borrow_mut().statement;
    let serial = format!("E{}", random.within(0..=i64::MAX - 1));
    if random.percent(50) {
        entry["entryReference"] = json!(serial);
    }
    match random.within(0..=9) {
        0 => entry["status"] = json!("PDNG"),
        1 => entry["creditDebitIndicator"] = json!("DBIT"),
        2 => entry = reversal_of(&entry),
        // A hold is released, which pulls the later pages up.
        3 => {
            return drop(
                statement
                    .iter()
                    .position(|each| each["status"] == "PDNG")
                    .map(|hold| statement.remove(hold)),
            );
        }
        4 if entry.get("entryReference").is_none() => statement.push(entry.clone()),
        _ => {}
    }
    statement.push(entry);
}

/// Gives the payments, and the credits that the merchant tried to assign by hand.
fn run_scenario(driver: &MerchantDriver) -> (Vec<String>, BTreeSet<String>) {
    let (harness, random) = (&driver.harness, &driver.harness.random);
    let payments: Vec<String> = (0..random.within(1..=6))
        .map(|_| driver.payment(random.pick(&AMOUNTS), random.pick(&SYMBOLS)))
        .collect();
    let connections = [driver.connect(), driver.connect()];
    for _ in 0..random.within(0..=25) {
        change_statement(driver);
    }
    let mut by_hand = BTreeSet::new();
    harness.faults.set(FaultRates {
        crashes: 4,
        storage: 2,
        database: 5,
        endpoint: 20,
        ..FaultRates::default()
    });
    for _ in 0..40 {
        match random.within(0..=9) {
            0..=4 => change_statement(driver),
            5..=7 => {
                driver.spawn_call::<Connection>(
                    &random.pick(&connections),
                    driver.task(Task::Reconcile),
                );
            }
            _ => {
                if let Some(credit) = random.any(&driver.credits().unwrap_or_default()) {
                    let credit_id = text(&credit["id"]).to_owned();
                    by_hand.insert(credit_id.clone());
                    for payment in [random.pick(&payments), random.pick(&payments)] {
                        driver.spawn_call::<Ledger>(
                            &driver.ledger_id(),
                            decide(
                                credit_id.clone(),
                                Decision::Assign {
                                    payment,
                                    amount: None,
                                },
                            ),
                        );
                    }
                }
            }
        }
        driver.wait(random.pick(&[1, 20, 200, 30 * SECOND]));
    }
    harness.faults.set(FaultRates::default());
    driver.wait(DAY);
    (payments, by_hand)
}

fn check_invariants(
    driver: &MerchantDriver,
    payments: &[String],
    by_hand: &BTreeSet<String>,
    seen: &mut BTreeSet<String>,
) {
    let credits = driver.credits().unwrap();
    let mut unrecorded = BTreeMap::<_, i32>::new();
    for entry in &driver.harness.bank.borrow().statement {
        let is_reversal = entry["reversalIndicator"] == true;
        if entry["status"] == "BOOK" && (entry["creditDebitIndicator"] == "CRDT" || is_reversal) {
            let remittance =
                &entry["entryDetails"]["transactionDetails"]["remittanceInformation"]["structured"];
            let symbol = text(&remittance["creditorReferenceInformation"]["reference"][0])
                .replace("VS:", "");
            *unrecorded
                .entry((
                    text(&entry["amount"]["value"]).to_owned(),
                    symbol,
                    is_reversal,
                ))
                .or_default() += 1;
        }
    }
    for credit in &credits {
        let key = (
            text(&credit["amount"]).to_owned(),
            text(&credit["variable_symbol"]).to_owned(),
            credit["reversal"] == true,
        );
        *unrecorded.entry(key).or_default() -= 1;
        assert_ne!(credit["status"], "pending", "a credit is left undecided");
        if credit["status"] != "matched" {
            let event = format!("credit.{}", text(&credit["status"]));
            assert!(
                driver
                    .accepted_webhooks(text(&credit["id"]))
                    .iter()
                    .any(|(kind, _)| *kind == event),
                "no {event}"
            );
        }
        seen.extend([&credit["status"], &credit["reason"]].map(|value| text(value).to_owned()));
    }
    assert!(
        unrecorded.values().all(|left| *left == 0),
        "dropped (above 0) or counted twice: {unrecorded:?}"
    );

    let mut settling = BTreeSet::new();
    for id in payments {
        let payment = driver.show::<Payment>(id);
        let own: Vec<&Value> = credits
            .iter()
            .filter(|credit| credit["payment"] == **id && credit["status"] == "matched")
            .collect();
        let is_paid = payment["status"] == "settled" && payment["reversed"] == false;
        assert_eq!(
            !own.is_empty(),
            is_paid,
            "the ledger and the payment disagree"
        );
        let sum = |credits: &[&Value]| -> Decimal {
            credits
                .iter()
                .map(|it| text(&it["amount"]).parse::<Decimal>().unwrap())
                .sum()
        };
        let held: Vec<&Value> = credits
            .iter()
            .filter(|it| it["allocations"][0]["payment"] == **id)
            .collect();
        assert_eq!(text(&payment["amount_received"]).parse(), Ok(sum(&held)));
        if let Some(credit_id) = payment["credit"].as_str() {
            assert!(
                settling.insert(credit_id.to_owned()),
                "one credit settles two payments"
            );
        }
        assert_eq!(own.iter().any(|it| it["id"] == payment["credit"]), is_paid);
        assert!(own.iter().all(|it| it["reversal"] == false));
        if is_paid && !own.iter().any(|it| by_hand.contains(text(&it["id"]))) {
            assert_eq!(text(&payment["amount"]).parse(), Ok(sum(&own)));
            for credit in own {
                assert_eq!(credit["variable_symbol"], payment["symbols"]["variable"]);
            }
        }
    }
}

#[test]
fn no_credit_settles_two_payments_is_counted_twice_or_is_dropped() {
    let mut seen = BTreeSet::new();
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let driver = MerchantDriver::new(seed);
        let (payments, by_hand) = run_scenario(&driver);
        check_invariants(&driver, &payments, &by_hand, &mut seen);
    }
    for outcome in [
        "matched",
        "reversed",
        "no_match",
        "too_little",
        "too_much",
        "duplicate",
        "ambiguous",
        "reversal",
    ] {
        assert!(seen.contains(outcome), "no run reached {outcome}");
    }
}

#[test]
fn of_twin_payments_the_one_whose_payer_chose_a_transfer_is_settled() {
    let driver = MerchantDriver::new(1);
    let [idle, chosen] = ["7", "7"].map(|symbol| driver.payment("100.00", symbol));
    let choice = edge::payment::Command::Transfer(edge::payment::Form {
        typed: Box::default(),
        locale: None,
        origin: None,
    });
    driver.call::<Payment>(&chosen, choice).unwrap();
    driver.add_to_statement(driver.entry("100.00", "7"));
    driver.reconcile(&driver.connect());
    assert_eq!(
        [idle, chosen].map(|id| driver.show::<Payment>(&id)["status"].clone()),
        ["open", "settled"]
    );
}

#[test]
fn money_that_the_bank_converted_settles_by_what_the_payer_sent() {
    let driver = MerchantDriver::new(1);
    let body = json!({ "amount": "10.00", "currency": "EUR", "symbols": { "variable": "7" } });
    let payment = driver.create::<Payment>(driver.new_payment(&body));
    let mut entry = driver.entry("248.30", "7");
    entry["entryDetails"]["transactionDetails"]["amountDetails"] =
        json!({ "instructedAmount": { "amount": { "value": 10, "currency": "EUR" } } });
    driver.add_to_statement(entry);
    driver.reconcile(&driver.connect());
    assert_eq!(
        driver.show::<Payment>(&payment)["refundable_amount"],
        "10.00"
    );
}

#[test]
fn a_payment_can_be_paid_anew_after_a_reversal() {
    let driver = MerchantDriver::new(1);
    let (payment, connection, entry) = (
        driver.payment("100.00", "7"),
        driver.connect(),
        driver.entry("100.00", "7"),
    );
    for entry in [entry.clone(), reversal_of(&entry), entry] {
        driver.add_to_statement(entry);
        driver.reconcile(&connection);
        driver.wait(SECOND);
    }
    let kinds: Vec<String> = driver
        .accepted_webhooks(&payment)
        .into_iter()
        .map(|(kind, _)| kind)
        .collect();
    assert_eq!(
        kinds,
        ["payment.settled", "payment.reversed", "payment.settled"]
    );
}

#[test]
fn the_sender_is_erased_after_the_retention_period() {
    let driver = MerchantDriver::new(1);
    let payment = driver.payment("100.00", "7");
    for symbol in ["7", "8"] {
        driver.add_to_statement(driver.entry("100.00", symbol));
    }
    driver.reconcile(&driver.connect());
    let stored = || {
        let (ledger, payment) = (
            driver.harness.object::<Ledger>(&driver.ledger_id()),
            driver.harness.object::<Payment>(&payment),
        );
        format!(
            "{:?} {:?}",
            ledger.storage.database.dump(),
            payment.storage.record.borrow()
        )
    };
    assert!(stored().contains("4749726565"));
    driver.wait(driver.harness.config().retention + HOUR);
    for detail in ["4749726565", "Sender", "Thanks", "THANKS"] {
        assert!(!stored().contains(detail), "{detail}");
    }
    assert_eq!(driver.credits().unwrap().len(), 2);
}

#[test]
fn the_days_between_two_connections_that_the_bank_no_longer_shows_are_named() {
    let driver = MerchantDriver::new(1);
    let unread = |connection: &str| {
        let mut report = driver
            .call::<Connection>(connection, driver.task(Task::Reconcile))
            .unwrap();
        report["accounts"][0]["unread"].take()
    };
    let first = driver.connect();
    assert_eq!(unread(&first), Value::Null);
    driver
        .call::<Connection>(&first, driver.task(Task::Revoke))
        .unwrap();
    let start = driver.harness.now();
    driver.wait(100 * DAY);
    let day = |days: i64| date::iso(date::in_prague(start + days * DAY));
    let second = driver.connect();
    driver.wait(DAY);
    assert_eq!(unread(&second), json!({ "from": day(0), "to": day(10) }));
}
