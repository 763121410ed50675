//! The index of the merchant's records: the rows that they send, and the look-ups of the matcher.

use futures_util::future::join_all;
use serde::Deserialize;
use shared::api::{CreditStatus, Reason};
use shared::time::{DAY, Millis};
use shared::{Money, date};

use super::awaiting::connection_key;
use super::credit::{self, Credit};
use super::record::Ledger;
use crate::merchant::FormerAccount;
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, RecordHandle, RefundRow, Row, Storage};

/// Raised when a payment's row gains something, so that older rows are fetched again.
pub(super) const ROW_FORMAT: u32 = 1;
const MOST_REFRESHED: usize = 100;
/// A refund may wait 30 days for its signature, and as long again to come back.
const OLDEST_REFUND: Millis = 60 * DAY;
/// How long after its last change a payment may still get late money, or lose it to a reversal.
const LATE_MONEY: Millis = 30 * DAY;

/// The key under which a refund is looked for.
pub(super) fn refund_key(money: &Money) -> String {
    format!("REFUND {} {}", money.amount.normalize(), money.currency.0)
}

fn json_array<'a>(keys: impl Iterator<Item = &'a String>) -> String {
    let mut keys: Vec<&String> = keys.collect();
    keys.sort_unstable();
    keys.dedup();
    serde_json::to_string(&keys).unwrap_or_default()
}

fn payment_keys(credit: &Credit) -> String {
    let named = credit.keys.iter().chain(&credit.listed_keys);
    json_array(named.chain(&credit.suggested_keys))
}

/// A refund may be in the currency that was booked, or in the one that was sent.
pub(super) fn refund_keys(credit: &Credit) -> [String; 2] {
    [&credit.funds.money, &credit.sent_money()].map(refund_key)
}

/// The keys of the refunds that a credit may bring back, and when the oldest of those was made.
fn recent_refunds(credit: &Credit) -> (String, Millis) {
    let since = date::start_in_prague(credit.booking_date) - OLDEST_REFUND;
    (json_array(refund_keys(credit).iter()), since)
}

/// What the index holds of a record.
#[derive(Deserialize)]
struct Indexed {
    version: u32,
    format: u32,
    revision: Option<u32>,
    is_paid: bool,
    candidate: Option<Candidate>,
}

impl Indexed {
    fn is_as_new_as(&self, row: &Row, format: u32) -> bool {
        (self.version, self.format, self.revision) >= (row.version, format, row.revision)
    }
}

/// The condition of the index `paid_records_by_link`.
const IS_PAID: &str = "status IN ('executed', 'settled') AND flag IS NULL";

fn is_paid(row: &Row) -> bool {
    matches!(row.status.as_str(), "executed" | "settled") && row.flag.is_none()
}

/// What a payment's row tells the ledger for the first time.
struct News {
    created_at: Option<Millis>,
    ordered_at: Option<Millis>,
}

impl News {
    /// Whether a credit might have been judged otherwise, had the row come in time.
    fn bears_on(&self, credit: &Credit) -> bool {
        let was_missed = |moment: Option<Millis>| moment.is_some_and(|it| it < credit.filed_at);
        match (credit.status, credit.reason) {
            (_, Some(Reason::Unassigned)) => false,
            (CreditStatus::Reversed, _) => credit.payment.is_none() && was_missed(self.ordered_at),
            // A payment that is made after the money came takes only money that nothing claims.
            (CreditStatus::Unmatched, Some(Reason::NoMatch)) => self.created_at.is_some(),
            (CreditStatus::Unmatched, _) => {
                was_missed(self.created_at) || was_missed(self.ordered_at)
            }
            _ => false,
        }
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Stores a row unless a later one is there, and passes its news on to the credits. Tells whether
    /// that has left work to do.
    pub(super) fn store_row(&self, row: &Row) -> Result<bool, Problem> {
        let old = self.indexed(&row.id)?;
        let is_known = old.is_some();
        let (known, is_outdated, was_paid) = match old {
            Some(old) if old.is_as_new_as(row, ROW_FORMAT) => return Ok(false),
            Some(old) => (old.candidate, old.format < ROW_FORMAT, old.is_paid),
            None => (None, false, false),
        };
        // The link counts its paid payments anew when it is asked for its row.
        let link = row.link.as_ref().filter(|_| was_paid != is_paid(row));
        if let Some(link) = link {
            self.request_row(link, self.platform.now())?;
        }
        // What an earlier release's row left out is no news.
        let is_comparable = self.record().migration.is_whole() && (!is_outdated || known.is_none());
        let candidate = row.candidate.as_ref();
        let key = candidate.map(|it| it.key.clone());
        let key = key.or_else(|| Some(refund_key(&row.refund.as_ref()?.money)));
        let key = key.or_else(|| row.reads.as_ref().map(connection_key));
        self.replace_row(row, key.as_ref(), ROW_FORMAT, is_known)?;
        let has_changed_credit = match (candidate, &row.refund) {
            (Some(candidate), _) => {
                let placed_at = |it: &Candidate| it.order.as_ref()?.placed_at;
                let known_order = known.as_ref().and_then(placed_at);
                let news = News {
                    created_at: known.is_none().then_some(row.created_at),
                    ordered_at: placed_at(candidate).filter(|at| Some(*at) != known_order),
                };
                let is_news = is_comparable && news.created_at.or(news.ordered_at).is_some();
                Ok(is_news && self.reopen_credits(candidate, |credit| news.bears_on(credit))?)
            }
            (_, Some(refund)) if refund.refund_of.starts_with(credit::ID_PREFIX) => {
                self.refund_changed(refund).map(|()| true)
            }
            _ => Ok(false),
        };
        Ok(has_changed_credit? || link.is_some())
    }

    /// Stores a row unless a later one is there, and tells no credit of it.
    pub(super) fn upsert_row(
        &self,
        row: &Row,
        match_key: Option<&String>,
        format: u32,
    ) -> Result<(), Problem> {
        match self.indexed(&row.id)? {
            Some(old) if old.is_as_new_as(row, format) => Ok(()),
            old => self.replace_row(row, match_key, format, old.is_some()),
        }
    }

    /// Has the matcher look again at credits with this payment's key. Tells whether there
    /// were any.
    pub(super) fn reopen_credits(
        &self,
        payment: &Candidate,
        is_wanted: impl Fn(&Credit) -> bool,
    ) -> Result<bool, Problem> {
        let mut credits = self.credits_for(payment, false)?;
        credits.retain(|credit| !credit.is_in_use() && is_wanted(credit));
        for credit in &credits {
            self.change(credit.id(), |credit| credit.is_reopened = true)?;
        }
        Ok(!credits.is_empty())
    }

    fn indexed(&self, id: &str) -> Result<Option<Indexed>, Problem> {
        let sql = format!(
            "SELECT json_object('version', version, 'format', format, 'revision', revision,
                'is_paid', json(iif({IS_PAID}, 'true', 'false')),
                'candidate', json(iif(collection = 'payments', evidence, NULL)))
            FROM records WHERE id = ?"
        );
        Ok(self.storage().select_json(&sql, &[id.into()])?.pop())
    }

    pub(super) fn times_paid(&self, link: &str) -> Result<u32, Problem> {
        let sql = format!(
            "SELECT json_quote(count(*)) FROM records INDEXED BY paid_records_by_link
            WHERE link = ? AND {IS_PAID}"
        );
        let mut counts = self.storage().select_json(&sql, &[link.into()])?;
        Ok(counts.pop().unwrap_or(0))
    }

    pub(super) fn indexed_candidate(&self, id: &str) -> Result<Option<Candidate>, Problem> {
        Ok(self.indexed(id)?.and_then(|it| it.candidate))
    }

    /// The credit that a refund pays back, if that is no payment.
    pub(super) fn credit_refunded_by(&self, id: &str) -> Result<Option<Credit>, Problem> {
        let sql = "SELECT evidence ->> 'refund_of' FROM records
            WHERE id = ? AND collection = 'refunds' AND evidence IS NOT NULL";
        let refunded = self.storage().select(sql, &[id.into()])?.pop();
        refunded.map_or(Ok(None), |id| self.find_credit(&id))
    }

    /// The payments that a credit may be for. Of a symbol's settled ones, a few say enough.
    pub(super) fn candidates(&self, credit: &Credit) -> Result<Vec<Candidate>, Problem> {
        let sql = "SELECT evidence FROM json_each(?1) CROSS JOIN records
                WHERE match_key = value AND is_settled = 0
            UNION ALL SELECT evidence FROM json_each(?1) k CROSS JOIN records r
                WHERE r.rowid IN (SELECT rowid FROM records WHERE match_key = k.value AND is_settled = 1
                    ORDER BY created_at DESC LIMIT 10)";
        self.storage()
            .select_json(sql, &[(&payment_keys(credit)).into()])
    }

    /// The recent refunds of a credit's sum.
    pub(super) fn refunds_like(&self, credit: &Credit) -> Result<Vec<RefundRow>, Problem> {
        let sql = "SELECT evidence FROM json_each(?) CROSS JOIN records
            WHERE match_key = value AND is_settled = 0 AND created_at >= ? AND evidence IS NOT NULL
            ORDER BY created_at";
        let (keys, since) = recent_refunds(credit);
        self.storage()
            .select_json(sql, &[(&keys).into(), since.into()])
    }

    /// Refreshes older rows that these credits may be for, and tells whether more may be left.
    pub(super) async fn refresh_rows_for(&self, credits: &[Credit]) -> Result<bool, Problem> {
        let sql = "SELECT records.id FROM json_each(?) CROSS JOIN records
            WHERE match_key = value AND is_settled = 0 AND created_at >= ? AND format < ?";
        let mut ids = Vec::new();
        for credit in credits {
            for (keys, since) in [(payment_keys(credit), 0), recent_refunds(credit)] {
                let values = [(&keys).into(), since.into(), ROW_FORMAT.into()];
                ids.extend(self.storage().select(sql, &values)?);
            }
        }
        ids.sort_unstable();
        ids.dedup();
        let has_more = ids.len() > MOST_REFRESHED;
        ids.truncate(MOST_REFRESHED);
        self.refresh_rows(&ids).await?;
        Ok(has_more)
    }

    pub(super) async fn refresh_rows(&self, ids: &[String]) -> Result<(), Problem> {
        let refreshed = ids.iter().map(async |id| match self.fetch_row(id).await {
            // The copy is all that there is, so it must not hold up matching for good.
            Err(problem) if problem.status == 404 => {
                let sql = "UPDATE records SET format = ? WHERE id = ?";
                self.transaction(|| self.storage().execute(sql, &[ROW_FORMAT.into(), id.into()]))
            }
            fetched => fetched.map(drop),
        });
        join_all(refreshed).await.into_iter().collect()
    }

    /// Asks a payment or a refund for its row, and stores that.
    pub(super) async fn fetch_row(&self, id: &str) -> Result<Row, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let row = self
            .platform
            .ask::<Payment, Row>(id, Command::Row { merchant_id })
            .await?;
        self.accept_row(&row)?;
        Ok(row)
    }

    /// Stores a row as a transaction of its own.
    pub(super) fn accept_row(&self, row: &Row) -> Result<(), Problem> {
        self.transaction(|| {
            if self.store_row(row)? {
                self.update(|ledger, at| ledger.work_at = ledger.work_at.or(Some(at.now)))?;
            }
            Ok(())
        })
    }

    /// Whether any payment from when the account was the merchant's may yet be paid, or lose its money.
    pub(super) fn expects_money_on(&self, former: &FormerAccount) -> Result<bool, Problem> {
        // A match key is the account, a space and more. `!` is the character after a space.
        let sql = "SELECT id FROM records WHERE match_key > ?1 || ' ' AND match_key < ?1 || '!'
            AND (status IN ('open', 'authorizing', 'authorized') OR written_at > ?2)
            AND created_at <= ?3 LIMIT 1";
        let since = self.platform.now() - LATE_MONEY;
        let found = self.storage().select(
            sql,
            &[
                former.account.as_str().into(),
                since.into(),
                former.replaced_at.into(),
            ],
        )?;
        Ok(!found.is_empty())
    }
}
