//! What the operator sees of all merchants, and does with one's data.

use edge::deployment::{self, Deployment, Unreported};
use edge::ledger::{self, Ledger};
use edge::merchant::Merchant;
use edge::payment::Payment;
use edge::store::{decode, token};
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, MINUTE, SECOND};

use crate::files::{Format, Movement};
use crate::harness::bank::clients::Login;
use crate::harness::faults::FaultRates;
use crate::harness::settings::{REQUIRED, config, without_bank};
use crate::http_driver::HttpDriver;
use crate::scene::{BORIS, Scene, fields, id_of};
use crate::uploader::Uploader;

/// `~` stands for the first merchant's path.
pub fn as_operator(http: &HttpDriver, method: &str, path: &str, body: &str) -> Value {
    let key = REQUIRED
        .iter()
        .find(|(name, _)| *name == "ADMIN_KEY")
        .unwrap()
        .1;
    let path = path.replace(
        '~',
        &format!("/merchants/{}", http.harness.merchant.borrow().id),
    );
    let bearer = format!("Bearer {key}");
    http.send_with(
        &[("authorization", &bearer)],
        method,
        &format!("/admin{path}"),
        body,
    )
    .json()
}

fn faults(scene: &Scene) -> Value {
    let merchant_id = scene.driver.merchant_id.clone();
    let faults = scene
        .ledger(ledger::Command::Faults { merchant_id })
        .unwrap();
    fields(&faults, &["stuck", "unknown", "records"])
}

#[test]
fn an_order_that_cannot_be_deleted_or_is_never_carried_out_is_stuck() {
    let scene = Scene::new();
    let (driver, harness) = (&scene.driver, &scene.driver.harness);
    harness.bank.borrow_mut().behaviour.step = 10 * DAY;
    let [signed, unsigned] = [scene.open(), scene.open()];
    scene.sign(&signed);
    scene.begin_signing(&unsigned);
    let down = crate::harness::bank::refusal(503, "server_error");
    harness.bank.borrow_mut().overrides.insert("delete", down);
    driver.wait(35 * MINUTE);
    assert_eq!(faults(&scene), json!([0, 0, []]));
    driver.wait(10 * MINUTE);
    assert_eq!(faults(&scene), json!([1, 0, [token::reference(&unsigned)]]));

    harness.bank.borrow_mut().overrides.clear();
    driver.wait(4 * DAY);
    assert_eq!(faults(&scene), json!([0, 0, []]));
    driver.wait(2 * DAY);
    assert_eq!(faults(&scene), json!([1, 0, [token::reference(&signed)]]));
    harness
        .bank
        .borrow_mut()
        .withdraw_consents(Login::Partner, harness.now());
    driver.wait(DAY);
    assert_eq!(faults(&scene), json!([0, 1, [token::reference(&signed)]]));
}

#[test]
fn a_bank_that_keeps_failing_is_logged_and_shown_until_it_answers_again() {
    let http = HttpDriver::new(config(&[]));
    let (harness, mut isolate) = (&http.harness, Unreported::default());
    let mut calls = |count: usize, status: Option<u16>| {
        for _ in 0..count {
            harness.executor.run_for(SECOND / 10);
            if let Some(calls) = isolate.count(status, harness.now()) {
                let command = deployment::Command::Count(calls);
                harness
                    .call_blocking::<_, ()>(harness.object::<Deployment>(deployment::ID), command)
                    .unwrap();
            }
        }
        let bank = as_operator(&http, "GET", "/status", "")["bank"].take();
        (
            fields(&bank, &["calls", "failures", "failing"]),
            harness.warnings.take().len(),
        )
    };
    assert_eq!(calls(100, Some(400)), (json!([1, 0, false]), 0));
    assert_eq!(calls(4, Some(503)), (json!([104, 4, false]), 0));
    assert_eq!(calls(1, None), (json!([105, 5, true]), 1));
    assert_eq!(calls(1, Some(200)), (json!([106, 5, false]), 0));
    harness.executor.run_for(16 * MINUTE);
    assert_eq!(calls(0, None), (json!([0, 0, false]), 0));
}

#[test]
fn an_endpoint_is_logged_from_its_third_failure_on() {
    let shop = Uploader::new();
    let (harness, payment) = (&shop.0.harness, shop.payment(1));
    shop.set_endpoint_down(true);
    shop.0.post(&format!("/v1/payments/{payment}/cancel"), "");
    harness.executor.run_for(24 * SECOND);
    assert_eq!(harness.warnings.take(), [""; 0]);
    harness.executor.run_for(50 * SECOND);
    assert_eq!(
        harness.warnings.take(),
        ["webhook_failing: The merchant's endpoint has failed an event 3 times."]
    );
}

#[test]
fn a_reference_finds_its_record_for_the_operator_and_opens_nothing() {
    let shop = Uploader::new();
    let payment = shop.payment(1);
    shop.upload(Format::Gpc, &[&shop.movement(1, 2)]);
    for id in [payment.clone(), id_of(&shop.get("/v1/credits")["data"][0])] {
        let found = as_operator(
            &shop.0,
            "GET",
            &format!("~/records/{}", token::reference(&id)),
            "",
        );
        assert_eq!(
            found["data"]
                .as_array()
                .unwrap()
                .iter()
                .map(id_of)
                .collect::<Vec<_>>(),
            [id]
        );
    }
    assert_eq!(token::reference(&payment).len(), 12);
    assert_eq!(
        shop.0
            .get(&format!("/pay/{}/view", token::reference(&payment)))
            .status,
        404
    );
}

#[test]
fn erasing_a_payer_leaves_no_trace_of_them_and_touches_no_other() {
    let shop = Uploader::new();
    let (harness, [payment, other]) = (&shop.0.harness, [1, 2].map(|symbol| shop.payment(symbol)));
    let erase = || {
        as_operator(
            &shop.0,
            "POST",
            &format!("~/payments/{payment}/erase-payer"),
            "",
        )
    };
    assert_eq!(erase()["code"], "not_erasable");

    let cyril = Movement {
        party: Some(("Cyril", crate::uploader::CYRIL)),
        ..shop.movement(9, 2)
    };
    shop.upload(Format::Camt053, &[&shop.movement(1, 1), &cyril]);
    let reversal = Movement {
        is_reversal: true,
        koruny: -500,
        ..shop.movement(2, 1)
    };
    shop.upload(Format::Camt053, &[&reversal]);
    shop.wait_days(1);
    shop.upload(Format::Camt053, &[&shop.movement(3, 1)]);
    for credit in shop.column("/v1/credits?status=unmatched", "id") {
        shop.act(
            &format!("/v1/credits/{}/assign", credit.as_str().unwrap()),
            &json!({ "payment": payment }),
        );
    }
    let refund = shop.create(
        &format!("/v1/payments/{payment}/refunds"),
        &json!({ "amount": "70" }),
    );
    assert_eq!(erase()["code"], "not_erasable");
    shop.upload(
        Format::Camt053,
        &[&Movement {
            koruny: -70,
            ..shop.movement(4, 1)
        }],
    );
    assert_eq!(shop.status(&refund), "executed");

    let stored = || {
        let ledger = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
        let records = [&payment, &other, &refund].map(|id| {
            harness
                .object::<Payment>(id)
                .storage
                .record
                .borrow()
                .clone()
        });
        format!("{records:?} {}", ledger.storage.database.dump())
    };
    let traces = || ["Boris", BORIS, "4749726565", "Cyril"].map(|text| stored().contains(text));
    assert_eq!(traces(), [true; 4]);
    let erased = erase();
    assert_eq!(erased["erased"].as_array().unwrap().len(), 6, "{erased}");
    shop.wait_a_minute();
    assert_eq!(traces(), [false, false, false, true]);
    let shown = shop.get(&format!("/v1/payments/{payment}"));
    assert_eq!(
        fields(&shown, &["status", "amount_received", "refunded_amount"]),
        json!(["settled", "500.00", "70.00"])
    );
    assert_eq!(
        (erase(), shop.get(&format!("/v1/payments/{payment}"))),
        (erased, shown)
    );
}

#[test]
fn wrong_and_missing_rows_are_rebuilt_from_their_records() {
    let shop = Uploader::new();
    let harness = &shop.0.harness;
    let lasting = |symbol| json!({ "amount": "500", "currency": "CZK", "symbols": { "variable": symbol }, "expires_in": 86_400 });
    let [paid, _, missing] = [1, 2, 3].map(|symbol| shop.create("/v1/payments", &lasting(symbol)));
    shop.upload(Format::Gpc, &[&shop.movement(1, 1)]);
    let listed = || {
        ["", "?search=500&status=open", "?variable_symbol=2"]
            .map(|it| shop.get(&format!("/v1/payments{it}")))
    };
    let expected = listed();
    let ledger = harness.object::<Ledger>(&ledger::id_of(&harness.merchant.borrow().id));
    let damage = format!(
        "DELETE FROM records WHERE id IN ('{paid}', '{missing}'); UPDATE resources SET json = '{{}}';
        UPDATE records SET status = 'failed', variable_symbol = '9', match_key = NULL, version = 99"
    );
    ledger
        .storage
        .database
        .connection()
        .execute_batch(&damage)
        .unwrap();

    harness.faults.set(FaultRates {
        database: 30,
        ..FaultRates::default()
    });
    assert_eq!(
        as_operator(&shop.0, "POST", "~/rebuild-rows", ""),
        json!({ "queued": 2 })
    );
    let ids = json!({ "ids": [missing, format!("pay_{}", "0".repeat(26))] });
    assert_eq!(
        as_operator(&shop.0, "POST", "~/rebuild-rows", &ids.to_string()),
        json!({ "queued": 2 })
    );
    harness.executor.run_for(HOUR);
    harness.faults.take();
    assert_eq!(listed(), expected);
    shop.upload(Format::Gpc, &[&shop.movement(2, 2), &shop.movement(3, 3)]);
    assert_eq!(shop.column("/v1/payments", "status"), ["settled"; 3]);
    assert_eq!(
        as_operator(&shop.0, "GET", "/status", "")["merchants"][0]["faults"]["queued"],
        0
    );
}

#[test]
fn a_d1_that_is_put_back_to_an_earlier_state_does_not_bring_a_revoked_key_back() {
    let shop = Uploader::new();
    let (http, key) = (
        &shop.0,
        shop.act("/v1/keys", &json!({ "name": "Leaked", "access": "full" })),
    );
    let earlier = http.harness.merchant.borrow().clone();
    http.send("DELETE", &format!("/v1/keys/{}", id_of(&key)), "");
    http.harness.merchant.replace(earlier);
    assert_eq!(as_operator(http, "GET", "/status", "")["lost_merchants"], 1);
    assert_eq!(
        as_operator(http, "POST", "/restore-merchants", "")["restored"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    assert_eq!(shop.column("/v1/keys", "name"), [Value::Null]);
    assert_eq!(as_operator(http, "GET", "/status", "")["lost_merchants"], 0);
}

#[test]
fn an_earlier_releases_merchant_is_copied_at_its_first_request_or_at_the_first_status() {
    let released: Merchant = decode(
        Merchant::FORMAT,
        include_str!("../fixtures/merchant-v1.json"),
    )
    .unwrap();
    for is_by_request in [false, true] {
        let http = HttpDriver::new(config(&[]));
        http.harness.other_merchants.replace(vec![released.clone()]);
        if is_by_request {
            http.key
                .replace("sk_hyhpdxk8xyna5qw866tk3vrxg1_stv1h6y5d1pzt4yxmakdjwr6mb".into());
            assert_eq!(http.get("/v1/keys").status, 200);
        } else {
            as_operator(&http, "GET", "/status", "");
        }
        let lost = http.harness.other_merchants.take();
        assert_eq!(
            as_operator(&http, "POST", "/restore-merchants", "")["restored"],
            json!([released.id])
        );
        assert_eq!(*http.harness.other_merchants.borrow(), lost);
    }
}

#[test]
fn a_merchant_belongs_to_the_jurisdiction_that_it_was_added_in() {
    let [anywhere, eu] = [without_bank(&[]), without_bank(&[("JURISDICTION", "EU")])];
    for (own, other, word) in [(&anywhere, &eu, "stay empty"), (&eu, &anywhere, "stay eu")] {
        let http = HttpDriver::new(own.clone());
        let merchant = http.harness.merchant.borrow();
        assert_eq!(merchant.check_jurisdiction(own), Ok(()));
        assert!(
            merchant
                .check_jurisdiction(other)
                .unwrap_err()
                .detail
                .contains(word)
        );
    }
}

#[test]
fn a_stored_deployment_opens() {
    let http = HttpDriver::new(config(&[]));
    let object = http.harness.object::<Deployment>(deployment::ID);
    object
        .storage
        .write(include_str!("../fixtures/deployment-v1.json"));
    object
        .storage
        .database
        .connection()
        .execute_batch(include_str!("../fixtures/deployment-v1.sql"))
        .unwrap();
    let status = as_operator(&http, "GET", "/status", "");
    assert_eq!(
        (&status["lost_merchants"], &status["bank"]),
        (
            &json!(1),
            &json!({ "calls": 9, "failures": 5, "failing": true })
        )
    );
    as_operator(&http, "POST", "/restore-merchants", "");
    http.key
        .replace("sk_hyhpdxk8xyna5qw866tk3vrxg1_stv1h6y5d1pzt4yxmakdjwr6mb".into());
    assert_eq!(http.get("/v1/keys").status, 200);
}
