//! A stored ledger of format 6, which was stopped in the middle of two uploads, goes on.

use edge::ledger::{self, Ledger};

use super::story::{
    OPENING, cash, file, first_day, from_boris, from_cyril, notification, one_day, to_supplier,
};
use crate::exports::file::{File, Row};
use crate::exports::shop::Shop;
use crate::files::Format::{Camt053, Gpc};
use crate::formats::LEDGER_6;

/// What the ledger had been given. Order 101 was open.
fn files() -> [File; 7] {
    let parts = vec![from_boris(7).of(100), from_cyril(8).of(200)];
    let total = cash(None).of(300);
    let listed = Row {
        parts,
        ..total.clone()
    }
    .with_id(77_000_001);
    let (paying, debit) = (from_boris(101), to_supplier(120));
    let late = from_cyril(9).of(70).on(4);
    [
        first_day(Gpc, &[&paying, &total, &debit]),
        first_day(Camt053, &[&paying, &listed, &debit]),
        one_day(
            Camt053,
            2,
            OPENING + 680,
            &[&from_boris(7).of(100).reversed().on(2)],
        ),
        notification(4 * 24 + 9, &[&cash(Some(5)).on(5)]),
        notification(4 * 24 + 14, &[&cash(Some(5)).on(5)]),
        file(Gpc, 72..120, OPENING + 580, &[&late]),
        file(Camt053, 72..120, OPENING + 580, &[&late]),
    ]
}

#[test]
fn stored_tables_finish_their_uploads_and_know_each_file_again() {
    let shop = Shop::new();
    let harness = &shop.0.0.harness;
    let object = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    let tables = include_str!("../../fixtures/book-v6.sql");
    (object.storage.database.connection().execute_batch(tables)).unwrap();
    object.storage.write(LEDGER_6);
    shop.0.get("/v1/overview");
    object.storage.set_alarm(Some(0), harness);
    shop.0.wait_days(7);
    let uploads = shop.0.column("/v1/statements", "finished");
    assert_eq!(uploads, [true; 7]);
    assert_eq!(
        shop.0.column("/v1/statements?taken_back=true", "id").len(),
        1
    );
    for _ in 0..2 {
        assert_eq!(
            shop.booked(),
            [
                "-100.00", "-120.00", "100.00", "200.00", "500.00", "500.00", "70.00"
            ]
        );
        assert_eq!(shop.possible_repeats().len(), 1);
        let [coverage] = shop.coverage().try_into().unwrap();
        assert_eq!(coverage.balance, Some((OPENING + 650).into()));
        assert!(!coverage.needs_a_person());
        let paying = shop.credits().into_iter().find(|it| it.payment.is_some());
        assert_eq!(
            shop.journal(&paying.unwrap().entry),
            ["allocated by ledger"]
        );
        for file in &files() {
            shop.upload(file);
        }
    }
}
