//! Webhook events, and the log of their deliveries.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::format::{self, Format};
use super::request;
use crate::named;
use crate::time::Timestamp;

/// The type of the event that a merchant sends to try its endpoint.
pub const TEST_EVENT: &str = "webhook.test";

request! {
    /// The body of `POST /v1/events/replay`.
    pub struct ReplayEvents {
        /// Only those created on or after this day in Prague, or moment. By default all.
        since: String = format::day_or_moment(),
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Replay {
    /// How many events will be sent again.
    pub queued: u32,
}

/// The `data` of a test event.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Test {
    /// The merchant's.
    pub id: String,
}

named! {
    pub enum Delivery {
        Pending = "pending",
        Delivered = "delivered",
        /// Every retry failed.
        Failed = "failed",
        /// The merchant has no endpoint.
        Skipped = "skipped",
    }
}

/// The body of a webhook.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "{T}Webhook")]
pub struct Webhook<'a, T> {
    #[serde(rename = "type")]
    pub kind: &'a str,
    pub timestamp: Timestamp,
    pub data: T,
}

/// A webhook event and its deliveries.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Event {
    /// The `webhook-id` header.
    pub id: String,
    #[serde(rename = "type")]
    pub kind: String,
    /// The id of what it is about.
    pub subject: String,
    pub created_at: Timestamp,
    pub delivery: Delivery,
    pub next_attempt_at: Option<Timestamp>,
    pub attempts: Vec<Attempt>,
    /// What is sent. Null once erased.
    #[schemars(with = "Option<serde_json::Map<String, serde_json::Value>>")]
    pub body: Option<Box<RawValue>>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Attempt {
    pub at: Timestamp,
    /// The endpoint's HTTP status.
    pub status: Option<u16>,
    /// Why there is no status.
    pub error: Option<String>,
    /// The start of the endpoint's reply, where that was no success. Null once erased.
    pub response: Option<String>,
}
