//! A batch counts as its transfers, whichever file shows only its total.

use super::story::{
    OPENING, assert_both_settle, cash, file, first_day, from_boris, from_cyril, in_every_order,
    notification, to_supplier,
};
use crate::exports::file::Row;
use crate::exports::shop::Shop;
use crate::exports::truth::{POOL, party};
use crate::files::Format::{Camt052, Camt053, Gpc};

fn listing(parts: &[Row]) -> Row {
    Row {
        amount: parts.iter().map(|it| it.amount).sum(),
        parts: parts.to_vec(),
        ..cash(None).described("Hromadna platba")
    }
}

fn total_of(parts: &[Row]) -> Row {
    Row {
        parts: Vec::new(),
        unlisted_parts: Some(parts.len()),
        ..listing(parts)
    }
}

#[test]
fn a_total_with_a_sender_in_gpc_gives_way_to_the_transfers_that_camt_lists() {
    let parts = [from_boris(101), from_cyril(102)];
    for symbol in [None, Some(20_270_112)] {
        let total = Row {
            party: Some(party("Ceska posta", POOL)),
            symbol,
            ..total_of(&parts)
        };
        let listed = listing(&parts);
        let gpc = first_day(Gpc, &[&total]);
        assert_both_settle(&[gpc.clone(), first_day(Camt053, &[&listed])]);
        // The GPC may be from noon, and the batch a later one, so a person may be asked.
        in_every_order(
            &[gpc, notification(9, &[&listed])],
            |_| (),
            |shop, ()| {
                assert_eq!(shop.booked(), ["500.00", "500.00"]);
                assert_eq!(shop.spare_money(), "1000.00");
            },
        );
    }
}

#[test]
fn a_total_in_a_statement_gives_way_to_transfers_that_a_notification_has_as_entries() {
    for ids in [
        [None; 3],
        [Some(77_000_001), Some(77_000_002), Some(77_000_003)],
    ] {
        let parts = [
            from_boris(101).with_id(ids[0]),
            from_cyril(102).with_id(ids[1]),
        ];
        let total = total_of(&parts).with_id(ids[2]);
        assert_both_settle(&[
            first_day(Camt053, &[&total]),
            notification(9, &[&parts[0], &parts[1]]),
        ]);
    }
}

#[test]
fn a_transfer_that_equals_the_sum_of_two_others_in_its_statement_is_no_total() {
    let rows = [from_boris(101), from_cyril(102), cash(None).of(1000)];
    let files = [
        first_day(Camt053, &rows.each_ref()),
        notification(9, &[&rows[0], &rows[1]]),
    ];
    in_every_order(
        &files,
        |_| (),
        |shop, ()| {
            assert_eq!(shop.booked(), ["1000.00", "500.00", "500.00"]);
            shop.assert_nobody_is_needed();
        },
    );
}

#[test]
fn a_batch_of_debits_leaves_the_account_once() {
    let parts = [to_supplier(300), to_supplier(200)];
    let files = [
        first_day(Gpc, &[&total_of(&parts)]),
        first_day(Camt053, &[&listing(&parts)]),
    ];
    in_every_order(
        &files,
        |_| (),
        |shop, ()| {
            assert_eq!(shop.booked(), ["-200.00", "-300.00"]);
            assert_eq!(shop.coverage()[0].balance, Some((OPENING - 500).into()));
            shop.assert_nobody_is_needed();
        },
    );
}

#[test]
fn a_total_counts_again_when_the_file_that_listed_its_transfers_is_taken_back() {
    let (shop, parts) = (Shop::new(), [from_boris(101), from_cyril(102)]);
    shop.upload(&first_day(Gpc, &[&total_of(&parts)]));
    let listed = shop.upload(&first_day(Camt053, &[&listing(&parts)]));
    assert_eq!(
        shop.0.column("/v1/entries?status=superseded", "amount"),
        ["1000.00"]
    );
    assert_eq!(shop.spare_money(), "1000.00");
    shop.take_back(&listed);
    assert_eq!(shop.booked(), ["1000.00"]);
    assert_eq!(shop.spare_money(), "1000.00");
    shop.assert_nobody_is_needed();
}

#[test]
fn a_total_never_counts_beside_a_notifications_entries_whatever_file_has_it() {
    let (parts, other) = ([from_boris(101), from_cyril(102)], cash(None).of(70));
    let with_sender = Row {
        party: Some(party("Ceska posta", POOL)),
        ..total_of(&parts)
    };
    for totals_file in [
        first_day(Camt053, &[&total_of(&parts), &other]),
        first_day(Gpc, &[&with_sender, &other]),
        file(Camt052, 32..48, OPENING, &[&total_of(&parts), &other]),
    ] {
        let files = [
            notification(9, &parts.each_ref()),
            notification(14, &[&other]),
            totals_file,
        ];
        in_every_order(
            &files,
            |_| (),
            |shop, ()| {
                assert_eq!(shop.spare_money(), "1070.00");
            },
        );
    }
}

#[test]
fn a_transfer_in_a_batch_is_not_its_twin_outside_the_batch() {
    for [id, twins_id] in [[Some(77_000_001), Some(77_000_002)], [None; 2]] {
        let (parts, twin) = (
            [from_boris(101), from_cyril(102)],
            from_cyril(102).with_id(twins_id),
        );
        let files = [
            notification(9, &[&listing(&parts).with_id(id)]),
            first_day(Camt053, &[&twin, &total_of(&parts).with_id(id)]),
        ];
        in_every_order(
            &files,
            |_| (),
            |shop, ()| {
                assert_eq!(shop.booked(), ["500.00"; 3]);
                shop.assert_nobody_is_needed();
            },
        );
    }
}

#[test]
fn two_equal_batches_are_two_once_a_statement_has_both_totals() {
    let parts = [from_boris(101), from_cyril(102)];
    let [early, late] = [77_000_001, 77_000_002].map(|it| listing(&parts).with_id(it));
    let files = [
        notification(9, &[&early]),
        notification(14, &[&late]),
        first_day(Gpc, &[&total_of(&parts), &total_of(&parts)]),
    ];
    in_every_order(
        &files,
        |_| (),
        |shop, ()| {
            assert_eq!(shop.booked(), ["500.00"; 4]);
            shop.assert_nobody_is_needed();
        },
    );
}

#[test]
fn a_total_stays_though_other_entries_of_its_statement_add_up_to_it() {
    let total = total_of(&[from_boris(101), from_cyril(102)]).with_id(77_000_001);
    let [one, other] = [77_000_002, 77_000_003].map(|it| from_boris(7).with_id(it));
    let whole = [total.clone(), one.clone().bare(), other.clone().bare()];
    let files = [
        file(Camt052, 24..36, OPENING, &[&total, &from_cyril(8).of(70)]),
        file(Camt052, 36..48, OPENING + 1070, &[&one, &other]),
        first_day(
            Camt053,
            &[&whole[0], &cash(None).of(70), &whole[1], &whole[2]],
        ),
    ];
    in_every_order(
        &files,
        |_| (),
        |shop, ()| {
            assert_eq!(shop.booked(), ["1000.00", "500.00", "500.00", "70.00"]);
        },
    );
}

#[test]
fn of_two_rows_with_a_batchs_sum_the_one_with_a_symbol_is_not_its_total() {
    let parts = [cash(None), cash(None)];
    let (total, single) = (
        total_of(&parts),
        Row {
            amount: 2 * from_boris(101).amount,
            ..from_boris(101)
        },
    );
    let bare = Row {
        amount: single.amount,
        ..cash(None)
    };
    for rows in [[&single, &total], [&total, &single]] {
        in_every_order(
            &[
                notification(9, &[&bare]),
                notification(10, &[&listing(&parts)]),
                first_day(Gpc, &rows),
            ],
            |_| (),
            |shop, ()| {
                let symbols = shop
                    .0
                    .column("/v1/entries?status=booked", "variable_symbol");
                assert!(symbols.contains(&"101".into()), "{symbols:?}");
            },
        );
    }
}

#[test]
fn a_deposit_under_a_batchs_reused_id_is_not_lost_as_its_total() {
    let listed = listing(&[from_boris(101), from_cyril(102)]).with_id(77_000_001);
    let deposit = cash(None).of(1000).with_id(77_000_001);
    in_every_order(
        &[notification(9, &[&listed]), notification(14, &[&deposit])],
        |_| (),
        |shop, ()| assert_eq!(shop.booked().len() + shop.possible_repeats().len(), 3),
    );
}
