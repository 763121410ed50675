//! Refunds that are sent twice, together, under another number or with no record at all.

use serde_json::json;

use super::shop::{Shop, Transfer, boris, cyril, fault};
use crate::scene::{Scene, id_of};

const TOO_MUCH: [&str; 2] = ["amount", "exceeds_refundable"];

#[test]
fn a_refund_that_is_sent_twice_holds_back_its_sum_until_a_person_decides() {
    let shop = Shop::new();
    let order = shop.paid(101, "1000");
    shop.refund(&order, "500");
    shop.read(&[boris("-500", 101), boris("-500", 101)]);
    let debit = shop.unexplained().pop().unwrap();
    assert_eq!(shop.show(&debit)["candidates"], json!([order]));
    let shown = shop.shown(
        &order,
        &["refunded_amount", "refundable_amount", "unexplained_debits"],
    );
    assert_eq!(shown, json!(["500.00", "0.00", [debit]]));
    for body in [
        json!({}),
        json!({ "amount": "500" }),
        json!({ "amount": "1" }),
    ] {
        assert_eq!(fault(&shop.try_refund(&order, &body)), json!(TOO_MUCH));
    }

    shop.decide(&debit, "dismiss", &json!({}));
    assert_eq!(
        (shop.refundable(&order), shop.unexplained().len()),
        (json!("500.00"), 0)
    );
    shop.decide(&debit, "reopen", &json!({}));
    assert_eq!(shop.refundable(&order), "0.00");
    let recorded = shop.try_refund(&order, &json!({ "entry": debit }));
    assert_eq!(
        [&recorded["status"], &recorded["debit"]],
        ["executed", &debit]
    );
    assert_eq!(
        (
            shop.show(&order)["refunded_amount"].take(),
            shop.unexplained().len()
        ),
        (json!("1000.00"), 0)
    );
    assert_eq!(
        shop.journal(&debit),
        [
            "dismissed 500.00 merchant",
            "undismissed 500.00 merchant",
            "completed_refund 500.00 merchant"
        ]
    );
}

#[test]
fn nothing_is_left_when_the_customer_returns_one_of_two() {
    let shop = Shop::new();
    let order = shop.paid(101, "1000");
    shop.refund(&order, "1000");
    shop.read(&[boris("-1000", 101), boris("-1000", 101)]);
    shop.wait_days(2);
    shop.read(&[boris("1000", 101)]);
    for id in [order, id_of(&shop.credit())] {
        assert_eq!(shop.refundable(&id), "0.00");
        assert!(shop.try_refund(&id, &json!({}))["id"].is_null());
    }
}

#[test]
fn one_debit_completes_the_refunds_that_one_account_waits_for() {
    let shop = Shop::new();
    let orders = [shop.paid(101, "1000"), shop.paid(102, "300")];
    let refunds = [
        shop.refund(&orders[0], "500"),
        shop.refund(&orders[1], "300"),
    ];
    shop.read(&[boris("-800", 101)]);
    assert_eq!(shop.statuses([&refunds[0], &refunds[1]]), ["executed"; 2]);
    assert_eq!(orders.map(|it| shop.refundable(&it)), ["500.00", "0.00"]);
    assert_eq!(shop.unexplained().len(), 0);
}

#[test]
fn the_total_of_a_bulk_order_is_put_before_a_person_who_ties_each_refund_to_it() {
    for days_until_upload in [0, 50] {
        let shop = Shop::new();
        let orders = [shop.paid(101, "500"), shop.order(102, "300")];
        shop.read(&[cyril("300", 102)]);
        let refunds = [
            shop.refund(&orders[0], "500"),
            shop.refund(&orders[1], "300"),
        ];
        shop.wait_days(days_until_upload);
        shop.read(&[Transfer {
            party: None,
            ..boris("-800", None).on(-days_until_upload)
        }]);
        let debit = shop.unexplained().pop().unwrap();
        shop.wait_days(50);
        assert_eq!(orders.each_ref().map(|it| shop.refundable(it)), ["0.00"; 2]);
        for (refund, left) in refunds.iter().zip([1, 0]) {
            let marked = shop.decide(refund, "mark-sent", &json!({ "entry": debit }));
            assert_eq!(
                (&marked["status"], shop.unexplained().len()),
                (&json!("executed"), left)
            );
        }
        assert_eq!(shop.show(&debit)["refunds"], json!(refunds));
    }
}

#[test]
fn a_refund_under_the_credit_notes_number_is_put_before_a_person() {
    let shop = Shop::new();
    let order = shop.paid(101, "500");
    let refund = shop.refund(&order, "500");
    shop.read(&[boris("-500", 70_001)]);
    let debit = shop.unexplained().pop().unwrap();
    assert_eq!(
        shop.shown(&refund, &["status", "unexplained_debits"]),
        json!(["open", [debit]])
    );
    let marked = shop.decide(&refund, "mark-sent", &json!({ "entry": debit }));
    assert_eq!(
        [&marked["status"], &marked["unexplained_debits"]],
        [&json!("executed"), &json!([])]
    );
    assert_eq!(shop.unexplained().len(), 0);
}

#[test]
fn a_refund_that_is_recorded_after_it_was_sent_is_completed_by_its_debit() {
    for (symbol, is_read_first) in [(101, true), (70_001, true), (101, false)] {
        for is_of_credit in [false, true] {
            let shop = Shop::new();
            let mut refunded = shop.paid(101, "500");
            if is_of_credit {
                shop.read(&[boris("500", 101)]);
                refunded = id_of(&shop.credit());
            }
            shop.wait_days(5);
            let debit = [boris("-500", symbol).on(-2)];
            if is_read_first {
                shop.read(&debit);
                assert_eq!(shop.refundable(&refunded), "0.00");
            }
            // Under another number it may be something else, so it must be named.
            let entry = shop.unexplained().pop().filter(|_| symbol != 101);
            let refund = id_of(&shop.try_refund(&refunded, &json!({ "entry": entry })));
            if !is_read_first {
                shop.read(&debit);
            }
            assert_eq!(
                (shop.status(&refund), shop.unexplained().len()),
                (json!("executed"), 0)
            );
        }
    }
}

#[test]
fn a_debit_holds_back_money_whichever_file_comes_first() {
    let (credit, debit) = (boris("1000", 101).on(-3), boris("-400", None).on(-1));
    for files in [
        vec![vec![credit.clone(), debit.clone()]],
        vec![vec![debit.clone()], vec![credit.clone()]],
    ] {
        let shop = Shop::new();
        let order = shop.order(101, "1000");
        shop.wait_days(4);
        for file in files {
            shop.read(&file);
        }
        assert_eq!(
            (shop.refundable(&order), shop.unexplained().len()),
            (json!("600.00"), 1)
        );
    }
}

#[test]
fn the_shops_other_debits_need_nobody() {
    let shop = Shop::new();
    let order = shop.paid(101, "500");
    shop.wait_days(1);
    shop.read(&[
        cyril("-320", 101),
        cyril("-500", 9001),
        boris("-12000", 9002),
        boris("-500", 101).on(-5),
        Transfer {
            party: None,
            ..boris("-500", None)
        },
    ]);
    assert_eq!(
        (shop.refundable(&order), shop.unexplained().len()),
        (json!("500.00"), 0)
    );
}

#[test]
fn taking_back_its_upload_frees_what_a_debit_held_back() {
    let shop = Shop::new();
    let order = shop.paid(101, "500");
    shop.read(&[boris("-200", 101)]);
    let upload = id_of(&shop.get("/v1/statements")["data"][0]);
    shop.0
        .send("DELETE", &format!("/v1/statements/{upload}"), "");
    shop.wait_a_minute();
    assert_eq!(
        (shop.refundable(&order), shop.unexplained().len()),
        (json!("500.00"), 0)
    );
}

#[test]
fn staff_mark_a_refund_as_sent_and_undo_that() {
    let shop = Shop::new();
    let order = shop.paid(101, "500");
    let refund = shop.refund(&order, "500");
    let standing = || shop.shown(&order, &["refunded_amount", "refundable_amount"]);
    for _ in 0..2 {
        assert_eq!(
            shop.decide(&refund, "mark-sent", &json!({}))["marked_sent"],
            true
        );
    }
    assert_eq!(
        (standing(), shop.events("refund.executed")),
        (json!(["500.00", "0.00"]), 1)
    );
    for _ in 0..2 {
        assert_eq!(
            shop.decide(&refund, "mark-unsent", &json!({}))["reversed"],
            true
        );
    }
    assert_eq!(
        (standing(), shop.events("refund.reversed")),
        (json!(["0.00", "500.00"]), 1)
    );

    shop.decide(&refund, "mark-sent", &json!({}));
    shop.read(&[boris("-500", 70_001)]);
    assert!(shop.show(&refund)["debit"].is_string());
    assert_eq!(
        (standing(), shop.unexplained().len()),
        (json!(["500.00", "0.00"]), 0)
    );
}

#[test]
fn a_debit_that_is_taken_from_its_refund_waits_for_a_person_and_goes_to_no_other_twice() {
    let shop = Shop::new();
    let order = shop.paid(101, "1000");
    let [refund, other] = ["500", "400"].map(|it| shop.refund(&order, it));
    shop.read(&[boris("-500", 101)]);
    let debit = shop.show(&refund)["debit"].take();
    let tie = |id: &str, entry: &serde_json::Value| {
        shop.decide(id, "mark-sent", &json!({ "entry": entry }))
    };
    assert_eq!(
        fault(&tie(&other, &debit)),
        json!(["entry", "exceeds_debit"])
    );
    assert_eq!(
        fault(&tie(&other, &shop.credit()["entry"])),
        json!(["entry", "not_a_debit"])
    );
    shop.decide(&refund, "mark-unsent", &json!({}));
    assert_eq!(json!(shop.unexplained()), json!([debit]));
    assert_eq!(
        shop.shown(&order, &["refunded_amount", "refundable_amount"]),
        json!(["0.00", "100.00"])
    );
    assert_eq!(tie(&refund, &debit)["reversed"], false);
    assert_eq!(shop.show(&order)["refunded_amount"], "500.00");
}

#[test]
fn the_debit_of_a_refund_that_was_signed_at_citfin_is_explained_once() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.read(&[&scene.transfer("500.00")]);
    let refund = scene.refund(&payment, &json!({ "amount": "200" })).unwrap();
    scene.send_refund(&refund);
    let mut debit = scene.transfer("200.00");
    debit["creditDebitIndicator"] = json!("DBIT");
    for left in ["300.00", "100.00"] {
        scene.read(&[&debit]);
        assert_eq!(scene.show(&payment)["refundable_amount"], left);
    }
}

#[test]
fn money_that_a_reversal_of_another_sum_may_have_taken_is_not_refundable() {
    let converted = |sum| Transfer {
        euros: Some("40.00"),
        ..boris(sum, 101)
    };
    let nameless = Transfer {
        party: None,
        ..boris("-950", None)
    };
    for reversal in [
        converted("-981.20"),
        boris("-825", 101),
        boris("-100", None),
        nameless,
    ] {
        let shop = Shop::new();
        let (order, others) = (
            shop.order_with(101, "40", &json!({ "currency": "EUR" })),
            shop.order(102, "300"),
        );
        shop.read(&[converted("975"), cyril("300", 102)]);
        shop.read(&[Transfer {
            is_reversal: true,
            ..reversal
        }]);
        assert_eq!(
            shop.try_refund(&order, &json!({}))["code"],
            "not_refundable"
        );
        assert_eq!(shop.try_refund(&others, &json!({}))["status"], "open");
    }
}
