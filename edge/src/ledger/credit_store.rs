//! The tables of credits, their keys and their allocations.

use shared::api::{CreditStatus, MatchedBy};
use shared::time::{Millis, earliest};
use shared::{Account, date};

use super::allocation::Allocation;
use super::credit::{Credit, MOST_DAYS_MOVED};
use super::record::Ledger;
use crate::payment::ReceivedFunds;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, RecordHandle, SqlValue, Storage, decode, encode};

const MOST_ALIKE: usize = 50;

/// The column `sum`.
pub(super) fn sum_key(credit: &Credit) -> String {
    sum_key_of(&credit.funds)
}

pub(super) fn sum_key_of(funds: &ReceivedFunds) -> String {
    let (account, money) = (funds.account.as_str(), &funds.money);
    format!(
        "{account} {} {}",
        money.amount.normalize(),
        money.currency.0
    )
}

pub(super) fn sender_key(sender: &Account) -> String {
    format!("FROM {}", sender.as_str())
}

fn lookup_keys(credit: &Credit) -> Vec<String> {
    let keys = credit.keys.iter().chain(&credit.listed_keys).cloned();
    let keys = keys.chain(credit.sender().as_ref().map(sender_key));
    keys.filter(|_| !credit.is_reversal && !credit.is_unlisted)
        .collect()
}

/// What was begun is finished first, a reversal goes before the credit that it may take back, and
/// a refund's debit before the credit that may bring it back.
fn task(credit: &Credit) -> Option<i64> {
    match credit.status {
        _ if credit.has_request_out() => Some(0),
        CreditStatus::Pending if credit.reverses.is_some() || credit.is_debit() => Some(1),
        CreditStatus::Pending if credit.is_reversal => Some(2),
        CreditStatus::Reversed => credit.is_reopened.then_some(3),
        _ => credit.awaits_verdict().then_some(3),
    }
}

/// When the first credit is due, and when the first request.
pub(super) fn due_times(
    storage: &impl Storage,
) -> Result<(Option<Millis>, Option<Millis>), Problem> {
    let sql = "SELECT json_array((SELECT min(due_at) FROM credits WHERE due_at IS NOT NULL),
        (SELECT min(due_at) FROM requests))";
    Ok(storage.select_json(sql, &[])?.pop().unwrap_or_default())
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// The credits of a query, of which `clauses` is all that follows `FROM credits`.
    pub(super) fn credits(
        &self,
        clauses: &str,
        values: &[SqlValue<'_>],
    ) -> Result<Vec<Credit>, Problem> {
        let sql = format!("SELECT record FROM credits {clauses}");
        let open = |stored: &String| {
            let mut credit: Credit = decode(Credit::FORMAT, stored)?;
            credit.allocations = self.allocations_of(credit.id())?;
            Ok(credit)
        };
        self.storage()
            .select(&sql, values)?
            .iter()
            .map(open)
            .collect()
    }

    fn allocations_of(&self, credit_id: &str) -> Result<Vec<Allocation>, Problem> {
        let sql = "SELECT json_object('payment', payment_id, 'state', state, 'matched_by', matched_by,
                'share', json(iif(amount IS NULL, NULL, json_object('amount', amount, 'currency', currency))),
                'settles_any_sum', json(iif(settles_any_sum, 'true', 'false')))
            FROM allocations WHERE credit_id = ? ORDER BY position";
        self.storage().select_json(sql, &[credit_id.into()])
    }

    pub(super) fn find_credit(&self, id: &str) -> Result<Option<Credit>, Problem> {
        Ok(self.credits("WHERE id = ?", &[id.into()])?.pop())
    }

    pub(super) fn credit(&self, id: &str) -> Result<Credit, Problem> {
        self.find_credit(id)?
            .ok_or_else(|| Problem::not_found("credit"))
    }

    /// Pages run backwards, so within a day the highest serial is the oldest entry.
    pub(super) fn waiting_credits(&self, limit: usize) -> Result<Vec<Credit>, Problem> {
        let clauses = "WHERE task IS NOT NULL ORDER BY task, booking_date, serial DESC LIMIT ?";
        self.credits(clauses, &[limit.into()])
    }

    pub(super) fn credits_of_payment(&self, payment: &str) -> Result<Vec<Credit>, Problem> {
        let clauses = "WHERE id IN (SELECT credit_id FROM allocations WHERE payment_id = ?)";
        self.credits(clauses, &[payment.into()])
    }

    /// The credits with a payment's key that are not older than it.
    pub(super) fn credits_for(
        &self,
        payment: &Candidate,
        with_matched: bool,
    ) -> Result<Vec<Credit>, Problem> {
        let clauses = "NOT INDEXED WHERE (? OR status != 'matched') AND serial IN
            (SELECT serial FROM credit_keys WHERE key = ? AND booking_date >= date(?, '-1 day'))";
        let day = date::iso(payment.created_on);
        self.credits(
            clauses,
            &[with_matched.into(), (&payment.key).into(), (&day).into()],
        )
    }

    /// The newest credits that share a reversal's sum, and its sender or a key.
    pub(super) fn credits_like(&self, reversal: &Credit) -> Result<Vec<Credit>, Problem> {
        // A shared word of the message says too little where there is a symbol.
        let has_symbol = reversal.variable_symbol.is_some();
        let keys = reversal.keys.iter().take(if has_symbol { 1 } else { 2 });
        let sender = reversal.sender().as_ref().map(sender_key);
        let clauses = "WHERE serial IN (SELECT serial FROM credit_keys k CROSS JOIN credits USING (serial)
            WHERE key = ? AND sum = ? AND status != 'reversed' ORDER BY k.booking_date DESC LIMIT ?)";
        let (sum, mut alike) = (sum_key(reversal), Vec::<Credit>::new());
        for key in sender.iter().chain(keys) {
            let mut found =
                self.credits(clauses, &[key.into(), (&sum).into(), MOST_ALIKE.into()])?;
            found.retain(|credit| alike.iter().all(|known| known.id() != credit.id()));
            alike.extend(found);
        }
        Ok(alike)
    }

    /// The credits with this one's sum and symbol, within the days by which a bank may move one. One
    /// source may lack a symbol that another has.
    pub(super) fn credits_near(&self, credit: &Credit) -> Result<Vec<Credit>, Problem> {
        let clauses = "INDEXED BY credits_by_sum WHERE sum = ?1 AND status != 'unlisted'
            AND booking_date BETWEEN date(?3, '-' || ?4) AND date(?3, '+' || ?4)
            AND (variable_symbol = ?2 OR variable_symbol IS NULL OR ?5)";
        let (sum, day) = (sum_key(credit), date::iso(credit.booking_date));
        let (symbol, span) = (
            credit.variable_symbol.as_ref(),
            format!("{MOST_DAYS_MOVED} days"),
        );
        self.credits(
            clauses,
            &[
                (&sum).into(),
                symbol.into(),
                (&day).into(),
                (&span).into(),
                credit.may_lack_symbol().into(),
            ],
        )
    }

    /// Those with this credit's sum.
    pub(super) fn undecided_reversals(&self, credit: &Credit) -> Result<Vec<Credit>, Problem> {
        let clauses =
            "INDEXED BY undecided_reversals WHERE is_undecided_reversal AND sum = ? LIMIT ?";
        self.credits(clauses, &[(&sum_key(credit)).into(), MOST_ALIKE.into()])
    }

    /// Stores a credit in place of `old`.
    pub(super) fn store_credit(
        &self,
        credit: &Credit,
        old: Option<&Credit>,
    ) -> Result<(), Problem> {
        let due_at = earliest([
            credit.outbox.events_due_at(),
            credit.refunds.due_at(),
            credit.erasure_at(self.platform.config()),
        ]);
        let is_undecided = credit.takes_money_back() && credit.status == CreditStatus::Unmatched;
        let status = if credit.is_unlisted {
            "unlisted"
        } else {
            credit.status.as_str()
        };
        let serial = i64::try_from(credit.serial).map_err(Problem::internal)?;
        let (day, record) = (
            date::iso(credit.booking_date),
            encode(Credit::FORMAT, credit)?,
        );
        self.storage().execute(
            "INSERT INTO credits VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE
            SET status = excluded.status, task = excluded.task, due_at = excluded.due_at,
                variable_symbol = excluded.variable_symbol,
                is_undecided_reversal = excluded.is_undecided_reversal, record = excluded.record",
            &[
                serial.into(),
                credit.id().into(),
                status.into(),
                (&sum_key(credit)).into(),
                credit.variable_symbol.as_ref().into(),
                (&day).into(),
                task(credit).into(),
                due_at.into(),
                is_undecided.into(),
                (&record).into(),
                credit.import.as_ref().into(),
            ],
        )?;
        if credit.serial >= self.record().unindexed_credits {
            self.index_credit(credit, old)?;
        }
        let (stale, fresh) = (
            old.map(lookup_keys).unwrap_or_default(),
            lookup_keys(credit),
        );
        let delete = "DELETE FROM credit_keys WHERE key = ? AND booking_date = ? AND serial = ?";
        let insert = "INSERT OR IGNORE INTO credit_keys VALUES (?, ?, ?)";
        for (sql, keys, except) in [(delete, &stale, &fresh), (insert, &fresh, &stale)] {
            for key in keys.iter().filter(|key| !except.contains(key)) {
                self.storage()
                    .execute(sql, &[key.into(), (&day).into(), serial.into()])?;
            }
        }
        if old.map_or(&[][..], |old| &old.allocations) != credit.allocations {
            self.store_allocations(credit)?;
        }
        Ok(())
    }

    /// Brings the list of events and the daily totals in line with a credit.
    pub(super) fn index_credit(
        &self,
        credit: &Credit,
        old: Option<&Credit>,
    ) -> Result<(), Problem> {
        let events = credit.outbox.event_rows();
        if old.is_none_or(|old| old.outbox.event_rows() != events) {
            self.store_events(credit.id(), &events)?;
        }
        self.update_daily_total(credit, old)
    }

    fn store_allocations(&self, credit: &Credit) -> Result<(), Problem> {
        let sql = "DELETE FROM allocations WHERE credit_id = ?";
        self.storage().execute(sql, &[credit.id().into()])?;
        for (position, allocation) in credit.allocations.iter().enumerate() {
            let share = allocation.share.as_ref();
            self.storage().execute(
                "INSERT INTO allocations VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                &[
                    credit.id().into(),
                    (&allocation.payment).into(),
                    position.into(),
                    share.map(|it| it.amount.to_string()).as_ref().into(),
                    share.map(|it| &it.currency.0).into(),
                    allocation.state.as_str().into(),
                    allocation.matched_by.map(MatchedBy::as_str).into(),
                    allocation.settles_any_sum.into(),
                ],
            )?;
        }
        Ok(())
    }

    /// Changes the stored credit, never a copy from before an `await`.
    pub(super) fn change<T>(
        &self,
        id: &str,
        change: impl FnOnce(&mut Credit) -> T,
    ) -> Result<T, Problem> {
        self.transaction(|| {
            let old = self.credit(id)?;
            let mut credit = old.clone();
            let outcome = change(&mut credit);
            self.store_credit(&credit, Some(&old))?;
            Ok(outcome)
        })
    }

    /// Counts an entry among the identical ones in this pass, from 0.
    pub(super) fn count_identical(&self, identity: &str, pass: u64) -> Result<u64, Problem> {
        let pass = i64::try_from(pass).map_err(Problem::internal)?;
        self.storage().execute(
            "INSERT INTO repeats VALUES (?, ?, 0) ON CONFLICT DO UPDATE
            SET count = iif(pass = excluded.pass, count + 1, 0), pass = excluded.pass",
            &[identity.into(), pass.into()],
        )?;
        let sql = "SELECT json_quote(count) FROM repeats WHERE identity = ?";
        let mut counts = self.storage().select_json(sql, &[identity.into()])?;
        Ok(counts.pop().unwrap_or(0))
    }
}
