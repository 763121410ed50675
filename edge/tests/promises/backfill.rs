//! The credits of an earlier release get their entries, their events and their totals.

use edge::ledger::{self, Ledger};
use serde_json::{Value, json};
use shared::time::HOUR;

use crate::harness::faults::FaultRates;
use crate::uploader::Uploader;

/// Makes 1,100 more of the fixture's stray credit, as its release would have stored them.
const MORE_CREDITS: &str = "WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 1101),
    copies AS (SELECT i, format('%026d', i) AS token FROM n)
    INSERT INTO credits SELECT i, 'cre_' || token, status, sum, variable_symbol, booking_date, task, due_at, 0,
      json_set(replace(record, substr(id, 5), token), '$.record.serial', i, '$.record.identity', token), import_id
    FROM copies, credits WHERE serial = 0";

fn stored_shop(more: &str, filed: u64) -> Uploader {
    let shop = Uploader::new();
    let harness = &shop.0.harness;
    let object = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    let tables = [include_str!("../fixtures/book-v5.sql"), more].join("\n");
    let database = &object.storage.database;
    database.connection().execute_batch(&tables).unwrap();
    let mut stored: Value = serde_json::from_str(crate::formats::LEDGER_5).unwrap();
    stored["record"]["filed"] = json!(filed);
    object.storage.write(&stored.to_string());
    shop
}

fn all(shop: &Uploader, list: &str) -> Vec<Value> {
    let (mut items, mut cursor) = (Vec::new(), Some(String::new()));
    while let Some(after) = cursor {
        let page = shop.get(&format!("/v1/{list}?limit=100&cursor={after}"));
        items.extend(page["data"].as_array().unwrap().clone());
        cursor = page["next"].as_str().map(str::to_owned);
    }
    items
}

#[test]
fn each_stored_credit_gets_one_entry_wherever_the_move_is_cut() {
    for storage in [0, 30, 50] {
        let shop = stored_shop(MORE_CREDITS, 1102);
        let harness = &shop.0.harness;
        harness.faults.set(FaultRates {
            crashes: storage / 3,
            storage,
            ..FaultRates::default()
        });
        for _ in 0..20 {
            shop.0.get("/v1/overview");
        }
        harness.faults.take();
        harness.executor.run_for(HOUR);
        let is_cut = harness
            .counts
            .borrow()
            .keys()
            .any(|it| it.contains("crash"));
        assert_eq!(is_cut, storage > 0);

        let ids = |list, field: &str| {
            let items = all(&shop, list).into_iter();
            let mut ids: Vec<String> = items.map(|it| it[field].to_string()).collect();
            ids.sort();
            ids
        };
        let credits = ids("credits", "id");
        assert_eq!((credits.len(), ids("entries", "credit")), (1102, credits));
        assert_eq!(
            crate::overview::received(&shop),
            json!([["2027-01-11", "551000.00", "CZK"]])
        );
        assert_eq!(shop.events("credit.unmatched"), 1101);
    }
}

#[test]
fn stored_tables_keep_their_totals_and_their_failing_events() {
    let shop = stored_shop("", 2);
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
