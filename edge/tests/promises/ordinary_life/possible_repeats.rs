//! An entry that may be another one once more is listed as that, and waits.

use serde_json::{Value, json};
use shared::api::Entry;

use super::story::{
    OPENING, STATEMENTS, cash, first_day, from_boris, from_cyril, notification, one_day,
};
use crate::exports::file::Row;
use crate::exports::shop::Shop;
use crate::files::Format;
use crate::scene::fields;

fn deposits() -> [Row; 2] {
    ["Vklad hotovosti", "Vklad na pobocce Brno"].map(|it| cash(Some(101)).described(it))
}

/// An order of 1,000, and two notifications of 500 with no id, which differ only in the bank's text.
struct Doubt {
    shop: Shop,
    order: String,
    held: Entry,
    credit: String,
}

impl Doubt {
    fn new() -> Self {
        let shop = Shop::new();
        let order = shop.open(101, 1000);
        for (hour, row) in [9, 14].into_iter().zip(deposits()) {
            shop.upload(&notification(hour, &[&row]));
        }
        let [held] = shop.possible_repeats().try_into().unwrap();
        let credit = format!("/v1/credits/{}", held.credit.as_ref().unwrap());
        Self {
            shop,
            order,
            held,
            credit,
        }
    }

    fn path(&self, action: &str) -> String {
        format!("/v1/entries/{}/{action}", self.held.id)
    }

    /// Gives the entry's new status.
    fn decide(&self, action: &str) -> Value {
        self.shop.0.act(&self.path(action), &json!({}))["status"].take()
    }

    /// What the order holds, how many entries are booked, and how many wait.
    fn state(&self) -> Value {
        let shop = &self.shop;
        json!([
            shop.received(&self.order),
            shop.booked().len(),
            shop.attention("possible_repeats")
        ])
    }

    fn refund_status(&self) -> u16 {
        let body = json!({ "creditor": { "account": crate::scene::BORIS } }).to_string();
        self.shop
            .0
            .0
            .post(&format!("{}/refunds", self.credit), &body)
            .status
    }
}

#[test]
fn a_possible_repeat_names_its_entry_pays_nothing_and_cannot_be_refunded() {
    let it = Doubt::new();
    assert_eq!(it.state(), json!(["500.00", 1, 1]));
    let first = it
        .shop
        .entries()
        .into_iter()
        .find(|each| each.id != it.held.id)
        .unwrap();
    assert_eq!(it.held.repeat_of, Some(first.id));
    let names = [
        "status",
        "reason",
        "repeat_of",
        "refundable_amount",
        "allocations",
    ];
    assert_eq!(
        fields(&it.shop.0.get(&it.credit), &names),
        json!(["unmatched", "possible_repeat", first.credit, "0.00", []])
    );
    assert_eq!(it.refund_status(), 409);
    assert_eq!(
        it.shop.0.column("/v1/statements", "possible_repeats"),
        [1, 0]
    );
    assert_eq!(
        it.shop.0.get("/v1/overview")["received"][0]["amount"],
        "500.00"
    );
}

#[test]
fn the_same_notifications_again_add_no_further_repeat() {
    let it = Doubt::new();
    for (hour, row) in [9, 14].into_iter().zip(deposits()) {
        it.shop.upload(&notification(hour, &[&row]));
    }
    assert_eq!(it.state(), json!(["500.00", 1, 1]));
}

#[test]
fn a_confirmed_entry_pays_and_can_be_reopened_once_it_is_unassigned() {
    let it = Doubt::new();
    assert_eq!(it.decide("confirm"), "booked");
    assert_eq!(it.state(), json!(["1000.00", 2, 0]));
    assert!(it.shop.is_paid(&it.order));
    assert_eq!(it.shop.0.0.post(&it.path("reopen"), "{}").status, 409);
    it.shop
        .0
        .act(&format!("{}/unassign", it.credit), &json!({}));
    assert_eq!(it.decide("reopen"), "possible_repeat");
    assert_eq!(it.state(), json!(["500.00", 1, 1]));
    assert!(!it.shop.is_paid(&it.order));
    let journal = it.shop.journal(&it.held.id);
    assert_eq!(
        journal[..3],
        [
            "held by ledger",
            "booked by merchant",
            "allocated by ledger"
        ]
    );
    assert!(
        journal[3..].contains(&"held by merchant".to_owned()),
        "{journal:?}"
    );
}

#[test]
fn a_dismissed_repeat_counts_for_nothing_until_it_is_reopened() {
    let it = Doubt::new();
    assert_eq!(it.decide("dismiss"), "repeat");
    it.shop.upload(&notification(14, &[&deposits()[1]]));
    assert_eq!(it.state(), json!(["500.00", 1, 0]));
    assert_eq!(
        it.shop.0.column("/v1/entries?status=repeat", "id"),
        [json!(it.held.id)]
    );
    assert_eq!(it.refund_status(), 409);
    assert_eq!(it.decide("reopen"), "possible_repeat");
    assert_eq!(it.state(), json!(["500.00", 1, 1]));
    assert_eq!(it.decide("confirm"), "booked");
    assert!(it.shop.is_paid(&it.order));
}

#[test]
fn assigning_the_credit_confirms_it_and_dismissing_the_credit_makes_it_a_repeat() {
    let it = Doubt::new();
    it.shop.0.act(
        &format!("{}/assign", it.credit),
        &json!({ "payment": it.order }),
    );
    assert_eq!(it.state(), json!(["1000.00", 2, 0]));
    let it = Doubt::new();
    it.shop.0.act(&format!("{}/dismiss", it.credit), &json!({}));
    assert_eq!(it.state(), json!(["500.00", 1, 0]));
    assert_eq!(
        it.shop.0.get(&format!("/v1/entries/{}", it.held.id))["status"],
        "repeat"
    );
}

#[test]
fn an_entry_that_was_never_in_doubt_cannot_be_decided() {
    let it = Doubt::new();
    for action in ["confirm", "dismiss", "reopen"] {
        let path = format!(
            "/v1/entries/{}/{action}",
            it.held.repeat_of.as_ref().unwrap()
        );
        let problem = it.shop.0.0.post(&path, "{}").json();
        assert_eq!(
            fields(&problem, &["status", "code"]),
            json!([409, "not_repeat"]),
            "{action}"
        );
    }
    assert_eq!(it.state(), json!(["500.00", 1, 1]));
}

#[test]
fn a_statement_with_both_entries_confirms_the_second() {
    for format in STATEMENTS {
        let it = Doubt::new();
        it.shop.upload(&first_day(format, &deposits().each_ref()));
        assert_eq!(it.state(), json!(["1000.00", 2, 0]), "{format:?}");
        assert!(it.shop.is_paid(&it.order));
        it.shop.assert_nobody_is_needed();
    }
}

#[test]
fn a_statement_with_one_entry_shows_that_the_second_was_a_repeat() {
    for format in STATEMENTS {
        for row in deposits() {
            let it = Doubt::new();
            it.shop.upload(&first_day(format, &[&row]));
            // GPC has no time of day, so only the next day's balance shows that it was whole.
            if format == Format::Gpc {
                it.shop.upload(&one_day(format, 2, OPENING + 500, &[]));
            }
            assert_eq!(it.state(), json!(["500.00", 1, 0]), "{format:?}, {row}");
            it.shop.assert_nobody_is_needed();
        }
    }
}

#[test]
fn a_wrong_decision_does_not_pass_the_banks_balance_in_silence() {
    let [one, other] = deposits();
    for (action, rows) in [("confirm", vec![&one]), ("dismiss", vec![&one, &other])] {
        let it = Doubt::new();
        it.decide(action);
        it.shop.upload(&first_day(STATEMENTS[1], &rows));
        let is_right = it.shop.booked().len() == rows.len();
        assert_eq!(
            it.shop.unreconciled_accounts(),
            usize::from(!is_right),
            "{action}"
        );
    }
}

#[test]
fn rows_that_disagree_are_not_two_entries_where_their_statement_seems_to_have_only_one() {
    let mut same_day = first_day(Format::Camt053, &[&from_boris(101).with_id(77_000_002)]);
    same_day.delay = -1;
    for files in [
        [
            notification(9, &[&from_boris(101).with_id(77_000_001)]),
            same_day,
        ],
        [
            first_day(Format::Gpc, &[&from_boris(101)]),
            first_day(Format::Camt053, &[&from_cyril(101)]),
        ],
    ] {
        let shop = Shop::new();
        for file in &files {
            shop.upload(file);
        }
        assert_eq!((shop.booked().len(), shop.possible_repeats().len()), (1, 1));
    }
}

#[test]
fn an_upload_counts_the_credit_that_it_shows_to_be_a_repeat_among_those_it_has_reversed() {
    let it = Doubt::new();
    it.decide("confirm");
    it.shop
        .upload(&first_day(Format::Camt053, &[&deposits()[0]]));
    assert!(!it.shop.is_paid(&it.order));
    assert_eq!(
        it.shop.0.column("/v1/statements", "reversed_credits"),
        [1, 0, 0]
    );
}
