//! What a person decides about a credit, and undoes.

use edge::ledger::{Decision, Ledger};
use edge::payment::{self, Payment};
use serde_json::json;
use shared::api::ErrorCode;
use shared::time::{DAY, HOUR};

use crate::harness::decide;
use crate::harness::faults::FaultRates;
use crate::merchant_driver::reversal_of;
use crate::scene::{ANNA, BORIS, Scene, id_of};

#[test]
fn a_credit_that_went_to_the_wrong_payment_is_moved_and_can_be_moved_back() {
    let scene = Scene::new();
    let [wrong, right] = [scene.open(), scene.open()];
    scene.read(&[&scene.credit_from(ANNA)]);
    let credit = scene.credit();
    let mut version = credit["version"].as_u64().unwrap();
    for (payment, states) in [
        (&wrong, ["settled", "open"]),
        (&right, ["reversed", "settled"]),
        (&wrong, ["settled", "reversed"]),
    ] {
        scene.unassign(&credit).unwrap();
        let assigned = scene.assign(&credit, payment).unwrap();
        assert_eq!(scene.states([&wrong, &right]), states);
        assert_eq!(assigned["matched_by"], "assignment");
        assert!(assigned["version"].as_u64().unwrap() > version);
        version = assigned["version"].as_u64().unwrap();
    }
    assert_eq!(
        scene.events(&wrong),
        ["payment.settled", "payment.reversed", "payment.settled"]
    );
}

#[test]
fn an_unassigned_credit_stays_unmatched_when_the_statement_is_read_again() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.read(&[&scene.credit_from(ANNA)]);
    scene.unassign(&scene.credit()).unwrap();
    scene.driver.wait(DAY);
    assert_eq!(scene.credit()["reason"], "unassigned");
    assert_eq!(scene.states([&payment]), ["reversed"]);
}

#[test]
fn a_credit_stays_with_its_payment_while_a_refund_depends_on_it() {
    let scene = Scene::new();
    let (driver, payment) = (&scene.driver, scene.open());
    scene.read(&[&scene.credit_from(ANNA)]);
    let refund_id = driver
        .harness
        .merchant
        .borrow()
        .new_id("ref_", None, &driver.harness.random);
    let command = payment::Command::Refund {
        key: "key_test".to_owned(),
        merchant_id: driver.merchant_id.clone(),
        refund_id: refund_id.clone(),
        body: json!({ "amount": "1.00" }).to_string(),
    };
    driver.call::<Payment>(&payment, command).unwrap();
    assert_eq!(
        scene.unassign(&scene.credit()).unwrap_err().code,
        ErrorCode::RefundExists
    );
    driver.wait(HOUR);
    assert_eq!(scene.states([&payment]), ["settled"]);
    scene.cancel(&refund_id);
    assert_eq!(
        scene.unassign(&scene.credit()).unwrap()["status"],
        "unmatched"
    );
}

#[test]
fn the_ledger_and_the_payment_agree_after_an_unassignment_whatever_fails() {
    let scene = Scene::new();
    let (driver, payment) = (&scene.driver, scene.open());
    scene.read(&[&scene.credit_from(ANNA)]);
    let (credit, mut undone) = (scene.credit(), 0);
    for _ in 0..40 {
        driver.harness.faults.set(FaultRates {
            crashes: 30,
            storage: 10,
            ..FaultRates::default()
        });
        driver.spawn_call::<Ledger>(
            &driver.ledger_id(),
            decide(id_of(&credit), Decision::Unassign { payment: None }),
        );
        driver.wait(HOUR);
        driver.harness.faults.set(FaultRates::default());
        driver.wait(HOUR);
        let is_undone = scene.credit()["status"] == "unmatched";
        assert_eq!(
            scene.states([&payment]),
            [if is_undone { "reversed" } else { "settled" }]
        );
        undone += u32::from(is_undone);
        scene.assign(&credit, &payment).unwrap();
    }
    assert!((1..40).contains(&undone), "{undone}");
}

#[test]
fn a_dismissed_credit_cannot_be_assigned_until_that_is_undone_and_can_still_be_reversed() {
    let scene = Scene::new();
    let entry = scene.credit_from(ANNA);
    scene.read(&[&entry]);
    let (credit, payment) = (scene.credit(), scene.driver.payment("500.00", "8"));
    let dismiss = || scene.ledger(decide(id_of(&credit), Decision::Dismiss));
    assert_eq!(dismiss().unwrap()["status"], "dismissed");
    assert_eq!(
        scene.assign(&credit, &payment).unwrap_err().code,
        ErrorCode::NotAssignable
    );
    assert_eq!(scene.unassign(&credit).unwrap()["status"], "unmatched");
    dismiss().unwrap();
    scene.read(&[&reversal_of(&entry)]);
    assert_eq!(scene.credit()["reverses"], credit["id"]);
    assert_eq!(dismiss().unwrap_err().code, ErrorCode::NotAssignable);
}

#[test]
fn a_signed_payment_that_gave_up_a_strangers_credit_still_gets_its_own() {
    let scene = Scene::new();
    let signed = scene.open();
    scene.sign(&signed);
    scene.read(&[&scene.credit_from(BORIS)]);
    scene.unassign(&scene.credit()).unwrap();
    let other = scene.open();
    scene.read(&[&scene.credit_from(ANNA)]);
    assert_eq!(scene.states([&signed, &other]), ["settled", "open"]);
}
