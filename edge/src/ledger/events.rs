//! One list of the events of all the merchant's records and credits, and their replay.

use futures_util::future::join_all;
use serde::{Deserialize, Serialize};
use shared::Cause;
use shared::api::{Event, EventQuery, Input, Page, Replay};
use shared::time::Millis;
use url::Url;

use super::lists::cut_to;
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    RecordHandle, SqlValue, Storage, Topic, encode_cursor, page_size, period, read_cursor,
};
use crate::webhook::{EventRow, KEPT_EVENTS};

/// When an event was made, its version and its subject.
type Position = (Millis, u32, String);

#[derive(Debug, Serialize, Deserialize)]
pub struct EventFilter {
    kind: Option<String>,
    is_failing: bool,
    from: Option<Millis>,
    /// The last event that was shown.
    after: Option<Position>,
    limit: usize,
}

impl EventFilter {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let given: EventQuery = input.read();
        let failing = input.parse("failing", given.failing, |text| {
            (text == "true")
                .then_some(())
                .ok_or(Cause::NotOneOf(&["true"]))
        });
        let from = input.parse("from", given.from, period);
        let query = Self {
            kind: given.r#type,
            is_failing: failing.is_some(),
            from: from.map(|(start, _)| start),
            after: read_cursor(&mut input, given.cursor),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// `events` are all that the subject has.
    pub(super) fn store_events(&self, subject: &str, events: &[EventRow]) -> Result<(), Problem> {
        if events.is_empty() {
            return Ok(());
        }
        let json = serde_json::to_string(events).map_err(Problem::internal)?;
        let values = [subject.into(), (&json).into()];
        if events.len() >= KEPT_EVENTS {
            let sql = "DELETE FROM events
                WHERE subject = ? AND id NOT IN (SELECT value ->> 'id' FROM json_each(?))";
            self.storage().execute(sql, &values)?;
        }
        let sql = "INSERT INTO events
            SELECT ?, value ->> 'version', value ->> 'id', value ->> 'kind', value ->> 'created_at', value ->> 'is_failing'
            FROM json_each(?) WHERE true
            ON CONFLICT DO UPDATE SET is_failing = excluded.is_failing WHERE is_failing != excluded.is_failing";
        self.storage().execute(sql, &values)
    }

    /// The table finds the page. Each event's record shows it, so its attempts are never stale.
    pub(super) async fn list_events(&self, query: &EventFilter) -> Result<Page<Event>, Problem> {
        let (index, failing) = if query.is_failing {
            ("failing_events", "AND is_failing")
        } else {
            ("events_by_date", "")
        };
        let of_type = query.kind.as_ref().map_or("", |_| "AND type = ?");
        let sql = format!(
            "SELECT json_array(json_array(created_at, version, subject), id) FROM events INDEXED BY {index}
            WHERE created_at >= ? AND (created_at, version, subject) < (?, ?, ?) {failing} {of_type}
            ORDER BY created_at DESC, version DESC, subject DESC LIMIT ?"
        );
        let (at, version, subject) = query
            .after
            .clone()
            .unwrap_or((Millis::MAX, 0, String::new()));
        let from = query.from.unwrap_or(0);
        let mut values = vec![from.into(), at.into(), version.into(), (&subject).into()];
        values.extend(query.kind.as_ref().map(SqlValue::from));
        values.push((query.limit + 1).into());
        let mut found: Vec<(Position, String)> = self.storage().select_json(&sql, &values)?;
        let next = cut_to(&mut found, query.limit).map(|(position, ..)| encode_cursor(position));

        let mut subjects: Vec<&String> = found.iter().map(|((.., subject), _)| subject).collect();
        subjects.sort_unstable();
        subjects.dedup();
        let logs = subjects
            .iter()
            .map(|id| self.inquire_of::<Page<Event>>(id, Topic::Events));
        let mut events = Vec::new();
        for log in join_all(logs).await {
            events.extend(log?.data);
        }
        let shown = found.iter().filter_map(|((.., subject), id)| {
            let place = events
                .iter()
                .position(|it| it.id == *id && it.subject == *subject)?;
            Some(events.swap_remove(place))
        });
        let data = shown.collect();
        Ok(Page { data, next })
    }

    pub(super) fn replay_failing_events(&self, since: Millis) -> Result<Replay, Problem> {
        let failing = "FROM events INDEXED BY failing_events WHERE is_failing AND created_at >= ?1";
        let sql = format!("SELECT json_object('queued', count(*)) {failing}");
        let replay = self.storage().select_json(&sql, &[since.into()])?.pop();
        // Oldest first, by the order of their due times.
        let sql = format!(
            "INSERT INTO requests SELECT subject, id, 0, created_at {failing}
            ON CONFLICT DO UPDATE SET repeats = repeats + 1"
        );
        self.transaction(|| self.storage().execute(&sql, &[since.into()]))?;
        Ok(replay.unwrap_or(Replay { queued: 0 }))
    }
}
