//! A reversal takes back the same credit in whatever order the files come.

use shared::api::CreditStatus;

use super::story::{OPENING, STATEMENTS, first_day, from_boris, in_every_order, one_day};
use crate::exports::file::{File, Row};
use crate::exports::shop::Shop;
use crate::files::Format;

/// Boris pays order 101, sends `second` a day later, and the third day has the reversal.
fn three_days(format: Format, second: Row, reversal: Row) -> [File; 3] {
    [
        first_day(format, &[&from_boris(101)]),
        one_day(format, 2, OPENING + 500, &[&second.on(2)]),
        one_day(format, 3, OPENING + 1000, &[&reversal.reversed().on(3)]),
    ]
}

fn two_orders(shop: &Shop) -> [String; 2] {
    [101, 102].map(|it| shop.open(it, 500))
}

fn reversed_credits(shop: &Shop) -> usize {
    let credits = shop.credits().into_iter();
    credits
        .filter(|it| it.status == CreditStatus::Reversed)
        .count()
}

#[test]
fn a_reversal_moves_to_its_own_credit_when_the_older_file_comes() {
    for format in STATEMENTS {
        let files = three_days(format, from_boris(102), from_boris(102));
        in_every_order(&files, two_orders, |shop, orders| {
            assert_eq!(orders.each_ref().map(|it| shop.is_paid(it)), [true, false]);
            assert_eq!(reversed_credits(shop), 1);
            assert_eq!(shop.attention("undecided_reversals"), 0);
        });
    }
}

#[test]
fn a_reversal_moves_to_the_second_transfer_for_one_order_when_the_older_file_comes() {
    for format in STATEMENTS {
        let files = three_days(format, from_boris(101), from_boris(101));
        in_every_order(&files, two_orders, |shop, [order, _]| {
            assert!(shop.is_paid(order), "{:?}", shop.credits());
            assert_eq!(reversed_credits(shop), 1);
            assert_eq!(shop.spare_money(), "0.00");
        });
    }
}

#[test]
fn a_reversal_is_left_to_a_person_when_the_older_file_has_another_credit_that_fits() {
    let with_no_symbol = Row {
        symbol: None,
        ..from_boris(0)
    };
    for format in STATEMENTS {
        let files = three_days(format, from_boris(102), with_no_symbol.clone());
        in_every_order(&files, two_orders, |shop, _| {
            assert_eq!(reversed_credits(shop), 0);
            assert_eq!(shop.attention("undecided_reversals"), 1);
        });
    }
}

#[test]
fn a_person_can_undo_a_reversal_that_took_the_wrong_credit() {
    let (shop, credit) = (Shop::new(), from_boris(101));
    let order = shop.open(101, 500);
    shop.upload(&first_day(Format::Camt053, &[&credit]));
    shop.upload(&one_day(
        Format::Camt053,
        3,
        OPENING + 1000,
        &[&credit.reversed().on(3)],
    ));
    assert!(!shop.is_paid(&order));
    let reversal = shop.credits().into_iter().find(|it| it.reversal).unwrap();
    let path = format!("/v1/credits/{}/unassign", reversal.id);
    assert!(shop.0.act(&path, &serde_json::json!({}))["reverses"].is_null());
    assert_eq!(reversed_credits(&shop), 0);
    let journal = shop.journal(&reversal.entry);
    assert_eq!(journal, ["reversed by ledger", "unreversed by merchant"]);
}
