//! The days that are to be paired anew, and the changes to entries that pairing has planned.

use reconcile::dedupe::Change;
use shared::{Account, Date};

use super::accounts::Subaccount;
use crate::problem::Problem;
use crate::store::{Storage, json};

/// How many entries one transaction makes or changes.
const CHANGES_PER_PIECE: usize = 1000;

pub fn mark_days(
    storage: &impl Storage,
    of: &Subaccount,
    days: impl IntoIterator<Item = Date>,
) -> Result<(), Problem> {
    let sql = "INSERT OR IGNORE INTO changed_days SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)";
    storage.execute_for(
        sql,
        days.into_iter().map(|day| (&of.account, &of.currency, day)),
    )
}

/// The first such days of one subaccount, in order.
pub fn changed_days(
    storage: &impl Storage,
    limit: usize,
) -> Result<Option<(Subaccount, Vec<Date>)>, Problem> {
    let sql = "SELECT json_array(json_array(account, currency), day) FROM changed_days
        ORDER BY account, currency, day LIMIT ?";
    let days: Vec<(Subaccount, Date)> = storage.select_json(sql, &[limit.into()])?;
    Ok(days.first().map(|(first, _)| {
        let own = days.iter().filter(|(of, _)| of == first);
        (first.clone(), own.map(|(_, day)| *day).collect())
    }))
}

/// Stores the plan for these days, which are then no longer marked.
pub fn add(
    storage: &impl Storage,
    of: &Subaccount,
    days: &[Date],
    changes: &[Change],
) -> Result<(), Problem> {
    let sql = "DELETE FROM changed_days WHERE account = ? AND currency = ? AND day IN (SELECT value FROM json_each(?))";
    storage.execute(sql, &of.values(&[(&json(days)?).into()]))?;
    changes.chunks(CHANGES_PER_PIECE).try_for_each(|piece| {
        let values = [of.account.as_str(), &json(piece)?];
        storage.execute(
            "INSERT INTO entry_changes VALUES (NULL, ?, ?)",
            &values.map(Into::into),
        )
    })
}

/// The first piece, with its id.
pub fn next_piece(storage: &impl Storage) -> Result<Option<(u64, Account, Vec<Change>)>, Problem> {
    let sql = "SELECT '[' || id || ',' || json_quote(account) || ',' || changes || ']' FROM entry_changes ORDER BY id LIMIT 1";
    Ok(storage.select_json(sql, &[])?.pop())
}

pub fn remove_piece(storage: &impl Storage, id: u64) -> Result<(), Problem> {
    storage.execute("DELETE FROM entry_changes WHERE id = ?", &[id.into()])
}
