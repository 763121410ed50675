//! What a record still owes the outside: webhook events, and its row in a list.
//!
//! It is stored inside the record, so that a change and its event are one write.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{self, Delivery, ErrorCode, Webhook};
use shared::time::{HOUR, MINUTE, Millis, SECOND, Timestamp, earliest};

use crate::problem::Problem;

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
/// How long a claimed job is left alone. If a crash ends it, it is due again after this.
pub const LEASE: Millis = 20 * SECOND;
const KEPT_EVENTS: usize = 50;
const KEPT_ATTEMPTS: usize = 30;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outbox {
    /// Rises with each change that the merchant can see.
    version: u32,
    events: Vec<Event>,
    listed_version: u32,
    list_at: Millis,
    list_failures: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Event {
    id: String,
    kind: String,
    created_at: Millis,
    /// Absent once the payer's data is erased.
    body: Option<String>,
    state: Delivery,
    /// Failures since the event was made or replayed.
    failures: usize,
    due_at: Millis,
    attempts: Vec<Attempt>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Attempt {
    at: Millis,
    result: Result<u16, String>,
}

/// An event that a delivery has leased.
pub struct ClaimedEvent {
    pub id: String,
    pub body: String,
    /// How many failures came before this try.
    pub failures: usize,
}

impl Outbox {
    pub const fn version(&self) -> u32 {
        self.version
    }

    pub const fn bump_version(&mut self) {
        self.version = self.version.saturating_add(1);
    }

    /// Adds the event of the current version of the record `owner`.
    pub fn emit(&mut self, owner: &str, kind: &str, data: &impl Serialize, now: Millis) {
        let timestamp = Timestamp(now);
        let owner = owner.rsplit('_').next().unwrap_or(owner);
        let webhook = Webhook {
            kind,
            timestamp,
            data,
        };
        self.events.push(Event {
            id: format!("evt_{owner}_{}", self.version),
            kind: kind.to_owned(),
            created_at: now,
            body: serde_json::to_string(&webhook).ok(),
            state: Delivery::Pending,
            failures: 0,
            due_at: now,
            attempts: Vec::new(),
        });
        if self.events.len() > KEPT_EVENTS
            && let Some(oldest) = self
                .events
                .iter()
                .position(|event| event.state != Delivery::Pending)
        {
            self.events.remove(oldest);
        }
    }

    pub fn due_at(&self) -> Option<Millis> {
        earliest([self.events_due_at(), self.row_due_at()])
    }

    pub fn events_due_at(&self) -> Option<Millis> {
        let pending = self
            .events
            .iter()
            .filter(|event| event.state == Delivery::Pending);
        pending.map(|event| event.due_at).min()
    }

    pub fn row_due_at(&self) -> Option<Millis> {
        (self.listed_version < self.version).then_some(self.list_at)
    }

    /// Takes the due events, oldest first, to be sent one after another.
    pub fn claim_events(&mut self, now: Millis) -> Vec<ClaimedEvent> {
        let is_due = |event: &&mut Event| event.state == Delivery::Pending && event.due_at <= now;
        let due = self.events.iter_mut().filter(is_due).zip(1..);
        due.map(|(event, place)| {
            event.due_at = now + place * LEASE;
            ClaimedEvent {
                id: event.id.clone(),
                body: event.body.clone().unwrap_or_default(),
                failures: event.failures,
            }
        })
        .collect()
    }

    /// Records how a delivery went. `None` means that there was nowhere to send it.
    pub fn delivered(
        &mut self,
        claimed: &ClaimedEvent,
        result: Option<Result<u16, String>>,
        now: Millis,
    ) {
        let Some(event) = self.events.iter_mut().find(|event| event.id == claimed.id) else {
            return;
        };
        let Some(result) = result else {
            event.state = Delivery::Skipped;
            return;
        };
        // A try that outlasts its lease is made twice, and must not use up two pauses.
        let is_current = event.state == Delivery::Pending && event.failures == claimed.failures;
        if matches!(result, Ok(200..300)) {
            event.state = Delivery::Delivered;
        } else if is_current {
            match RETRIES.get(event.failures) {
                Some(pause) => event.due_at = now + pause,
                None => event.state = Delivery::Failed,
            }
            event.failures += 1;
        }
        event.attempts.push(Attempt { at: now, result });
        if event.attempts.len() > KEPT_ATTEMPTS {
            event.attempts.remove(0);
        }
    }

    pub fn replay(&mut self, id: &str, now: Millis) -> Result<api::Event, Problem> {
        let event = self.events.iter_mut().find(|event| event.id == id);
        let event = event.ok_or_else(|| Problem::not_found("event"))?;
        if event.body.is_none() {
            let detail = "The event was erased with the payer's data.";
            return Err(Problem::new(ErrorCode::Erased, detail));
        }
        (event.state, event.failures, event.due_at) = (Delivery::Pending, 0, now);
        Ok(event.resource())
    }

    pub fn erase_bodies(&mut self) {
        for event in &mut self.events {
            event.body = None;
        }
    }

    /// Plans the next try at the row, in case this one fails. It never gives up, but it slows down.
    pub fn claim_row(&mut self, now: Millis) {
        self.list_at = now + (SECOND << self.list_failures.saturating_add(2).min(12));
        self.list_failures = self.list_failures.saturating_add(1);
    }

    pub fn listed(&mut self, version: u32) {
        self.listed_version = self.listed_version.max(version);
        (self.list_at, self.list_failures) = (0, 0);
    }

    /// Marks the row as not written after all.
    pub fn unlisted(&mut self, now: Millis) {
        self.listed_version = 0;
        self.claim_row(now);
    }

    pub fn log(&self) -> Vec<api::Event> {
        self.events.iter().map(Event::resource).collect()
    }
}

impl Event {
    fn resource(&self) -> api::Event {
        let attempt = |attempt: &Attempt| api::Attempt {
            at: Timestamp(attempt.at),
            status: attempt.result.clone().ok(),
            error: attempt.result.clone().err(),
        };
        api::Event {
            id: self.id.clone(),
            kind: self.kind.clone(),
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
