//! Which accounts somebody is waiting to see money on, so that Fio is polled often only then.

use shared::Account;
use shared::time::Millis;

use crate::problem::Problem;
use crate::store::Storage;

/// Somebody has the code of this payment or refund before them.
pub fn add(
    storage: &impl Storage,
    (id, account): (&str, &Account),
    until: Millis,
    now: Millis,
) -> Result<(), Problem> {
    storage.execute("DELETE FROM awaited WHERE until < ?", &[now.into()])?;
    let values = [id.into(), account.as_str().into(), until.into()];
    storage.execute("REPLACE INTO awaited VALUES (?, ?, ?)", &values)
}

/// A payment whose row has yet to come counts as unpaid, and so does an ended one that has a part.
pub fn is_any(storage: &impl Storage, account: &Account, now: Millis) -> Result<bool, Problem> {
    let sql = "SELECT id FROM awaited LEFT JOIN records USING (id) WHERE account = ? AND until > ?
        AND (coalesce(status, 'open') IN ('open', 'authorizing')
            OR (status != 'settled' AND CAST(evidence ->> 'received' AS REAL) > 0)) LIMIT 1";
    storage.exists(sql, &[account.as_str().into(), now.into()])
}
