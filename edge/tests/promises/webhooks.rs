use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use edge::desk::Moment;
use edge::merchant::Merchant;
use edge::outbox::Parcel;
use edge::time::{DAY, HOUR, MINUTE, Millis, SECOND};
use edge::webhook::{self, Message};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;

use crate::case::Case;

/// A cancelled payment, which has one event.
fn cancelled(is_endpoint_down: bool) -> Case {
    let case = Case::new(&json!({}));
    case.set_endpoint_down(is_endpoint_down);
    case.cancel();
    case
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

fn moment(text: &Value) -> Millis {
    text.as_str()
        .unwrap()
        .parse::<jiff::Timestamp>()
        .unwrap()
        .as_millisecond()
}

#[test]
fn the_signature_matches_the_example_of_standard_webhooks() {
    let case = Case::empty();
    let config = case.stage.config();
    let secret = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw";
    let sealed = config
        .keyring
        .seal(&case.merchant_id(), &secret, &case.stage.dice)
        .unwrap();
    let mut merchant = json!(*case.stage.merchant.borrow());
    merchant["webhook_secrets"][0]["value"] = sealed.0.into();
    let merchant: Merchant = serde_json::from_value(merchant).unwrap();
    let parcel = Parcel {
        id: "msg_p5jXN8AQM9LWM0D4loKWxJek".into(),
        body: r#"{"test": 2432232314}"#.into(),
        failures: 0,
    };
    let at = Moment {
        now: 1_614_265_330_999,
        config: &config,
    };
    let message = webhook::message(&merchant, &parcel, at).unwrap().unwrap();
    assert_eq!(header(&message, "webhook-timestamp"), "1614265330");
    assert_eq!(
        header(&message, "webhook-signature"),
        "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    );
}

#[test]
fn a_failed_delivery_is_retried_from_5_seconds_out_to_3_days() {
    let case = cancelled(true);
    case.wait(30 * DAY);
    let event = &case.events()[0];
    let posts = case.stage.posts.borrow();
    let failures = event["attempts"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| moment(&each["at"]));
    let pauses = failures
        .zip(&posts[1..])
        .map(|(failed_at, next)| (next.at - failed_at) / SECOND * SECOND);
    let hours = [2, 5, 10, 14, 20, 24].map(|hours| hours * HOUR);
    let first = [5 * SECOND, 20 * SECOND, MINUTE, 5 * MINUTE, 30 * MINUTE];
    assert_eq!(
        pauses.collect::<Vec<_>>(),
        [first.as_slice(), &hours].concat()
    );
    assert!(posts[posts.len() - 1].at - posts[0].at > 3 * DAY);
    assert_eq!(event["delivery"], "failed");
}

#[test]
fn retries_end_with_the_first_success() {
    let case = cancelled(true);
    case.wait(HOUR);
    case.set_endpoint_down(false);
    case.wait(30 * DAY);
    let accepted: Vec<bool> = case
        .stage
        .posts
        .borrow()
        .iter()
        .map(|post| post.accepted)
        .collect();
    assert_eq!(accepted, [false, false, false, false, false, false, true]);
    assert_eq!(case.events()[0]["delivery"], "delivered");
}

#[test]
fn a_replay_sends_the_same_event_under_a_fresh_timestamp() {
    let case = cancelled(false);
    case.wait(DAY);
    case.replay(&case.events()[0]).unwrap();
    case.wait(SECOND);
    let posts = case.stage.posts.borrow();
    let [first, again] = [0, 1].map(|place| &posts[place].message);
    assert_eq!(
        (header(again, "webhook-id"), &again.body),
        (header(first, "webhook-id"), &first.body)
    );
    assert_eq!(
        header(again, "webhook-timestamp"),
        (posts[1].at / SECOND).to_string()
    );
}

#[test]
fn a_replay_gives_a_failed_event_all_its_retries_again() {
    let case = cancelled(true);
    case.wait(5 * DAY);
    assert_eq!(
        case.replay(&case.events()[0]).unwrap()["delivery"],
        "pending"
    );
    case.wait(5 * DAY);
    assert_eq!(case.stage.posts.borrow().len(), 24);
}

#[test]
fn an_event_with_no_endpoint_is_skipped_and_can_be_replayed_to_a_later_one() {
    let case = Case::new(&json!({}));
    let endpoint = case.stage.merchant.borrow_mut().webhook_url.take();
    case.cancel();
    case.wait(DAY);
    assert_eq!(case.events()[0]["delivery"], "skipped");
    case.stage.merchant.borrow_mut().webhook_url = endpoint;
    case.replay(&case.events()[0]).unwrap();
    case.wait(SECOND);
    assert_eq!(case.events()[0]["delivery"], "delivered");
}

#[test]
fn both_secrets_sign_during_the_overlap_and_only_the_new_one_after_it() {
    let case = cancelled(false);
    case.wait(SECOND);
    let config = case.stage.config();
    let at = Moment {
        now: case.stage.now(),
        config: &config,
    };
    let old = case.stage.merchant.borrow().webhook_secrets(at).remove(0);
    let new = case
        .stage
        .merchant
        .borrow_mut()
        .rotate_webhook_secret(HOUR, at, &case.stage.dice)
        .unwrap();
    for span in [HOUR - 2 * SECOND, 2 * SECOND] {
        case.wait(span);
        case.replay(&case.events()[0]).unwrap();
        case.wait(SECOND);
    }
    let posts = case.stage.posts.borrow();
    let verdicts = posts
        .iter()
        .map(|post| (verifies(&post.message, &old), verifies(&post.message, &new)));
    assert_eq!(
        verdicts.collect::<Vec<_>>(),
        [(true, false), (true, true), (false, true)]
    );
}
