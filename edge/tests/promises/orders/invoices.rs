//! An invoice is a debt from the moment that it is made.

use edge::link::Link;
use serde_json::{Value, json};

use super::shop::{Shop, boris, cyril, fault};
use crate::operations::as_operator;
use crate::scene::{fields, id_of};

fn standing(shop: &Shop, link: &str) -> Value {
    let listed = shop.get("/v1/links")["data"].take();
    let listed = listed
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["id"] == link);
    fields(
        listed.unwrap(),
        &["status", "times_paid", "amount_received"],
    )
}

fn code(shop: &Shop, id: &str) -> String {
    shop.show(id)["qr"]["payload"]
        .as_str()
        .unwrap_or_default()
        .to_owned()
}

#[test]
fn an_invoice_is_paid_from_paper_though_nobody_opened_it() {
    let shop = Shop::new();
    let invoice = shop.invoice(2001, "1000", &json!({ "reference": "FV-2001" }));
    shop.0.get(&format!("/link/{invoice}"));
    shop.wait_days(200);
    assert_eq!(shop.column("/v1/payments", "id"), [] as [Value; 0]);
    assert!(code(&shop, &invoice).contains("*AM:1000.00*CC:CZK*X-VS:2001*"));
    shop.read(&[boris("1000", 2001)]);
    assert_eq!(standing(&shop, &invoice), json!(["inactive", 1, null]));
    let payments = shop.get("/v1/payments")["data"].take();
    let shown = fields(&payments[0], &["status", "late", "link", "reference"]);
    assert_eq!(shown, json!(["settled", false, invoice, "FV-2001"]));
    assert_eq!(
        (shop.events("payment.settled"), code(&shop, &invoice)),
        (1, String::new())
    );

    shop.read(&[boris("1000", 2001)]);
    assert_eq!(shop.credits(), ["1000.00 matched", "1000.00 duplicate"]);
    assert_eq!(shop.column("/v1/payments", "id").len(), 1);
}

#[test]
fn an_invoice_with_no_symbol_gets_one_that_all_its_payments_share() {
    let shop = Shop::new();
    let body = json!({ "amount": "500", "currency": "CZK", "single_use": true });
    let invoice = shop.create("/v1/links", &body);
    let printed = code(&shop, &invoice);
    for _ in 0..2 {
        assert_eq!(code(&shop, &shop.press(&invoice)), printed);
        shop.wait_days(4);
    }
    let symbol = shop.show(&invoice)["variable_symbol"].take();
    shop.read(&[boris("500", None).saying(symbol.as_str().unwrap())]);
    assert_eq!(standing(&shop, &invoice), json!(["inactive", 1, null]));
    assert_eq!(
        shop.column("/v1/payments", "status"),
        ["settled", "expired"]
    );
}

#[test]
fn parts_add_up_across_visits_and_each_visit_asks_for_the_rest() {
    for is_opened_first in [false, true] {
        let shop = Shop::new();
        let invoice = shop.invoice(2001, "1000", &json!({}));
        if is_opened_first {
            shop.press(&invoice);
        }
        shop.wait_days(40);
        shop.read(&[boris("400", 2001)]);
        assert_eq!(shop.events("payment.part_received"), 1);
        shop.wait_days(60);
        assert_eq!(standing(&shop, &invoice), json!(["active", 0, "400.00"]));
        for id in [&invoice, &shop.press(&invoice)] {
            assert!(code(&shop, id).contains("*AM:600.00*"), "{}", shop.show(id));
        }
        shop.read(&[cyril("100", 2001), boris("500", 2001)]);
        assert_eq!(standing(&shop, &invoice), json!(["inactive", 1, null]));
        assert_eq!(shop.column("/v1/payments", "amount_received"), ["1000.00"]);
    }
}

#[test]
fn an_invoice_and_a_payment_are_overdue_after_their_day_and_still_payable() {
    let shop = Shop::new();
    let due = json!({ "due_date": shop.day(14).to_string(), "expires_in": null });
    let (invoice, payment) = (
        shop.invoice(2001, "500", &due),
        shop.order_with(2002, "500", &due),
    );
    let overdue =
        || ["/v1/links", "/v1/payments"].map(|it| shop.column(it, "overdue").pop().unwrap());
    shop.wait_days(14);
    assert_eq!(overdue(), [false, false]);
    shop.wait_days(1);
    assert_eq!(overdue(), [true, true]);
    shop.wait_days(25);
    shop.read(&[boris("500", 2001), cyril("500", 2002)]);
    assert_eq!(overdue(), [false, false]);
    assert_eq!(
        shop.shown(&payment, &["status", "late"]),
        json!(["settled", false])
    );
    assert_eq!(shop.show(&invoice)["times_paid"], 1);
}

#[test]
fn a_payment_may_live_a_year_and_no_longer() {
    let shop = Shop::new();
    let payment = shop.order_with(1, "500", &json!({ "expires_in": 365 * 86_400 }));
    shop.wait_days(364);
    assert_eq!(shop.status(&payment), "open");
    for (field, value, code) in [
        ("expires_in", json!(367 * 86_400), "out_of_range"),
        ("due_date", json!(shop.day(367).to_string()), "out_of_range"),
    ] {
        let body = json!({ "amount": "1", "currency": "CZK", field: value });
        let answer = shop.0.post("/v1/payments", &body.to_string());
        assert_eq!(fault(&answer.json()), json!([field, code]));
    }
}

#[test]
fn a_withdrawn_invoice_takes_only_money_that_came_before() {
    for (days, times_paid) in [(-1, 1), (1, 0)] {
        let shop = Shop::new();
        let invoice = shop.invoice(2001, "500", &json!({}));
        shop.wait_days(5);
        let withdrawn = shop.patch(&format!("/v1/links/{invoice}"), &json!({ "active": false }));
        assert!(withdrawn["qr"].is_null());
        shop.wait_days(2);
        shop.read(&[boris("500", 2001).on(days - 2)]);
        assert_eq!(shop.show(&invoice)["times_paid"], times_paid);
        if times_paid == 0 {
            let credit = shop.credit();
            let suggestions = json!([{ "id": invoice, "reasons": ["symbol", "amount"] }]);
            let shown = fields(&credit, &["reason", "candidates", "suggestions"]);
            assert_eq!(shown, json!(["too_late", [], suggestions]));
            shop.decide(&id_of(&credit), "assign", &json!({ "payment": invoice }));
            assert_eq!(shop.show(&invoice)["times_paid"], 1);
        }
    }
}

#[test]
fn too_much_for_an_unopened_invoice_takes_its_code_away_until_a_person_decides() {
    let shop = Shop::new();
    let invoice = shop.invoice(2001, "500", &json!({}));
    shop.read(&[boris("550", 2001)]);
    assert_eq!(
        shop.shown(&invoice, &["under_review", "qr"]),
        json!([true, null])
    );
    shop.decide(&id_of(&shop.credit()), "dismiss", &json!({}));
    assert_eq!(shop.column("/v1/links", "under_review"), [false]);
    assert!(code(&shop, &invoice).contains("*AM:500.00*"));
}

#[test]
fn the_customer_is_erased_on_request_and_after_the_retention() {
    for is_requested in [true, false] {
        let shop = Shop::new();
        let customer = json!({ "name": "Zdena Malá", "email": "zdena@example.com" });
        let invoice = shop.invoice(2001, "500", &json!({ "customer": customer }));
        shop.read(&[boris("500", 2001)]);
        let payment = shop.get("/v1/payments")["data"][0].take();
        assert_eq!(
            [&payment["customer"], &shop.show(&invoice)["customer"]],
            [&customer; 2]
        );
        if is_requested {
            let merchant = shop.0.harness.merchant.borrow().id.clone();
            let path = format!(
                "/merchants/{merchant}/payments/{}/erase-payer",
                id_of(&payment)
            );
            as_operator(&shop.0, "POST", &path, "");
        } else {
            shop.wait_days(400);
        }
        let link = shop.0.harness.object::<Link>(&invoice);
        let stored = link.storage.record.borrow().as_deref().unwrap().to_owned();
        let lists = ["/v1/links", "/v1/payments", "/v1/events"].map(|it| shop.get(it).to_string());
        for text in lists.into_iter().chain([stored]) {
            assert!(!text.to_lowercase().contains("zdena"), "{text}");
        }
    }
}

#[test]
fn an_address_that_is_none_is_refused() {
    let body = json!({ "amount": "1", "currency": "CZK", "customer": { "email": "Zdena Malá" } });
    let answer = Shop::new().0.post("/v1/links", &body.to_string());
    assert_eq!(
        fault(&answer.json()),
        json!(["customer.email", "invalid_format"])
    );
}
