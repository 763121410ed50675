//! The matcher inside the real book, connection and payments, on seeded statements that grow while
//! they are read, under crashes and lost answers.

use std::collections::{BTreeMap, BTreeSet};

use edge::book::{Book, Command};
use edge::connection::{Connection, Task};
use edge::payment::Payment;
use edge::time::{DAY, HOUR, SECOND};
use serde_json::{Value, json};

use crate::office::{Office, reversal_of};
use crate::stage::weather::Weather;

const SEEDS: u64 = 300;
/// Few, so that payments and entries often collide.
const SYMBOLS: [&str; 4] = ["1", "2", "3", "4"];
const AMOUNTS: [&str; 3] = ["100.00", "100.00", "250.50"];

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Something happens on the merchant's account.
fn post(office: &Office) {
    let dice = &office.stage.dice;
    let mut entry = office.entry(dice.pick(&AMOUNTS), dice.pick(&SYMBOLS));
    let statement = &mut office.stage.bank.borrow_mut().statement;
    let serial = format!("E{}", dice.within(0..=i64::MAX - 1));
    if dice.percent(50) {
        entry["entryReference"] = json!(serial);
    }
    match dice.within(0..=9) {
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
fn play(office: &Office) -> (Vec<String>, BTreeSet<String>) {
    let (stage, dice) = (&office.stage, &office.stage.dice);
    let payments: Vec<String> = (0..dice.within(1..=6))
        .map(|_| office.payment(dice.pick(&AMOUNTS), dice.pick(&SYMBOLS)))
        .collect();
    let connections = [office.connect(), office.connect()];
    for _ in 0..dice.within(0..=25) {
        post(office);
    }
    let mut by_hand = BTreeSet::new();
    stage.weather.set(Weather {
        crashes: 4,
        storage: 2,
        database: 5,
        endpoint: 20,
        ..Weather::default()
    });
    for _ in 0..40 {
        match dice.within(0..=9) {
            0..=4 => post(office),
            5..=7 => {
                office.tell::<Connection>(&dice.pick(&connections), office.task(Task::Reconcile));
            }
            _ => {
                if let Some(credit) = dice.any(&office.credits().unwrap_or_default()) {
                    let credit_id = text(&credit["id"]).to_owned();
                    by_hand.insert(credit_id.clone());
                    for payment in [dice.pick(&payments), dice.pick(&payments)] {
                        office.tell::<Book>(
                            &office.book_id(),
                            Command::Assign {
                                credit_id: credit_id.clone(),
                                payment,
                            },
                        );
                    }
                }
            }
        }
        office.wait(dice.pick(&[1, 20, 200, 30 * SECOND]));
    }
    stage.weather.set(Weather::default());
    office.wait(DAY);
    (payments, by_hand)
}

fn audit(
    office: &Office,
    payments: &[String],
    by_hand: &BTreeSet<String>,
    seen: &mut BTreeSet<String>,
) {
    let credits = office.credits().unwrap();
    let mut unfiled = BTreeMap::<_, i32>::new();
    for entry in &office.stage.bank.borrow().statement {
        let is_reversal = entry["reversalIndicator"] == true;
        if entry["status"] == "BOOK" && (entry["creditDebitIndicator"] == "CRDT" || is_reversal) {
            let marks =
                &entry["entryDetails"]["transactionDetails"]["remittanceInformation"]["structured"];
            let symbol =
                text(&marks["creditorReferenceInformation"]["reference"][0]).replace("VS:", "");
            *unfiled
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
        *unfiled.entry(key).or_default() -= 1;
        assert_ne!(credit["status"], "pending", "a credit is left undecided");
        if credit["status"] != "matched" {
            let event = format!("credit.{}", text(&credit["status"]));
            assert!(
                office
                    .heard(text(&credit["id"]))
                    .iter()
                    .any(|(kind, _)| *kind == event),
                "no {event}"
            );
        }
        seen.extend([&credit["status"], &credit["reason"]].map(|value| text(value).to_owned()));
    }
    assert!(
        unfiled.values().all(|left| *left == 0),
        "dropped (above 0) or counted twice: {unfiled:?}"
    );

    let mut settling = BTreeSet::new();
    for id in payments {
        let payment = office.show::<Payment>(id);
        let own: Vec<&Value> = credits
            .iter()
            .filter(|credit| credit["payment"] == **id && credit["status"] == "matched")
            .collect();
        let is_paid = payment["status"] == "settled" && payment["reversed"] == false;
        assert_eq!(
            own.len(),
            usize::from(is_paid),
            "the book and the payment disagree"
        );
        if let Some(credit_id) = payment["credit"].as_str() {
            assert!(
                settling.insert(credit_id.to_owned()),
                "one credit settles two payments"
            );
        }
        for credit in own {
            assert_eq!(
                (&credit["id"], &credit["reversal"]),
                (&payment["credit"], &json!(false))
            );
            if !by_hand.contains(text(&credit["id"])) {
                assert_eq!(credit["amount"], payment["amount"]);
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
        let office = Office::new(seed);
        let (payments, by_hand) = play(&office);
        audit(&office, &payments, &by_hand, &mut seen);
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
    let office = Office::new(1);
    let [idle, chosen] = ["7", "7"].map(|symbol| office.payment("100.00", symbol));
    let choice = edge::payment::Command::Transfer {
        typed: Box::default(),
        locale: None,
        origin: None,
    };
    office.ask::<Payment>(&chosen, choice).unwrap();
    office.book(office.entry("100.00", "7"));
    office.reconcile(&office.connect());
    assert_eq!(
        [idle, chosen].map(|id| office.show::<Payment>(&id)["status"].clone()),
        ["open", "settled"]
    );
}

#[test]
fn money_that_the_bank_converted_settles_by_what_the_payer_sent() {
    let office = Office::new(1);
    let body = json!({ "amount": "10.00", "currency": "EUR", "symbols": { "variable": "7" } });
    let payment = office.create::<Payment>(office.new_payment(&body));
    let mut entry = office.entry("248.30", "7");
    entry["entryDetails"]["transactionDetails"]["amountDetails"] =
        json!({ "instructedAmount": { "amount": { "value": 10, "currency": "EUR" } } });
    office.book(entry);
    office.reconcile(&office.connect());
    assert_eq!(
        office.show::<Payment>(&payment)["refundable_amount"],
        "10.00"
    );
}

#[test]
fn a_payment_can_be_paid_anew_after_a_reversal() {
    let office = Office::new(1);
    let (payment, connection, entry) = (
        office.payment("100.00", "7"),
        office.connect(),
        office.entry("100.00", "7"),
    );
    for entry in [entry.clone(), reversal_of(&entry), entry] {
        office.book(entry);
        office.reconcile(&connection);
        office.wait(SECOND);
    }
    let heard: Vec<String> = office
        .heard(&payment)
        .into_iter()
        .map(|(kind, _)| kind)
        .collect();
    assert_eq!(
        heard,
        ["payment.settled", "payment.reversed", "payment.settled"]
    );
}

#[test]
fn the_sender_is_erased_after_the_retention_period() {
    let office = Office::new(1);
    let payment = office.payment("100.00", "7");
    for symbol in ["7", "8"] {
        office.book(office.entry("100.00", symbol));
    }
    office.reconcile(&office.connect());
    let stored = || {
        let (book, payment) = (
            office.stage.object::<Book>(&office.book_id()),
            office.stage.object::<Payment>(&payment),
        );
        format!(
            "{:?} {:?}",
            book.storage.shelf.borrow(),
            payment.storage.record.borrow()
        )
    };
    assert!(stored().contains("4749726565"));
    office.wait(office.stage.config().retention + HOUR);
    for trace in ["4749726565", "Sender", "Thanks", "THANKS"] {
        assert!(!stored().contains(trace), "{trace}");
    }
    assert_eq!(office.credits().unwrap().len(), 2);
}
