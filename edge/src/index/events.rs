//! One list of the events of all the merchant's records and credits, and their replay.

use serde::{Deserialize, Serialize};
use shared::Cause;
use shared::api::{EventQuery, Input, Page, Replay};
use shared::time::Millis;
use url::Url;

use crate::problem::Problem;
use crate::store::{
    SqlValue, Storage, cut_to, encode_cursor, json, page_size, period, read_cursor,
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

/// Each subject comes with all the events that it has.
pub fn store(
    storage: &impl Storage,
    subjects: &[(&String, &Vec<EventRow>)],
) -> Result<(), Problem> {
    for (subject, events) in subjects.iter().filter(|it| it.1.len() >= KEPT_EVENTS) {
        let sql = "DELETE FROM events
            WHERE subject = ? AND id NOT IN (SELECT value ->> 'id' FROM json_each(?))";
        storage.execute(sql, &[(*subject).into(), (&json(events)?).into()])?;
    }
    let sql = "INSERT INTO events
        SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5
        FROM json_each(?) WHERE true
        ON CONFLICT DO UPDATE SET is_failing = excluded.is_failing WHERE is_failing != excluded.is_failing";
    let rows = subjects.iter().flat_map(|(subject, events)| {
        let events = events.iter();
        events.map(move |it| {
            (
                subject,
                it.version,
                &it.id,
                &it.kind,
                it.created_at,
                it.is_failing,
            )
        })
    });
    storage.execute_for(sql, rows)
}

/// Forgets a subject's events up to this version.
pub fn remove(storage: &impl Storage, subject: &str, version: u32) -> Result<(), Problem> {
    let sql = "DELETE FROM events WHERE subject = ? AND version <= ?";
    storage.execute(sql, &[subject.into(), version.into()])
}

/// The subject and the id of each event on a page. Its subject shows it, with its attempts.
pub fn page(
    storage: &impl Storage,
    query: &EventFilter,
) -> Result<Page<(String, String)>, Problem> {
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
    let mut found: Vec<(Position, String)> = storage.select_json(&sql, &values)?;
    let next = cut_to(&mut found, query.limit).map(|(position, ..)| encode_cursor(position));

    let data = found
        .into_iter()
        .map(|((.., subject), id)| (subject, id))
        .collect();
    Ok(Page { data, next })
}

/// Queues a request for each, oldest first.
pub fn replay_failing(storage: &impl Storage, since: Millis) -> Result<Replay, Problem> {
    let failing = "events INDEXED BY failing_events WHERE is_failing AND created_at >= ?1";
    let sql = format!(
        "INSERT INTO requests SELECT subject, id, 0, created_at FROM {failing}
        ON CONFLICT DO UPDATE SET repeats = repeats + 1"
    );
    storage.execute(&sql, &[since.into()])?;
    let queued = storage.count(failing, &[since.into()])?;
    Ok(Replay { queued })
}
