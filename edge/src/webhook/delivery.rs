//! Signs an event to the Standard Webhooks specification, and posts it.

use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use shared::time::{Millis, SECOND};
use url::Url;

use super::{ClaimedEvent, Endpoint, check_endpoint};

const SECRET_PREFIX: &str = "whsec_";
const TIMEOUT: Duration = Duration::from_secs(15);

pub struct Message {
    pub url: Url,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait WebhookClient {
    /// Posts without following redirects, and gives the status or why there is none.
    async fn post(&self, message: &Message, timeout: Duration) -> Result<u16, String>;
}

pub fn new_secret(random: [u8; 32]) -> String {
    format!("{SECRET_PREFIX}{}", BASE64_STANDARD.encode(random))
}

/// Makes one attempt. `None` if the merchant has no endpoint.
pub async fn attempt(
    client: &impl WebhookClient,
    endpoint: Option<&Endpoint>,
    event: &ClaimedEvent,
    now: Millis,
) -> Option<Result<u16, String>> {
    Some(match message(endpoint?, event, now) {
        Ok(message) => client.post(&message, TIMEOUT).await,
        Err(reason) => Err(reason.to_owned()),
    })
}

/// Signs an event with each secret that is in force.
pub fn message(to: &Endpoint, event: &ClaimedEvent, now: Millis) -> Result<Message, &'static str> {
    // Checked again here, because the operator may have withdrawn the permission since.
    check_endpoint(&to.url, to.allow_private)?;
    let timestamp = (now / SECOND).to_string();
    let sign = |secret: &String| signature(secret, &event.id, &timestamp, &event.body);
    let signatures: Vec<String> = to.secrets.iter().filter_map(sign).collect();
    if signatures.is_empty() {
        return Err("No encryption key opens the webhook secret.");
    }
    Ok(Message {
        url: to.url.clone(),
        headers: vec![
            ("content-type", "application/json".to_owned()),
            ("user-agent", "pay-by-bank".to_owned()),
            ("webhook-id", event.id.clone()),
            ("webhook-timestamp", timestamp),
            ("webhook-signature", signatures.join(" ")),
        ],
        body: event.body.clone(),
    })
}

fn signature(secret: &str, id: &str, timestamp: &str, body: &str) -> Option<String> {
    let key = BASE64_STANDARD
        .decode(secret.strip_prefix(SECRET_PREFIX)?)
        .ok()?;
    let mut mac = Hmac::<Sha256>::new_from_slice(&key).ok()?;
    mac.update([id, timestamp, body].join(".").as_bytes());
    Some(format!(
        "v1,{}",
        BASE64_STANDARD.encode(mac.finalize().into_bytes())
    ))
}
