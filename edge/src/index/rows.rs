//! Each record's row, in the tables `records` and `resources`.

use reconcile::match_key::refund_key;
use reconcile::payment::{Candidate, RefundRow};
use rust_decimal::Decimal;
use serde::Deserialize;
use shared::Account;
use shared::time::Millis;

use super::events;
use crate::problem::Problem;
use crate::store::{Row, SqlValue, Storage};

/// Raised when a payment's row gains something, so that older rows are fetched again.
pub const ROW_FORMAT: u32 = 2;
/// The condition of the index `paid_records_by_link`.
const IS_PAID: &str = "status IN ('executed', 'settled') AND flag IS NULL";

/// What the index holds of a record.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Indexed {
    pub version: u32,
    pub format: u32,
    pub revision: Option<u32>,
    pub status: String,
    pub is_paid: bool,
    pub candidate: Option<Candidate>,
    pub refund: Option<RefundRow>,
}

impl Indexed {
    pub fn is_as_new_as(&self, row: &Row, format: u32) -> bool {
        (self.version, self.format, self.revision) >= (row.version, format, row.revision)
    }

    /// Whether it tells of something that the record does not know.
    pub fn is_ahead_of(&self, row: &Row) -> bool {
        (self.version, self.revision.unwrap_or(0)) > (row.version, row.revision.unwrap_or(0))
            || (self.version == row.version && self.status != row.status)
    }
}

pub fn is_paid(row: &Row) -> bool {
    matches!(row.status.as_str(), "executed" | "settled") && row.flag.is_none()
}

/// The column `amount`.
pub(super) fn amount_key(amount: Decimal) -> String {
    amount.normalize().to_string()
}

/// The key under which the connections that can read an account at any time are looked for.
pub(super) fn connection_key(account: &Account) -> String {
    format!("READS {}", account.as_str())
}

/// The column `match_key`.
pub fn match_key(row: &Row) -> Option<String> {
    let key = row.candidate.as_ref().map(|it| it.key.clone());
    let key = key.or_else(|| Some(refund_key(&row.refund.as_ref()?.money)));
    key.or_else(|| row.reads.as_ref().map(connection_key))
}

pub fn find(storage: &impl Storage, id: &str) -> Result<Option<Indexed>, Problem> {
    let sql = format!(
        "SELECT json_object('version', version, 'format', format, 'revision', revision,
            'status', status, 'is_paid', json(iif({IS_PAID}, 'true', 'false')),
            'candidate', json(iif(collection IN ('payments', 'links'), evidence, NULL)),
            'refund', json(iif(collection = 'refunds', evidence, NULL)))
        FROM records WHERE id = ?"
    );
    Ok(storage.select_json(&sql, &[id.into()])?.pop())
}

/// A field of the copy of a record, as text.
pub fn field(storage: &impl Storage, id: &str, name: &str) -> Result<Option<String>, Problem> {
    let sql = "SELECT json ->> ?2 FROM resources WHERE id = ?1 AND json ->> ?2 IS NOT NULL";
    Ok(storage.select(sql, &[id.into(), name.into()])?.pop())
}

pub fn times_paid(storage: &impl Storage, link: &str) -> Result<u32, Problem> {
    let paid = format!("records INDEXED BY paid_records_by_link WHERE link = ? AND {IS_PAID}");
    storage.count(&paid, &[link.into()])
}

/// The payments of a link for a single use. They are few.
pub fn of_link(storage: &impl Storage, link: &str) -> Result<Vec<Candidate>, Problem> {
    let sql = "SELECT evidence FROM records INDEXED BY records_by_link
        WHERE collection = 'payments' AND link = ? AND evidence IS NOT NULL ORDER BY created_at DESC LIMIT 100";
    storage.select_json(sql, &[link.into()])
}

/// For a row whose record is gone, so that it cannot be fetched again.
pub fn mark_current(storage: &impl Storage, id: &str) -> Result<(), Problem> {
    let sql = "UPDATE records SET format = ? WHERE id = ?";
    storage.execute(sql, &[ROW_FORMAT.into(), id.into()])
}

pub fn remove(storage: &impl Storage, id: &str) -> Result<(), Problem> {
    storage.execute("DELETE FROM records WHERE id = ?", &[id.into()])?;
    storage.execute("DELETE FROM resources WHERE id = ?", &[id.into()])?;
    events::remove(storage, id, u32::MAX)
}

/// Stores a row, in place of the one that `is_known`.
pub fn write(
    storage: &impl Storage,
    row: &Row,
    (match_key, format): (Option<String>, u32),
    is_known: bool,
    now: Millis,
) -> Result<(), Problem> {
    let id = SqlValue::from(&row.id);
    let evidence = match (&row.candidate, &row.refund) {
        (Some(candidate), _) => serde_json::to_string(candidate).ok(),
        (_, Some(refund)) => serde_json::to_string(refund).ok(),
        _ => None,
    };
    let amount = row.amount.map(amount_key);
    let searched: [(&str, SqlValue<'_>); 9] = [
        ("created_at", row.created_at.into()),
        ("status", (&row.status).into()),
        ("reference", row.reference.as_ref().into()),
        ("variable_symbol", row.variable_symbol.as_ref().into()),
        ("link", row.link.as_ref().into()),
        ("match_key", match_key.as_ref().into()),
        (
            "is_settled",
            row.candidate.iter().any(|it| it.is_settled).into(),
        ),
        ("amount", amount.as_ref().into()),
        ("flag", row.flag.map(|(flag, _)| flag.as_str()).into()),
    ];
    let others: [(&str, SqlValue<'_>); 6] = [
        ("version", row.version.into()),
        ("format", format.into()),
        ("revision", row.revision.into()),
        ("written_at", now.into()),
        ("flagged_at", row.flag.map(|(_, since)| since).into()),
        ("evidence", evidence.as_ref().into()),
    ];
    if is_known {
        let mut columns = differing(storage, id, &searched)?;
        columns.extend(others);
        let (names, mut values): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
        values.push(id);
        let sql = format!(
            "UPDATE records SET {} = ? WHERE id = ?",
            names.join(" = ?, ")
        );
        storage.execute(&sql, &values)?;
    } else {
        let keys = [("id", id), ("collection", row.collection.as_str().into())];
        let (names, values): (Vec<_>, Vec<_>) =
            [&keys[..], &searched, &others].concat().into_iter().unzip();
        let marks = ", ?".repeat(values.len() - 1);
        storage.execute(
            &format!(
                "INSERT INTO records ({}) VALUES (?{marks})",
                names.join(", ")
            ),
            &values,
        )?;
    }
    events::store(storage, &[(&row.id, &row.events)])?;
    let sql = "INSERT INTO resources VALUES (?, ?) ON CONFLICT DO UPDATE SET json = excluded.json";
    storage.execute(sql, &[id, row.resource.get().into()])
}

/// The columns of a stored row that hold another value. To set a column writes each index on it,
/// changed or not, and each of those is a billed row.
fn differing<'a>(
    storage: &impl Storage,
    id: SqlValue<'a>,
    columns: &[(&'a str, SqlValue<'a>)],
) -> Result<Vec<(&'a str, SqlValue<'a>)>, Problem> {
    let (names, mut values): (Vec<_>, Vec<_>) = columns.iter().copied().unzip();
    values.push(id);
    let sql = format!(
        "SELECT json_array({} IS ?) FROM records WHERE id = ?",
        names.join(" IS ?, ")
    );
    let are_same: Vec<u8> = storage
        .select_json(&sql, &values)?
        .pop()
        .unwrap_or_default();
    let compared = columns.iter().zip(are_same);
    Ok(compared
        .filter(|(_, is_same)| *is_same == 0)
        .map(|(column, _)| *column)
        .collect())
}
