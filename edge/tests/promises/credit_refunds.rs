//! Refunds of money that pays nothing.

use edge::ledger::{Decision, Ledger};
use serde_json::{Value, json};
use shared::api::ErrorCode;
use shared::time::{DAY, HOUR, SECOND};

use crate::harness::decide;
use crate::harness::faults::FaultRates;
use crate::merchant_driver::reversal_of;
use crate::scene::{ANNA, BORIS, Scene, fields, id_of, saying, without_sender};

/// Anna has paid, and a second transfer has come from `sender`.
fn paid_twice(sender: &str) -> (Scene, String, String) {
    let scene = Scene::new();
    let payment = scene.open();
    scene.read(&[&scene.credit_from(ANNA)]);
    scene.read(&[&scene.credit_from(sender)]);
    let duplicate = id_of(&scene.credit());
    (scene, payment, duplicate)
}

fn standing(scene: &Scene) -> Value {
    fields(
        &scene.credit(),
        &["status", "refunded_amount", "refundable_amount"],
    )
}

#[test]
fn a_duplicate_goes_back_to_its_own_sender_and_the_payment_stays_paid() {
    let (scene, payment, duplicate) = paid_twice(BORIS);
    let elsewhere = json!({ "creditor": { "account": ANNA } });
    assert_eq!(
        scene.refund(&duplicate, &elsewhere).unwrap_err().errors[0].code,
        "fixed"
    );
    let refund = scene.refund(&duplicate, &json!({})).unwrap();
    assert_eq!(
        fields(&refund, &["amount", "refund_of"]),
        json!(["500.00", duplicate])
    );
    assert_eq!(refund["creditor"]["iban"], BORIS);
    assert_eq!(standing(&scene), json!(["unmatched", "0.00", "0.00"]));
    let other = scene.driver.payment("500.00", "8");
    assert_eq!(
        scene.assign(&scene.credit(), &other).unwrap_err().errors[0].code,
        "exceeds_credit"
    );

    scene.send_refund(&refund);
    assert_eq!(standing(&scene), json!(["refunded", "500.00", "0.00"]));
    let shown = fields(
        &scene.show(&payment),
        &["status", "refunded_amount", "refundable_amount"],
    );
    assert_eq!(shown, json!(["settled", "0.00", "500.00"]));
}

#[test]
fn a_refund_that_is_never_signed_frees_the_credit() {
    let (scene, _, duplicate) = paid_twice(BORIS);
    scene
        .refund(&duplicate, &json!({ "amount": "120" }))
        .unwrap();
    assert_eq!(standing(&scene), json!(["unmatched", "0.00", "380.00"]));
    scene.driver.wait(8 * DAY);
    assert_eq!(standing(&scene), json!(["unmatched", "0.00", "500.00"]));
    assert_eq!(scene.credit()["reason"], "duplicate");
}

#[test]
fn money_that_pays_a_payment_or_is_gone_is_not_refundable_as_a_credit() {
    let (scene, ..) = paid_twice(BORIS);
    scene.read(&[&reversal_of(&scene.credit_from(BORIS))]);
    assert_eq!(scene.outcomes(), ["matched", "reversed", "matched"]);
    for credit in scene.driver.credits().unwrap() {
        assert_eq!(
            scene.refund(&id_of(&credit), &json!({})).unwrap_err().code,
            ErrorCode::NotRefundable
        );
    }
}

#[test]
fn an_excess_is_refunded_after_the_rest_is_assigned() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.read(&[&scene.transfer("650.00")]);
    let credit = scene.assign_part(&scene.credit(), &payment, "500").unwrap();
    let refund = scene.refund(&id_of(&credit), &json!({})).unwrap();
    assert_eq!(refund["amount"], "150.00");
    scene.send_refund(&refund);
    assert_eq!(standing(&scene), json!(["matched", "150.00", "0.00"]));
}

#[test]
fn a_reversal_cancels_the_credits_unsigned_refund() {
    let (scene, payment, duplicate) = paid_twice(ANNA);
    let refund = id_of(&scene.refund(&duplicate, &json!({})).unwrap());
    scene.read(&[&reversal_of(&scene.credit_from(ANNA))]);
    assert_eq!(scene.states([&payment, &refund]), ["settled", "cancelled"]);
}

#[test]
fn a_duplicate_that_has_been_sent_back_does_not_hide_a_reversal() {
    let (scene, payment, duplicate) = paid_twice(ANNA);
    scene.send_refund(&scene.refund(&duplicate, &json!({})).unwrap());
    scene.read(&[&reversal_of(&scene.credit_from(ANNA))]);
    assert_eq!(
        fields(&scene.credit(), &["reason", "candidates"]),
        json!(["reversal", [payment]])
    );
}

#[test]
fn no_money_that_an_undecided_reversal_may_take_back_is_refunded() {
    let (scene, payment, duplicate) = paid_twice(BORIS);
    scene.read(&[&reversal_of(&without_sender(scene.credit_from(ANNA)))]);
    for id in [&payment, &duplicate] {
        assert_eq!(
            scene.refund(id, &json!({})).unwrap_err().code,
            ErrorCode::NotRefundable
        );
    }
    scene
        .ledger(decide(id_of(&scene.credit()), Decision::Dismiss))
        .unwrap();
    scene
        .ledger(decide(duplicate.clone(), Decision::Dismiss))
        .unwrap();
    assert_eq!(
        scene.refund(&duplicate, &json!({})).unwrap_err().code,
        ErrorCode::NotRefundable
    );
    scene.refund(&payment, &json!({})).unwrap();
}

#[test]
fn a_payment_that_was_refunded_on_its_orders_word_takes_no_strangers_money() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.sign(&payment);
    scene.refund(&payment, &json!({})).unwrap();
    scene.read(&[&scene.credit_from(BORIS)]);
    let by_hand = scene.assign(&scene.credit(), &payment);
    assert_eq!(by_hand.unwrap_err().code, ErrorCode::NotAssignable);
    scene.read(&[&scene.credit_from(ANNA)]);
    assert_eq!(scene.outcomes(), ["ambiguous", "matched"]);
}

#[test]
fn an_executed_payment_is_not_refunded_while_a_reversal_may_take_back_its_orders_money() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.sign(&payment);
    let entry = scene.credit_from(ANNA);
    scene.read(&[
        &entry,
        &reversal_of(&without_sender(saying("Storno", entry.clone()))),
    ]);
    assert_eq!(
        scene.refund(&payment, &json!({})).unwrap_err().code,
        ErrorCode::NotRefundable
    );
}

#[test]
fn an_orders_money_is_refundable_as_its_payment_and_not_as_a_credit_too() {
    let scene = Scene::new();
    let payments = [scene.open(), scene.open()];
    for payment in &payments {
        scene.sign(payment);
    }
    scene.read(&[&scene.credit_from(ANNA)]);
    assert_eq!(scene.outcomes(), ["ambiguous"]);
    scene.refund(&payments[0], &json!({})).unwrap();
    assert_eq!(
        scene
            .refund(&id_of(&scene.credit()), &json!({}))
            .unwrap_err()
            .code,
        ErrorCode::NotRefundable
    );
}

#[test]
fn refunds_of_a_credit_never_exceed_it_and_each_is_made_whatever_fails() {
    let (scene, _, duplicate) = paid_twice(BORIS);
    let (driver, harness) = (&scene.driver, &scene.driver.harness);
    let ids: Vec<String> = (0..12)
        .map(|_| driver.merchant().new_id("ref_", None, &harness.random))
        .collect();
    harness.faults.set(FaultRates {
        crashes: 15,
        storage: 5,
        database: 15,
        ..FaultRates::default()
    });
    for _ in 0..60 {
        let (credit_id, refund_id) = (duplicate.clone(), harness.random.pick(&ids));
        let body = json!({ "amount": "100" }).to_string();
        driver.spawn_call::<Ledger>(
            &driver.ledger_id(),
            decide(credit_id, Decision::Refund { refund_id, body }),
        );
        driver.wait(harness.random.pick(&[0, 5, 30 * SECOND]));
    }
    harness.faults.take();
    driver.wait(HOUR);
    let listed = harness.listed();
    assert_eq!(
        listed
            .iter()
            .filter(|it| it["refund_of"] == duplicate)
            .count(),
        5
    );
    assert_eq!(scene.credit()["refundable_amount"], "0.00");
}

#[test]
fn an_order_whose_money_has_settled_another_payment_is_not_refunded_too() {
    let scene = Scene::new();
    let (other, held_up) = (
        scene.awaiting_transfer(),
        &scene.driver.harness.are_rows_held_up,
    );
    held_up.set(true);
    let signed = scene.open();
    scene.sign(&signed);
    scene.read(&[&scene.credit_from(ANNA)]);
    held_up.set(false);
    scene.driver.wait(2 * HOUR);
    assert_eq!(scene.states([&other, &signed]), ["settled", "executed"]);
    assert_eq!(
        scene.refund(&signed, &json!({})).unwrap_err().code,
        ErrorCode::NotRefundable
    );
    scene.unassign(&scene.credit()).unwrap();
    scene.assign(&scene.credit(), &signed).unwrap();
    scene.refund(&signed, &json!({})).unwrap();
}

/// Anna has signed, and the ledger has heard nothing of her order, or of her payment either.
fn signed_while_rows_are_late(is_payment_known: bool) -> (Scene, String) {
    let scene = Scene::new();
    let held_up = &scene.driver.harness.are_rows_held_up;
    held_up.set(!is_payment_known);
    let payment = scene.open();
    held_up.set(true);
    scene.sign(&payment);
    (scene, payment)
}

#[test]
fn an_order_whose_money_was_reversed_is_not_refunded_though_its_row_is_late() {
    for is_payment_known in [false, true] {
        let (scene, payment) = signed_while_rows_are_late(is_payment_known);
        let entry = scene.credit_from(ANNA);
        scene.read(&[&entry, &reversal_of(&entry)]);
        let refusal = scene.refund(&payment, &json!({})).unwrap_err();
        assert_eq!(refusal.code, ErrorCode::NotRefundable);
        scene.driver.wait(SECOND);
        assert_eq!(scene.states([&payment]), ["reversed"]);
    }
}

#[test]
fn an_orders_money_is_refunded_once_though_its_row_is_late() {
    for is_credit_first in [false, true] {
        let (scene, payment) = signed_while_rows_are_late(false);
        scene.read(&[&scene.credit_from(ANNA)]);
        let mut ids = [payment, id_of(&scene.credit())];
        ids.rotate_left(is_credit_first.into());
        scene.refund(&ids[0], &json!({})).unwrap();
        let refusal = scene.refund(&ids[1], &json!({})).unwrap_err();
        assert_eq!(refusal.code, ErrorCode::NotRefundable);
    }
}

#[test]
fn a_refund_is_listed_by_a_ledger_that_has_lost_its_credit() {
    let (scene, _, credit) = paid_twice(BORIS);
    let refund = id_of(&scene.refund(&credit, &json!({})).unwrap());
    let harness = &scene.driver.harness;
    let ledger = harness.object::<Ledger>(&scene.driver.ledger_id());
    let database = ledger.storage.database.connection();
    database.execute_batch("DELETE FROM credits").unwrap();
    scene.cancel(&refund);
    let listed = harness.listed().into_iter().find(|it| it["id"] == refund);
    assert_eq!(listed.unwrap()["status"], "cancelled");
}
