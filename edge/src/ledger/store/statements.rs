//! The statements, and their days.

use reconcile::statement::{Statement, StatementDay};
use shared::{Date, date};

use super::accounts::{self, Subaccount};
use crate::problem::Problem;
use crate::store::{Storage, json};

/// Those that reach into these days, with their ids, in the order of their coming.
pub fn between(
    storage: &impl Storage,
    of: &Subaccount,
    (from, to): (Date, Date),
) -> Result<Vec<(u64, Statement)>, Problem> {
    let sql =
        "SELECT '[' || id || ',' || record || ']' FROM statements INDEXED BY statements_by_day
        WHERE account = ? AND currency = ? AND last_day >= ? AND first_day <= ? ORDER BY id";
    let (from, to) = (date::iso(from), date::iso(to));
    storage.select_json(sql, &of.values(&[(&from).into(), (&to).into()]))
}

pub fn all(storage: &impl Storage, of: &Subaccount) -> Result<Vec<Statement>, Problem> {
    let sql = "SELECT record FROM statements WHERE account = ? AND currency = ? ORDER BY id";
    storage.select_json(sql, &of.values(&[]))
}

pub fn of_upload(
    storage: &impl Storage,
    id: &str,
) -> Result<Vec<(u64, Subaccount, Statement)>, Problem> {
    let sql = "SELECT json_array(id, json_array(account, currency), json(record)) FROM statements WHERE import_id = ?";
    storage.select_json(sql, &[id.into()])
}

/// One that has neither a period nor entries says nothing, and is left out.
pub fn add(
    storage: &impl Storage,
    of: &Subaccount,
    upload: Option<&str>,
    statements: &[Statement],
) -> Result<(), Problem> {
    let sql =
        "INSERT INTO statements SELECT NULL, value ->> 0, value ->> 1, value ->> 2, value ->> 3,
        value ->> 4, value -> 5 FROM json_each(?)";
    let row = |it| {
        let (from, to) = Statement::span(it)?;
        Some((&of.account, &of.currency, from, to, upload, it))
    };
    storage.execute_for(sql, statements.iter().filter_map(row))?;
    accounts::mark_changed(storage, of)
}

pub fn remove(storage: &impl Storage, ids: impl Iterator<Item = u64>) -> Result<(), Problem> {
    storage.execute_for(
        "DELETE FROM statements WHERE id IN (SELECT value FROM json_each(?))",
        ids,
    )
}

pub fn days_between(
    storage: &impl Storage,
    of: &Subaccount,
    (from, to): (Date, Date),
) -> Result<Vec<StatementDay>, Problem> {
    let sql = "SELECT record FROM statement_days WHERE account = ? AND currency = ? AND day BETWEEN ? AND ?";
    let (from, to) = (date::iso(from), date::iso(to));
    storage.select_json(sql, &of.values(&[(&from).into(), (&to).into()]))
}

/// The days that hold what an earlier release had made of this upload.
pub fn released_days(
    storage: &impl Storage,
    upload: &str,
) -> Result<Vec<(Subaccount, StatementDay)>, Problem> {
    let sql = "SELECT json_array(json_array(account, currency), json(record)) FROM statement_days WHERE released_import = ?";
    storage.select_json(sql, &[upload.into()])
}

/// Whether any of these dates has credits of an earlier release.
pub fn has_released_days(
    storage: &impl Storage,
    of: &Subaccount,
    dates: &[Date],
) -> Result<bool, Problem> {
    let sql = "SELECT account FROM statement_days WHERE account = ? AND currency = ?
        AND day IN (SELECT value FROM json_each(?)) AND released_import IS NOT NULL LIMIT 1";
    storage.exists(sql, &of.values(&[(&json(dates)?).into()]))
}

/// Adds them, or replaces those with their ids.
pub fn store_days(
    storage: &impl Storage,
    of: &Subaccount,
    released_import: Option<&str>,
    days: &[StatementDay],
) -> Result<(), Problem> {
    let sql = "INSERT INTO statement_days SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3,
        value ->> 4, value -> 5 FROM json_each(?) WHERE true ON CONFLICT DO UPDATE SET record = excluded.record";
    let rows = days.iter().map(|it| {
        (
            it.id,
            &of.account,
            &of.currency,
            it.date,
            released_import,
            it,
        )
    });
    storage.execute_for(sql, rows)
}

pub fn remove_days(storage: &impl Storage, ids: impl Iterator<Item = u64>) -> Result<(), Problem> {
    storage.execute_for(
        "DELETE FROM statement_days WHERE id IN (SELECT value FROM json_each(?))",
        ids,
    )
}
