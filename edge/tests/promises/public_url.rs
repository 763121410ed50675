//! What the ledger has stored, after the operator changes `PUBLIC_URL`.

use edge::ledger::{self, Ledger};
use serde_json::json;

use crate::files::Format;
use crate::harness::settings::{EDGE, config, without_bank};
use crate::http_driver::HttpDriver;
use crate::operations::as_operator;
use crate::uploader::Uploader;

#[test]
fn every_list_has_the_new_origin_and_the_shops_own_text_keeps_the_old() {
    let shop = Uploader(HttpDriver::new(config(&[])));
    let text = format!("{EDGE}/pay/old");
    let body = json!({
        "amount": "500.00", "currency": "CZK", "symbols": { "variable": "1" },
        "reference": text, "return_url": text,
        "metadata": { "url": text, "qr": { "svg_url": text }, "note": "\"é\"\n" },
    });
    let paid = shop.create("/v1/payments", &body);
    shop.upload(Format::Gpc, &[&shop.movement(1, 1)]);
    let refund = shop.create(&format!("/v1/payments/{paid}/refunds"), &json!({}));
    shop.0.post(&format!("/pay/{refund}/transfer"), "{}");
    shop.wait_a_minute();
    let own = json!({ "reference": text, "return_url": text });
    let records = [
        ("payments", shop.create("/v1/payments", &body)),
        ("refunds", refund),
        ("links", shop.create("/v1/links", &body)),
        ("connections", shop.create("/v1/connections", &own)),
    ];
    for origin in ["https://pay.shop.example:8443", "http://[::1]"] {
        shop.0.deploy(config(&[("PUBLIC_URL", origin)]));
        for (collection, id) in &records {
            let shown = shop.get(&format!("/v1/{collection}/{id}"));
            assert!(shown["url"].as_str().unwrap().starts_with(origin));
            assert_eq!(shown["reference"], text);
            assert_eq!(
                shown["qr"].is_object(),
                ["payments", "refunds"].contains(collection)
            );
            for page in [
                shop.get(&format!("/v1/{collection}")),
                shop.get(&format!("/v1/{collection}?search={id}")),
                as_operator(&shop.0, "GET", &format!("~/export/{collection}"), ""),
                as_operator(&shop.0, "GET", &format!("~/records/{id}"), ""),
            ] {
                assert_eq!(page["data"][0], shown);
            }
        }
    }
}

#[test]
fn a_released_ledgers_rows_have_the_new_origin() {
    let origin = "https://pay.shop.example";
    let shop = Uploader(HttpDriver::new(without_bank(&[("PUBLIC_URL", origin)])));
    let harness = &shop.0.harness;
    let object = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    let tables = include_str!("../fixtures/book-v5.sql");
    assert!(tables.contains(EDGE));
    let connection = object.storage.database.connection();
    connection.execute_batch(tables).unwrap();
    object.storage.write(crate::formats::LEDGER_5);
    let payment = shop.get("/v1/payments")["data"][0].take();
    let id = payment["id"].as_str().unwrap();
    assert_eq!(payment["url"], format!("{origin}/pay/{id}"));
}
