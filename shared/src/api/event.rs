//! Webhook events, and the log of their deliveries.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::value::RawValue;

use crate::named;
use crate::time::Timestamp;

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
#[derive(Debug, Serialize, JsonSchema)]
pub struct Event {
    /// The `webhook-id` header.
    pub id: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub created_at: Timestamp,
    pub delivery: Delivery,
    pub next_attempt_at: Option<Timestamp>,
    pub attempts: Vec<Attempt>,
    /// What is sent. Null once erased.
    #[schemars(with = "Option<serde_json::Map<String, serde_json::Value>>")]
    pub body: Option<Box<RawValue>>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Attempt {
    pub at: Timestamp,
    /// The endpoint's HTTP status.
    pub status: Option<u16>,
    /// Why there is no status.
    pub error: Option<String>,
}
