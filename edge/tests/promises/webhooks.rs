use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use edge::merchant::Merchant;
use edge::store::RuleContext;
use edge::webhook::ClaimedEvent;
use edge::webhook::{self, Message};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use crate::payment_driver::PaymentDriver;

/// A cancelled payment, which has one event.
fn cancelled(is_endpoint_down: bool) -> PaymentDriver {
    let driver = PaymentDriver::new(&json!({}));
    driver.set_endpoint_down(is_endpoint_down);
    driver.cancel();
    driver
}

fn header<'a>(message: &'a Message, name: &str) -> &'a str {
    &message
        .headers
        .iter()
        .find(|(each, _)| *each == name)
        .unwrap()
        .1
}

/// What a shop does with a message.
pub fn verifies(message: &Message, secret: &str) -> bool {
    let key = BASE64_STANDARD
        .decode(secret.strip_prefix("whsec_").unwrap())
        .unwrap();
    let mut mac = Hmac::<Sha256>::new_from_slice(&key).unwrap();
    let (id, timestamp) = (
        header(message, "webhook-id"),
        header(message, "webhook-timestamp"),
    );
    mac.update(format!("{id}.{timestamp}.{}", message.body).as_bytes());
    let expected = format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes()));
    header(message, "webhook-signature")
        .split(' ')
        .any(|given| given == expected)
}

fn parse_millis(text: &Value) -> Millis {
    text.as_str()
        .unwrap()
        .parse::<jiff::Timestamp>()
        .unwrap()
        .as_millisecond()
}

#[test]
fn the_signature_matches_the_example_of_standard_webhooks() {
    let driver = PaymentDriver::empty();
    let config = driver.harness.config();
    let secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";
    let sealed = config
        .keyring
        .seal(&driver.merchant_id(), &secret, &driver.harness.random)
        .unwrap();
    let mut merchant = json!(*driver.harness.merchant.borrow());
    merchant["webhook_secrets"][0]["value"] = sealed.0.into();
    let merchant: Merchant = serde_json::from_value(merchant).unwrap();
    let event = ClaimedEvent {
        id: "msg_p5jXN8AQM9LWM0D4loKWxJek".into(),
        body: r#"{"test": 2432232314}"#.into(),
        failures: 0,
    };
    let context = RuleContext {
        now: 1_614_265_330_999,
        config: &config,
    };
    let endpoint = merchant.webhook_endpoint(context).unwrap();
    let message = webhook::delivery::message(&endpoint, &event, context.now).unwrap();
    assert_eq!(header(&message, "webhook-timestamp"), "1614265330");
    assert_eq!(
        header(&message, "webhook-signature"),
        "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    );
}

#[test]
fn a_failed_delivery_is_retried_from_5_seconds_out_to_3_days() {
    let driver = cancelled(true);
    driver.wait(30 * DAY);
    let event = &driver.events()[0];
    let webhooks = driver.harness.webhooks.borrow();
    let failures = event["attempts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| parse_millis(&each["at"]));
    let pauses = failures
        .zip(&webhooks[1..])
        .map(|(failed_at, next)| (next.at - failed_at) / SECOND * SECOND);
    let hours = [2, 5, 10, 14, 20, 24].map(|hours| hours * HOUR);
    let first = [5 * SECOND, 20 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE];
    assert_eq!(
        pauses.collect::<Vec<_>>(),
        [first.as_slice(), &hours].concat()
    );
    assert!(webhooks[webhooks.len() - 1].at - webhooks[0].at > 3 * DAY);
    assert_eq!(event["delivery"], "failed");
}

#[test]
fn retries_end_with_the_first_success() {
    let driver = cancelled(true);
    driver.wait(HOUR);
    driver.set_endpoint_down(false);
    driver.wait(30 * DAY);
    let accepted: Vec<bool> = driver
        .harness
        .webhooks
        .borrow()
        .iter()
        .map(|attempt| attempt.accepted)
        .collect();
    assert_eq!(accepted, [false, false, false, false, false, false, true]);
    assert_eq!(driver.events()[0]["delivery"], "delivered");
}

#[test]
fn a_replay_sends_the_same_event_under_a_fresh_timestamp() {
    let driver = cancelled(false);
    driver.wait(DAY);
    driver.replay(&driver.events()[0]).unwrap();
    driver.wait(SECOND);
    let webhooks = driver.harness.webhooks.borrow();
    let [first, again] = [0, 1].map(|index| &webhooks[index].message);
    assert_eq!(
        (header(again, "webhook-id"), &again.body),
        (header(first, "webhook-id"), &first.body)
    );
    assert_eq!(
        header(again, "webhook-timestamp"),
        (webhooks[1].at / SECOND).to_string()
    );
}

#[test]
fn a_replay_gives_a_failed_event_all_its_retries_again() {
    let driver = cancelled(true);
    driver.wait(5 * DAY);
    assert_eq!(
        driver.replay(&driver.events()[0]).unwrap()["delivery"],
        "pending"
    );
    driver.wait(5 * DAY);
    assert_eq!(driver.harness.webhooks.borrow().len(), 24);
}

#[test]
fn an_event_with_no_endpoint_is_skipped_and_can_be_replayed_to_a_later_one() {
    let driver = PaymentDriver::new(&json!({}));
    let endpoint = driver.harness.merchant.borrow_mut().webhook_url.take();
    driver.cancel();
    driver.wait(DAY);
    assert_eq!(driver.events()[0]["delivery"], "skipped");
    driver.harness.merchant.borrow_mut().webhook_url = endpoint;
    driver.replay(&driver.events()[0]).unwrap();
    driver.wait(SECOND);
    assert_eq!(driver.events()[0]["delivery"], "delivered");
}

#[test]
fn both_secrets_sign_during_the_overlap_and_only_the_new_one_after_it() {
    let driver = cancelled(false);
    driver.wait(SECOND);
    let config = driver.harness.config();
    let context = RuleContext {
        now: driver.harness.now(),
        config: &config,
    };
    let old = driver
        .harness
        .merchant
        .borrow()
        .webhook_secrets(context)
        .remove(0);
    let new = driver
        .harness
        .merchant
        .borrow_mut()
        .rotate_webhook_secret(HOUR, context, &driver.harness.random)
        .unwrap();
    for span in [HOUR - 2 * SECOND, 2 * SECOND] {
        driver.wait(span);
        driver.replay(&driver.events()[0]).unwrap();
        driver.wait(SECOND);
    }
    let webhooks = driver.harness.webhooks.borrow();
    let verdicts = webhooks.iter().map(|attempt| {
        (
            verifies(&attempt.message, &old),
            verifies(&attempt.message, &new),
        )
    });
    assert_eq!(
        verdicts.collect::<Vec<_>>(),
        [(true, false), (true, true), (false, true)]
    );
}
