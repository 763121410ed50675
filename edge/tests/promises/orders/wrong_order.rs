//! Symbols that are used again, orders that change, and fields that disagree.

use serde_json::json;

use super::shop::{Shop, Transfer, boris, customer, cyril};
use crate::scene::{BORIS, Scene, details, fields, id_of, saying};

#[test]
fn a_payers_own_number_in_the_end_to_end_id_does_not_settle_a_strangers_order() {
    let scene = Scene::new();
    let [strangers, own] =
        ["1042", "2001"].map(|it| scene.payment(&json!({ "symbols": { "variable": it } })));
    let mut entry = saying("Faktura 2001", scene.credit_from(BORIS));
    details(&mut entry)["references"] = json!({ "endToEndIdentification": "1042" });
    scene.read(&[&entry]);
    assert_eq!(scene.states([&strangers, &own]), ["open", "open"]);
    let shown = fields(&scene.credit(), &["reason", "candidates"]);
    assert_eq!(shown, json!(["contradictory", [strangers, own]]));
}

#[test]
fn a_field_and_a_message_that_disagree_go_to_a_person() {
    for (message, is_made) in [
        ("VS 102", true),
        ("VS 102", false),
        ("objednavka 102", true),
    ] {
        let shop = Shop::new();
        let old = shop.order(101, "500");
        shop.cancel(&old);
        let new = is_made.then(|| shop.order(102, "500"));
        shop.read(&[boris("500", 101).saying(message)]);
        assert_eq!(shop.events("payment.settled"), 0);
        let candidates: Vec<_> = [new, Some(old)].into_iter().flatten().collect();
        let shown = fields(&shop.credit(), &["reason", "candidates"]);
        assert_eq!(shown, json!(["contradictory", candidates]), "{message}");
    }
}

#[test]
fn a_number_in_the_message_that_has_a_reason_to_be_there_stops_nothing() {
    for (own_message, message) in [
        ("Faktura 2001", "Faktura 2001"),
        ("Kurz", "Objednavka 1042, faktura 2001"),
        ("Kurz", "Najem 12/2001"),
        ("Kurz", "Faktura 7777, r.c. 9001011234"),
    ] {
        let shop = Shop::new();
        shop.order(2001, "500");
        let order = shop.order_with(1042, "500", &json!({ "message": own_message }));
        shop.read(&[boris("500", 1042).saying(message)]);
        assert_eq!(shop.status(&order), "settled", "{message}");
    }
}

#[test]
fn a_reference_whose_digits_are_grouped_otherwise_is_another() {
    for (typed, status) in [
        ("FV-12-3", "open"),
        ("FV 1/23", "settled"),
        ("fv123", "settled"),
    ] {
        for is_in_message in [true, false] {
            let shop = Shop::new();
            let terms = json!({ "currency": "EUR", "symbols": null, "end_to_end_id": "FV-1-23" });
            let order = shop.order_with(0, "20", &terms);
            shop.read(&[Transfer {
                euros: Some("20.00"),
                end_to_end_id: (!is_in_message).then_some(typed),
                ..boris("500", None).saying(if is_in_message { typed } else { "Thanks" })
            }]);
            assert_eq!(shop.status(&order), status, "{typed}");
        }
    }
}

#[test]
fn two_halves_of_an_order_that_has_grown_pay_the_new_payment() {
    for is_one_file in [true, false] {
        let shop = Shop::new();
        let old = shop.order(101, "500");
        shop.take_code(&old);
        shop.cancel(&old);
        let new = shop.order(101, "1000");
        if is_one_file {
            shop.read(&[boris("500", 101), boris("500", 101)]);
        } else {
            shop.read(&[boris("500", 101)]);
            assert_eq!(shop.statuses([&old, &new]), ["cancelled", "open"]);
            shop.wait_days(2);
            shop.read(&[boris("500", 101)]);
        }
        assert_eq!(shop.statuses([&old, &new]), ["cancelled", "settled"]);
        assert_eq!(shop.credits(), ["500.00 matched"; 2]);
    }
}

#[test]
fn an_ended_payment_takes_no_part_so_the_fee_that_is_made_next_gets_its_money() {
    let shop = Shop::new();
    let old = shop.order(77, "600");
    shop.cancel(&old);
    shop.wait_days(10);
    shop.read(&[boris("250", 77)]);
    assert_eq!(shop.show(&old)["amount_received"], "0.00");
    let fee = shop.order(77, "250");
    assert_eq!(shop.statuses([&old, &fee]), ["cancelled", "settled"]);
}

#[test]
fn an_ended_payment_takes_money_for_thirty_days_by_the_statements_date() {
    for (days, status) in [(30, "settled"), (31, "cancelled")] {
        let shop = Shop::new();
        let order = shop.order(101, "500");
        shop.cancel(&order);
        shop.wait_days(50);
        shop.read(&[boris("500", 101).on(days - 50)]);
        assert_eq!(shop.status(&order), status);
        if days == 31 {
            let shown = fields(&shop.credit(), &["reason", "candidates"]);
            assert_eq!(shown, json!(["too_late", [order]]));
        }
    }
}

#[test]
fn a_members_next_transfer_is_not_taken_for_a_refund_that_came_back() {
    for is_duplicate in [true, false] {
        let shop = Shop::new();
        let mut refunded = shop.paid(77, "250");
        if is_duplicate {
            shop.read(&[boris("250", 77)]);
            refunded = id_of(&shop.credit());
        }
        let refund = shop.refund(&refunded, "250");
        shop.read(&[boris("-250", 77)]);
        shop.wait_days(12);
        shop.read(&[boris("250", 77)]);
        shop.wait_days(1);
        let next = shop.order(77, "250");
        assert_eq!(
            shop.shown(&refund, &["status", "reversed"]),
            json!(["executed", false])
        );
        assert_eq!(shop.refundable(&refunded), "0.00");
        let credit = shop.credit();
        assert_eq!(
            [&credit["reason"], &credit["candidates"][0]],
            [&json!("ambiguous"), &json!(next)]
        );
    }
}

#[test]
fn the_instalment_that_is_due_comes_first_whichever_code_was_opened() {
    for field in ["due_date", "execution_date"] {
        let shop = Shop::new();
        let due_in = |days| json!({ field: shop.day(days).to_string() });
        let [later, due] = [25, 3].map(|days| shop.order_with(101, "500", &due_in(days)));
        shop.take_code(&later);
        shop.read(&[boris("500", 101)]);
        assert_eq!(shop.statuses([&due, &later]), ["settled", "open"]);
    }
}

#[test]
fn mondays_money_is_for_mondays_order_though_it_is_read_on_tuesday() {
    for lifetime in [1800, 86_400 * 7] {
        let shop = Shop::new();
        let mondays = shop.order_with(101, "500", &json!({ "expires_in": lifetime }));
        shop.wait_days(1);
        let tuesdays = shop.order(101, "500");
        shop.take_code(&tuesdays);
        shop.read(&[boris("500", 101).on(-1)]);
        assert_eq!(shop.statuses([&mondays, &tuesdays]), ["settled", "open"]);
    }
}

#[test]
fn a_standing_order_pays_each_months_fee_also_a_few_days_before_it_is_made() {
    for (days_early, lifetime) in [(0, 30 * 86_400), (4, 30 * 86_400), (-3, 1800)] {
        let shop = Shop::new();
        shop.paid(77, "250");
        for _ in 0..3 {
            shop.wait_days(26);
            if days_early > 0 {
                shop.read(&[boris("250", 77)]);
            }
            shop.wait_days(4);
            let fee = shop.order_with(77, "250", &json!({ "expires_in": lifetime }));
            if days_early <= 0 {
                shop.wait_days(-days_early);
                shop.read(&[boris("250", 77)]);
            }
            assert_eq!(shop.status(&fee), "settled", "{days_early}");
        }
        assert_eq!(shop.credits(), ["250.00 matched"; 4]);
    }
}

#[test]
fn a_transfer_that_is_sent_twice_pays_no_order_that_is_made_afterwards() {
    let shop = Shop::new();
    shop.paid(77, "250");
    shop.read(&[boris("250", 77)]);
    let next = shop.order(77, "250");
    shop.take_code(&next);
    assert_eq!(
        [shop.status(&next), shop.credit()["reason"].take()],
        ["open", "duplicate"]
    );
}

#[test]
fn the_customers_name_tells_apart_orders_with_one_symbol_and_sum() {
    let shop = Shop::new();
    let [his, cyrils] =
        ["Boris Dvorak", "Cyril Svoboda"].map(|it| shop.order_with(7, "500", &customer(it)));
    shop.take_code(&cyrils);
    shop.read(&[boris("500", 7)]);
    assert_eq!(shop.statuses([&his, &cyrils]), ["settled", "open"]);
    shop.read(&[boris("500", 7)]);
    assert_eq!(shop.status(&cyrils), "open");
    shop.read(&[cyril("500", 7)]);
    assert_eq!(shop.status(&cyrils), "settled");
}

#[test]
fn a_mistyped_symbol_does_not_settle_the_neighbours_order_where_the_names_tell() {
    let shop = Shop::new();
    let own = shop.order_with(1042, "500", &customer("Boris Dvořák"));
    let neighbours = shop.order_with(1043, "500", &customer("Cyril Svoboda"));
    shop.read(&[boris("500", 1043)]);
    assert_eq!(shop.statuses([&own, &neighbours]), ["open", "open"]);
    let shown = fields(&shop.credit(), &["reason", "candidates"]);
    assert_eq!(shown, json!(["contradictory", [own, neighbours]]));
}
