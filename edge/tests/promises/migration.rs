//! Ledgers and list rows of earlier formats, and their move into the ledger's tables.

use edge::connection::{Connection, Task};
use edge::ledger::{Command, CreditFilter, Ledger};
use edge::payment::Payment;
use edge::platform::D1Row;
use edge::store::{Record, decode};
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, MINUTE};
use url::Url;

use crate::formats::{ACTIVE_CONNECTION, LEDGER, LEDGER_2, LEDGER_3};
use crate::harness::bank::clients::Login;
use crate::harness::faults::FaultRates;
use crate::index::search;
use crate::merchant_driver::{MerchantDriver, reversal_of};
use crate::scene::{ANNA, Scene, V, fields, id_of, saying};

const LEDGER_ENTRIES: &str = include_str!("../fixtures/book-v1-shelf.json");
const LEDGER_2_ENTRIES: &str = include_str!("../fixtures/book-v2-entries.json");

/// Puts an earlier release's storage in place of the ledger's.
fn install(driver: &MerchantDriver, record: &str, entries: &str) {
    let ledger = driver.harness.object::<Ledger>(&driver.ledger_id());
    ledger.crash();
    ledger.storage.database.clear();
    ledger
        .storage
        .entries
        .replace(serde_json::from_str(entries).unwrap());
    ledger.storage.write(record);
}

/// The ledger and the connection of format 1, whose statement holds what the ledger has read.
fn resumed_ledger() -> (MerchantDriver, String) {
    let mut driver = MerchantDriver::new(2);
    let ledger: Ledger = decode(Ledger::FORMAT, LEDGER).unwrap();
    let connection: Connection = decode(Connection::FORMAT, ACTIVE_CONNECTION).unwrap();
    ledger.merchant_id().clone_into(&mut driver.merchant_id);
    ledger
        .merchant_id()
        .clone_into(&mut driver.harness.merchant.borrow_mut().id);
    driver
        .harness
        .bank
        .borrow_mut()
        .consent(Login::Single, "aisp", driver.harness.now());
    install(&driver, LEDGER, LEDGER_ENTRIES);
    driver
        .harness
        .object::<Connection>(connection.id())
        .storage
        .write(ACTIVE_CONNECTION);

    let known = driver.entry("100.00", "7");
    for entry in [
        known.clone(),
        driver.entry("5.00", "8"),
        reversal_of(&known),
    ] {
        driver.add_to_statement(entry);
    }
    (driver, connection.id().to_owned())
}

#[test]
fn a_credit_of_format_1_is_found_by_its_sender() {
    let (driver, connection) = resumed_ledger();
    driver.add_to_statement(saying("Storno", reversal_of(&driver.entry("5.00", "8"))));
    driver.reconcile(&connection);
    assert_eq!(driver.credits().unwrap()[0]["matched_by"], "sender");
}

#[test]
fn a_stored_ledger_recognises_its_credits_through_a_stored_connection() {
    let (driver, connection) = resumed_ledger();
    driver.add_to_statement(driver.entry("9.00", "9"));
    driver.reconcile(&connection);
    let credits = driver.credits().unwrap();
    let read: Vec<Value> = credits
        .iter()
        .map(|credit| json!([credit["amount"], credit["status"]]))
        .collect();
    assert_eq!(
        json!(read),
        json!([
            ["9.00", "unmatched"],
            ["100.00", "matched"],
            ["100.00", "reversed"],
            ["5.00", "unmatched"]
        ])
    );
}

#[test]
fn a_stored_reversal_that_found_no_credit_takes_back_the_one_that_is_read_later() {
    let scene = Scene::new();
    install(&scene.driver, LEDGER_2, LEDGER_2_ENTRIES);
    let mut entry = scene.credit_from(ANNA);
    entry["amount"]["value"] = json!("70.00");
    scene.read(&[&entry]);
    let credits = scene.driver.credits().unwrap();
    let read = credits
        .iter()
        .map(|it| json!([it["amount"], it["status"], it["matched_by"]]));
    assert_eq!(
        read.collect::<Value>(),
        json!([
            ["70.00", "reversed", null],
            ["500.00", "matched", "open_payment"],
            ["500.00", "dismissed", null],
            ["70.00", "matched", "sender"]
        ])
    );
}

#[test]
fn stored_tables_show_their_records_credits_and_allocations() {
    let driver = MerchantDriver::new(1);
    driver.credits().unwrap();
    install(&driver, LEDGER_3, "{}");
    let ledger = driver.harness.object::<Ledger>(&driver.ledger_id());
    let tables = include_str!("../fixtures/book-v3.sql");
    ledger
        .storage
        .database
        .connection()
        .execute_batch(tables)
        .unwrap();
    let shown = |credit: &Value| {
        let share = &credit["allocations"][0]["amount"];
        json!([
            credit["amount"],
            credit["matched_by"],
            share,
            credit["refundable_amount"]
        ])
    };
    assert_eq!(
        driver
            .credits()
            .unwrap()
            .iter()
            .map(shown)
            .collect::<Value>(),
        json!([
            ["500.00", null, "300.00", "150.00"],
            ["150.00", "returned_refund", "150.00", "0.00"],
            ["600.00", "parts", "600.00", "0.00"],
            ["400.00", "parts", "400.00", "0.00"]
        ])
    );
    assert_eq!(
        search(&driver, "variable_symbol=11&status=settled").len(),
        1
    );
}

/// Moves the payments' rows to D1 as format 1 wrote them, and leaves a ledger of format 2 with these
/// entries.
fn as_before_the_upgrade(driver: &MerchantDriver, entries: &Value) {
    let sql = "SELECT json_object('id', id, 'collection', collection, 'version', version,
            'created_at', created_at, 'status', status, 'reference', reference,
            'resource', json_remove(json, '$.amount_received') || '',
            'candidate', iif(collection = 'payments',
                json_remove(evidence, '$.received', '$.order', '$.ended_on', '$.is_reversed') || '', NULL))
        FROM records JOIN resources USING (id)";
    let ledger = driver.harness.object::<Ledger>(&driver.ledger_id());
    let rows = ledger.storage.database.select(sql, &[]);
    let rows = rows
        .iter()
        .map(|row| serde_json::from_str::<D1Row>(row).unwrap());
    driver.harness.d1_rows.replace(rows.collect());
    let mut record: Value = serde_json::from_str(LEDGER_2).unwrap();
    record["record"]["id"] = json!(driver.ledger_id());
    record["record"]["merchant_id"] = json!(driver.merchant_id);
    record["record"]["accounts"] = json!([]);
    record["record"]["filed"] = json!(entries.as_object().unwrap().len());
    install(driver, &record.to_string(), &entries.to_string());
}

/// A credit of format 2 with the symbol V, and these fields on top.
fn stored_credit(id: &str, serial: usize, amount: &str, changes: &Value) -> (String, Value) {
    let entries: Value = serde_json::from_str(LEDGER_2_ENTRIES).unwrap();
    let matched = entries["credit/cre_bvcf9cepqxxe454w45aabe5ehm"]
        .as_str()
        .unwrap();
    let mut stored: Value = serde_json::from_str(matched).unwrap();
    let credit = &mut stored["record"][0];
    (credit["arrived"]["id"], credit["arrived"]["amount"]) = (json!(id), json!(amount));
    (credit["serial"], credit["payment"]) = (json!(serial), Value::Null);
    credit
        .as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    (format!("credit/{id}"), json!(stored.to_string()))
}

#[test]
fn everything_moves_once_wherever_the_move_is_cut() {
    for seed in 0..6 {
        let driver = MerchantDriver::new(seed);
        let harness = &driver.harness;
        let mut payments: Vec<String> = (0..5)
            .map(|it| driver.payment("500.00", &format!("{it}1")))
            .collect();
        let dismissed = json!({ "status": "dismissed" });
        let credits =
            (0..1100).map(|it| stored_credit(&format!("cre_{it}"), it, "1.00", &dismissed));
        as_before_the_upgrade(&driver, &credits.collect());
        harness.faults.set(FaultRates {
            crashes: 30,
            storage: 30,
            database: 30,
            ..FaultRates::default()
        });
        for _ in 0..10 {
            let query = CreditFilter::read(&Url::parse("https://edge.example/").unwrap()).unwrap();
            let merchant_id = driver.merchant_id.clone();
            driver.spawn_call::<Ledger>(
                &driver.ledger_id(),
                Command::ListCredits { merchant_id, query },
            );
            driver.wait(harness.random.pick(&[0, 30, MINUTE]));
        }
        harness.faults.take();
        payments.push(driver.payment("500.00", "61"));
        payments.reverse();
        assert_eq!(search(&driver, ""), payments, "seed {seed}");
        assert_eq!(search(&driver, "variable_symbol=21"), [payments[3].clone()]);
        let ids: Vec<String> = driver.credits().unwrap().iter().map(id_of).collect();
        assert!(
            ids.into_iter()
                .eq((0..1100).rev().map(|it| format!("cre_{it}"))),
            "seed {seed}"
        );
        assert!(
            harness
                .listed()
                .iter()
                .all(|it| it["amount_received"] == "0.00")
        );
        let ledger = harness.object::<Ledger>(&driver.ledger_id());
        assert!(ledger.storage.entries.borrow().is_empty() && harness.d1_rows.borrow().is_empty());
    }
}

#[test]
fn a_row_that_an_older_object_writes_to_d1_after_the_move_is_moved_too() {
    let driver = MerchantDriver::new(1);
    let payment = driver.payment("500.00", V);
    as_before_the_upgrade(&driver, &json!({}));
    let late = driver.harness.d1_rows.take();
    assert!(search(&driver, "").is_empty());
    driver.harness.d1_rows.replace(late);
    driver.wait(HOUR + MINUTE);
    assert_eq!(search(&driver, ""), [payment]);
}

#[test]
fn a_payment_from_before_the_upgrade_is_weighed_by_all_that_it_knows() {
    let scene = Scene::new();
    let [signed, chosen] = [scene.open(), scene.awaiting_transfer()];
    scene.sign(&signed);
    as_before_the_upgrade(&scene.driver, &json!({}));
    scene.read(&[&scene.credit_from(ANNA)]);
    assert_eq!(scene.states([&signed, &chosen]), ["settled", "open"]);
}

#[test]
fn an_offer_that_was_out_is_finished_and_can_then_be_undone() {
    let scene = Scene::new();
    let payment = scene.open();
    let offered = json!({ "status": "unmatched", "claim": payment, "matched_by": null });
    as_before_the_upgrade(
        &scene.driver,
        &[stored_credit("cre_1", 0, "499.00", &offered)]
            .into_iter()
            .collect(),
    );
    scene.read(&[]);
    assert_eq!(
        fields(&scene.show(&payment), &["status", "credit"]),
        json!(["settled", "cre_1"])
    );
    scene.unassign(&scene.credit()).unwrap();
    assert_eq!(scene.states([&payment]), ["reversed"]);
}

#[test]
fn a_part_from_before_the_upgrade_counts_when_the_rest_comes() {
    let scene = Scene::new();
    let payment = scene.open();
    let short = json!({ "status": "unmatched", "reason": "too_little", "candidates": [payment] });
    as_before_the_upgrade(
        &scene.driver,
        &[stored_credit("cre_1", 0, "300.00", &short)]
            .into_iter()
            .collect(),
    );
    scene.read(&[&scene.transfer("200.00")]);
    assert_eq!(scene.outcomes(), ["matched"; 2]);
    assert_eq!(scene.show(&payment)["amount_received"], "500.00");
}

#[test]
fn a_refund_from_before_the_upgrade_is_recognised_when_it_comes_back() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.sign(&payment);
    let refund = scene.refund(&payment, &json!({ "amount": "70" })).unwrap();
    scene.send_refund(&refund);
    as_before_the_upgrade(&scene.driver, &json!({}));
    let mut entry = scene.credit_from(ANNA);
    (entry["amount"]["value"], entry["reversalIndicator"]) = (json!("70.00"), json!(true));
    scene.driver.add_to_statement(entry);
    scene
        .driver
        .spawn_call::<Connection>(&scene.connection, scene.driver.task(Task::Reconcile));
    scene.driver.wait(DAY);
    assert_eq!(scene.states([&id_of(&refund)]), ["reversed"]);
}

#[test]
fn listing_older_payments_judges_no_credit_again() {
    let scene = Scene::new();
    let payment = scene.open();
    scene.sign(&payment);
    let old = json!({ "status": "unmatched", "reason": "ambiguous", "filed_at": scene.driver.harness.now() });
    as_before_the_upgrade(
        &scene.driver,
        &[stored_credit("cre_1", 0, "500.00", &old)]
            .into_iter()
            .collect(),
    );
    assert_eq!(search(&scene.driver, "").len(), 1);
    scene.driver.wait(MINUTE);
    assert_eq!(scene.states([&payment]), ["executed"]);
}

#[test]
fn converted_money_that_was_kept_as_sent_counts_in_the_payments_currency() {
    let scene = Scene::new();
    let (driver, payment) = (&scene.driver, scene.open());
    scene.read(&[&scene.credit_from(ANNA)]);
    let (credit, object) = (
        id_of(&scene.credit()),
        driver.harness.object::<Payment>(&payment),
    );
    let mut stored: Value =
        serde_json::from_str(object.storage.record.borrow().as_ref().unwrap()).unwrap();
    let funds = &mut stored["record"]["settlement"]["credit"];
    (funds["amount"], funds["currency"]) = (json!("20.00"), json!("EUR"));
    object.crash();
    object.storage.write(&stored.to_string());
    let converted = json!({ "payment": payment, "sent": ["20.00", "EUR"] });
    as_before_the_upgrade(
        driver,
        &[stored_credit(&credit, 0, "500.00", &converted)]
            .into_iter()
            .collect(),
    );
    search(driver, "");
    driver.wait(MINUTE);
    let shown = fields(
        &scene.show(&payment),
        &["amount_received", "refundable_amount"],
    );
    assert_eq!(shown, json!(["500.00", "500.00"]));
    assert_eq!(scene.outcomes(), ["matched"]);
}
