//! The payments and refunds that entries may be for, as their rows show them.

use std::collections::BTreeSet;

use reconcile::entry::Entry;
use reconcile::matching::snapshot::{Snapshot, oldest_refund, refund_keys};
use reconcile::payment::{Candidate, RefundRow};
use shared::time::{DAY, Millis};
use shared::{Account, Currency, Date};

use super::rows::{ROW_FORMAT, amount_key, connection_key};
use crate::merchant::FormerAccount;
use crate::problem::Problem;
use crate::store::{Storage, json};

/// How long after its last change a payment may still get late money, or lose it to a reversal.
const LATE_MONEY: Millis = 30 * DAY;

/// The keys of a batch, each once, as JSON.
struct Keys {
    payments: String,
    refunds: String,
    refunds_since: Millis,
}

impl Keys {
    fn of(entries: &[&Entry]) -> Result<Self, Problem> {
        let payments: BTreeSet<_> = entries
            .iter()
            .flat_map(|it| it.remittance.all_keys())
            .collect();
        let refunds: BTreeSet<_> = entries.iter().flat_map(|it| refund_keys(it)).collect();
        let first_day = entries.iter().map(|it| it.booking_date).min();
        Ok(Self {
            payments: json(&payments)?,
            refunds: json(&refunds)?,
            refunds_since: first_day.map_or(0, oldest_refund),
        })
    }
}

/// Of a symbol's settled payments, a few say enough.
pub fn snapshot(storage: &impl Storage, entries: &[&Entry]) -> Result<Snapshot, Problem> {
    let (keys, mut snapshot) = (Keys::of(entries)?, Snapshot::default());
    let sql = "SELECT evidence FROM json_each(?1) CROSS JOIN records
            WHERE match_key = value AND is_settled = 0
        UNION ALL SELECT evidence FROM json_each(?1) k CROSS JOIN records r
            WHERE r.rowid IN (SELECT rowid FROM records WHERE match_key = k.value AND is_settled = 1
                ORDER BY created_at DESC LIMIT 10)";
    for payment in storage.select_json(sql, &[(&keys.payments).into()])? {
        snapshot.add_payment(payment);
    }
    let sql = "SELECT json_array(created_at, json(evidence)) FROM json_each(?) CROSS JOIN records
        WHERE match_key = value AND is_settled = 0 AND created_at >= ? AND evidence IS NOT NULL";
    let values = [(&keys.refunds).into(), keys.refunds_since.into()];
    for (created_at, refund) in storage.select_json(sql, &values)? {
        snapshot.add_refund(created_at, refund);
    }
    Ok(snapshot)
}

/// The latest unpaid payments and invoices with the sum of any of these entries.
pub fn same_sum(storage: &impl Storage, entries: &[&Entry]) -> Result<Vec<Candidate>, Problem> {
    let sums = entries
        .iter()
        .flat_map(|it| [&it.money].into_iter().chain(&it.sent));
    let sums: BTreeSet<String> = sums.map(|it| amount_key(it.amount)).collect();
    // Only so many rows are read, since a shop with one price has sold it many times.
    let latest = |collection: &str| {
        format!(
            "SELECT evidence FROM json_each(?1) k CROSS JOIN records r WHERE r.rowid IN
                (SELECT rowid FROM records INDEXED BY records_by_amount
                    WHERE collection = '{collection}' AND amount = k.value ORDER BY created_at DESC LIMIT 200)
            AND is_settled = 0 AND evidence IS NOT NULL"
        )
    };
    let sql = ["payments", "links"].map(latest).join(" UNION ALL ");
    let mut found: Vec<Candidate> = storage.select_json(&sql, &[(&json(&sums)?).into()])?;
    found.sort_by_key(|it| std::cmp::Reverse(it.created_at));
    Ok(found)
}

/// Those that exist.
pub fn by_id(storage: &impl Storage, ids: &BTreeSet<&String>) -> Result<Vec<Candidate>, Problem> {
    let sql = "SELECT evidence FROM json_each(?) CROSS JOIN records r
        WHERE r.id = value AND collection = 'payments' AND evidence IS NOT NULL";
    storage.select_json(sql, &[(&json(ids)?).into()])
}

const UNSENT_REFUNDS: &str = "records INDEXED BY records_by_status
    WHERE collection = 'refunds' AND status IN ('open', 'authorizing', 'expired')";

/// Whether a refund that a debit of this day or a later one may have sent has found no debit.
pub fn has_unsent_refunds(storage: &impl Storage, day: Date) -> Result<bool, Problem> {
    let sql = format!("SELECT id FROM {UNSENT_REFUNDS} AND created_at >= ? LIMIT 1");
    storage.exists(&sql, &[oldest_refund(day).into()])
}

pub fn open_refunds_of(
    storage: &impl Storage,
    refunded: &[String],
) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM records INDEXED BY records_by_status
        WHERE collection = 'refunds' AND status IN ('open', 'authorizing')
        AND evidence ->> 'refund_of' IN (SELECT value FROM json_each(?))";
    storage.select(sql, &[(&json(&refunded)?).into()])
}

/// The refunds that have a debit's sum or symbol, and those that have found no debit, oldest first.
pub fn refunds_near(storage: &impl Storage, debit: &Entry) -> Result<Vec<RefundRow>, Problem> {
    let sql = format!(
        "SELECT evidence FROM records WHERE evidence IS NOT NULL AND rowid IN (
            SELECT r.rowid FROM json_each(?1) CROSS JOIN records r
                WHERE match_key = value AND is_settled = 0 AND created_at >= ?2
            UNION ALL SELECT * FROM (SELECT rowid FROM records INDEXED BY records_by_variable_symbol
                WHERE collection = 'refunds' AND variable_symbol = ?3 AND created_at >= ?2 ORDER BY created_at DESC LIMIT 50)
            UNION ALL SELECT * FROM (SELECT rowid FROM {UNSENT_REFUNDS} AND created_at >= ?2 LIMIT 500))
        ORDER BY created_at, rowid"
    );
    let keys = json(&refund_keys(debit).collect::<Vec<_>>())?;
    let since = oldest_refund(debit.booking_date);
    storage.select_json(&sql, &[(&keys).into(), since.into(), debit.symbol().into()])
}

/// The ids of the rows of an earlier release that a snapshot of these entries would have.
pub fn outdated(storage: &impl Storage, entries: &[&Entry]) -> Result<Vec<String>, Problem> {
    let sql = "SELECT records.id FROM json_each(?) CROSS JOIN records
        WHERE match_key = value AND is_settled = 0 AND created_at >= ? AND format < ?";
    let (keys, mut ids) = (Keys::of(entries)?, Vec::new());
    for (keys, since) in [(&keys.payments, 0), (&keys.refunds, keys.refunds_since)] {
        ids.extend(storage.select(sql, &[keys.into(), since.into(), ROW_FORMAT.into()])?);
    }
    Ok(ids)
}

/// Those of these match keys that some record has.
pub fn keys_in_use(
    storage: &impl Storage,
    keys: &BTreeSet<String>,
) -> Result<Vec<String>, Problem> {
    let sql = "SELECT value FROM json_each(?) WHERE EXISTS (SELECT 1 FROM records WHERE match_key = value)";
    storage.select(sql, &[(&json(keys)?).into()])
}

/// The payment or the credit that a refund pays back.
pub fn refunded_by(storage: &impl Storage, refund: &str) -> Result<Option<String>, Problem> {
    let sql = "SELECT evidence ->> 'refund_of' FROM records
        WHERE id = ? AND collection = 'refunds' AND evidence IS NOT NULL";
    Ok(storage.select(sql, &[refund.into()])?.pop())
}

/// The ids of the refunds of these payments and credits.
pub fn refunds_of(storage: &impl Storage, ids: &[String]) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM records WHERE collection = 'refunds'
        AND evidence ->> 'refund_of' IN (SELECT value FROM json_each(?))";
    storage.select(sql, &[(&json(ids)?).into()])
}

/// The connections that can read an account at any time.
pub fn connections_to(storage: &impl Storage, account: &Account) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM records WHERE match_key = ?";
    storage.select(sql, &[(&connection_key(account)).into()])
}

/// A match key is the account, a space and more. `!` is the character after a space.
const TO_ACCOUNT: &str =
    "SELECT id FROM records WHERE match_key > ?1 || ' ' AND match_key < ?1 || '!'";

/// Whether any payment from when the account was the merchant's may yet be paid, or lose its money.
pub fn expects_money_on(
    storage: &impl Storage,
    former: &FormerAccount,
    now: Millis,
) -> Result<bool, Problem> {
    let sql = format!(
        "{TO_ACCOUNT} AND (status IN ('open', 'authorizing', 'authorized', 'active') OR written_at > ?2)
        AND created_at <= ?3 LIMIT 1"
    );
    let (account, since) = (former.account.as_str(), now - LATE_MONEY);
    storage.exists(
        &sql,
        &[account.into(), since.into(), former.replaced_at.into()],
    )
}

/// Whether any payment to the account is in another currency than this one.
pub fn has_other_currency(
    storage: &impl Storage,
    account: &Account,
    currency: Currency,
) -> Result<bool, Problem> {
    let sql = format!("{TO_ACCOUNT} AND evidence ->> 'currency' != ?2 LIMIT 1");
    storage.exists(&sql, &[account.as_str().into(), currency.as_str().into()])
}
