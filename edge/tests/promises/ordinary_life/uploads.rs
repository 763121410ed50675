//! Uploads have a history, and can be taken back.

use serde_json::{Value, json};
use shared::api::CreditStatus;

use super::story::{
    OPENING, STATEMENTS, at_noon, file, first_day, from_boris, from_cyril, one_day, to_supplier,
};
use crate::exports::file::{File, date_of};
use crate::exports::shop::Shop;
use crate::files::Format::{Camt052, Camt053, Gpc};
use crate::scene::fields;

/// Boris has paid order 101. Gives the payment and the upload.
fn paid() -> (Shop, String, String) {
    let shop = Shop::new();
    let order = shop.open(101, 500);
    let upload = shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    (shop, order, upload)
}

fn refunds_debit() -> File {
    one_day(
        Camt053,
        2,
        OPENING + 500,
        &[&from_boris(101).of(-200).on(2)],
    )
}

fn refusal(shop: &Shop, upload: &str) -> Value {
    let answer = shop
        .0
        .0
        .send("DELETE", &format!("/v1/statements/{upload}"), "");
    fields(&answer.json(), &["status", "code"])
}

#[test]
fn an_upload_shows_its_name_period_and_sums_and_what_it_did() {
    for format in STATEMENTS {
        let shop = Shop::new();
        let [refunded, _, _] = [101, 102, 103].map(|it| shop.open(it, 500));
        let first = shop.upload(&first_day(format, &[&from_boris(101), &from_cyril(102)]));
        shop.refund(&refunded, 200);
        let rows = [
            from_boris(101).of(-200).on(2),
            from_cyril(102).reversed().on(3),
            from_boris(103).on(3),
            from_boris(999).of(70).on(3),
        ];
        let week = file(format, 48..120, OPENING + 1000, &rows.each_ref());
        let second = shop.upload_to(&format!("{}&name=t%C3%BDden 2", week.path()), &week);
        assert_eq!(
            shop.0.column("/v1/statements", "id"),
            [json!(second), json!(first)]
        );
        assert_eq!(shop.list::<Value>("/v1/statements?limit=1").len(), 2);
        let listed = shop.0.get("/v1/statements")["data"][0].take();
        assert_eq!(listed, shop.0.get(&format!("/v1/statements/{second}")));
        assert_eq!(
            fields(
                &listed,
                &[
                    "name",
                    "from",
                    "to",
                    "completed_refunds",
                    "reversed_credits"
                ]
            ),
            json!(["týden 2", date_of(2), date_of(4), 1, 1])
        );
        let sums = json!([{
            "currency": "CZK", "opening_balance": "11000.00", "money_in": "570.00",
            "money_out": "700.00", "closing_balance": "10870.00",
        }]);
        assert_eq!(listed["sums"], sums);
        assert_eq!(
            fields(&listed["accounts"][0], &["entries", "settled"]),
            json!([4, 1])
        );
    }
}

#[test]
fn taking_an_upload_back_unsettles_its_payment_and_the_file_settles_it_again() {
    let (shop, order, upload) = paid();
    let entry = shop.entries().remove(0).id;
    shop.take_back(&upload);
    assert!(!shop.is_paid(&order) && shop.entries().is_empty());
    assert_eq!(shop.received(&order), "0.00");
    assert_eq!(shop.0.events("payment.reversed"), 1);
    assert_eq!(shop.spare_money(), "0.00");
    assert_eq!(
        shop.0
            .0
            .post(&format!("/v1/payments/{order}/refunds"), "{}")
            .status,
        422
    );
    assert_eq!(shop.0.get("/v1/overview")["received"], json!([]));
    assert_eq!(shop.attention("unmatched_credits"), 0);
    assert!(
        shop.journal(&entry)
            .contains(&"removed by merchant".to_owned())
    );
    assert!(shop.0.column("/v1/statements", "id").is_empty());
    assert!(
        shop.0
            .column("/v1/statements?taken_back=true", "taken_back_at")[0]
            .is_string()
    );

    shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    assert!(shop.is_paid(&order));
    assert_eq!(shop.booked(), ["500.00"]);
    assert_eq!(shop.0.events("payment.settled"), 2);
    shop.assert_nobody_is_needed();
}

#[test]
fn taking_an_upload_back_twice_does_not_touch_a_later_upload_of_the_file() {
    let (shop, order, upload) = paid();
    shop.take_back(&upload);
    shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    shop.take_back(&upload);
    assert!(shop.is_paid(&order));
}

#[test]
fn what_another_upload_has_shown_stays() {
    let (early, late) = (from_boris(101), from_cyril(102));
    let evening = first_day(Camt053, &[&early, &late, &to_supplier(120)]);
    for noon in [Gpc, Camt052, Camt053].map(|it| at_noon(it, &[&early])) {
        for evenings_place in [0, 1] {
            let (shop, mut files) = (Shop::new(), [&evening, &noon]);
            let orders = [101, 102].map(|it| shop.open(it, 500));
            files.rotate_left(evenings_place);
            let uploads = files.map(|it| shop.upload(it));
            shop.take_back(&uploads[evenings_place]);
            assert_eq!(shop.booked(), ["500.00"]);
            assert_eq!(orders.map(|it| shop.is_paid(&it)), [true, false]);
            assert_eq!(shop.0.events("payment.reversed"), 1);
            shop.assert_nobody_is_needed();
        }
    }
}

#[test]
fn a_file_that_was_uploaded_twice_counts_until_both_uploads_are_taken_back() {
    let (shop, order, first) = paid();
    let second = shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    shop.take_back(&first);
    assert!(shop.is_paid(&order));
    shop.take_back(&second);
    assert!(!shop.is_paid(&order));
}

#[test]
fn taking_back_a_reversals_upload_restores_its_credit() {
    let (shop, order, _) = paid();
    let reversal = from_boris(101).reversed().on(2);
    let upload = shop.upload(&one_day(Camt053, 2, OPENING + 500, &[&reversal]));
    assert!(!shop.is_paid(&order));
    shop.take_back(&upload);
    assert!(shop.is_paid(&order));
    assert_eq!(shop.booked(), ["500.00"]);
    let credit = shop.credits().into_iter().find(|it| !it.reversal).unwrap();
    assert_eq!(credit.status, CreditStatus::Matched);
}

#[test]
fn an_upload_on_which_a_sent_refund_rests_cannot_be_taken_back() {
    let (shop, order, credits_upload) = paid();
    let refund = shop.refund(&order, 200);
    let debits_upload = shop.upload(&refunds_debit());
    for upload in [credits_upload, debits_upload] {
        assert_eq!(refusal(&shop, &upload), json!([409, "refund_exists"]));
    }
    assert!(shop.is_paid(&order));
    assert_eq!(shop.0.status(&refund), "executed");
    assert_eq!(shop.booked(), ["-200.00", "500.00"]);
    assert_eq!(shop.0.column("/v1/statements", "id").len(), 2);
}

#[test]
fn a_sent_refund_does_not_hold_an_upload_whose_entries_another_has_shown() {
    let (shop, order, upload) = paid();
    shop.upload(&first_day(Gpc, &[&from_boris(101)]));
    shop.refund(&order, 200);
    shop.upload(&refunds_debit());
    shop.take_back(&upload);
    assert!(shop.is_paid(&order));
    assert_eq!(shop.booked(), ["-200.00", "500.00"]);
}

#[test]
fn a_refund_that_is_not_sent_is_cancelled_with_the_upload_of_its_money() {
    let (shop, order, upload) = paid();
    let refund = (shop.0).create(&format!("/v1/payments/{order}/refunds"), &json!({}));
    shop.take_back(&upload);
    assert_eq!(shop.0.status(&refund), "cancelled");
}

#[test]
fn a_credit_pays_only_while_some_upload_names_its_order() {
    let (shop, credit) = (Shop::new(), from_boris(101));
    let order = shop.open(101, 500);
    shop.upload(&first_day(Camt053, &[&credit.clone().bare()]));
    let named = first_day(Gpc, &[&credit]);
    shop.take_back(&shop.upload(&named));
    assert!(!shop.is_paid(&order));
    assert_eq!(shop.0.credits(), ["500.00 no_match"]);
    shop.upload(&named);
    assert!(shop.is_paid(&order));
}

#[test]
fn a_transfer_that_is_taken_back_and_comes_again_keeps_what_was_decided() {
    for again in STATEMENTS {
        let shop = Shop::new();
        let [paid, assigned] = [101, 102].map(|it| shop.open(it, 500));
        let rows = [from_boris(101), from_cyril(7), from_cyril(8)];
        let upload = shop.upload(&first_day(Gpc, &rows.each_ref()));
        let path = |symbol: &str, action: &str| {
            let mut credits = shop.credits().into_iter();
            let credit = credits.find(|it| it.variable_symbol.as_deref() == Some(symbol));
            format!("/v1/credits/{}/{action}", credit.unwrap().id)
        };
        shop.0
            .act(&path("7", "assign"), &json!({ "payment": assigned }));
        shop.0.act(&path("8", "dismiss"), &json!({}));
        let state = || -> Vec<_> {
            (shop.credits().into_iter())
                .map(|it| (it.id, it.status, it.payment))
                .collect()
        };
        let (before, newer) = (state(), shop.open(101, 500));
        shop.take_back(&upload);
        let upload = shop.upload(&first_day(again, &rows.each_ref()));
        assert_eq!(state(), before);
        assert_eq!(
            [&paid, &assigned, &newer].map(|it| shop.is_paid(it)),
            [true, true, false]
        );
        assert_eq!(
            shop.0
                .column(&format!("/v1/credits?statement={upload}"), "id")
                .len(),
            3
        );
    }
}

#[test]
fn a_credit_whose_refund_was_on_its_way_is_not_refunded_again_after_its_upload_was_taken_back() {
    let (shop, credit) = (Shop::new(), from_boris(101));
    let upload = shop.upload(&first_day(Gpc, &[&credit]));
    let refunds = format!("/v1/credits/{}/refunds", shop.credits()[0].id);
    let refund = shop.0.create(&refunds, &json!({}));
    shop.0.act(&format!("/pay/{refund}/transfer"), &json!({}));
    shop.take_back(&upload);
    shop.upload(&first_day(Gpc, &[&credit]));
    shop.upload(&one_day(Gpc, 2, OPENING + 500, &[&credit.of(-500).on(2)]));
    assert_eq!(shop.0.status(&refund), "executed");
    assert_eq!(shop.0.credits(), ["500.00 refunded"]);
}
