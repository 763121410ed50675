//! The ledger's tables, and when they next have something due.

use serde::Deserialize;
use shared::time::Millis;

use crate::problem::Problem;
use crate::store::Storage;

/// What has been added to `schema.sql`, in order. A released one is never edited.
pub const CHANGES: [&str; 5] = [
    include_str!("schema-2.sql"),
    include_str!("schema-3.sql"),
    include_str!("schema-4.sql"),
    include_str!("schema-5.sql"),
    include_str!("schema-6.sql"),
];

/// `made` is how many of the changes the tables have had, if they exist.
pub fn update(storage: &impl Storage, made: Option<usize>) -> Result<(), Problem> {
    let first = made.is_none().then_some(include_str!("schema.sql"));
    let changes = CHANGES.into_iter().skip(made.unwrap_or(0));
    first
        .into_iter()
        .chain(changes)
        .try_for_each(|sql| storage.execute(sql, &[]))
}

#[derive(Default, Deserialize)]
pub struct DueTimes {
    pub credits: Option<Millis>,
    pub requests: Option<Millis>,
    /// One for each queue.
    pub webhooks: [Option<Millis>; 2],
}

pub fn due_times(storage: &impl Storage) -> Result<DueTimes, Problem> {
    let sql = "SELECT json_array((SELECT min(due_at) FROM credits WHERE due_at IS NOT NULL),
        (SELECT min(due_at) FROM requests), json_array(
        (SELECT min(events_due_at) FROM credits WHERE queue = 0 AND events_due_at IS NOT NULL),
        (SELECT min(events_due_at) FROM credits WHERE queue = 1 AND events_due_at IS NOT NULL)))";
    Ok(storage.select_json(sql, &[])?.pop().unwrap_or_default())
}
