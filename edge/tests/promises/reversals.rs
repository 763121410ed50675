//! Which credit a reversal takes back, and what the shop hears of it.

use edge::connection::{Connection, Task};
use serde_json::{Value, json};
use shared::time::{DAY, SECOND};

use crate::harness::bank::refusal;
use crate::merchant_driver::reversal_of;
use crate::scene::{ANNA, BORIS, Scene, details, saying, without_sender};

/// The senders of the credits that were taken back.
fn reversed_senders(scene: &Scene) -> Vec<Value> {
    let credits = scene.driver.credits().unwrap();
    let reversed = credits.iter().filter(|it| it["status"] == "reversed");
    reversed.map(|it| it["debtor"]["account"].clone()).collect()
}

#[test]
fn an_executed_payment_is_reversed_though_its_money_was_never_seen_to_stay() {
    let scene = Scene::new();
    let (payment, entry) = (scene.open(), scene.credit_from(ANNA));
    scene.sign(&payment);
    scene.read(&[&entry, &reversal_of(&entry)]);
    let shown = scene.show(&payment);
    assert_eq!(
        json!([
            shown["status"],
            shown["reversed"],
            shown["refundable_amount"]
        ]),
        json!(["executed", true, "0.00"])
    );
    assert!(
        scene
            .events(&payment)
            .ends_with(&["payment.executed".into(), "payment.reversed".into()])
    );

    scene.read(&[&entry]);
    assert_eq!(scene.states([&payment]), ["settled"]);
    assert_eq!(scene.show(&payment)["refundable_amount"], "500.00");
}

#[test]
fn the_other_sides_account_decides_which_credit_is_reversed() {
    for is_shown_as_outgoing in [false, true] {
        for (sender, state) in [(ANNA, "reversed"), (BORIS, "settled")] {
            let scene = Scene::new();
            let payment = scene.open();
            scene.read(&[&scene.credit_from(ANNA)]);
            scene.read(&[&scene.credit_from(BORIS)]);
            let mut reversal = reversal_of(&scene.credit_from(sender));
            if is_shown_as_outgoing {
                details(&mut reversal)["relatedParties"] =
                    json!({ "creditorAccount": { "identification": { "iban": sender } } });
            }
            scene.read(&[&reversal]);
            assert_eq!(reversed_senders(&scene), [sender]);
            assert_eq!(scene.states([&payment]), [state]);
            assert_eq!(scene.credit()["matched_by"], "sender");
        }
    }
}

#[test]
fn an_older_unmatched_credit_does_not_hide_a_reversal() {
    for (older_sender, state) in [(BORIS, "reversed"), (ANNA, "settled")] {
        let scene = Scene::new();
        scene.read(&[&scene.credit_from(older_sender)]);
        scene.driver.wait(5 * DAY);
        let payment = scene.open();
        scene.read(&[&scene.credit_from(ANNA)]);
        scene.read(&[&reversal_of(&scene.credit_from(ANNA))]);
        assert_eq!(scene.states([&payment]), [state]);
        if older_sender == ANNA {
            let reversal = scene.credit();
            assert_eq!(
                json!([reversal["reason"], reversal["candidates"]]),
                json!(["reversal", [payment]])
            );
        }
    }
}

#[test]
fn a_reversal_that_names_nobody_is_left_to_a_person_where_two_credits_fit() {
    let scene = Scene::new();
    let payment = scene.open();
    let reversal = without_sender(reversal_of(&scene.credit_from(ANNA)));
    scene.read(&[
        &scene.credit_from(ANNA),
        &scene.credit_from(BORIS),
        &reversal,
    ]);
    assert_eq!(scene.states([&payment]), ["open"]);
    let credits = scene.driver.credits().unwrap();
    let reasons: Vec<&Value> = credits.iter().map(|it| &it["reason"]).collect();
    assert_eq!(reasons, ["ambiguous", "ambiguous", "reversal"]);
}

#[test]
fn of_a_payers_two_identical_transfers_the_spare_one_is_reversed() {
    for is_read_at_once in [true, false] {
        let scene = Scene::new();
        let (payment, entry) = (scene.open(), scene.credit_from(ANNA));
        scene.sign(&payment);
        let entries = [&entry, &entry, &reversal_of(&entry)];
        entries
            .chunks(if is_read_at_once { 3 } else { 1 })
            .for_each(|it| scene.read(it));
        assert_eq!(scene.states([&payment]), ["settled"]);
        assert!(!scene.events(&payment).contains(&"payment.reversed".into()));
        assert_eq!(reversed_senders(&scene), [ANNA]);
    }
}

/// Reads the page with the `newest` entries, and has the bank refuse the next.
fn read_first_page(scene: &Scene, newest: &[&Value]) {
    let (driver, bank) = (&scene.driver, &scene.driver.harness.bank);
    for number in 0..8 {
        driver.add_to_statement(driver.entry("1.00", &format!("10{number}")));
    }
    for entry in newest {
        driver.add_to_statement((*entry).clone());
    }
    bank.borrow_mut().calls.clear();
    driver.spawn_call::<Connection>(&scene.connection, driver.task(Task::Reconcile));
    while !bank
        .borrow()
        .calls
        .iter()
        .any(|(_, call)| *call == "transactions")
    {
        driver.wait(1);
    }
    bank.borrow_mut()
        .overrides
        .insert("transactions", refusal(400, "PARAMETER_INVALID"));
    driver.wait(50 * SECOND);
    bank.borrow_mut().overrides.clear();
}

/// Reads the reversal before the reading breaks off, and then the statement whole.
fn read_with_a_break(scene: &Scene, earlier: &Value, reversal: &Value) {
    scene.driver.add_to_statement(earlier.clone());
    read_first_page(scene, &[reversal]);
    let credits = scene.driver.credits().unwrap();
    let filed = credits.iter().find(|it| it["reversal"] == true).unwrap();
    assert_eq!(filed["reason"], "reversal");
    scene.read(&[]);
}

#[test]
fn two_reversals_hold_back_both_of_a_senders_transfers_while_a_page_is_unread() {
    let scene = Scene::new();
    let (payment, entry) = (scene.open(), scene.credit_from(ANNA));
    let reversal = reversal_of(&entry);
    read_first_page(&scene, &[&entry, &reversal, &entry, &reversal]);
    let outcomes = scene.outcomes();
    assert_eq!(outcomes.iter().filter(|it| *it == "ambiguous").count(), 2);
    assert_eq!(scene.states([&payment]), ["open"]);
    scene.read(&[]);
    assert_eq!(reversed_senders(&scene), [ANNA, ANNA]);
    assert!(scene.events(&payment).is_empty());
}

#[test]
fn a_reading_that_breaks_off_between_a_reversal_and_its_credit_settles_nothing() {
    for names_sender in [true, false] {
        let scene = Scene::new();
        let (payment, entry) = (scene.open(), scene.credit_from(ANNA));
        let reversal = reversal_of(&entry);
        read_with_a_break(
            &scene,
            &entry,
            &if names_sender {
                reversal
            } else {
                without_sender(reversal)
            },
        );
        assert_eq!(reversed_senders(&scene), [ANNA]);
        assert_eq!(scene.states([&payment]), ["open"]);
        assert!(scene.events(&payment).is_empty());
    }
}

#[test]
fn a_reading_that_breaks_off_does_not_reverse_the_only_credit_that_it_knows() {
    let scene = Scene::new();
    scene.read(&[&scene.credit_from(BORIS)]);
    let entry = scene.credit_from(ANNA);
    read_with_a_break(&scene, &entry, &without_sender(reversal_of(&entry)));
    assert!(reversed_senders(&scene).is_empty());
}

#[test]
fn a_credit_with_no_symbol_that_was_assigned_by_hand_is_found_by_its_sender_and_sum() {
    let scene = Scene::new();
    let (payment, entry) = (
        scene.open(),
        saying("For the shoes", scene.credit_from(ANNA)),
    );
    scene.read(&[&entry]);
    scene.assign(&scene.credit(), &payment).unwrap();
    scene.read(&[&reversal_of(&saying("Storno", scene.credit_from(ANNA)))]);
    assert_eq!(scene.states([&payment]), ["reversed"]);
}

#[test]
fn a_reading_that_breaks_off_does_not_reverse_the_same_senders_earlier_credit() {
    let scene = Scene::new();
    let november = scene.open();
    scene.read(&[&scene.credit_from(ANNA)]);
    scene.driver.wait(30 * DAY);
    let (december, entry) = (scene.awaiting_transfer(), scene.credit_from(ANNA));
    read_with_a_break(&scene, &entry, &reversal_of(&entry));
    assert_eq!(scene.states([&november, &december]), ["settled", "open"]);
}

#[test]
fn one_senders_credits_for_two_payments_are_left_to_a_person_however_they_are_read() {
    for is_read_at_once in [true, false] {
        let scene = Scene::new();
        let (first, entry) = (scene.open(), scene.credit_from(ANNA));
        scene.read(&[&entry]);
        let (second, entries) = (scene.awaiting_transfer(), [&entry, &reversal_of(&entry)]);
        entries
            .chunks(if is_read_at_once { 2 } else { 1 })
            .for_each(|it| scene.read(it));
        let credits = scene.driver.credits().unwrap();
        let reversal = credits
            .iter()
            .find(|it| it["reason"] == "reversal")
            .unwrap();
        let named = reversal["candidates"].as_array().unwrap();
        assert!(named.contains(&json!(first)) && named.contains(&json!(second)));
    }
}

#[test]
fn a_strangers_reversed_transfer_leaves_a_signed_payment_alone() {
    let scene = Scene::new();
    let (payment, entry) = (scene.open(), scene.credit_from(BORIS));
    scene.sign(&payment);
    scene.read(&[&entry, &reversal_of(&entry)]);
    assert_eq!(scene.states([&payment]), ["executed"]);
}

#[test]
fn a_reversal_that_gives_only_its_sum_holds_back_a_new_credit_of_that_sum() {
    let scene = Scene::new();
    let (payment, entry) = (scene.open(), scene.credit_from(ANNA));
    scene.read(&[
        &entry,
        &saying("Storno", without_sender(reversal_of(&entry))),
    ]);
    assert_eq!(scene.states([&payment]), ["open"]);
    assert_eq!(scene.credit()["reason"], "ambiguous");
}
