//! The money received on each day, and the counts of what needs a person. Neither reads more rows
//! as the ledger grows.

use rust_decimal::Decimal;
use shared::api::{Attention, CreditStatus, DailyTotal, MOST_COUNTED, Overview, Reason};
use shared::time::{DAY, Millis};
use shared::{Direction, date};

use super::credit::Credit;
use super::record::Ledger;
use crate::payment::REFUND_PREFIX;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, SqlValue, Storage};

const DAYS: usize = 30;
/// For how long a record counts if nothing will ever take its flag off.
const FLAG_LIFETIME: Millis = 30 * DAY;
/// The merchant is warned a week before a connection ends, and may make the next one from then on.
const RENEWAL: Millis = 8 * DAY;

/// What a credit adds to its day.
fn takings(credit: &Credit) -> Decimal {
    let is_kept = match credit.status {
        CreditStatus::Pending | CreditStatus::Matched => true,
        CreditStatus::Unmatched => credit.reason != Some(Reason::OtherMerchant),
        CreditStatus::Reversed | CreditStatus::Dismissed | CreditStatus::Refunded => false,
    };
    let mut payments = credit.allocations.iter().map(|it| &it.payment);
    let is_returned = credit.is_reversal || payments.any(|id| id.starts_with(REFUND_PREFIX));
    if is_kept && !is_returned && !credit.is_unlisted && credit.direction == Direction::Credit {
        credit.funds.money.amount
    } else {
        Decimal::ZERO
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    pub(super) fn update_daily_total(
        &self,
        credit: &Credit,
        old: Option<&Credit>,
    ) -> Result<(), Problem> {
        let change = takings(credit) - old.map(takings).unwrap_or_default();
        if change.is_zero() {
            return Ok(());
        }
        let day = date::iso(credit.booking_date);
        let [day, currency] = [&day, &credit.funds.money.currency.0].map(SqlValue::from);
        let sql = "SELECT json_quote(amount) FROM daily_totals WHERE day = ? AND currency = ?";
        let known: Option<Decimal> = self.storage().select_json(sql, &[day, currency])?.pop();
        let total = known.unwrap_or_default().saturating_add(change).to_string();
        self.storage().execute(
            "INSERT INTO daily_totals VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET amount = excluded.amount",
            &[day, currency, (&total).into()],
        )
    }

    pub(super) fn overview(&self) -> Result<Overview, Problem> {
        let to = date::in_prague(self.platform.now());
        let days = std::iter::successors(Some(to), |day| day.yesterday().ok());
        let from = days.take(DAYS).last().unwrap_or(to);
        let sql = "SELECT json_object('day', day, 'amount', amount, 'currency', currency)
            FROM daily_totals WHERE day BETWEEN ? AND ? ORDER BY day, currency";
        let range = [date::iso(from), date::iso(to)];
        let mut received: Vec<DailyTotal> = self
            .storage()
            .select_json(sql, &range.each_ref().map(SqlValue::from))?;
        received.retain(|it| !it.amount.is_zero());
        Ok(Overview {
            from,
            to,
            received,
            attention: self.attention()?,
        })
    }

    pub(super) fn attention(&self) -> Result<Attention, Problem> {
        let flagged = |collection, flag, condition| {
            format!(
                "records r INDEXED BY records_by_flag WHERE collection = '{collection}' AND flag = '{flag}'
                AND (status IN ('open', 'authorizing', 'authorized', 'active') OR (flagged_at > ?1 {condition}))"
            )
        };
        let has_no_successor = "AND NOT EXISTS (SELECT 1 FROM records INDEXED BY records_by_status
            WHERE collection = 'connections' AND status = 'active' AND created_at > r.flagged_at - ?2)";
        let counted = [
            ("unmatched_credits", "credits WHERE status = 'unmatched' AND NOT is_undecided_reversal"),
            ("undecided_reversals", "credits INDEXED BY undecided_reversals WHERE is_undecided_reversal"),
            ("reversed_payments", &flagged("payments", "reversed", "")),
            ("returned_refunds", &flagged("refunds", "reversed", "")),
            ("unknown_payments", &flagged("payments", "outcome_unknown", "")),
            ("unknown_refunds", &flagged("refunds", "outcome_unknown", "")),
            ("unsent_refunds", "records INDEXED BY records_by_status WHERE collection = 'refunds' AND status IN ('open', 'authorizing')"),
            ("failing_events", "events INDEXED BY failing_events WHERE is_failing"),
            ("stopped_connections", &flagged("connections", "stopped", has_no_successor)),
        ]
        .map(|(name, rows)| {
            format!("'{name}', (SELECT count(*) FROM (SELECT 1 FROM {rows} LIMIT {MOST_COUNTED}))")
        });
        let sql = format!("SELECT json_object({})", counted.join(", "));
        let values = [self.platform.now() - FLAG_LIFETIME, RENEWAL].map(SqlValue::from);
        let attention = self.storage().select_json(&sql, &values)?.pop();
        attention.ok_or_else(|| Problem::internal("a count gave no row"))
    }
}
