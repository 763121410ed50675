//! The entries must lead from each balance that the bank has stated to the next.

use serde_json::{Value, json};

use super::story::{
    OPENING, STATEMENTS, at_noon, file, first_day, from_boris, from_cyril, notification, one_day,
    to_supplier,
};
use crate::exports::file::{FIO_IBAN, date_of};
use crate::exports::shop::Shop;
use crate::files::Format::{Camt052, Camt053, Fio, Gpc};
use crate::harness::settings::MERCHANT_IBAN;
use crate::scene::fields;

fn shown(shop: &Shop, names: &[&str]) -> Value {
    fields(&shop.0.get("/v1/coverage")["data"][0], names)
}

#[test]
fn statements_that_follow_each_other_prove_the_account_up_to_their_last_day() {
    for (first, second) in [
        (Gpc, Gpc),
        (Gpc, Camt053),
        (Camt053, Gpc),
        (Camt053, Camt053),
    ] {
        let shop = Shop::new();
        assert_eq!(shop.unreconciled_accounts(), 0);
        shop.upload(&first_day(first, &[&from_boris(101), &to_supplier(120)]));
        shop.upload(&file(
            second,
            48..120,
            OPENING + 380,
            &[&from_cyril(102).on(3)],
        ));
        let expected = json!([{
            "iban": MERCHANT_IBAN, "currency": "CZK",
            "known_from": date_of(1), "known_until": date_of(4), "missing": [],
            "balance": "10880.00", "difference": "0.00", "differences": [],
        }]);
        assert_eq!(
            shop.0.get("/v1/coverage")["data"],
            expected,
            "{first:?}, {second:?}"
        );
        assert_eq!(shop.unreconciled_accounts(), 0);
    }
}

#[test]
fn days_that_were_left_out_need_a_person_until_their_file_comes() {
    for format in [Gpc, Camt053, Fio] {
        let iban = if format == Fio {
            FIO_IBAN
        } else {
            MERCHANT_IBAN
        };
        let [first, between, last] = [
            first_day(format, &[&from_boris(101).with_id(1)]),
            file(
                format,
                48..96,
                OPENING + 500,
                &[&from_cyril(102).on(2).with_id(2)],
            ),
            one_day(
                format,
                4,
                OPENING + 1000,
                &[&to_supplier(120).on(4).with_id(3)],
            ),
        ]
        .map(|it| crate::exports::file::File { iban, ..it });
        for files in [[&first, &last], [&last, &first]] {
            let shop = Shop::at(iban);
            for file in files {
                shop.upload(file);
            }
            let gap = json!([{ "from": date_of(2), "to": date_of(3) }]);
            assert_eq!(
                shown(&shop, &["known_until", "missing"]),
                json!([date_of(4), gap])
            );
            assert_eq!(shop.unreconciled_accounts(), 1, "{format:?}");
            let upload = shop.upload(&between);
            assert_eq!(
                shown(&shop, &["missing", "difference"]),
                json!([[], "0.00"])
            );
            assert_eq!(shop.unreconciled_accounts(), 0, "{format:?}");
            shop.take_back(&upload);
            assert_eq!(shown(&shop, &["missing"]), json!([gap]));
            assert_eq!(shop.unreconciled_accounts(), 1, "{format:?}");
        }
    }
}

#[test]
fn days_with_no_statement_are_not_missing_where_the_balances_bridge_them() {
    for format in STATEMENTS {
        let shop = Shop::new();
        shop.upload(&first_day(format, &[&from_boris(101)]));
        shop.upload(&one_day(
            format,
            5,
            OPENING + 500,
            &[&from_cyril(102).on(5)],
        ));
        let names = ["known_until", "missing", "difference"];
        assert_eq!(shown(&shop, &names), json!([date_of(5), [], "0.00"]));
        assert_eq!(shop.unreconciled_accounts(), 0);
    }
}

#[test]
fn days_between_statements_with_no_balances_are_missing() {
    let shop = Shop::new();
    for day in [1, 4] {
        let mut file = one_day(Camt053, day, 0, &[&from_boris(101).on(day)]);
        file.statements[0].has_balances = false;
        shop.upload(&file);
    }
    let gap = json!([{ "from": date_of(2), "to": date_of(3) }]);
    assert_eq!(shown(&shop, &["missing", "balance"]), json!([gap, null]));
    assert_eq!(shop.unreconciled_accounts(), 1);
}

#[test]
fn a_day_that_was_cut_short_needs_a_person_until_the_whole_day_comes() {
    for format in STATEMENTS {
        let (shop, early, late) = (Shop::new(), from_boris(101), from_cyril(102).of(700));
        shop.upload(&at_noon(format, &[&early]));
        assert_eq!(shop.unreconciled_accounts(), 0);
        shop.upload(&one_day(
            format,
            2,
            OPENING + 1200,
            &[&to_supplier(120).on(2)],
        ));
        assert_eq!(shop.unreconciled_accounts(), 1, "{format:?}");
        let [coverage] = shop.coverage().try_into().unwrap();
        let is_missing = coverage.missing.iter().any(|it| it.from == date_of(1));
        let differs =
            |it: &shared::api::Difference| it.from == date_of(1) && it.amount == 700.into();
        assert!(
            is_missing || coverage.differences.iter().any(differs),
            "{coverage:?}"
        );
        shop.upload(&first_day(format, &[&early, &late]));
        assert_eq!(shop.unreconciled_accounts(), 0, "{format:?}");
    }
}

#[test]
fn a_file_that_lacks_an_entry_shows_the_difference_until_a_fuller_file_comes() {
    let (kept, credit, debit) = (from_boris(101), from_cyril(102).of(700), to_supplier(120));
    for format in STATEMENTS {
        for (lost, sum) in [(&credit, "700.00"), (&debit, "-120.00")] {
            let whole = first_day(format, &[&kept, lost]);
            for fuller in [whole.clone(), notification(9, &[lost])] {
                let (shop, mut lacking) = (Shop::new(), whole.clone());
                lacking.statements[0].rows.pop();
                shop.upload(&lacking);
                let difference = json!([{ "from": date_of(1), "to": date_of(1), "amount": sum }]);
                let names = ["missing", "difference", "differences"];
                assert_eq!(
                    shown(&shop, &names),
                    json!([[], sum, difference]),
                    "{format:?}"
                );
                assert_eq!(shop.unreconciled_accounts(), 1);
                shop.upload(&fuller);
                assert_eq!(shown(&shop, &names), json!([[], "0.00", []]), "{fuller}");
                shop.assert_nobody_is_needed();
            }
        }
    }
}

#[test]
fn differences_that_cancel_each_other_still_need_a_person() {
    let shop = Shop::new();
    for (day, opening, lost) in [
        (1, OPENING, from_boris(101)),
        (2, OPENING + 500, to_supplier(500)),
    ] {
        let mut lacking = one_day(Camt053, day, opening, &[&lost.on(day)]);
        lacking.statements[0].rows.clear();
        shop.upload(&lacking);
    }
    let [coverage] = shop.coverage().try_into().unwrap();
    assert_eq!(
        (coverage.difference, coverage.differences.len()),
        (0.into(), 2)
    );
    assert_eq!(shop.unreconciled_accounts(), 1);
}

#[test]
fn notifications_alone_prove_nothing_and_ask_for_nobody() {
    let shop = Shop::new();
    shop.upload(&notification(9, &[&from_boris(101)]));
    shop.upload(&notification(3 * 24 + 9, &[&from_cyril(102).on(4)]));
    let names = ["iban", "known_until", "balance", "missing"];
    assert_eq!(shown(&shop, &names), json!([MERCHANT_IBAN, null, null, []]));
    assert_eq!(shop.unreconciled_accounts(), 0);
}

#[test]
fn money_between_a_days_two_statements_needs_a_person() {
    let (early, late) = (from_boris(101), to_supplier(120));
    let rows: [(&[_], &[_]); 3] = [(&[&early], &[&late]), (&[&early], &[]), (&[], &[&late])];
    for (morning, afternoon) in [(Camt053, Camt053), (Camt053, Gpc), (Gpc, Gpc)] {
        for (early, late) in rows {
            let shop = Shop::new();
            let files = [
                at_noon(morning, early),
                file(afternoon, 39..48, OPENING + 1200, late),
            ];
            for file in &files {
                shop.upload(file);
            }
            assert_eq!(
                shop.unreconciled_accounts(),
                1,
                "{}\n{}",
                files[0],
                files[1]
            );
        }
    }
}

#[test]
fn a_day_whose_two_statements_end_where_it_began_is_proven() {
    let credit = from_boris(101);
    for format in STATEMENTS {
        for debit in [to_supplier(500), credit.clone().reversed()] {
            let (shop, mut both) = (Shop::new(), at_noon(format, &[&credit]));
            both.statements
                .extend(file(format, 36..48, OPENING + 500, &[&debit]).statements);
            shop.upload(&both);
            shop.upload(&file(
                Camt052,
                48..60,
                OPENING,
                &[&from_cyril(102).of(250).on(2)],
            ));
            shop.upload(&file(
                Camt052,
                60..72,
                OPENING + 250,
                &[&from_cyril(103).of(1000).on(2)],
            ));
            shop.assert_nobody_is_needed();
        }
    }
}

#[test]
fn a_gpc_file_with_no_entries_counts_though_it_names_no_currency() {
    let shop = Shop::new();
    shop.upload(&first_day(Gpc, &[&from_boris(101)]));
    shop.upload_to("/v1/statements", &one_day(Gpc, 5, OPENING + 1200, &[]));
    assert_eq!(
        shown(&shop, &["known_until", "difference"]),
        json!([date_of(5), "700.00"])
    );
}
