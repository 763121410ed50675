//! What a record still owes the outside: webhook events, and its row in a list.
//!
//! It is stored inside the record, so that a change and its event are one write.

use serde::{Deserialize, Serialize};
use shared::api::{self, Delivery, ErrorCode};
use shared::time::{Millis, SECOND, earliest};

use super::event::Event;
use super::{ClaimedEvent, EventRow, Response};
use crate::problem::Problem;

/// How long a claimed job is left alone. If a crash ends it, it is due again after this.
pub const LEASE: Millis = 20 * SECOND;
pub const KEPT_EVENTS: usize = 50;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outbox {
    /// Rises with each change that the merchant can see.
    version: u32,
    /// Rises when an event starts or stops failing. That changes the row, and not the version.
    #[serde(default)]
    revision: u32,
    events: Vec<Event>,
    listed_version: u32,
    #[serde(default)]
    listed_revision: u32,
    list_at: Millis,
    list_failures: u32,
}

impl Outbox {
    pub const fn version(&self) -> u32 {
        self.version
    }

    pub const fn revision(&self) -> u32 {
        self.revision
    }

    pub const fn bump_version(&mut self) {
        self.version = self.version.saturating_add(1);
    }

    pub fn raise_version_to(&mut self, least: u32) {
        self.version = self.version.max(least);
    }

    /// Goes on from above a version that the outside has seen, and that storage has since lost.
    pub fn skip_past(&mut self, version: u32, revision: u32) {
        self.version = self.version.max(version.saturating_add(1));
        self.revision = self.revision.max(revision);
    }

    /// Adds the event of the current version of the record `owner`.
    pub fn emit(&mut self, owner: &str, kind: &str, data: &impl Serialize, now: Millis) {
        let owner = owner.rsplit('_').next().unwrap_or(owner);
        let id = format!("evt_{owner}_{}", self.version);
        self.events.push(Event::new(id, kind, data, now));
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
        let is_owed = self.listed_version < self.version || self.listed_revision < self.revision;
        is_owed.then_some(self.list_at)
    }

    /// Takes the due events, oldest first, to be sent one after another.
    pub fn claim_events(&mut self, now: Millis) -> Vec<ClaimedEvent> {
        let is_due = |event: &&mut Event| event.state == Delivery::Pending && event.due_at <= now;
        let due = self.events.iter_mut().filter(is_due).zip(1..);
        due.map(|(event, place)| {
            event.due_at = now + place * LEASE;
            event.claimed()
        })
        .collect()
    }

    /// Records how a delivery went. `None` means that there was nowhere to send it.
    pub fn delivered(
        &mut self,
        claimed: &ClaimedEvent,
        result: Option<Result<Response, String>>,
        now: Millis,
    ) {
        if let Some(event) = self.events.iter_mut().find(|event| event.id == claimed.id) {
            let was_failing = event.is_failing();
            event.delivered(claimed, result, now);
            self.revision += u32::from(event.is_failing() != was_failing);
        }
    }

    /// Ends the turn of the due events without sending them. With no `error` they are skipped.
    pub fn pass_over(&mut self, error: Option<&str>, now: Millis) {
        for claimed in self.claim_events(now) {
            self.delivered(&claimed, error.map(|it| Err(it.to_owned())), now);
        }
    }

    pub fn replay(&mut self, owner: &str, id: &str, now: Millis) -> Result<api::Event, Problem> {
        let event = self.events.iter_mut().find(|event| event.id == id);
        let event = event.ok_or_else(|| Problem::not_found("event"))?;
        if event.body.is_none() {
            let detail = "The event was erased with the payer's data.";
            return Err(Problem::new(ErrorCode::Erased, detail));
        }
        let was_failing = event.is_failing();
        (event.state, event.failures, event.due_at) = (Delivery::Pending, 0, now);
        self.revision += u32::from(event.is_failing() != was_failing);
        Ok(event.resource(owner))
    }

    pub fn erase_bodies(&mut self) {
        self.revision += u32::from(self.events.iter().any(Event::is_failing));
        self.events.iter_mut().for_each(Event::erase);
    }

    /// Plans the next try at the row, in case this one fails. It never gives up, but it slows down.
    pub fn claim_row(&mut self, now: Millis) {
        self.list_at = now + (SECOND << self.list_failures.saturating_add(2).min(12));
        self.list_failures = self.list_failures.saturating_add(1);
    }

    pub fn listed(&mut self, version: u32, revision: u32) {
        self.listed_version = self.listed_version.max(version);
        self.listed_revision = self.listed_revision.max(revision);
        (self.list_at, self.list_failures) = (0, 0);
    }

    /// Marks the row as not written after all.
    pub fn unlisted(&mut self, now: Millis) {
        self.listed_version = 0;
        self.claim_row(now);
    }

    pub fn log(&self, owner: &str) -> Vec<api::Event> {
        self.events.iter().map(|it| it.resource(owner)).collect()
    }

    pub fn event_rows(&self) -> Vec<EventRow> {
        self.events.iter().map(Event::row).collect()
    }
}
