//! One transfer is one entry, however differently two exports write it.

use super::story::{
    OPENING, STATEMENTS, at_noon, cash, file, first_day, from_boris, from_cyril, in_every_order,
    notification, one_day,
};
use crate::exports::file::{File, Row};
use crate::exports::shop::Shop;
use crate::files::Format::{Camt052, Camt053, Gpc};

/// The files show one transfer of 500 for an order of 1,000.
fn assert_counts_once(files: &[File]) {
    in_every_order(
        files,
        |shop| shop.open(101, 1000),
        |shop, order| {
            assert_eq!(shop.booked(), ["500.00"]);
            assert_eq!(shop.received(order), "500.00");
            assert!(!shop.is_paid(order));
            assert_eq!(shop.credits().len(), 1);
            shop.assert_nobody_is_needed();
        },
    );
}

#[test]
fn an_entry_with_no_id_counts_once_though_its_text_differs_between_exports() {
    let formats = [Gpc, Camt052, Camt053];
    let transfer = from_boris(101).saying("Zaloha na objednavku cislo jedna");
    let rewordings = [
        (
            cash(Some(101)),
            cash(Some(101)).described("Hotovostni operace"),
        ),
        (
            transfer.clone(),
            transfer.saying("ZALOHA NA OBJEDNAV").described("Uhrada"),
        ),
    ];
    for (one, other) in &rewordings {
        for (place, first) in formats.into_iter().enumerate() {
            for &second in &formats[place..] {
                assert_counts_once(&[first_day(first, &[one]), first_day(second, &[other])]);
            }
        }
        assert_counts_once(&[at_noon(Camt052, &[one]), first_day(Camt053, &[other])]);
        assert_counts_once(&[notification(9, &[one]), first_day(Camt053, &[other])]);
    }
}

#[test]
fn an_entry_counts_once_though_the_months_export_numbers_it_anew() {
    for format in STATEMENTS {
        for row in [cash(Some(101)).on(5), from_boris(101).on(5)] {
            let in_month = Row {
                number: Some(148),
                ..row.clone()
            };
            assert_counts_once(&[
                one_day(format, 5, OPENING, &[&row]),
                file(format, 24..21 * 24, OPENING, &[&in_month]),
            ]);
        }
    }
}

#[test]
fn overlapping_files_with_other_entry_references_and_one_transaction_id_show_one_entry() {
    let [one, other] = [20_270_001, 20_270_148].map(|number| Row {
        number: Some(number),
        transaction_id: Some(77_000_001),
        ..from_boris(101)
    });
    assert_counts_once(&[
        first_day(Camt053, &[&one]),
        file(Camt053, 24..96, OPENING, &[&other]),
    ]);
    assert_counts_once(&[notification(9, &[&one]), notification(10, &[&other])]);
}

#[test]
fn a_converted_sum_that_changes_from_the_report_to_the_statement_is_one_entry_with_the_final_sum() {
    for id in [Some(77_000_001), None] {
        let [provisional, last] = [97_500, 97_360].map(|amount| Row {
            amount,
            euro_cents: Some(4_000),
            ..from_cyril(101).with_id(id)
        });
        let mut report = at_noon(Camt052, &[&provisional]);
        report.statements[0].has_balances = false;
        for early in [report, notification(9, &[&provisional])] {
            let files = [early, first_day(Camt053, &[&last])];
            in_every_order(
                &files,
                |shop| shop.order(101, 4_000, "EUR"),
                |shop, order| {
                    assert_eq!(shop.booked(), ["973.60"]);
                    assert!(shop.is_paid(order));
                    assert_eq!(shop.received(order), "40.00");
                    assert_eq!(shop.spare_money(), "0.00");
                    shop.assert_nobody_is_needed();
                },
            );
        }
    }
}

#[test]
fn a_thousand_like_transfers_count_once_from_two_sources_in_opposite_orders() {
    let row = |number| Row {
        symbol: None,
        ..from_boris(0).saying(&format!("Clen {number:04}"))
    };
    let rows: Vec<Row> = (0..1000).map(row).collect();
    let (mut rows, shop): (Vec<&Row>, _) = (rows.iter().collect(), Shop::new());
    for format in STATEMENTS {
        shop.upload(&first_day(format, &rows));
        rows.reverse();
    }
    let entries = shop.entries();
    assert!(entries.iter().all(|it| it.sources.len() == 2));
    let mut messages: Vec<_> = entries.iter().map(|it| &it.message).collect();
    messages.sort();
    assert!(messages.into_iter().eq(rows.iter().map(|it| &it.message)));
    shop.assert_nobody_is_needed();
}

#[test]
fn one_debit_that_two_formats_word_differently_completes_one_of_two_equal_refunds() {
    let debit = from_boris(101).of(-200).on(2);
    let in_gpc = debit.clone().saying("VRATKA").described("Odchozi platba");
    let in_camt = debit
        .saying("Refund of an order")
        .described("Trvaly prikaz");
    let files = [(Gpc, &in_gpc), (Camt053, &in_camt)]
        .map(|(format, row)| one_day(format, 2, OPENING + 500, &[row]));
    let prepare = |shop: &Shop| {
        let order = shop.open(101, 500);
        shop.upload(&first_day(Camt053, &[&from_boris(101)]));
        ([(); 2].map(|()| shop.refund(&order, 200)), order)
    };
    in_every_order(&files, prepare, |shop, (refunds, order)| {
        let executed = refunds.iter().filter(|it| shop.0.status(it) == "executed");
        assert_eq!(executed.count(), 1);
        assert_eq!(shop.payment(order)["refunded_amount"], "200.00");
        assert_eq!(shop.booked(), ["-200.00", "500.00"]);
        shop.assert_nobody_is_needed();
    });
}

#[test]
fn a_converted_sum_is_one_entry_though_gpc_has_no_room_for_what_was_sent() {
    let [provisional, last] = [97_500, 97_360].map(|amount| Row {
        amount,
        euro_cents: Some(4_000),
        ..from_cyril(101)
    });
    let files = [notification(9, &[&provisional]), first_day(Gpc, &[&last])];
    in_every_order(
        &files,
        |shop| shop.order(101, 4_000, "EUR"),
        |shop, _| {
            assert_eq!(shop.booked().len(), 1);
        },
    );
}

#[test]
fn a_symbol_tells_two_deposits_apart_better_than_the_banks_text() {
    for format in STATEMENTS {
        let files = [["Vklad", "Pokladna"], ["Pokladna", "Vklad"]].map(|[one, other]| {
            let rows = [cash(None).described(one), cash(Some(101)).described(other)];
            first_day(format, &rows.each_ref())
        });
        in_every_order(
            &files,
            |shop| shop.open(101, 1000),
            |shop, order| {
                assert_eq!(shop.booked(), ["500.00", "500.00"]);
                assert_eq!(shop.received(order), "500.00");
            },
        );
    }
}

#[test]
fn twins_count_twice_though_each_export_has_the_id_of_only_one() {
    let (early, late) = (
        from_boris(101).with_id(77_000_001),
        from_boris(101).with_id(77_000_002),
    );
    let unnamed = from_boris(101);
    let files = [
        at_noon(Camt052, &[&early]),
        at_noon(Gpc, &[&unnamed]),
        file(Camt053, 36..48, OPENING + 500, &[&late]),
        first_day(Camt053, &[&unnamed, &late]),
    ];
    in_every_order(
        &files,
        |_| (),
        |shop, ()| assert_eq!(shop.booked(), ["500.00"; 2]),
    );
}

#[test]
fn statements_that_overlap_by_a_credit_and_its_reversal_count_neither_twice() {
    let (credit, reversal) = (from_boris(101), from_boris(101).reversed());
    let files = [
        at_noon(Gpc, &[&from_cyril(7).of(70), &credit, &reversal]),
        file(
            Camt053,
            34..48,
            OPENING + 70,
            &[&credit, &reversal, &from_cyril(8).of(80)],
        ),
    ];
    in_every_order(
        &files,
        |_| (),
        |shop, ()| {
            assert_eq!(shop.booked(), ["-500.00", "500.00", "70.00", "80.00"]);
        },
    );
}

#[test]
fn a_notification_that_comes_twice_gives_its_symbol_to_no_other_entry() {
    let files = [
        notification(9, &[&from_boris(101)]),
        notification(11, &[&from_boris(101)]),
        first_day(Camt053, &[&cash(None), &from_boris(101)]),
    ];
    in_every_order(
        &files,
        |shop| shop.open(101, 1000),
        |shop, order| {
            assert_eq!(shop.booked(), ["500.00"; 2]);
            assert_eq!(shop.received(order), "500.00");
        },
    );
}
