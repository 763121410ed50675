//! Erasure and retention reach debits, and what each source said.

use edge::ledger::{self, Ledger};
use shared::time::DAY;

use super::story::{OPENING, STATEMENTS, first_day, from_boris, from_cyril, one_day, to_supplier};
use crate::exports::shop::Shop;
use crate::files::Format::{Camt053, Gpc};
use crate::operations::as_operator;

/// Those of `details` that the ledger's database holds, in any letter case.
fn stored<'a>(shop: &Shop, details: &[&'a str]) -> Vec<&'a str> {
    let harness = &shop.0.0.harness;
    let ledger = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    let dump = ledger.storage.database.dump().to_lowercase();
    let is_stored = |it: &&str| dump.contains(&it.to_lowercase());
    details.iter().copied().filter(is_stored).collect()
}

fn wait_out_the_retention(shop: &Shop) {
    let harness = &shop.0.0.harness;
    harness.executor.run_for(harness.config().retention + DAY);
}

#[test]
fn names_accounts_and_texts_go_after_the_retention_period_and_the_sums_stay() {
    let shop = Shop::new();
    let debit = to_supplier(120).saying("Najemne Vinohrady");
    let [in_gpc, in_camt] =
        ["Kolobezka", "Kolobezka pro Marenku"].map(|it| from_boris(101).saying(it));
    let in_camt = in_camt.described("Uhrada od Novotneho");
    let files = [
        first_day(Gpc, &[&debit, &in_gpc]),
        first_day(Camt053, &[&debit, &in_camt]),
    ];
    for file in &files {
        shop.upload(file);
    }
    let details = [
        "Velkoobchod",
        "123457",
        "Vinohrady",
        "Boris",
        "4749726565",
        "Kolobezka",
        "Marenku",
        "Novotneho",
    ];
    assert_eq!(stored(&shop, &details), details);
    wait_out_the_retention(&shop);
    assert_eq!(stored(&shop, &details), [""; 0]);
    assert_eq!(shop.booked(), ["-120.00", "500.00"]);
    shop.assert_nobody_is_needed();

    shop.upload(&files[1]);
    assert_eq!(shop.booked(), ["-120.00", "500.00"]);
    shop.assert_nobody_is_needed();
    wait_out_the_retention(&shop);
    assert_eq!(stored(&shop, &details), [""; 0]);
}

#[test]
fn retention_reaches_an_upload_that_was_taken_back() {
    let shop = Shop::new();
    let upload = shop.upload(&first_day(Camt053, &[&to_supplier(120), &from_boris(101)]));
    shop.take_back(&upload);
    wait_out_the_retention(&shop);
    assert_eq!(
        stored(&shop, &["Velkoobchod", "123457", "Boris", "4749726565"]),
        [""; 0]
    );
}

#[test]
fn erasing_a_payer_reaches_every_observation_and_their_refunds_debit_and_nobody_else() {
    let shop = Shop::new();
    let order = shop.open(101, 500);
    let rows = [
        from_boris(101).saying("Kolobezka"),
        from_cyril(102),
        to_supplier(120),
    ];
    for format in STATEMENTS {
        shop.upload(&first_day(format, &rows.each_ref()));
    }
    let refund = shop.refund(&order, 200);
    let debit = from_boris(101).of(-200).on(2).saying("Reklamace");
    for format in STATEMENTS {
        shop.upload(&one_day(format, 2, OPENING + 880, &[&debit]));
    }
    assert_eq!(shop.0.status(&refund), "executed");
    let details = [
        "Cyril",
        "Velkoobchod",
        "Boris",
        "4749726565",
        "Kolobezka",
        "Reklamace",
    ];
    assert_eq!(stored(&shop, &details), details);
    let erased = as_operator(
        &shop.0.0,
        "POST",
        &format!("~/payments/{order}/erase-payer"),
        "",
    );
    assert!(erased["erased"].is_array(), "{erased}");
    shop.0.wait_a_minute();
    assert_eq!(stored(&shop, &details), details[..2]);

    shop.upload(&first_day(Camt053, &rows.each_ref()));
    assert_eq!(shop.booked(), ["-120.00", "-200.00", "500.00", "500.00"]);
    assert_eq!(stored(&shop, &details), details[..2]);
    shop.assert_nobody_is_needed();
}
