//! Signs an event to the Standard Webhooks specification, and posts it.

use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use shared::time::{Millis, SECOND};
use url::Url;

use super::{Endpoint, check_endpoint};

const SECRET_PREFIX: &str = "whsec_";
const TIMEOUT: Duration = Duration::from_secs(15);
/// How much of a failing endpoint's reply is kept.
pub const KEPT_RESPONSE_BYTES: usize = 256;

/// An event that a delivery has leased.
pub struct ClaimedEvent {
    pub id: String,
    pub body: String,
    /// How many failures came before this try.
    pub failures: usize,
}

#[derive(Clone)]
pub struct Message {
    pub url: Url,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

/// What an endpoint answered.
pub struct Response {
    pub status: u16,
    /// At least its start, where the status is no success.
    pub body: Vec<u8>,
}

impl Response {
    pub const fn is_success(&self) -> bool {
        matches!(self.status, 200..300)
    }

    /// The start of a failure's body, as one line.
    pub(super) fn excerpt(&self) -> Option<String> {
        let start = self.body.get(..KEPT_RESPONSE_BYTES).unwrap_or(&self.body);
        let text = String::from_utf8_lossy(start);
        // The cut may have split a character.
        let words = text
            .trim_end_matches(char::REPLACEMENT_CHARACTER)
            .split(|c: char| c.is_whitespace() || c.is_control());
        let line = words
            .filter(|it| !it.is_empty())
            .collect::<Vec<_>>()
            .join(" ");
        (!self.is_success() && !line.is_empty()).then_some(line)
    }
}

#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait WebhookClient {
    /// Posts without following redirects, and gives the response or why there is none.
    async fn post(&self, message: &Message, timeout: Duration) -> Result<Response, String>;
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
) -> Option<Result<Response, String>> {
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
