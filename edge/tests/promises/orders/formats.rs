//! Stored invoices, parts and unexplained debits go on, and an earlier release's link becomes an invoice.

use edge::ledger::{self, Ledger};
use edge::link::Link;
use edge::payment::Payment;
use serde_json::{Value, json};

use super::shop::{Shop, boris};
use crate::formats::{INVOICE, LEDGER_5, LEDGER_7, LINK_2, PAYMENTS_6};
use crate::scene::id_of;

fn with_ledger(record: &str, tables: &str) -> Shop {
    let shop = Shop::new();
    let harness = &shop.0.harness;
    let object = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    object
        .storage
        .database
        .connection()
        .execute_batch(tables)
        .unwrap();
    object.storage.write(record);
    shop
}

fn stored_id(fixture: &str) -> String {
    id_of(&serde_json::from_str::<Value>(fixture).unwrap()["record"])
}

#[test]
fn a_stored_invoice_takes_its_rest_and_a_stored_debit_holds_until_it_is_recorded() {
    let shop = with_ledger(LEDGER_7, include_str!("../../fixtures/book-v7.sql"));
    let harness = &shop.0.harness;
    let invoice = stored_id(INVOICE);
    let link = harness.object::<Link>(&invoice);
    link.storage.write(INVOICE);
    link.storage.set_alarm(Some(0), harness);
    let [part, paid, refund] = PAYMENTS_6.map(|fixture| {
        let id = stored_id(fixture);
        harness.object::<Payment>(&id).storage.write(fixture);
        id
    });
    shop.wait_days(20);
    assert_eq!(
        shop.shown(&invoice, &["overdue", "amount_received"]),
        json!([true, "400.00"])
    );
    assert_eq!(
        shop.shown(&refund, &["status", "marked_sent"]),
        json!(["executed", true])
    );
    assert_eq!(shop.refundable(&paid), "0.00");
    let [debit] = shop.unexplained().try_into().unwrap();
    assert_eq!(
        shop.try_refund(
            &paid,
            &json!({ "entry": debit, "creditor": { "account": crate::scene::BORIS } })
        )["status"],
        "executed"
    );
    shop.skip_entries(10);
    shop.read(&[boris("600", 2001)]);
    assert_eq!(
        (shop.status(&part), shop.unexplained().len()),
        (json!("settled"), 0)
    );
}

#[test]
fn an_unopened_link_of_an_earlier_release_is_paid_by_its_symbol() {
    let switch_on = "UPDATE records SET status = 'active' WHERE collection = 'links';
        DELETE FROM records WHERE link IS NOT NULL;";
    let shop = with_ledger(
        LEDGER_5,
        &[include_str!("../../fixtures/book-v5.sql"), switch_on].join("\n"),
    );
    let mut link: Value = serde_json::from_str(LINK_2).unwrap();
    let record = &mut link["record"];
    (record["status"], record["current"], record["times_paid"]) =
        (json!("active"), Value::Null, json!(0));
    record["template"]["body"] =
        json!(r#"{"amount":"500","currency":"CZK","symbols":{"variable":"2001"}}"#);
    let invoice = stored_id(LINK_2);
    shop.0
        .harness
        .object::<Link>(&invoice)
        .storage
        .write(&link.to_string());
    shop.wait_days(1);
    shop.get("/v1/overview");
    shop.wait_a_minute();
    shop.read(&[boris("500", 2001)]);
    assert_eq!(
        shop.shown(&invoice, &["status", "times_paid"]),
        json!(["inactive", 1])
    );
}
