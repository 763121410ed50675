//! Money that is a little off, or names its payment badly, and what staff then see.

use serde_json::json;

use super::shop::{Shop, boris, customer, cyril, fault};
use crate::scene::{fields, id_of};

#[test]
fn a_slip_within_the_tolerance_settles_and_by_default_none_does() {
    for (sum, is_lenient, outcome) in [
        ("499.50", true, json!(["settled", "499.50", false])),
        ("500.50", true, json!(["settled", "500.50", false])),
        ("499.00", true, json!(["settled", "499.00", false])),
        ("498.99", true, json!(["open", "498.99", false])),
        ("499.50", false, json!(["open", "499.50", false])),
        ("500.50", false, json!(["open", "0.00", true])),
    ] {
        let shop = if is_lenient {
            Shop::lenient()
        } else {
            Shop::new()
        };
        let order = shop.order(1042, "500");
        shop.read(&[boris(sum, 1042)]);
        let shown = shop.shown(&order, &["status", "amount_received", "under_review"]);
        assert_eq!(shown, outcome, "{sum}");
        assert_eq!(
            shop.credit()["status"] == "matched",
            outcome[0] == "settled"
        );
    }
}

#[test]
fn the_tolerance_holds_for_parts_and_never_for_most_of_a_small_sum() {
    let shop = Shop::lenient();
    let (order, trial) = (shop.order(1042, "500"), shop.order(77, "1"));
    shop.read(&[boris("200", 1042), cyril("0.10", 77)]);
    assert_eq!(shop.events("payment.part_received"), 2);
    shop.read(&[boris("299.50", 1042)]);
    assert_eq!(shop.statuses([&order, &trial]), ["settled", "open"]);
}

#[test]
fn too_much_settles_if_the_shop_wants_that_and_leaves_the_excess_to_refund() {
    let shop = Shop::lenient();
    let order = shop.order(1042, "500");
    shop.read(&[boris("550", 1042)]);
    assert_eq!(
        shop.shown(&order, &["status", "amount_received"]),
        json!(["settled", "500.00"])
    );
    let credit = shop.credit();
    assert_eq!(
        fields(&credit, &["reason", "refundable_amount"]),
        json!(["too_much", "50.00"])
    );
    let refund = shop.refund(&id_of(&credit), "50");
    shop.read(&[boris("-50", 1042)]);
    assert_eq!(shop.status(&refund), "executed");
    assert_eq!(
        [shop.credit()["status"].take(), shop.refundable(&order)],
        ["matched", "500.00"]
    );
}

#[test]
fn too_much_settles_no_neighbour_of_the_order_that_has_just_that_sum() {
    let shop = Shop::lenient();
    let (small, meant) = (shop.order(1042, "300"), shop.order(1043, "500"));
    shop.read(&[boris("500", 1042)]);
    assert_eq!(shop.statuses([&small, &meant]), ["open", "open"]);
    let shown = fields(&shop.credit(), &["reason", "candidates"]);
    assert_eq!(shown, json!(["contradictory", [small, meant]]));
}

#[test]
fn the_settings_change_one_by_one_and_name_their_faults() {
    let shop = Shop::new();
    let change = |matching| shop.patch("/v1/account", &json!({ "matching": matching }));
    assert_eq!(
        shop.get("/v1/account")["matching"],
        json!({ "tolerance": {}, "overpayment": "review" })
    );
    change(json!({ "tolerance": { "CZK": 1, "eur": "0.05", "USD": "0" } }));
    let tolerance = json!({ "CZK": "1.00", "EUR": "0.05" });
    assert_eq!(
        change(json!({ "overpayment": "settle" }))["matching"],
        json!({ "tolerance": tolerance, "overpayment": "settle" })
    );
    for (matching, field) in [
        (
            json!({ "tolerance": { "CZK": "-1" } }),
            "matching.tolerance.CZK",
        ),
        (
            json!({ "tolerance": { "XYZ": "1" } }),
            "matching.tolerance.XYZ",
        ),
        (json!({ "tolerance": "1.00" }), "matching.tolerance"),
        (json!({ "overpayment": "keep" }), "matching.overpayment"),
    ] {
        assert_eq!(fault(&change(matching))[0], field);
    }
    assert_eq!(
        change(json!({ "tolerance": {} }))["matching"]["tolerance"],
        json!({})
    );
}

#[test]
fn money_with_no_symbol_or_a_wrong_one_gets_ranked_candidates_and_settles_nothing() {
    let shop = Shop::lenient();
    let email = |name: &str| json!({ "customer": { "name": name, "email": "office@example.com" } });
    shop.order_with(900, "80", &email("Sport club"));
    shop.read(&[boris("80", 900)]);
    let [named, near, known, other] = [
        shop.order_with(2001, "500", &customer("Ing. DVORAK Boris")),
        shop.order(1042, "500"),
        shop.order_with(3001, "500", &email("Sport club")),
        shop.order(4001, "500"),
    ];
    shop.order(5001, "700");
    shop.read(&[boris("500", 1024)]);
    assert_eq!(
        fields(&shop.credit(), &["reason", "suggestions"]),
        json!(["no_match", [
            { "id": named, "reasons": ["amount", "name"] },
            { "id": known, "reasons": ["amount", "paid_before"] },
            { "id": near, "reasons": ["near_symbol", "amount"] },
            { "id": other, "reasons": ["amount"] },
        ]])
    );
    shop.read(&[boris("500", None)]);
    assert_eq!(
        shop.credit()["candidates"],
        json!([named, known, other, near])
    );
    assert_eq!(shop.events("payment.settled"), 1);
}

#[test]
fn money_that_comes_days_before_its_invoice_is_suggested_for_it_with_the_true_reason() {
    for is_read_first in [true, false] {
        let shop = Shop::new();
        if is_read_first {
            shop.read(&[boris("500", 2001)]);
        }
        shop.wait_days(3);
        let order = shop.order(2001, "500");
        if !is_read_first {
            shop.read(&[boris("500", 2001).on(-3)]);
        }
        let shown = fields(&shop.credit(), &["reason", "candidates"]);
        assert_eq!(
            (shown, shop.status(&order)),
            (json!(["too_early", [order]]), json!("open"))
        );
    }
}

#[test]
fn one_share_of_a_divided_credit_moves_alone() {
    let shop = Shop::new();
    let [refunded, wrong, right] = [101, 102, 103].map(|it| shop.order(it, "500"));
    shop.read(&[boris("1000", None).saying("VS 101, 102")]);
    let credit = id_of(&shop.credit());
    shop.refund(&refunded, "500");
    shop.read(&[boris("-500", 101)]);
    assert_eq!(
        shop.decide(&credit, "unassign", &json!({}))["code"],
        "refund_exists"
    );
    let unheld = shop.decide(&credit, "unassign", &json!({ "payment": right }));
    assert_eq!(fault(&unheld), json!(["payment", "unknown_value"]));
    shop.decide(&credit, "unassign", &json!({ "payment": wrong }));
    let moved = shop.decide(&credit, "assign", &json!({ "payment": right }));
    assert_eq!(moved["status"], "matched");
    let received = [refunded, wrong, right].map(|it| shop.show(&it)["amount_received"].take());
    assert_eq!(received, ["500.00", "0.00", "500.00"]);
}

#[test]
fn only_the_dismissed_rest_of_a_credit_is_other_income() {
    let shop = Shop::new();
    let order = shop.order(1042, "499.60");
    shop.read(&[boris("500", 1042)]);
    let credit = shop.credit();
    shop.decide(
        &id_of(&credit),
        "assign",
        &json!({ "payment": order, "amount": "499.60" }),
    );
    shop.decide(&id_of(&credit), "dismiss", &json!({}));
    assert_eq!(shop.get("/v1/overview")["received"][0]["amount"], "499.60");
    assert_eq!(
        shop.journal(credit["entry"].as_str().unwrap()),
        ["allocated 499.60 merchant", "dismissed 0.40 merchant"]
    );
}

#[test]
fn an_order_whose_excess_has_gone_back_is_still_paid() {
    use shared::api::{Payment, RefundedShare};
    let shop = Shop::new();
    let order = shop.order(1042, "300");
    shop.read(&[boris("1000", 1042)]);
    shop.decide(
        &id_of(&shop.credit()),
        "assign",
        &json!({ "payment": order }),
    );
    for (sum, share) in [
        ("700", RefundedShare::None),
        ("100", RefundedShare::Part),
        ("200", RefundedShare::All),
    ] {
        shop.refund(&order, sum);
        shop.read(&[boris(&format!("-{sum}"), 1042)]);
        let shown: Payment = serde_json::from_str(&shop.show(&order).to_string()).unwrap();
        assert_eq!(shown.refunded_share(), share);
    }
}

#[test]
fn money_in_another_currency_is_shown_on_the_payment_that_it_was_assigned_to() {
    let shop = Shop::new();
    let order = shop.order_with(1042, "40", &json!({ "currency": "EUR" }));
    shop.read(&[boris("975", 1042)]);
    shop.decide(
        &id_of(&shop.credit()),
        "assign",
        &json!({ "payment": order }),
    );
    let received = json!({ "amount": "975.00", "currency": "CZK" });
    assert_eq!(
        shop.shown(&order, &["status", "received"]),
        json!(["settled", received])
    );
}
