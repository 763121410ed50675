//! Payments that are paid in parts, and transfers that pay several.

use edge::bank::Browser;
use edge::ledger::Decision;
use edge::payment::{Command, StartParams};
use edge::problem::Problem;
use serde_json::{Value, json};
use shared::api::ErrorCode;
use shared::time::{DAY, MINUTE};

use crate::harness::decide;
use crate::merchant_driver::reversal_of;
use crate::scene::{ANNA, BORIS, Scene, details, fields, id_of, saying, without_sender};

fn owing_1000() -> (Scene, String) {
    let scene = Scene::new();
    let payment = scene.payment(&json!({ "amount": "1000.00" }));
    (scene, payment)
}

fn standing(scene: &Scene, payment: &str) -> Value {
    fields(
        &scene.show(payment),
        &["status", "amount_received", "reversed"],
    )
}

fn from_anna(scene: &Scene, amount: &str) -> Value {
    let mut entry = scene.credit_from(ANNA);
    entry["amount"]["value"] = json!(amount);
    entry
}

#[test]
fn the_page_and_its_code_ask_for_the_rest_and_the_rest_settles() {
    let (scene, payment) = owing_1000();
    assert_eq!(standing(&scene, &payment), json!(["open", "0.00", false]));
    scene.read(&[&scene.transfer("600.00")]);
    assert_eq!(scene.outcomes(), ["too_little"]);
    assert_eq!(standing(&scene, &payment), json!(["open", "600.00", false]));
    let (browser, origin) = (Browser::default(), None);
    let view = scene.tell(&payment, Command::View { browser, origin });
    assert_eq!(view["details"]["amount"], "400.00");
    assert_eq!(view["instructions"]["received"], "600.00");
    let code = scene.tell(&payment, Command::QrPayload(None));
    assert!(code.as_str().unwrap().contains("*AM:400.00*"), "{code}");
    assert_eq!(scene.show(&payment)["qr"]["payload"], code);
    assert_eq!(scene.show(&payment)["amount"], "1000.00");

    scene.read(&[&scene.transfer("400.00")]);
    assert_eq!(scene.outcomes(), ["matched", "matched"]);
    assert_eq!(
        standing(&scene, &payment),
        json!(["settled", "1000.00", false])
    );
    assert_eq!(scene.show(&payment)["refundable_amount"], "1000.00");
    assert_eq!(
        scene.events(&payment),
        ["payment.part_received", "payment.settled"]
    );
}

#[test]
fn parts_add_up_in_one_reading_in_any_order_and_after_the_payment_has_expired() {
    for (amounts, wait) in [
        (["600", "300", "100"], 0),
        (["250", "500", "250"], 0),
        (["1", "998", "1"], 29 * DAY),
    ] {
        let (scene, payment) = owing_1000();
        scene.driver.wait(wait);
        scene.read(&amounts.map(|it| scene.transfer(it)).each_ref());
        assert_eq!(scene.outcomes(), ["matched"; 3]);
        let shown = fields(
            &scene.show(&payment),
            &["status", "amount_received", "late"],
        );
        assert_eq!(shown, json!(["settled", "1000.00", wait > 0]));
    }
}

#[test]
fn a_partly_paid_payment_loses_its_order_for_the_whole_sum_and_gets_no_other() {
    let (scene, payment) = owing_1000();
    scene.begin_signing(&payment);
    scene.read(&[&scene.transfer("600.00")]);
    scene.driver.wait(MINUTE);
    let harness = &scene.driver.harness;
    assert!(!harness.bank.borrow().orders[0].is_live(harness.now()));
    let params = StartParams {
        browser: "anna".to_owned(),
        details: None,
        locale: None,
    };
    assert_eq!(
        scene.tell(&payment, Command::Start(params)),
        scene.show(&payment)["url"]
    );
    scene.read(&[&scene.transfer("400.00")]);
    assert_eq!(scene.states([&payment]), ["settled"]);
}

#[test]
fn the_whole_sum_after_a_part_settles_alone_and_frees_the_part() {
    let (scene, payment) = owing_1000();
    for amount in ["600.00", "700.00", "1000.00"] {
        scene.read(&[&scene.transfer(amount)]);
    }
    assert_eq!(scene.outcomes(), ["too_little", "too_much", "matched"]);
    assert_eq!(
        standing(&scene, &payment),
        json!(["settled", "1000.00", false])
    );
}

#[test]
fn a_part_goes_to_the_payment_that_can_be_paid_and_to_neither_of_two_equal_ones() {
    let (scene, cancelled) = owing_1000();
    scene.cancel(&cancelled);
    let open = scene.payment(&json!({ "amount": "1000.00" }));
    scene.read(&[&scene.transfer("600.00")]);
    assert_eq!(
        scene.credit()["allocations"],
        json!([{ "payment": open, "amount": "600.00", "currency": "CZK" }])
    );

    let (scene, _) = owing_1000();
    scene.payment(&json!({ "amount": "1000.00" }));
    scene.read(&[&scene.transfer("600.00")]);
    assert_eq!(
        fields(&scene.credit(), &["reason", "allocations"]),
        json!(["ambiguous", []])
    );
}

#[test]
fn a_signed_payment_takes_a_part_only_if_it_is_alone_and_frees_it_for_its_own_money() {
    let (scene, signed) = owing_1000();
    scene.sign(&signed);
    scene.refund(&signed, &json!({ "amount": "200" })).unwrap();
    scene.read(&[&from_anna(&scene, "980.00")]);
    assert_eq!(
        standing(&scene, &signed),
        json!(["executed", "980.00", false])
    );
    let open = scene.payment(&json!({ "amount": "300.00" }));
    scene.read(&[&from_anna(&scene, "10.00")]);
    assert_eq!(scene.credit()["reason"], "ambiguous");
    scene.read(&[&scene.transfer("30.00")]);
    assert_eq!(standing(&scene, &open), json!(["open", "30.00", false]));
    scene.read(&[&from_anna(&scene, "1000.00")]);
    assert_eq!(
        standing(&scene, &signed),
        json!(["settled", "1000.00", false])
    );
}

#[test]
fn an_order_speaks_for_its_whole_sum_and_not_for_the_rest_of_it() {
    for is_rival_signed in [true, false] {
        let scene = Scene::new();
        let partly_paid = scene.open();
        scene.sign(&partly_paid);
        scene.read(&[&from_anna(&scene, "200.00")]);
        let rival = scene.payment(&json!({ "amount": "300.00" }));
        if is_rival_signed {
            scene.sign(&rival);
        }
        scene.read(&[&from_anna(&scene, "300.00")]);
        let expected = if is_rival_signed {
            ["executed", "settled"]
        } else {
            ["settled", "open"]
        };
        assert_eq!(scene.states([&partly_paid, &rival]), expected);
    }
}

#[test]
fn the_reversal_of_either_part_reverses_the_payment_until_it_is_made_up() {
    for (gone, left) in [("600.00", "400.00"), ("400.00", "600.00")] {
        let (scene, payment) = owing_1000();
        scene.read(&[&scene.transfer("600.00"), &scene.transfer("400.00")]);
        scene.read(&[&reversal_of(&scene.transfer(gone))]);
        assert_eq!(standing(&scene, &payment), json!(["settled", left, true]));
        assert_eq!(scene.show(&payment)["refundable_amount"], "0.00");
        assert!(scene.outcomes().contains(&"too_little".to_owned()));
        scene.read(&[&scene.transfer(gone)]);
        assert_eq!(
            standing(&scene, &payment),
            json!(["settled", "1000.00", false])
        );
        assert_eq!(
            scene.events(&payment),
            [
                "payment.part_received",
                "payment.settled",
                "payment.reversed",
                "payment.settled"
            ]
        );
    }
}

#[test]
fn a_reversed_part_no_longer_counts_and_one_of_two_equal_parts_needs_no_person() {
    let (scene, payment) = owing_1000();
    let half = scene.transfer("500.00");
    scene.read(&[&half]);
    scene.read(&[&reversal_of(&half)]);
    assert_eq!(standing(&scene, &payment), json!(["open", "0.00", false]));
    scene.read(&[&half, &half]);
    scene.read(&[&reversal_of(&half)]);
    assert_eq!(
        standing(&scene, &payment),
        json!(["settled", "500.00", true])
    );
}

#[test]
fn a_part_gives_way_to_whatever_the_merchant_decides() {
    type Act = fn(&Scene, &Value) -> Result<Value, Problem>;
    let decisions: [Act; 4] = [
        Scene::unassign,
        |scene, credit| scene.refund(&id_of(credit), &json!({})),
        |scene, credit| scene.assign(credit, &scene.driver.payment("600.00", "8")),
        |scene, credit| scene.ledger(decide(id_of(credit), Decision::Dismiss)),
    ];
    for act in decisions {
        let (scene, payment) = owing_1000();
        scene.read(&[&scene.transfer("600.00")]);
        act(&scene, &scene.credit()).unwrap();
        scene.read(&[&scene.transfer("400.00")]);
        assert_eq!(standing(&scene, &payment), json!(["open", "400.00", false]));
    }
}

#[test]
fn an_assigned_part_settles_its_payment_which_then_takes_the_rest_and_no_more() {
    let (scene, payment) = owing_1000();
    for (amount, received) in [("600.00", "600.00"), ("400.00", "1000.00")] {
        scene.read(&[&scene.transfer(amount)]);
        assert_eq!(
            scene.assign(&scene.credit(), &payment).unwrap()["status"],
            "matched"
        );
        assert_eq!(
            standing(&scene, &payment),
            json!(["settled", received, false])
        );
    }
    scene.read(&[&scene.transfer("1.00")]);
    assert_eq!(
        scene.assign(&scene.credit(), &payment).unwrap_err().code,
        ErrorCode::AlreadySettled
    );
}

#[test]
fn each_sender_of_a_part_gets_back_only_their_own_money() {
    let (scene, payment) = owing_1000();
    scene.read(&[&from_anna(&scene, "600.00"), &scene.transfer("400.00")]);
    let refusal = |body: Value| {
        scene
            .refund(&payment, &body)
            .unwrap_err()
            .errors
            .remove(0)
            .code
    };
    assert_eq!(refusal(json!({})), "required");
    assert_eq!(
        refusal(json!({ "amount": "400.01", "creditor": { "account": BORIS } })),
        "exceeds_refundable"
    );
    assert_eq!(
        refusal(json!({ "creditor": { "account": "19-2000145399/0800" } })),
        "fixed"
    );
    for (body, amount, iban) in [
        (json!({ "creditor": { "account": BORIS } }), "400.00", BORIS),
        (json!({}), "600.00", ANNA),
    ] {
        let refund = scene.refund(&payment, &body).unwrap();
        assert_eq!(
            [&refund["amount"], &refund["creditor"]["iban"]],
            [amount, iban]
        );
    }
    assert_eq!(refusal(json!({})), "exceeds_refundable");
}

#[test]
fn a_part_with_no_sender_is_refundable_after_the_others() {
    let (scene, payment) = owing_1000();
    scene.read(&[
        &from_anna(&scene, "600.00"),
        &without_sender(scene.transfer("400.00")),
    ]);
    for (account, amount) in [(ANNA, "600.00"), (BORIS, "400.00")] {
        let refund = scene.refund(&payment, &json!({ "creditor": { "account": account } }));
        assert_eq!(refund.unwrap()["amount"], amount);
    }
}

#[test]
fn parts_beyond_the_limit_are_left_to_a_person() {
    let (scene, payment) = owing_1000();
    scene.read(&[&scene.transfer("1.00"); 43]);
    scene.driver.wait(MINUTE);
    assert_eq!(standing(&scene, &payment), json!(["open", "40.00", false]));
    assert!(!scene.outcomes().contains(&"pending".to_owned()));
}

fn two_orders() -> (Scene, [String; 2]) {
    let scene = Scene::new();
    let orders =
        [("300.00", "11"), ("200.00", "12")].map(|(sum, symbol)| scene.driver.payment(sum, symbol));
    (scene, orders)
}

#[test]
fn one_transfer_settles_the_orders_that_it_names_each_with_its_own_share() {
    for (field, message) in [
        (json!([]), "VS 11, VS 12"),
        (json!([]), "VS 11 a 12"),
        (json!([]), "objednavky v.s. 12+11"),
        (json!(["VS:11"]), "take VS 12"),
        (json!(["VS:11", "VS:12"]), "Thanks"),
    ] {
        let (scene, orders) = two_orders();
        let mut entry = saying(message, scene.transfer("500.00"));
        details(&mut entry)["remittanceInformation"]["structured"] =
            json!({ "creditorReferenceInformation": { "reference": field } });
        scene.read(&[&entry]);
        assert_eq!(scene.credit()["matched_by"], "several_symbols", "{message}");
        for (order, share) in orders.iter().zip(["300.00", "200.00"]) {
            let shown = fields(
                &scene.show(order),
                &["status", "amount_received", "refundable_amount"],
            );
            assert_eq!(shown, json!(["settled", share, share]));
        }
        scene.read(&[&reversal_of(&entry)]);
        assert_eq!(scene.states([&orders[0], &orders[1]]), ["reversed"; 2]);
    }
}

#[test]
fn a_transfer_that_does_not_equal_its_orders_or_does_not_name_them_counts_for_none() {
    for (amount, message) in [
        ("499.00", "VS 11, VS 12"),
        ("250.00", "VS 11, 12"),
        ("501.00", "VS 11, 12"),
        ("500.00", "VS 11 ze dne 12"),
        ("500.00", "VS 11, 12-7"),
    ] {
        let (scene, orders) = two_orders();
        scene.read(&[&saying(message, scene.transfer(amount))]);
        for order in orders {
            assert_eq!(
                standing(&scene, &order),
                json!(["open", "0.00", false]),
                "{amount} {message}"
            );
        }
    }
}

#[test]
fn the_merchant_divides_a_credit_and_never_gives_out_more_than_it_holds() {
    let (scene, [first, second]) = two_orders();
    scene.read(&[&saying("Thanks", scene.transfer("500.00"))]);
    let credit = scene.credit();
    for _ in 0..2 {
        let divided = scene.assign_part(&credit, &first, "300").unwrap();
        assert_eq!(
            fields(&divided, &["reason", "refundable_amount"]),
            json!(["too_much", "200.00"])
        );
    }
    assert_eq!(
        scene.assign_part(&credit, &first, "100").unwrap_err().code,
        ErrorCode::NotAssignable
    );
    for (amount, code) in [
        ("200.01", "exceeds_credit"),
        ("0", "out_of_range"),
        ("-1", "out_of_range"),
        ("1.001", "too_many_decimals"),
    ] {
        let error = scene
            .assign_part(&credit, &second, amount)
            .unwrap_err()
            .errors
            .remove(0);
        assert!(error.field == "amount" && error.code == code, "{error:?}");
    }
    assert_eq!(scene.assign(&credit, &second).unwrap()["status"], "matched");
    assert_eq!(
        standing(&scene, &second),
        json!(["settled", "200.00", false])
    );

    let refund = scene.refund(&second, &json!({})).unwrap();
    assert_eq!(
        scene.unassign(&credit).unwrap_err().code,
        ErrorCode::RefundExists
    );
    assert_eq!(scene.states([&first, &second]), ["settled"; 2]);
    scene.cancel(&id_of(&refund));
    assert_eq!(
        scene.unassign(&credit).unwrap()["refundable_amount"],
        "500.00"
    );
    assert_eq!(scene.states([&first, &second]), ["reversed"; 2]);
}

#[test]
fn an_assigned_amount_that_is_short_settles_nothing() {
    let (scene, [first, _]) = two_orders();
    scene.read(&[&saying("Thanks", scene.transfer("500.00"))]);
    scene.assign_part(&scene.credit(), &first, "100").unwrap();
    assert_eq!(standing(&scene, &first), json!(["open", "100.00", false]));
    assert_eq!(scene.credit()["refundable_amount"], "400.00");
}

#[test]
fn converted_money_is_divided_in_the_payments_currency_and_its_excess_refunded_as_booked() {
    let scene = Scene::new();
    let payment = scene.payment(&json!({ "amount": "20.00", "currency": "EUR" }));
    let mut entry = scene.transfer("745.00");
    details(&mut entry)["amountDetails"] =
        json!({ "instructedAmount": { "amount": { "value": 30, "currency": "EUR" } } });
    scene.read(&[&entry]);
    let credit = scene.assign_part(&scene.credit(), &payment, "20").unwrap();
    // Two thirds of 745 are 496.666…, and the cent goes against the refund.
    assert_eq!(credit["refundable_amount"], "248.33");
    assert_eq!(
        standing(&scene, &payment),
        json!(["settled", "20.00", false])
    );
    let dollars = scene
        .payment(&json!({ "amount": "5.00", "currency": "USD", "symbols": { "variable": "8" } }));
    let error = scene
        .assign_part(&credit, &dollars, "5")
        .unwrap_err()
        .errors
        .remove(0);
    assert_eq!(error.code, "currency_mismatch");
}

#[test]
fn a_refund_from_before_a_reversal_does_not_hold_its_payers_later_part() {
    let (scene, payment) = owing_1000();
    let first = from_anna(&scene, "1000.00");
    scene.read(&[&first]);
    let refund = scene.refund(&payment, &json!({ "amount": "400.00" }));
    scene.send_refund(&refund.unwrap());
    scene.read(&[&reversal_of(&first)]);
    scene.read(&[&from_anna(&scene, "250.00")]);
    assert_eq!(
        standing(&scene, &payment),
        json!(["settled", "250.00", true])
    );
    scene.read(&[&from_anna(&scene, "1000.00")]);
    assert_eq!(
        standing(&scene, &payment),
        json!(["settled", "1000.00", false])
    );
    assert!(scene.outcomes().contains(&"too_little".to_owned()));
}

#[test]
fn a_refund_to_the_sender_of_a_reversed_part_does_not_hold_anothers_part() {
    let (scene, payment) = owing_1000();
    let annas = from_anna(&scene, "600.00");
    scene.read(&[&scene.transfer("400.00")]);
    let others = scene.credit();
    scene.read(&[&annas]);
    let body = json!({ "amount": "100.00", "creditor": { "account": ANNA } });
    scene.send_refund(&scene.refund(&payment, &body).unwrap());
    scene.read(&[&reversal_of(&annas)]);
    scene.unassign(&others).unwrap();
    assert_eq!(standing(&scene, &payment), json!(["settled", "0.00", true]));
}
