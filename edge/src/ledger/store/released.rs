//! The SQL that `legacy/` needs to move what earlier releases stored.

use reconcile::allocation::Allocation;
use reconcile::statement::StatementDay;
use serde_json::value::RawValue;
use shared::time::Millis;
use shared::{Date, date};

use super::accounts::Subaccount;
use super::credits::{WITH_ALLOCATIONS, in_order};
use crate::problem::Problem;
use crate::store::{Row, Storage, json};

/// Adds a credit as formats 1 and 2 stored it. Its columns are filled when it is moved on.
pub fn add_credit(
    storage: &impl Storage,
    serial: u64,
    id: &str,
    record: &str,
) -> Result<(), Problem> {
    let sql =
        "INSERT INTO credits (serial, id, status, sum, booking_date, is_undecided_reversal, record)
        VALUES (?, ?, '', '', '', 0, ?)";
    storage.execute(sql, &[serial.into(), id.into(), record.into()])
}

pub struct ReleasedCredit {
    pub record: Box<RawValue>,
    pub allocations: Vec<Allocation>,
    /// Whether more than one source has shown it.
    pub has_other_sources: bool,
}

/// Takes the newest credits below this serial out of their tables.
pub fn take_credits(
    storage: &impl Storage,
    below: u64,
    limit: usize,
) -> Result<Vec<ReleasedCredit>, Problem> {
    let sql = format!(
        "SELECT '[' || {WITH_ALLOCATIONS} || ',' || (SELECT count(*) FROM source_entries WHERE credit_id = credits.id)
            || ',' || json_quote(id) || ']' FROM credits WHERE serial < ? ORDER BY serial DESC LIMIT ?"
    );
    let found: Vec<((Box<RawValue>, _), u32, String)> =
        storage.select_json(&sql, &[below.into(), limit.into()])?;
    for (table, column) in [
        ("credits", "id"),
        ("allocations", "credit_id"),
        ("source_entries", "credit_id"),
    ] {
        let sql = format!("DELETE FROM {table} WHERE {column} IN (SELECT value FROM json_each(?))");
        storage.execute_for(&sql, found.iter().map(|(.., id)| id))?;
    }
    let credit = |((record, allocations), sources, _)| ReleasedCredit {
        record,
        allocations: in_order(allocations),
        has_other_sources: sources > 1,
    };
    Ok(found.into_iter().map(credit).collect())
}

/// The days that hold an earlier release's credits of this date and upload.
pub fn days(
    storage: &impl Storage,
    of: &Subaccount,
    day: Date,
    upload: &str,
) -> Result<Vec<StatementDay>, Problem> {
    let sql = "SELECT record FROM statement_days WHERE account = ? AND currency = ? AND day = ? AND released_import = ?";
    storage.select_json(sql, &of.values(&[(&date::iso(day)).into(), upload.into()]))
}

/// Gives an upload the time of a credit that it brought. Tells whether it is an upload at all.
pub fn date_upload(storage: &impl Storage, id: &str, at: Millis) -> Result<bool, Problem> {
    let sql = "UPDATE imports SET uploaded_at = ?2, record = json_set(record, '$.record.created_at', CAST(?2 AS INTEGER))
        WHERE id = ?1 AND uploaded_at = 0";
    storage.execute(sql, &[id.into(), at.into()])?;
    storage.exists(
        "SELECT id FROM imports WHERE id = ? AND uploaded_at IS NOT NULL",
        &[id.into()],
    )
}

/// Takes the next entries that an import had sent, and that were not yet credits.
pub fn take_waiting_entries(
    storage: &impl Storage,
    import: &str,
    limit: usize,
) -> Result<Vec<String>, Problem> {
    let next = "FROM imported_entries WHERE import_id = ? ORDER BY booking_date, position LIMIT ?";
    let values = [import.into(), limit.into()];
    let records = storage.select(&format!("SELECT record {next}"), &values)?;
    storage.execute(
        &format!("DELETE FROM imported_entries WHERE rowid IN (SELECT rowid {next})"),
        &values,
    )?;
    Ok(records)
}

pub fn drop_tables(storage: &impl Storage) -> Result<(), Problem> {
    let mut tables = ["source_entries", "imported_entries", "repeats"].into_iter();
    tables.try_for_each(|table| storage.execute(&format!("DROP TABLE {table}"), &[]))
}

pub fn defer_row(storage: &impl Storage, row: &Row) -> Result<(), Problem> {
    storage.execute(
        "INSERT INTO deferred_rows VALUES (NULL, ?)",
        &[(&json(row)?).into()],
    )
}

/// Takes the oldest.
pub fn take_deferred_rows(storage: &impl Storage, limit: usize) -> Result<Vec<Row>, Problem> {
    let next = "FROM deferred_rows ORDER BY id LIMIT ?";
    let rows = storage.select_json(&format!("SELECT json {next}"), &[limit.into()])?;
    storage.execute(
        &format!("DELETE FROM deferred_rows WHERE id IN (SELECT id {next})"),
        &[limit.into()],
    )?;
    Ok(rows)
}
