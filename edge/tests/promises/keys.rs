//! What a merchant changes without the operator.

use serde_json::{Value, json};
use shared::time::{DAY, HOUR};

use crate::scene::{fields, id_of};
use crate::uploader::Uploader;
use crate::webhooks::verifies;

fn new_key(shop: &Uploader, access: &str) -> Value {
    shop.act("/v1/keys", &json!({ "name": " Shop ", "access": access }))
}

fn works(shop: &Uploader, key: &Value) -> bool {
    let bearer = format!("Bearer {}", key["secret_key"].as_str().unwrap());
    shop.0
        .send_with(&[("authorization", &bearer)], "GET", "/v1/keys", "")
        .status
        == 200
}

fn delete(shop: &Uploader, key: &Value) -> Value {
    shop.0
        .send("DELETE", &format!("/v1/keys/{}", id_of(key)), "")
        .json()
}

#[test]
fn the_operators_key_is_replaced_and_the_last_full_key_stays() {
    let shop = Uploader::new();
    let (first, reading) = (
        shop.get("/v1/account")["key"].take(),
        new_key(&shop, "read"),
    );
    assert_eq!(delete(&shop, &first)["code"], "last_full_key");

    let second = new_key(&shop, "full");
    assert_eq!(
        shop.column("/v1/keys", "name"),
        [json!("Shop"), json!("Shop"), Value::Null]
    );
    assert_eq!(
        shop.column("/v1/keys", "secret_key"),
        [Value::Null, Value::Null, Value::Null]
    );
    assert_eq!(delete(&shop, &first)["id"], first["id"]);
    assert_eq!(shop.0.get("/v1/keys").status, 401);

    shop.0
        .key
        .replace(second["secret_key"].as_str().unwrap().into());
    assert_eq!(delete(&shop, &second)["code"], "last_full_key");
    assert_eq!(delete(&shop, &first)["code"], "not_found");
    assert!(works(&shop, &reading));
    delete(&shop, &reading);
    assert!(!works(&shop, &reading));
}

#[test]
fn the_operators_rotation_ends_every_key_even_one_made_during_its_overlap() {
    let shop = Uploader::new();
    let harness = &shop.0.harness;
    let mut keys: Vec<Value> = (0..6).map(|_| new_key(&shop, "full")).collect();
    let issued = harness
        .merchant
        .borrow_mut()
        .rotate_key(HOUR, harness.now(), &harness.random);
    shop.wait_a_minute();
    keys.push(new_key(&shop, "full"));
    let issued_id = shop.column("/v1/keys", "id")[1].clone();
    assert_eq!(
        delete(&shop, &json!({ "id": issued_id }))["code"],
        "last_full_key"
    );
    assert!(keys.iter().all(|key| works(&shop, key)));
    harness.executor.run_for(HOUR);
    assert!(!keys.iter().any(|key| works(&shop, key)));
    shop.0.key.replace(issued);
    assert_eq!(shop.column("/v1/keys", "id"), [issued_id]);
}

#[test]
fn a_key_needs_a_name_and_an_access_and_there_are_at_most_fifty() {
    let shop = Uploader::new();
    for (body, field) in [
        (json!({ "access": "read" }), "name"),
        (json!({ "name": "  ", "access": "read" }), "name"),
        (json!({ "name": "x" }), "access"),
        (json!({ "name": "x", "access": "write" }), "access"),
    ] {
        assert_eq!(
            shop.0.post("/v1/keys", &body.to_string()).json()["errors"][0]["field"],
            field
        );
    }
    for _ in 1..50 {
        new_key(&shop, "read");
    }
    let refused = shop.0.post("/v1/keys", r#"{"name":"x","access":"read"}"#);
    assert_eq!(refused.json()["code"], "too_many_keys");
}

#[test]
fn a_merchant_changes_its_webhook_and_origins_and_nothing_that_the_operator_vouches_for() {
    let shop = Uploader::new();
    let change = |body: Value| {
        shop.0
            .send("PATCH", "/v1/account", &body.to_string())
            .json()
    };
    let before = shop.get("/v1/account");
    for (field, value, code) in [
        ("name", json!("A bank"), "operator_only"),
        (
            "accounts",
            json!([{ "account": "1019382023/0800" }]),
            "operator_only",
        ),
        ("disabled", json!(false), "operator_only"),
        (
            "webhook_url",
            json!("https://10.0.0.1/"),
            "endpoint_not_allowed",
        ),
    ] {
        let refusal = change(json!({ field: value, "allowed_origins": ["https://a.example"] }));
        assert_eq!(
            fields(&refusal["errors"][0], &["field", "code"]),
            json!([field, code])
        );
    }
    assert_eq!(shop.get("/v1/account"), before);

    let shown = ["allowed_origins", "webhook_url"];
    let changed = change(json!({ "allowed_origins": ["https://A.example/"] }));
    assert_eq!(
        fields(&changed, &shown),
        json!([["https://a.example"], "https://shop.example/hooks"])
    );
    change(json!({ "webhook_url": null }));
    assert_eq!(
        fields(&shop.get("/v1/account"), &shown),
        json!([["https://a.example"], null])
    );
    assert_eq!(
        shop.0.post("/v1/account/test-webhook", "").json()["code"],
        "no_webhook_url"
    );
}

#[test]
fn a_test_event_is_signed_with_the_new_secret_and_sent_once() {
    let shop = Uploader::new();
    let rotated = shop.act(
        "/v1/account/rotate-webhook-secret",
        &json!({ "overlap": 0 }),
    );
    assert_eq!(
        shop.act("/v1/account/test-webhook", &json!({}))["delivery"],
        "delivered"
    );
    shop.set_endpoint_down(true);
    let event = shop.act("/v1/account/test-webhook", &json!({}));
    assert_eq!(
        fields(&event, &["type", "delivery"]),
        json!(["webhook.test", "failed"])
    );
    assert_eq!(
        fields(&event["attempts"][0], &["status", "response"]),
        json!([500, "Database down"])
    );
    shop.0.harness.executor.run_for(DAY);
    let webhooks = shop.0.harness.webhooks.borrow();
    assert_eq!(webhooks.len(), 2);
    assert!(verifies(
        &webhooks[0].message,
        rotated["webhook_secret"].as_str().unwrap()
    ));
}
