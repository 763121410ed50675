//! The shop's server: it creates the payment, repeats that request, cancels, and replays events.

use edge::payment::{Command, NewPayment};
use edge::store::{Created, Creation, Inquiry, Topic};
use serde_json::Value;
use shared::api::Input;
use shared::{Status, date};

use super::scenario::Scenario;

fn creation(scenario: &Scenario, body: &Value) -> Command {
    let (merchant, today) = (
        scenario.harness.merchant.borrow(),
        date::in_prague(scenario.harness.now()),
    );
    let input = Input::json(&body.to_string()).unwrap();
    Command::Create(Creation {
        id: scenario.spec.id.clone(),
        merchant_id: merchant.id.clone(),
        fingerprint: edge::store::fingerprint(&input),
        new: Box::new(NewPayment::read(input, &merchant, today)),
    })
}

/// Tries until it has an answer, as a shop with an idempotency key does.
pub async fn create(scenario: &Scenario) {
    loop {
        match scenario
            .call::<Created>(creation(scenario, &scenario.spec.body))
            .await
        {
            Ok(created) => {
                return scenario
                    .checker
                    .borrow_mut()
                    .created(created.replayed, scenario);
            }
            Err(problem) => assert_eq!(problem.status, 500, "a create is refused: {problem:?}"),
        }
    }
}

pub async fn act_at_random(scenario: &Scenario) {
    let random = &scenario.harness.random;
    let merchant_id = || scenario.harness.merchant.borrow().id.clone();
    for _ in 0..random.within(0..=4) {
        scenario.pause().await;
        scenario.pause().await;
        let has_order = !scenario.checker.borrow().known.is_empty();
        match random.within(0..=7) {
            // Cancelling before there is an order ends a run before it has covered much, so it is rarer.
            0 | 1 if has_order || random.percent(20) => cancel(scenario, merchant_id()).await,
            2 => create(scenario).await,
            3 => {
                let mut other = scenario.spec.body.clone();
                other["amount"] = "7.00".into();
                let answer = scenario.call::<Value>(creation(scenario, &other)).await;
                assert!(
                    answer.is_err(),
                    "an idempotency key is taken with another body"
                );
            }
            4 => {
                let merchant_id = "mer_other".to_owned();
                let answer = scenario
                    .call::<Value>(Command::Cancel { merchant_id })
                    .await;
                assert!(answer.is_err(), "another merchant reaches the payment");
            }
            _ => replay(scenario, merchant_id()).await,
        }
    }
}

async fn cancel(scenario: &Scenario, merchant_id: String) {
    scenario.checker.borrow_mut().shop_cancelled = true;
    let answer = scenario
        .call::<(Status, Value)>(Command::Cancel { merchant_id })
        .await;
    if let Ok((status, payment)) = answer {
        let is_pending = status.is_unsigned() && !scenario.checker.borrow().is_payable(scenario);
        assert!(
            status == Status::Cancelled || is_pending,
            "a cancel is accepted and ignored: {payment}"
        );
    }
}

async fn replay(scenario: &Scenario, merchant_id: String) {
    let events = Command::Inquire(Inquiry {
        merchant_id: merchant_id.clone(),
        topic: Topic::Events,
    });
    let Ok(page) = scenario.call::<Value>(events).await else {
        return;
    };
    let Some(event) = scenario
        .harness
        .random
        .any(page["data"].as_array().unwrap())
    else {
        return;
    };
    let event_id = event["id"].as_str().unwrap().to_owned();
    if scenario
        .call::<Value>(Command::Inquire(Inquiry {
            merchant_id,
            topic: Topic::Replay { event_id },
        }))
        .await
        .is_ok()
    {
        scenario.harness.count("an event is replayed");
    }
}
