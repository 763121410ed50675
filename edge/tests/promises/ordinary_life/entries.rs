//! The list of entries, and each entry's history.

use serde_json::{Value, json};
use shared::api::Entry;

use super::story::{OPENING, cash, file, first_day, from_boris, from_cyril, one_day, to_supplier};
use crate::exports::file::{Row, date_of};
use crate::exports::shop::Shop;
use crate::exports::truth::SUPPLIER;
use crate::files::Format::{Camt053, Gpc};
use crate::harness::settings::MERCHANT_IBAN;
use crate::scene::fields;

#[test]
fn a_debit_is_kept_with_all_that_the_bank_said_and_is_no_credit() {
    let shop = Shop::new();
    let debit = to_supplier(120)
        .with_id(77_000_001)
        .saying("Faktura za obaly");
    shop.upload(&first_day(Camt053, &[&debit]));
    let [entry] = shop.entries().try_into().unwrap();
    let (entry, expected) = (
        json!(entry),
        json!({
            "status": "booked", "account": MERCHANT_IBAN, "amount": "120.00", "currency": "CZK",
            "direction": "debit", "reversal": false, "booking_date": date_of(1),
            "bank_reference": "77000001", "variable_symbol": "901", "message": "Faktura za obaly",
            "description": "Odchozi platba", "credit": null, "refund": null, "sources": ["camt.053"],
        }),
    );
    for (name, value) in expected.as_object().unwrap() {
        assert_eq!(entry[name], *value, "{name}");
    }
    let other_side = fields(&entry["counterparty"], &["name", "account"]);
    assert_eq!(other_side, json!(["Velkoobchod", SUPPLIER]));
    assert!(shop.credits().is_empty());
}

#[test]
fn entries_are_found_by_their_days_sums_and_words() {
    let shop = Shop::new();
    let rows = [
        from_boris(101).saying("Záloha na stůl"),
        to_supplier(120).on(2).with_id(77_000_001),
        from_cyril(102).of(900).on(2).saying("Zaloha na skrin"),
        cash(None).of(60).on(3),
    ];
    shop.upload(&file(Camt053, 24..96, OPENING, &rows.each_ref()));
    let second = date_of(2);
    let cases: [(&str, &[i64]); 16] = [
        ("", &[60, 120, 500, 900]),
        (&format!("from={second}"), &[60, 120, 900]),
        (&format!("to={second}"), &[120, 500, 900]),
        (&format!("from={second}&to={second}&amount_min=121"), &[900]),
        ("amount_min=120&amount_max=500", &[120, 500]),
        ("amount_max=119.99", &[60]),
        ("q=ZALOHA", &[500, 900]),
        ("q=stul z%C3%A1loha", &[500]),
        ("q=cyril", &[900]),
        ("q=901", &[120]),
        ("q=77000001", &[120]),
        (&format!("q={SUPPLIER}"), &[120]),
        ("q=hotovosti", &[60]),
        ("q=cyril stul", &[]),
        ("q=%25", &[]),
        ("status=possible_repeat", &[]),
    ];
    for (query, expected) in cases {
        let found: Vec<Entry> = shop.list(&format!("/v1/entries?{query}"));
        let mut sums: Vec<i64> = found
            .iter()
            .map(|it| it.amount.try_into().unwrap())
            .collect();
        sums.sort_unstable();
        assert_eq!(sums, expected, "{query}");
    }
    for (name, value) in [
        ("from", "Monday"),
        ("amount_min", "much"),
        ("status", "lost"),
    ] {
        let problem = shop.0.get(&format!("/v1/entries?{name}={value}"));
        assert_eq!(problem["errors"][0]["field"], name, "{problem}");
    }
}

#[test]
fn pages_give_each_entry_once() {
    let shop = Shop::new();
    let rows: Vec<Row> = (0..7).map(|it| cash(None).on(1 + it % 2)).collect();
    shop.upload(&file(
        Gpc,
        24..72,
        OPENING,
        &rows.iter().collect::<Vec<_>>(),
    ));
    let ids = |path: &str| -> Vec<String> {
        shop.list(path).into_iter().map(|it: Entry| it.id).collect()
    };
    assert_eq!(shop.0.column("/v1/entries?limit=2", "id").len(), 2);
    assert_eq!(ids("/v1/entries?limit=2"), ids("/v1/entries?limit=100"));
    assert_eq!(ids("/v1/entries?limit=2").len(), 7);
    assert_eq!(
        ids(&format!("/v1/entries?limit=1&from={}", date_of(2))).len(),
        3
    );
}

#[test]
fn an_entrys_history_has_what_each_source_said() {
    let (shop, whole) = (Shop::new(), from_boris(101));
    shop.upload(&first_day(Gpc, &[&whole.clone().bare()]));
    shop.upload(&first_day(Camt053, &[&whole]));
    let history = shop
        .0
        .get(&format!("/v1/entries/{}", shop.credits()[0].entry));
    let observations = history["observations"].as_array().unwrap().iter();
    let said: Value = observations
        .map(|it| fields(it, &["source", "variable_symbol"]))
        .collect();
    assert_eq!(said, json!([["gpc", null], ["camt.053", "101"]]));
}

#[test]
fn the_journal_says_who_decided_and_undoing_adds_a_line() {
    let shop = Shop::new();
    let [order, other] = [101, 102].map(|it| shop.open(it, 500));
    shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    let [credit] = shop.credits().try_into().unwrap();
    shop.0
        .act(&format!("/v1/credits/{}/unassign", credit.id), &json!({}));
    shop.0.act(
        &format!("/v1/credits/{}/assign", credit.id),
        &json!({ "payment": other }),
    );
    let history = shop.0.get(&format!("/v1/entries/{}", credit.entry));
    let lines = history["journal"].as_array().unwrap().iter();
    let names = ["action", "amount", "subject", "decided_by", "key"];
    let key = shop.0.column("/v1/keys", "id").remove(0);
    assert_eq!(
        lines.map(|it| fields(it, &names)).collect::<Value>(),
        json!([
            ["allocated", "500.00", order, "ledger", null],
            ["unallocated", "500.00", order, "merchant", key],
            ["allocated", "500.00", other, "merchant", key],
        ])
    );
    assert_eq!(history["journal"][0]["matched_by"], "open_payment");
}

#[test]
fn a_debit_names_the_refund_that_it_completed() {
    let shop = Shop::new();
    let order = shop.open(101, 500);
    shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    let refund = shop.refund(&order, 200);
    shop.upload(&one_day(
        Camt053,
        2,
        OPENING + 500,
        &[&from_boris(101).of(-200).on(2)],
    ));
    let [debit]: [Entry; 1] = shop.list("/v1/entries?amount_max=200").try_into().unwrap();
    assert_eq!(debit.refund, Some(refund));
    assert_eq!(shop.journal(&debit.id), ["completed_refund by ledger"]);
}

#[test]
fn a_credit_of_nothing_is_kept_and_asks_for_nobody() {
    for format in [Gpc, Camt053] {
        let shop = Shop::new();
        let order = shop.open(101, 500);
        let rows = [
            cash(None).of(0).described("Pripsany urok"),
            from_boris(101).of(0),
        ];
        shop.upload(&first_day(format, &rows.each_ref()));
        assert_eq!(shop.booked(), ["0.00", "0.00"]);
        assert_eq!(shop.attention("unmatched_credits"), 0);
        assert_eq!(
            (shop.0.events("credit.unmatched"), shop.is_paid(&order)),
            (0, false)
        );
        shop.assert_nobody_is_needed();
    }
}

#[test]
fn another_merchant_sees_no_entry_and_takes_no_upload_back() {
    let shop = Shop::new();
    let upload = shop.upload(&first_day(Camt053, &[&from_boris(101)]));
    let (http, entry) = (&shop.0.0, shop.entries().remove(0).id);
    let own_key = http.key.replace(http.add_merchant());
    assert!(shop.entries().is_empty() && shop.0.column("/v1/statements", "id").is_empty());
    assert_eq!(http.get(&format!("/v1/entries/{entry}")).status, 404);
    assert_eq!(
        http.send("DELETE", &format!("/v1/statements/{upload}"), "")
            .status,
        404
    );
    http.key.replace(own_key);
    assert_eq!(shop.booked(), ["500.00"]);
}
