//! One webhook event, and the log of its deliveries.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{self, Delivery, Webhook};
use shared::time::{HOUR, MINUTE, Millis, SECOND, Timestamp};

use super::{ClaimedEvent, Endpoint, Response, WebhookClient, delivery};

/// The pauses after each failed delivery: 3 days and 3 hours in all.
const RETRIES: [Millis; 11] = [
    5 * SECOND,
    20 * SECOND,
    MINUTE,
    5 * MINUTE,
    30 * MINUTE,
    2 * HOUR,
    5 * HOUR,
    10 * HOUR,
    14 * HOUR,
    20 * HOUR,
    24 * HOUR,
];
const KEPT_ATTEMPTS: usize = 30;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Event {
    pub id: String,
    kind: String,
    created_at: Millis,
    /// Absent once the payer's data is erased.
    pub body: Option<String>,
    pub state: Delivery,
    /// Failures since the event was made or replayed.
    pub failures: usize,
    pub due_at: Millis,
    attempts: Vec<Attempt>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Attempt {
    at: Millis,
    result: Result<u16, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    response: Option<String>,
}

/// What the merchant's ledger knows of an event, to find it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EventRow {
    pub id: String,
    pub version: u32,
    pub kind: String,
    pub created_at: Millis,
    pub is_failing: bool,
}

/// Makes one attempt with an event that is stored nowhere, and so is never sent again.
pub async fn send_test(
    client: &impl WebhookClient,
    endpoint: &Endpoint,
    merchant_id: &str,
    token: &str,
    now: Millis,
) -> api::Event {
    let id = merchant_id.to_owned();
    let data = api::Test { id };
    let mut event = Event::new(format!("evt_{token}_0"), api::TEST_EVENT, &data, now);
    let claimed = event.claimed();
    let result = delivery::attempt(client, Some(endpoint), &claimed, now).await;
    event.delivered(&claimed, result, now);
    if event.state == Delivery::Pending {
        event.state = Delivery::Failed;
    }
    event.resource(merchant_id)
}

impl Event {
    pub fn new(id: String, kind: &str, data: &impl Serialize, now: Millis) -> Self {
        let timestamp = Timestamp(now);
        let webhook = Webhook {
            kind,
            timestamp,
            data,
        };
        Self {
            id,
            kind: kind.to_owned(),
            created_at: now,
            body: serde_json::to_string(&webhook).ok(),
            state: Delivery::Pending,
            failures: 0,
            due_at: now,
            attempts: Vec::new(),
        }
    }

    pub fn claimed(&self) -> ClaimedEvent {
        ClaimedEvent {
            id: self.id.clone(),
            body: self.body.clone().unwrap_or_default(),
            failures: self.failures,
        }
    }

    /// `None` means that there was nowhere to send it.
    pub fn delivered(
        &mut self,
        claimed: &ClaimedEvent,
        result: Option<Result<Response, String>>,
        now: Millis,
    ) {
        let Some(result) = result else {
            self.state = Delivery::Skipped;
            return;
        };
        // A try that outlasts its lease is made twice, and must not use up two pauses.
        let is_current = self.state == Delivery::Pending && self.failures == claimed.failures;
        if result.as_ref().is_ok_and(Response::is_success) {
            self.state = Delivery::Delivered;
        } else if is_current {
            match RETRIES.get(self.failures) {
                Some(pause) => self.due_at = now + pause,
                None => self.state = Delivery::Failed,
            }
            self.failures += 1;
        }
        let response = result.as_ref().ok().filter(|_| self.body.is_some());
        self.attempts.push(Attempt {
            at: now,
            response: response.and_then(Response::excerpt),
            result: result.map(|it| it.status),
        });
        if self.attempts.len() > KEPT_ATTEMPTS {
            self.attempts.remove(0);
        }
    }

    /// An endpoint's reply may quote what it was sent, so that goes too.
    pub fn erase(&mut self) {
        self.body = None;
        for attempt in &mut self.attempts {
            attempt.response = None;
        }
    }

    /// Whether its last attempt failed, and another could be made.
    pub fn is_failing(&self) -> bool {
        let last = self.attempts.last();
        matches!(self.state, Delivery::Pending | Delivery::Failed)
            && self.body.is_some()
            && last.is_some_and(|it| !matches!(it.result, Ok(200..300)))
    }

    pub fn row(&self) -> EventRow {
        let version = self.id.rsplit('_').next().and_then(|it| it.parse().ok());
        EventRow {
            id: self.id.clone(),
            version: version.unwrap_or(0),
            kind: self.kind.clone(),
            created_at: self.created_at,
            is_failing: self.is_failing(),
        }
    }

    pub fn resource(&self, subject: &str) -> api::Event {
        let attempt = |attempt: &Attempt| api::Attempt {
            at: Timestamp(attempt.at),
            status: attempt.result.clone().ok(),
            error: attempt.result.clone().err(),
            response: attempt.response.clone(),
        };
        api::Event {
            id: self.id.clone(),
            kind: self.kind.clone(),
            subject: subject.to_owned(),
            created_at: Timestamp(self.created_at),
            delivery: self.state,
            next_attempt_at: (self.state == Delivery::Pending).then_some(Timestamp(self.due_at)),
            attempts: self.attempts.iter().map(attempt).collect(),
            body: self
                .body
                .clone()
                .and_then(|body| RawValue::from_string(body).ok()),
        }
    }
}
