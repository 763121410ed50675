//! The Czech Banking Association's examples and schemas, from the folder beside the checkout.

use std::path::{Path, PathBuf};

use citfin::{Code, Error};
use futures_executor::block_on;
use serde_json::{Value, json};
use shared::funds::{FundsCheck, FundsService};
use shared::statement::Period;
use shared::{Direction, OrderStatus, SignId, SignRequest, SignResponse, date};

use crate::orders::{DOMESTIC, FOREIGN, SEPA, body, order};
use crate::script::{Script, application, order_id, token};

fn cobs() -> PathBuf {
    let cobs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/bank/cobs");
    assert!(cobs.is_dir(), "../shared should be beside the checkout");
    cobs
}

#[test]
#[ignore = "needs ../shared/bank/cobs; ./dev test runs it when ../shared exists"]
fn every_example_reply_parses() {
    let mut replies = 0;
    for file in std::fs::read_dir(cobs().join("examples")).unwrap() {
        let path = file.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let Some(name) = name.strip_suffix("_response.json") else {
            continue;
        };
        let (call, status) = name.rsplit_once('_').unwrap();
        let text = std::fs::read_to_string(&path).unwrap();
        let mut script = Script::answering(status.parse().unwrap(), &text);
        script.settings.pages_url = "http://www.bank.cz".parse().unwrap();
        if status == "200" {
            block_on(check_success(call, &script)).unwrap();
        } else {
            let error = block_on(script.client().order(&token(), &order_id())).unwrap_err();
            let listed = serde_json::from_str::<Value>(&text).unwrap()["errors"].clone();
            let codes = listed
                .as_array()
                .unwrap()
                .iter()
                .map(|each| each["error"].as_str().unwrap());
            let read: Vec<_> = error
                .faults()
                .iter()
                .map(|fault| fault.code.clone())
                .collect();
            assert_eq!(read, codes.map(Code::parse).collect::<Vec<_>>(), "{name}");
        }
        replies += 1;
    }
    assert_eq!(replies, 22);
}

async fn check_success(call: &str, script: &Script) -> Result<(), Error> {
    let (client, token, id) = (script.client(), token(), order_id());
    let order = order(DOMESTIC, "1234567891");
    let sign_id = SignId("164298331754922".into());
    match call {
        "AISP_GET_accounts" => {
            let accounts = client.accounts(&token).await?;
            assert_eq!(
                accounts[0].iban.as_deref(),
                Some("CZ0708000000001019382023")
            );
        }
        "AISP_GET_balances" => {
            let balance = &client.balances(&token, "a").await?[0];
            assert_eq!(balance.money.amount.to_string(), "4520.15");
            assert_eq!(balance.direction, Direction::Debit);
        }
        "AISP_GET_transactions" => {
            let (from, to) = (order.execution_date, order.execution_date);
            let page = client
                .transactions(&token, "a", Period { from, to }, 0)
                .await?;
            assert_eq!((page.transactions.len(), page.next_page), (7, Some(1)));
            let entry = &page.transactions[5];
            assert_eq!(entry.money.amount.to_string(), "23282.62");
            assert_eq!(
                entry.booking_date.map(date::iso).as_deref(),
                Some("2017-01-31")
            );
            assert_eq!(entry.bank_transaction_code.as_deref(), Some("1000040"));
            assert_eq!(entry.creditor_references, ["VS:0250117002"]);
            assert_eq!(entry.debtor.bic.as_deref(), Some("GIBACZPXXXX"));
        }
        "PIISP_POST_balanceCheck" => {
            let (amount, currency) = order.transfer.money();
            let check = FundsCheck {
                id: "1".into(),
                debtor: order.debtor,
                amount,
                currency,
                card: None,
                merchant: None,
                authentication_method: None,
            };
            assert!(client.has_funds(&token, FundsService::Cisp, &check).await?);
        }
        "PISP_GET_detail" => {
            let money = client.order(&token, &id).await?.money.unwrap();
            assert_eq!(money.amount.to_string(), "10050.15");
        }
        "PISP_GET_status" => {
            assert_eq!(
                client.order_status(&token, &id).await?,
                OrderStatus::WaitingForSignature
            );
        }
        "PISP_POST_auth_id" => assert_eq!(client.new_sign_id(&token, &id).await?, sign_id),
        "PISP_POST_authorization" => {
            let request = SignRequest {
                order: &id,
                sign_id: &sign_id,
                state: "s",
            };
            let signing = client
                .start_signing(&application(), &token, request)
                .await?;
            assert!(
                matches!(signing, SignResponse::Redirect(url) if url.path().ends_with(&sign_id.0))
            );
        }
        "PISP_POST_payment" => {
            let created = client.create_order(&token, &order).await?;
            assert_eq!(created.id.0, "048885570000001020045");
            assert_eq!(created.sign.id, Some(sign_id));
        }
        _ => panic!("no check for {call}"),
    }
    Ok(())
}

/// Inlines references, and forbids the properties that a schema does not name.
fn closed(schema: &Value, file: &Value) -> Value {
    if let Some(target) = schema["$ref"].as_str() {
        return closed(file.pointer(&target[1..]).unwrap(), file);
    }
    let mut schema = schema.clone();
    if let Some(properties) = schema.get_mut("properties").and_then(Value::as_object_mut) {
        for property in properties.values_mut() {
            *property = closed(property, file);
        }
        schema["additionalProperties"] = json!(false);
    }
    schema
}

/// The places in `body` that break the schema.
fn violations(schema: &Value, body: &Value) -> Vec<String> {
    fn leaves(error: &boon::ValidationError<'_, '_>) -> Vec<String> {
        if error.causes.is_empty() {
            return vec![error.instance_location.to_string()];
        }
        error.causes.iter().flat_map(leaves).collect()
    }
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:order", schema.clone()).unwrap();
    let index = compiler.compile("urn:order", &mut schemas).unwrap();
    schemas
        .validate(body, index)
        .err()
        .as_ref()
        .map(leaves)
        .unwrap_or_default()
}

#[test]
#[ignore = "needs ../shared/bank/cobs; ./dev test runs it when ../shared exists"]
fn our_three_bodies_fit_the_cobs_schema() {
    /// The file types this as a string. The manual and the file's own examples have an array.
    const SLIP: &str = "/remittanceInformation/structured/creditorReferenceInformation/reference";
    let text = std::fs::read_to_string(cobs().join("cobs-2.0.1-openapi.yaml")).unwrap();
    let file: Value = serde_yaml_ng::from_str(&text).unwrap();
    let request = &file["components"]["requestBodies"]["requestNewPayment"];
    let schema = closed(&request["content"]["application/json"]["schema"], &file);
    // Citfin's deviations (a mandatory date, a debtor with no IBAN) stay inside the schema.
    for debtor in ["CZ2720600000002124764140", "1234567891"] {
        assert_eq!(violations(&schema, &body(DOMESTIC, debtor)), [SLIP]);
        assert_eq!(violations(&schema, &body(SEPA, debtor)), [""; 0]);
        assert_eq!(violations(&schema, &body(FOREIGN, debtor)), [""; 0]);
    }
}
