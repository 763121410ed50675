//! What was stored before there were events, totals and a search gets into all three.

use edge::ledger::{self, Ledger};
use serde_json::{Value, json};
use shared::time::HOUR;

use crate::files::{Format, Movement};
use crate::harness::faults::FaultRates;
use crate::uploader::Uploader;

const UNDO_SCHEMA_3: &str = "DROP TABLE events; DROP TABLE daily_totals; DROP TABLE requests;
    DROP INDEX records_by_amount; DROP INDEX records_by_flag; DROP INDEX paid_records_by_link;
    DROP INDEX credits_by_import; ALTER TABLE credits DROP import_id;
    ALTER TABLE records DROP revision; ALTER TABLE records DROP amount;
    ALTER TABLE records DROP flag; ALTER TABLE records DROP flagged_at;";

#[test]
fn an_older_ledger_answers_as_one_that_always_had_them_wherever_its_backfill_is_cut() {
    for is_faulty in [false, true] {
        let shop = Uploader::new();
        let harness = &shop.0.harness;
        (1..40).for_each(|symbol| drop(shop.payment(symbol)));
        let mut entries: Vec<Movement> =
            (20..640).map(|it| shop.movement(it as usize, it)).collect();
        entries.push(Movement {
            is_reversal: true,
            koruny: -500,
            ..shop.movement(999, 20)
        });
        let upload = |part: &[Movement]| shop.upload(Format::Gpc, &part.iter().collect::<Vec<_>>());
        let (early, late) = entries.split_at(600);
        let import = early.chunks(100).map(upload).collect::<Vec<_>>().remove(0);
        shop.set_endpoint_down(true);
        upload(late);
        shop.wait_days(5);
        let answers = || {
            let mut events = crate::events::listed(&shop, "failing=true");
            events.sort();
            let statement = format!("/v1/credits?statement={}", import["id"].as_str().unwrap());
            let paths = [
                "/v1/overview",
                "/v1/payments?search=500&limit=100",
                "/v1/payments?flag=reversed",
                &statement,
            ];
            (events, paths.map(|path| shop.get(path)))
        };
        let expected = answers();
        assert!(expected.0.len() > 20);
        assert_eq!(expected.1[0]["received"][0]["amount"], "309500.00");

        let object = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
        object.crash();
        object
            .storage
            .database
            .connection()
            .execute_batch(UNDO_SCHEMA_3)
            .unwrap();
        let mut stored: Value =
            serde_json::from_str(&object.storage.record.take().unwrap()).unwrap();
        (stored["format"], stored["record"]["schema_changes"]) = (json!(4), json!(1));
        object.storage.write(&stored.to_string());
        if is_faulty {
            harness.faults.set(FaultRates {
                crashes: 2,
                storage: 10,
                database: 20,
                ..FaultRates::default()
            });
            for _ in 0..20 {
                shop.0.get("/v1/overview");
                shop.wait_a_minute();
            }
            harness.faults.take();
            harness.executor.run_for(HOUR);
        }
        assert_eq!(answers(), expected);
    }
}

#[test]
fn stored_tables_keep_their_totals_and_their_failing_events() {
    let shop = Uploader::new();
    let harness = &shop.0.harness;
    let object = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    let tables = include_str!("../fixtures/book-v5.sql");
    object
        .storage
        .database
        .connection()
        .execute_batch(tables)
        .unwrap();
    object.storage.write(crate::formats::LEDGER_5);
    assert_eq!(
        crate::overview::received(&shop),
        json!([["2027-01-11", "1000.00", "CZK"]])
    );
    assert_eq!(
        shop.column("/v1/events?failing=true&type=credit.unmatched", "delivery"),
        ["pending"]
    );
    assert_eq!(
        shop.column("/v1/payments?search=500", "status"),
        ["settled"]
    );
}
