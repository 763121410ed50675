//! The payments and refunds that were last found to disagree with the ledger, and which to compare.

use reconcile::payment::PAYMENT_PREFIX;
use shared::api::MOST_COUNTED;

use crate::problem::Problem;
use crate::store::{Storage, cut_to};

/// Up to the most counted.
pub fn all(storage: &impl Storage) -> Result<Vec<String>, Problem> {
    storage.select(
        "SELECT DISTINCT payment_id FROM disagreements LIMIT ?",
        &[MOST_COUNTED.into()],
    )
}

/// The credits that a record disagrees about, in order. An empty id stands for anything else.
pub fn of(storage: &impl Storage, id: &str) -> Result<Vec<String>, Problem> {
    let sql = "SELECT credit_id FROM disagreements WHERE payment_id = ? ORDER BY credit_id";
    storage.select(sql, &[id.into()])
}

pub fn replace(storage: &impl Storage, id: &str, credits: &[&str]) -> Result<(), Problem> {
    storage.execute(
        "DELETE FROM disagreements WHERE payment_id = ?",
        &[id.into()],
    )?;
    let sql = "INSERT INTO disagreements SELECT value ->> 0, value ->> 1 FROM json_each(?)";
    storage.execute_for(sql, credits.iter().map(|credit| (id, credit)))
}

/// The records that are known to hold a credit which the ledger had lost, and now has again.
pub fn holders_of_pending_credits(
    storage: &impl Storage,
    limit: usize,
) -> Result<Vec<String>, Problem> {
    let sql = "SELECT payment_id FROM disagreements CROSS JOIN credits ON id = credit_id
            WHERE status = 'pending'
        UNION ALL SELECT payment_id FROM disagreements CROSS JOIN records r ON r.id = payment_id
            WHERE credit_id != '' AND credit_id NOT IN (SELECT id FROM credits) AND EXISTS
            (SELECT 1 FROM credit_keys CROSS JOIN credits c USING (serial)
                WHERE key = r.match_key AND c.status = 'pending')
        LIMIT ?";
    storage.select(sql, &[limit.into()])
}

/// A page of the payments and refunds that the ledger names, and its last id if more follow.
pub fn page_of_records(
    storage: &impl Storage,
    after: Option<&str>,
    limit: usize,
) -> Result<(Vec<String>, Option<String>), Problem> {
    // The ids of connections and links come before those of payments.
    let after = after.unwrap_or_default().max(PAYMENT_PREFIX);
    let sql = "SELECT id FROM records WHERE id > ?1
        UNION SELECT payment_id FROM allocations WHERE payment_id > ?1
        UNION SELECT payment_id FROM disagreements WHERE payment_id > ?1
        UNION SELECT id FROM awaited WHERE id > ?1 ORDER BY 1 LIMIT ?2";
    let mut ids = storage.select(sql, &[after.into(), (limit + 1).into()])?;
    let next = cut_to(&mut ids, limit).cloned();
    Ok((ids, next))
}

/// Those that a torn copy most likely hit: the newest, and those of the newest credits.
pub fn likeliest(storage: &impl Storage, of_each_kind: usize) -> Result<Vec<String>, Problem> {
    let mut ids = Vec::new();
    for sql in [
        "SELECT DISTINCT payment_id FROM disagreements LIMIT ?",
        "SELECT id FROM awaited LIMIT ?",
        "SELECT id FROM records WHERE collection = 'payments' ORDER BY created_at DESC LIMIT ?",
        "SELECT payment_id FROM allocations
            WHERE credit_id IN (SELECT id FROM credits ORDER BY serial DESC LIMIT ?1) LIMIT ?1",
    ] {
        ids.extend(storage.select(sql, &[of_each_kind.into()])?);
    }
    Ok(ids)
}

/// The id after which the next audit goes on.
pub fn cursor(storage: &impl Storage) -> Result<Option<String>, Problem> {
    Ok(storage.select("SELECT id FROM audit_cursor", &[])?.pop())
}

pub fn set_cursor(storage: &impl Storage, id: Option<&String>) -> Result<(), Problem> {
    storage.execute("DELETE FROM audit_cursor", &[])?;
    storage.execute_for(
        "INSERT INTO audit_cursor SELECT value FROM json_each(?)",
        id,
    )
}
