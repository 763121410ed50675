//! What each source said about each entry.

use std::collections::BTreeMap;

use reconcile::observation::Observation;

use crate::problem::Problem;
use crate::store::{Storage, json};

/// More than the rows that a file can hold.
const PLACES: u64 = 1 << 24;
/// How many are in memory as text at a time.
const PAGE: u64 = 2000;

pub const fn serial(statement_day: u64, place: u64) -> u64 {
    statement_day * PLACES + place
}

pub const fn statement_day(serial: u64) -> u64 {
    serial / PLACES
}

/// Gives each of those in some statements' days with its serial, in order. `days` has the id and
/// the count of each.
pub fn for_each_in(
    storage: &impl Storage,
    days: &[(u64, u64)],
    mut take: impl FnMut(u64, &Observation),
) -> Result<(), Problem> {
    let sql =
        "SELECT '[' || serial || ',' || record || ']' FROM json_each(?) CROSS JOIN observations
        WHERE serial >= value ->> 0 AND serial < value ->> 1";
    let pages = days.iter().flat_map(|&(day, count)| {
        let starts = (0..count.div_ceil(PAGE)).map(|page| page * PAGE);
        starts.map(move |start| (serial(day, start), serial(day, count.min(start + PAGE))))
    });
    let (mut pages, mut ranges, mut size) = (pages.peekable(), Vec::new(), 0);
    while let Some((start, end)) = pages.next() {
        ranges.push((start, end));
        size += end - start;
        if size >= PAGE || pages.peek().is_none() {
            for (serial, observation) in storage.select_json(sql, &[(&json(&ranges)?).into()])? {
                take(serial, &observation);
            }
            (size, ranges) = (0, Vec::new());
        }
    }
    Ok(())
}

pub fn by_serial<'a>(
    storage: &impl Storage,
    serials: impl Iterator<Item = &'a u64>,
) -> Result<BTreeMap<u64, Observation>, Problem> {
    let sql =
        "SELECT '[' || serial || ',' || record || ']' FROM json_each(?) CROSS JOIN observations
        WHERE serial = value";
    let serials = json(&serials.collect::<Vec<_>>())?;
    let found: Vec<(u64, Observation)> = storage.select_json(sql, &[(&serials).into()])?;
    Ok(found.into_iter().collect())
}

pub fn digests(storage: &impl Storage, day: u64) -> Result<Vec<String>, Problem> {
    let sql = "SELECT digest FROM observations WHERE serial >= ? AND serial < ?";
    storage.select(sql, &[serial(day, 0).into(), serial(day + 1, 0).into()])
}

/// Adds them with no digest, or replaces the records of those with their serials.
pub fn store<'a>(
    storage: &impl Storage,
    observations: impl Iterator<Item = (u64, &'a Observation)>,
) -> Result<(), Problem> {
    let sql =
        "INSERT INTO observations SELECT value ->> 0, '', value -> 1 FROM json_each(?) WHERE true
        ON CONFLICT DO UPDATE SET record = excluded.record";
    storage.execute_for(sql, observations)
}

pub fn remove_days(storage: &impl Storage, days: impl Iterator<Item = u64>) -> Result<(), Problem> {
    let sql = "DELETE FROM observations WHERE serial IN (SELECT serial FROM json_each(?) CROSS JOIN observations
        WHERE serial >= value ->> 0 AND serial < value ->> 1)";
    storage.execute_for(sql, days.map(|day| (serial(day, 0), serial(day + 1, 0))))
}
