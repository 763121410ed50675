//! The money received on each day, and the counts of what needs a person. Neither reads more rows
//! as the ledger grows.

use std::collections::BTreeMap;

use reconcile::credit::Credit;
use reconcile::payment::REFUND_PREFIX;
use rust_decimal::Decimal;
use shared::api::{Attention, CreditStatus, DailyTotal, MOST_COUNTED, Overview, Reason};
use shared::time::{DAY, MINUTE, Millis, rfc3339};
use shared::{Direction, date};

use crate::problem::Problem;
use crate::store::{SqlValue, Storage};

const DAYS: usize = 30;
/// For how long a record counts if nothing will ever take its flag off.
const FLAG_LIFETIME: Millis = 30 * DAY;
/// The merchant is warned a week before a connection ends, and may make the next one from then on.
const RENEWAL: Millis = 8 * DAY;
/// An order that is to be deleted is so within seconds, unless the bank fails.
const LONGEST_CLOSING: Millis = 15 * MINUTE;
/// Easter and Christmas each close the banks for up to five days.
const LONGEST_EXECUTION: Millis = 5 * DAY;

/// What a credit adds to its day.
fn takings(credit: &Credit) -> Decimal {
    let is_kept = match credit.status {
        CreditStatus::Pending | CreditStatus::Matched => true,
        CreditStatus::Unmatched => credit.reason != Some(Reason::OtherMerchant),
        CreditStatus::Dismissed => !credit.allocations.is_empty(),
        CreditStatus::Reversed | CreditStatus::Refunded => false,
    };
    let (entry, mut payments) = (
        &credit.entry,
        credit.allocations.iter().map(|it| &it.payment),
    );
    let is_returned = entry.is_reversal || payments.any(|id| id.starts_with(REFUND_PREFIX));
    if is_kept && !is_returned && credit.is_booked() && entry.direction == Direction::Credit {
        // Of a dismissed credit, only what pays nothing is other income.
        let dismissed = credit
            .left_in(&entry.money.currency)
            .filter(|_| credit.status == CreditStatus::Dismissed);
        entry.money.amount - dismissed.unwrap_or_default()
    } else {
        Decimal::ZERO
    }
}

/// Each credit comes as it was, if it was there, and as it is.
pub fn update_daily_totals<'a>(
    storage: &impl Storage,
    credits: impl Iterator<Item = (Option<&'a Credit>, &'a Credit)>,
) -> Result<(), Problem> {
    let mut changes = BTreeMap::<_, Decimal>::new();
    for (old, new) in credits {
        let removed = old.map(|old| (old, -takings(old)));
        for (Credit { entry, .. }, amount) in removed.into_iter().chain([(new, takings(new))]) {
            let change = changes
                .entry((entry.booking_date, &entry.money.currency.0))
                .or_default();
            *change = change.saturating_add(amount);
        }
    }
    for ((day, currency), change) in changes.into_iter().filter(|it| !it.1.is_zero()) {
        let day = date::iso(day);
        let [day, currency] = [&day, currency].map(SqlValue::from);
        let sql = "SELECT json_quote(amount) FROM daily_totals WHERE day = ? AND currency = ?";
        let known: Option<Decimal> = storage.select_json(sql, &[day, currency])?.pop();
        let total = known.unwrap_or_default().saturating_add(change).to_string();
        storage.execute(
            "INSERT INTO daily_totals VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET amount = excluded.amount",
            &[day, currency, (&total).into()],
        )?;
    }
    Ok(())
}

pub fn overview(
    storage: &impl Storage,
    attention: Attention,
    now: Millis,
) -> Result<Overview, Problem> {
    let to = date::in_prague(now);
    let days = std::iter::successors(Some(to), |day| day.yesterday().ok());
    let from = days.take(DAYS).last().unwrap_or(to);
    let sql = "SELECT json_object('day', day, 'amount', amount, 'currency', currency)
        FROM daily_totals WHERE day BETWEEN ? AND ? ORDER BY day, currency";
    let range = [date::iso(from), date::iso(to)];
    let mut received: Vec<DailyTotal> =
        storage.select_json(sql, &range.each_ref().map(SqlValue::from))?;
    received.retain(|it| !it.amount.is_zero());
    Ok(Overview {
        from,
        to,
        received,
        attention,
    })
}

/// `of_ledger` has the other counts, each as its name and all that follows `FROM`.
pub fn attention(
    storage: &impl Storage,
    of_ledger: &[(&str, &str)],
    now: Millis,
) -> Result<Attention, Problem> {
    let flagged = |collection, flag, condition| {
        format!(
            "records r INDEXED BY records_by_flag WHERE collection = '{collection}' AND flag = '{flag}'
            AND (status IN ('open', 'authorizing', 'authorized', 'active') OR (flagged_at > ?1 {condition}))"
        )
    };
    let has_no_successor = "AND NOT EXISTS (SELECT 1 FROM records INDEXED BY records_by_status
        WHERE collection = 'connections' AND status = 'active' AND created_at > r.flagged_at - ?2)";
    let of_records: [(&str, &str); 7] = [
        ("reversed_payments", &flagged("payments", "reversed", "")),
        ("returned_refunds", &flagged("refunds", "reversed", "")),
        (
            "unknown_payments",
            &flagged("payments", "outcome_unknown", ""),
        ),
        (
            "unknown_refunds",
            &flagged("refunds", "outcome_unknown", ""),
        ),
        (
            "unsent_refunds",
            "records INDEXED BY records_by_status WHERE collection = 'refunds' AND status IN ('open', 'authorizing')",
        ),
        (
            "failing_events",
            "events INDEXED BY failing_events WHERE is_failing",
        ),
        (
            "stopped_connections",
            &flagged("connections", "stopped", has_no_successor),
        ),
    ];
    let counted = of_ledger.iter().chain(&of_records).map(|(name, rows)| {
        format!("'{name}', (SELECT count(*) FROM (SELECT 1 FROM {rows} LIMIT {MOST_COUNTED}))")
    });
    let sql = format!(
        "SELECT json_object({})",
        counted.collect::<Vec<_>>().join(", ")
    );
    let values = [now - FLAG_LIFETIME, RENEWAL].map(SqlValue::from);
    let attention = storage.select_json(&sql, &values)?.pop();
    attention.ok_or_else(|| Problem::internal("a count gave no row"))
}

/// The payments and refunds whose order should have been deleted, or carried out, long ago.
pub fn stuck(storage: &impl Storage, now: Millis) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM records INDEXED BY records_by_status CROSS JOIN resources USING (id)
        WHERE collection IN ('payments', 'refunds') AND status IN ('authorizing', 'authorized') AND flag IS NULL
        AND iif(status = 'authorized', json ->> 'execution_date' < ?2 AND json ->> 'updated_at' < ?2,
            json ->> 'expires_at' < ?1 OR (json ->> 'cancel_requested' AND json ->> 'updated_at' < ?1))
        LIMIT ?3";
    let closing = rfc3339(now - LONGEST_CLOSING);
    let day = date::iso(date::in_prague(now - LONGEST_EXECUTION));
    storage.select(
        sql,
        &[(&closing).into(), (&day).into(), MOST_COUNTED.into()],
    )
}

/// The latest payments and refunds whose outcome is unknown.
pub fn unknown(storage: &impl Storage, limit: u32) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM records INDEXED BY records_by_flag
        WHERE collection IN ('payments', 'refunds') AND flag = 'outcome_unknown' ORDER BY flagged_at DESC LIMIT ?";
    storage.select(sql, &[limit.into()])
}
