//! What the ledger has yet to ask of records: their row, to send an event again, or to take note of
//! a credit that waits for a person.

use serde::Deserialize;
use shared::api::{MOST_COUNTED, Rebuild};
use shared::time::Millis;

use crate::problem::Problem;
use crate::store::{SqlValue, Storage, json};

#[derive(Deserialize)]
pub struct Request {
    pub subject: String,
    /// Empty for a row, or [`REVIEW`].
    pub event: String,
    repeats: u32,
}

/// Stands for an event's id in a request to say whether a credit for the subject is under review.
pub const REVIEW: &str = "review";

pub fn add_row(storage: &impl Storage, id: &str, due_at: Millis) -> Result<(), Problem> {
    add(storage, id, "", due_at)
}

pub fn add(storage: &impl Storage, id: &str, event: &str, due_at: Millis) -> Result<(), Problem> {
    storage.execute(
        "INSERT INTO requests VALUES (?, ?, 0, ?) ON CONFLICT DO UPDATE SET repeats = repeats + 1",
        &[id.into(), event.into(), due_at.into()],
    )
}

/// Has every row fetched again, or those of `ids`, and stored whatever the index thinks it has.
pub fn rebuild_rows(
    storage: &impl Storage,
    ids: Option<&[String]>,
    now: Millis,
) -> Result<Rebuild, Problem> {
    let known = "SELECT id FROM records WHERE ?1 IS NULL
        UNION SELECT payment_id FROM allocations WHERE ?1 IS NULL UNION SELECT value FROM json_each(?1)";
    let ids = ids.map(json).transpose()?;
    let ids = SqlValue::from(ids.as_ref());
    let sql = format!("UPDATE records SET version = 0 WHERE id IN ({known})");
    storage.execute(&sql, &[ids])?;
    let sql = format!(
        "INSERT INTO requests SELECT id, '', 0, ?2 FROM ({known}) WHERE true
        ON CONFLICT DO UPDATE SET repeats = repeats + 1"
    );
    storage.execute(&sql, &[ids, now.into()])?;
    let queued = storage.count(&format!("({known})"), &[ids])?;
    Ok(Rebuild { queued })
}

pub fn due(storage: &impl Storage, now: Millis, limit: usize) -> Result<Vec<Request>, Problem> {
    let sql = "SELECT json_object('subject', subject, 'event', event, 'repeats', repeats)
        FROM requests WHERE due_at <= ? ORDER BY due_at LIMIT ?";
    storage.select_json(sql, &[now.into(), limit.into()])
}

/// It stays if it has been wanted again while it was out.
pub fn remove(storage: &impl Storage, it: &Request) -> Result<(), Problem> {
    let sql = "DELETE FROM requests WHERE repeats = ? AND subject = ? AND event = ?";
    storage.execute(
        sql,
        &[it.repeats.into(), (&it.subject).into(), (&it.event).into()],
    )
}

pub fn postpone(storage: &impl Storage, it: &Request, until: Millis) -> Result<(), Problem> {
    let sql = "UPDATE requests SET due_at = ? WHERE subject = ? AND event = ?";
    storage.execute(
        sql,
        &[until.into(), (&it.subject).into(), (&it.event).into()],
    )
}

pub fn count(storage: &impl Storage) -> Result<u32, Problem> {
    storage.count("(SELECT 1 FROM requests LIMIT ?)", &[MOST_COUNTED.into()])
}
