//! Two transfers that a bank makes look alike are two entries.

use serde_json::json;

use super::story::{
    OPENING, STATEMENTS, assert_both_settle, at_noon, cash, file, first_day, from_boris,
    from_cyril, in_every_order, notification, one_day,
};
use crate::exports::file::Row;
use crate::exports::shop::Shop;
use crate::exports::truth::{POOL, party};
use crate::files::Format::{Camt052, Camt053, Gpc};
use crate::scene::Scene;

const ID: u64 = 77_000_001;

fn pooled(symbol: u32) -> Row {
    Row {
        party: Some(party("Platebni instituce", POOL)),
        ..cash(None).saying(&format!("VS {symbol}"))
    }
}

#[test]
fn two_payers_through_one_pooled_account_both_pay_though_each_notification_is_number_one() {
    let [one, other] = [101, 102].map(pooled);
    let notifications = [notification(9, &[&one]), notification(14, &[&other])];
    assert_both_settle(&notifications);
    assert_both_settle(&[notification(14, &[&one, &other])]);
    for format in STATEMENTS {
        let statement = first_day(format, &[&other, &one]);
        assert_both_settle(&[&notifications[..], &[statement]].concat());
    }
}

#[test]
fn a_deposit_that_the_evenings_export_lists_above_the_noons_is_a_second_one() {
    let [early, late] = [101, 102].map(|it| cash(Some(it)));
    for (noon, evening) in [
        (Gpc, Gpc),
        (Camt052, Camt052),
        (Camt052, Camt053),
        (Gpc, Camt053),
    ] {
        assert_both_settle(&[
            at_noon(noon, &[&early]),
            first_day(evening, &[&late, &early]),
        ]);
    }
}

#[test]
fn deposits_that_differ_only_in_their_text_keep_it_when_the_evening_swaps_their_places() {
    let [early, late] = ["Vklad Novak", "Vklad Dvorak"].map(|it| cash(None).described(it));
    for format in [Gpc, Camt052] {
        let files = [
            at_noon(format, &[&early]),
            first_day(format, &[&late, &early]),
        ];
        in_every_order(
            &files,
            |_| (),
            |shop, ()| {
                assert_eq!(shop.booked(), ["500.00", "500.00"]);
                for name in ["Novak", "Dvorak"] {
                    assert_eq!(
                        shop.0.column(&format!("/v1/entries?q={name}"), "id").len(),
                        1
                    );
                }
                shop.assert_nobody_is_needed();
            },
        );
    }
}

#[test]
fn two_senders_under_one_reference_both_pay() {
    let [one, other] = [from_boris(101), from_cyril(102)].map(|it| it.with_id(ID));
    for format in [Camt052, Camt053] {
        for evening in [[&one, &other], [&other, &one]] {
            assert_both_settle(&[at_noon(Camt052, &[&one]), first_day(format, &evening)]);
        }
    }
    assert_both_settle(&[notification(9, &[&one]), notification(14, &[&other])]);
}

#[test]
fn a_bulk_order_under_one_reference_pays_each_of_its_orders() {
    let [one, other] = [101, 102].map(|it| from_boris(it).with_id(ID));
    let [one, other] = [one, other].map(|it| Row {
        number: Some(4711),
        ..it
    });
    for format in [Gpc, Camt052, Camt053] {
        assert_both_settle(&[first_day(format, &[&one, &other])]);
    }
    assert_both_settle(&[notification(9, &[&one]), notification(9, &[&other])]);
    assert_both_settle(&[
        first_day(Gpc, &[&one, &other]),
        first_day(Camt053, &[&other, &one]),
    ]);
}

#[test]
fn a_bulk_order_under_one_reference_pays_each_of_its_orders_from_citfin() {
    for is_read_at_once in [true, false] {
        let scene = Scene::new();
        let symbols = ["101", "102"];
        let orders = symbols.map(|it| scene.payment(&json!({ "symbols": { "variable": it } })));
        let [one, other] = symbols.map(|symbol| {
            let mut entry = scene.driver.entry("500.00", symbol);
            entry["entryReference"] = json!(ID.to_string());
            entry
        });
        if is_read_at_once {
            scene.read(&[&one, &other]);
        } else {
            scene.read(&[&one]);
            scene.read(&[&other]);
        }
        scene.read(&[]);
        assert_eq!(scene.states([&orders[0], &orders[1]]), ["settled"; 2]);
        assert_eq!(scene.outcomes(), ["matched"; 2]);
    }
}

#[test]
fn equal_transfers_under_one_reference_in_one_statement_are_two() {
    let half = from_boris(101).with_id(ID);
    let files = [
        at_noon(Camt052, &[&half]),
        first_day(Camt053, &[&half, &half]),
    ];
    in_every_order(
        &files,
        |shop| shop.open(101, 1000),
        |shop, order| {
            assert!(shop.is_paid(order));
            assert_eq!(shop.booked(), ["500.00", "500.00"]);
            shop.assert_nobody_is_needed();
        },
    );
}

#[test]
fn a_credit_that_comes_again_after_its_reversal_pays_though_all_have_one_reference() {
    let credit = from_boris(101).with_id(ID);
    let reversal = credit.clone().reversed();
    let [second_day, third_day] = [reversal.clone().on(2), credit.clone().on(3)];
    for format in STATEMENTS {
        let whole = first_day(format, &[&credit, &reversal, &credit]);
        let stories = [
            vec![whole.clone()],
            vec![at_noon(Camt052, &[&credit, &reversal]), whole],
            vec![file(
                format,
                24..96,
                OPENING,
                &[&credit, &second_day, &third_day],
            )],
            vec![
                first_day(format, &[&credit]),
                one_day(format, 2, OPENING + 500, &[&second_day]),
                one_day(format, 3, OPENING, &[&third_day]),
            ],
        ];
        for files in stories {
            in_every_order(
                &files,
                |shop| shop.open(101, 500),
                |shop, order| {
                    assert_eq!(shop.booked(), ["-500.00", "500.00", "500.00"]);
                    assert!(shop.is_paid(order), "{:?}", shop.credits());
                    assert_eq!(shop.received(order), "500.00");
                    assert_eq!(shop.spare_money(), "0.00");
                    shop.assert_nobody_is_needed();
                },
            );
        }
    }
}

#[test]
fn an_entry_that_was_bare_pays_once_another_export_has_its_sender_and_symbol() {
    for id in [Some(ID), None] {
        let whole = from_boris(101).with_id(id);
        let bare = whole.clone().bare();
        let pairs = [
            [at_noon(Camt052, &[&bare]), first_day(Camt052, &[&whole])],
            [at_noon(Camt052, &[&bare]), first_day(Camt053, &[&whole])],
            [at_noon(Gpc, &[&bare]), first_day(Gpc, &[&whole])],
            [first_day(Camt053, &[&bare]), first_day(Camt053, &[&whole])],
            [first_day(Camt053, &[&bare]), notification(9, &[&whole])],
        ];
        for files in pairs {
            in_every_order(
                &files,
                |shop| shop.open(101, 500),
                |shop, order| {
                    assert!(shop.is_paid(order));
                    let [entry] = shop.entries().try_into().unwrap();
                    assert_eq!(entry.counterparty.name.as_deref(), Some("Boris"));
                    assert_eq!(entry.variable_symbol.as_deref(), Some("101"));
                },
            );
        }
    }
}

#[test]
fn a_credit_that_was_assigned_while_it_was_bare_learns_its_sender() {
    let (shop, whole) = (Shop::new(), from_boris(101));
    let order = shop.open(101, 500);
    shop.upload(&first_day(Gpc, &[&whole.clone().bare()]));
    let path = format!("/v1/credits/{}/assign", shop.credits()[0].id);
    shop.0.act(&path, &json!({ "payment": order }));
    shop.upload(&first_day(Camt053, &[&whole]));
    let [credit] = shop.credits().try_into().unwrap();
    assert_eq!(credit.debtor.name.as_deref(), Some("Boris"));
    assert_eq!(credit.payment, Some(order));
}

#[test]
fn twins_with_two_ids_are_two_though_different_camt_messages_show_them() {
    let [early, late] = [ID, ID + 1].map(|it| from_boris(101).with_id(it));
    let files = [
        notification(9, &[&early]),
        file(Camt052, 36..48, OPENING + 500, &[&late]),
    ];
    in_every_order(
        &files,
        |shop| shop.open(101, 1000),
        |shop, order| {
            assert_eq!(shop.booked(), ["500.00", "500.00"]);
            assert!(shop.is_paid(order));
        },
    );
}
