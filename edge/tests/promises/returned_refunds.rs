//! Refunds that the payer's bank sends back.

use serde_json::{Value, json};
use shared::api::ErrorCode;
use shared::time::{DAY, MINUTE};

use crate::merchant_driver::reversal_of;
use crate::scene::{ANNA, BORIS, Scene, fields, id_of, saying, without_sender};

/// Boris has paid, and all of it has been sent back to him.
fn refunded() -> (Scene, String, String) {
    let scene = Scene::new();
    let payment = scene.open();
    scene.read(&[&scene.credit_from(BORIS)]);
    let refund = scene.refund(&payment, &json!({})).unwrap();
    scene.send_refund(&refund);
    scene.driver.wait(DAY);
    (scene, payment, id_of(&refund))
}

fn marked_as_reversal(mut entry: Value) -> Value {
    entry["reversalIndicator"] = json!(true);
    entry
}

fn standing(scene: &Scene, payment: &str) -> Value {
    scene.driver.wait(MINUTE);
    fields(
        &scene.show(payment),
        &["refunded_amount", "refundable_amount"],
    )
}

#[test]
fn a_refund_that_comes_back_is_reported_and_can_be_made_again() {
    let forms: [fn(Value) -> Value; 4] = [
        |entry| entry,
        marked_as_reversal,
        |entry| marked_as_reversal(without_sender(entry)),
        |entry| marked_as_reversal(saying("Account closed", entry)),
    ];
    for form in forms {
        let (scene, payment, refund) = refunded();
        assert_eq!(standing(&scene, &payment), json!(["500.00", "0.00"]));
        scene.read(&[&form(scene.credit_from(BORIS))]);
        let credit = scene.credit();
        assert_eq!(
            fields(&credit, &["matched_by", "payment"]),
            json!(["returned_refund", null])
        );
        let shown = fields(&scene.show(&refund), &["status", "reversed", "credit"]);
        assert_eq!(shown, json!(["executed", true, credit["id"]]));
        assert_eq!(scene.events(&refund).last().unwrap(), "refund.reversed");
        assert_eq!(standing(&scene, &payment), json!(["0.00", "500.00"]));

        let again = scene.refund(&payment, &json!({})).unwrap();
        assert_eq!(
            scene.unassign(&credit).unwrap_err().code,
            ErrorCode::RefundExists
        );
        scene.cancel(&id_of(&again));
        scene.unassign(&credit).unwrap();
        assert_eq!(standing(&scene, &payment), json!(["500.00", "0.00"]));
    }
}

#[test]
fn other_money_is_not_taken_for_a_refund_unless_the_merchant_says_so() {
    let others: [fn(&Scene) -> Value; 4] = [
        |scene| scene.credit_from(ANNA),
        |scene| marked_as_reversal(scene.credit_from(ANNA)),
        |scene| saying("Thanks", scene.credit_from(BORIS)),
        |scene| {
            scene.driver.wait(15 * DAY);
            scene.credit_from(BORIS)
        },
    ];
    for other in others {
        let (scene, payment, refund) = refunded();
        scene.read(&[&other(&scene)]);
        assert_eq!(scene.credit()["status"], "unmatched");
        assert_eq!(standing(&scene, &payment), json!(["500.00", "0.00"]));
        scene.assign(&scene.credit(), &refund).unwrap();
        assert_eq!(standing(&scene, &payment), json!(["0.00", "500.00"]));
    }
}

#[test]
fn a_refund_that_comes_back_does_not_settle_the_next_payment_with_its_symbol() {
    let (scene, first, _) = refunded();
    let next = scene.awaiting_transfer();
    scene.read(&[&scene.credit_from(BORIS)]);
    assert_eq!(
        fields(&scene.credit(), &["reason", "candidates"]),
        json!(["ambiguous", [next, first]])
    );
}

#[test]
fn a_refund_counts_again_if_the_bank_reverses_its_return() {
    let (scene, payment, _) = refunded();
    let entry = scene.credit_from(BORIS);
    scene.read(&[&entry]);
    scene.read(&[&reversal_of(&entry)]);
    // Either of Boris's two credits may be meant, so the merchant says which.
    assert_eq!(scene.credit()["reason"], "reversal");
    assert_eq!(
        scene.refund(&payment, &json!({})).unwrap_err().code,
        ErrorCode::NotRefundable
    );
    scene.unassign(&scene.driver.credits().unwrap()[1]).unwrap();
    assert_eq!(standing(&scene, &payment), json!(["500.00", "0.00"]));
}

#[test]
fn a_credits_refund_that_comes_back_can_be_made_again() {
    let scene = Scene::new();
    scene.read(&[&scene.credit_from(BORIS)]);
    let stray = id_of(&scene.credit());
    scene.send_refund(&scene.refund(&stray, &json!({})).unwrap());
    scene.read(&[&marked_as_reversal(scene.credit_from(BORIS))]);
    assert_eq!(scene.outcomes(), ["no_match", "matched"]);
    assert_eq!(
        scene.refund(&stray, &json!({})).unwrap()["amount"],
        "500.00"
    );
    assert_eq!(
        scene.unassign(&scene.credit()).unwrap_err().code,
        ErrorCode::RefundExists
    );
}

#[test]
fn a_return_cannot_be_undone_once_the_payment_has_given_up_its_money() {
    let (scene, ..) = refunded();
    let original = scene.credit();
    scene.read(&[&scene.credit_from(BORIS)]);
    scene.driver.wait(MINUTE);
    scene.unassign(&original).unwrap();
    assert_eq!(
        scene.unassign(&scene.credit()).unwrap_err().code,
        ErrorCode::RefundExists
    );
}

#[test]
fn a_second_refund_is_cancelled_if_the_first_ones_return_is_reversed() {
    for is_of_payment in [true, false] {
        let scene = Scene::new();
        let payment = is_of_payment.then(|| scene.open());
        scene.read(&[&scene.credit_from(BORIS)]);
        let refunded = payment.unwrap_or_else(|| id_of(&scene.credit()));
        scene.send_refund(
            &scene
                .refund(&refunded, &json!({ "amount": "300" }))
                .unwrap(),
        );
        let entry = scene.transfer("300.00");
        scene.read(&[&entry]);
        scene.driver.wait(MINUTE);
        let again = id_of(&scene.refund(&refunded, &json!({})).unwrap());
        scene.read(&[&reversal_of(&entry)]);
        scene.driver.wait(MINUTE);
        assert_eq!(scene.states([&again]), ["cancelled"]);
    }
}
