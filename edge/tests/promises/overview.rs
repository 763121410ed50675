//! The money received by day, what needs a person, and a person's search.

use serde_json::{Value, json};
use shared::time::{DAY, HOUR, MINUTE};

use crate::files::{Format, Movement};
use crate::fio_shop::{FioShop, TOKEN};
use crate::harness::bank::clients::Login;
use crate::harness::settings::MERCHANT_IBAN;
use crate::index::search;
use crate::scene::Scene;
use crate::uploader::Uploader;

pub fn received(shop: &Uploader) -> Value {
    let overview = shop.get("/v1/overview");
    let days = overview["received"].as_array().unwrap().iter();
    days.map(|it| json!([it["day"], it["amount"], it["currency"]]))
        .collect()
}

/// The counts that are not 0.
fn attention(shop: &Uploader) -> Value {
    let mut counts = shop.get("/v1/overview")["attention"].take();
    counts
        .as_object_mut()
        .unwrap()
        .retain(|_, count| count != 0);
    counts
}

#[test]
fn each_koruna_counts_once_on_its_booking_day_while_it_is_the_shops() {
    let shop = Uploader::new();
    shop.payment(1);
    let of = |id: usize, koruny| Movement {
        koruny,
        ..shop.movement(id, u32::try_from(id).unwrap())
    };
    let (paying, stray, reversed) = (of(1, 500), of(2, 70), of(3, 9));
    shop.wait_days(2);
    let (later, debit) = (of(4, 1000), of(5, -40));
    let reversal = Movement {
        id: Some(6),
        is_reversal: true,
        ..of(3, -9)
    };
    let entries = [&paying, &stray, &reversed, &later, &debit, &reversal];
    for format in [Format::Gpc, Format::Gpc, Format::Camt053] {
        shop.upload(format, &entries);
    }
    let totals = |first: &str| {
        json!([
            ["2027-01-11", first, "CZK"],
            ["2027-01-13", "1000.00", "CZK"]
        ])
    };
    assert_eq!(received(&shop), totals("570.00"));
    // The debit went to the one who had paid.
    assert_eq!(
        attention(&shop),
        json!({ "unmatched_credits": 2, "unexplained_debits": 1 })
    );

    let unmatched = shop.get("/v1/credits?status=unmatched")["data"].take();
    let stray = unmatched
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["amount"] == "70.00")
        .unwrap();
    for (action, total) in [("dismiss", "500.00"), ("unassign", "570.00")] {
        shop.act(
            &format!("/v1/credits/{}/{action}", crate::scene::id_of(stray)),
            &json!({}),
        );
        assert_eq!(received(&shop), totals(total));
    }
    shop.wait_days(27);
    assert_eq!(received(&shop), totals("570.00"));
    shop.wait_days(1);
    assert_eq!(received(&shop), json!([["2027-01-13", "1000.00", "CZK"]]));
}

#[test]
fn a_reversed_payment_and_an_unsent_refund_need_a_person_for_a_time() {
    let shop = Uploader::new();
    let [reversed, refunded] = [1, 2].map(|symbol| shop.payment(symbol));
    let reversal = Movement {
        is_reversal: true,
        koruny: -500,
        ..shop.movement(3, 1)
    };
    shop.upload(Format::Gpc, &[&shop.movement(1, 1), &shop.movement(2, 2)]);
    shop.upload_text(&Format::Gpc.write_after(1000, MERCHANT_IBAN, &[reversal]));
    shop.create(&format!("/v1/payments/{refunded}/refunds"), &json!({}));
    assert_eq!(
        attention(&shop),
        json!({ "reversed_payments": 1, "unsent_refunds": 1 })
    );
    shop.wait_days(31);
    assert_eq!(attention(&shop), json!({}));
    assert_eq!(shop.column("/v1/payments?flag=reversed", "id"), [reversed]);
}

#[test]
fn a_connection_that_has_stopped_needs_a_person_until_it_has_a_successor() {
    let shop = FioShop::connected();
    let account = shop.fio().tokens.remove(TOKEN).unwrap();
    for (wait, status) in [(DAY, "active"), (8 * DAY, "expired")] {
        shop.wait(wait);
        assert_eq!(shop.show()["status"], status);
        assert_eq!(attention(&shop.api), json!({ "stopped_connections": 1 }));
    }
    shop.fio().tokens.insert(TOKEN.into(), account);
    shop.connect();
    assert_eq!(attention(&shop.api), json!({}));
}

#[test]
fn a_payment_whose_order_the_bank_no_longer_shows_needs_a_person() {
    let scene = Scene::new();
    let (driver, payment) = (&scene.driver, scene.open());
    scene.begin_signing(&payment);
    driver
        .harness
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Partner, driver.harness.now());
    driver.wait(2 * HOUR);
    let merchant_id = driver.merchant_id.clone();
    let overview = scene
        .ledger(edge::ledger::Command::Overview { merchant_id })
        .unwrap();
    assert_eq!(overview["attention"]["unknown_payments"], 1);
    assert_eq!(search(driver, "flag=outcome_unknown"), [payment]);
}

#[test]
fn a_search_finds_a_reference_a_symbol_or_an_amount_as_people_write_them() {
    let scene = Scene::new();
    let ids = [
        json!({ "amount": "1245.40", "reference": "Faktura 7/27" }),
        json!({ "amount": "1042", "reference": "1042", "symbols": { "variable": "1042" } }),
        json!({ "amount": "10", "symbols": { "variable": "001042" } }),
        json!({ "amount": "1042" }),
        json!({ "amount": "100", "reference": "1042" }),
    ]
    .map(|fields| {
        scene.driver.wait(MINUTE);
        scene.payment(&fields)
    });
    scene.cancel(&ids[3]);
    for (text, expected) in [
        ("1042", &[4, 3, 2, 1][..]),
        ("1042&status=cancelled,expired", &[3]),
        ("1 245,4", &[0]),
        ("1245.40 Kč", &[0]),
        ("CZK 1,245.40", &[0]),
        ("10", &[2]),
        ("100,-", &[4]),
        (" Faktura 7/27 ", &[0]),
        (&ids[2], &[2]),
        ("Faktura", &[]),
        ("%25", &[]),
    ] {
        let expected: Vec<String> = expected.iter().map(|it| ids[*it].clone()).collect();
        assert_eq!(
            search(&scene.driver, &format!("search={text}&")),
            expected,
            "{text}"
        );
    }
}
