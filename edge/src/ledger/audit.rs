//! Finds the payments and refunds that disagree with the ledger, a bounded number at a time. It takes
//! no lock and changes no money, and it passes over whatever changes while it looks.

use futures_util::future::join_all;
use shared::api::MOST_COUNTED;
use shared::time::MINUTE;

use super::credit::{self, Credit};
use super::disagreement::{Disagreement, RowVersion, compare_money};
use super::matcher::is_signed;
use super::record::Ledger;
use crate::payment::{self, Command, Holdings, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Storage};

const PAGE: usize = 100;
const AT_ONCE: usize = 25;
/// How many of each kind an audit looks at out of turn.
const OUT_OF_TURN: usize = 10;

/// What the ledger has of one record.
#[derive(PartialEq, Eq)]
pub(super) struct Known {
    pub row: Option<RowVersion>,
    pub credits: Vec<Credit>,
}

pub(super) struct Comparison {
    pub known: Known,
    /// `None` if the record does not exist.
    pub holdings: Option<Holdings>,
    pub disagreements: Vec<Disagreement>,
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Compares the next page of records, and those that a torn copy most likely hit: the newest, and
    /// those of the newest credits. Gives all that are known to disagree, up to the most counted.
    pub(super) async fn audit(&self) -> Result<Vec<String>, Problem> {
        let storage = self.storage();
        let cursor = storage.select("SELECT id FROM audit_cursor", &[])?.pop();
        let (mut ids, next) = self.page_of_records(cursor.as_deref())?;
        for sql in [
            "SELECT DISTINCT payment_id FROM disagreements LIMIT ?",
            "SELECT id FROM awaited LIMIT ?",
            "SELECT id FROM records WHERE collection = 'payments' ORDER BY created_at DESC LIMIT ?",
            "SELECT payment_id FROM allocations
                WHERE credit_id IN (SELECT id FROM credits ORDER BY serial DESC LIMIT ?1) LIMIT ?1",
        ] {
            ids.extend(storage.select(sql, &[OUT_OF_TURN.into()])?);
        }
        self.compare_all(ids).await?;
        if next != cursor {
            self.transaction(|| {
                storage.execute("DELETE FROM audit_cursor", &[])?;
                next.iter().try_for_each(|id| {
                    storage.execute("INSERT INTO audit_cursor VALUES (?)", &[id.into()])
                })
            })?;
        }
        let sql = "SELECT DISTINCT payment_id FROM disagreements LIMIT ?";
        storage.select(sql, &[MOST_COUNTED.into()])
    }

    /// A page of the payments and refunds that the ledger names, and its last id if more follow.
    pub(super) fn page_of_records(
        &self,
        after: Option<&str>,
    ) -> Result<(Vec<String>, Option<String>), Problem> {
        // The ids of connections and links come before those of payments.
        let after = after.unwrap_or_default().max(payment::ID_PREFIX);
        let sql = "SELECT id FROM records WHERE id > ?1
            UNION SELECT payment_id FROM allocations WHERE payment_id > ?1
            UNION SELECT payment_id FROM disagreements WHERE payment_id > ?1
            UNION SELECT id FROM awaited WHERE id > ?1 ORDER BY 1 LIMIT ?2";
        let values = [after.into(), (PAGE + 1).into()];
        let mut ids = self.storage().select(sql, &values)?;
        let next = super::lists::cut_to(&mut ids, PAGE).cloned();
        Ok((ids, next))
    }

    /// Compares these records, and then those that they name and the ledger has no row of. Gives the
    /// ids of all that were not seen to agree.
    pub(super) async fn compare_all(&self, mut ids: Vec<String>) -> Result<Vec<String>, Problem> {
        ids.sort_unstable();
        ids.dedup();
        let (mut doubtful, mut named) = self.compare_each(&ids).await?;
        named.retain(|id| !ids.contains(id));
        named.sort_unstable();
        named.dedup();
        named.truncate(PAGE);
        doubtful.extend(self.compare_each(&named).await?.0);
        Ok(doubtful)
    }

    async fn compare_each(&self, ids: &[String]) -> Result<(Vec<String>, Vec<String>), Problem> {
        let mut comparisons = Vec::new();
        for ids in ids.chunks(AT_ONCE) {
            comparisons.extend(join_all(ids.iter().map(|id| self.compare(id))).await);
        }
        let (mut doubtful, mut unlisted) = (Vec::new(), Vec::new());
        for (id, comparison) in ids.iter().zip(comparisons) {
            let comparison = self.logged("audit", comparison).flatten();
            if (comparison.as_ref()).is_none_or(|it| !it.disagreements.is_empty()) {
                doubtful.push(id.clone());
            }
            let Some(holdings) = comparison.and_then(|it| it.holdings) else {
                continue;
            };
            let refunded = holdings.row.refund.map(|it| it.refund_of);
            let refunded = refunded.filter(|id| id.starts_with(payment::ID_PREFIX));
            for other in holdings.refunds.made_ids().into_iter().chain(refunded) {
                if self.row_version(&other)?.is_none() {
                    unlisted.push(other);
                }
            }
        }
        Ok((doubtful, unlisted))
    }

    /// Compares one record with the ledger, and notes the result. `None` if its money is on the move.
    pub(super) async fn compare(&self, id: &str) -> Result<Option<Comparison>, Problem> {
        let known = self.known_of(id)?;
        let holdings = self.holdings_of(id).await?;
        let unreserved = match &holdings {
            Some(holdings) => self.unreserved(holdings).await?,
            None => None,
        };
        if self.known_of(id)? != known {
            return Ok(None);
        }
        let disagreements = match &holdings {
            None if known.row.is_none() && known.credits.is_empty() => Vec::new(),
            None => vec![Disagreement::NoRecord],
            Some(_) if self.is_moving(&known.credits)? => return Ok(None),
            Some(holdings) => {
                let row = self.has_wrong_row(&known, holdings);
                let found = row.then_some(Disagreement::Row).into_iter();
                found
                    .chain(compare_money(holdings, &known.credits))
                    .chain(self.unreversed(holdings)?)
                    .chain(unreserved)
                    .collect()
            }
        };
        self.note(id, &disagreements)?;
        Ok(Some(Comparison {
            known,
            holdings,
            disagreements,
        }))
    }

    /// `None` if the merchant has no such record.
    pub(super) async fn holdings_of(&self, id: &str) -> Result<Option<Holdings>, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let command = Command::Holdings { merchant_id };
        match self.platform.ask::<Payment, _>(id, command).await {
            Err(problem) if problem.status == 404 => Ok(None),
            answer => answer.map(Some),
        }
    }

    fn known_of(&self, id: &str) -> Result<Known, Problem> {
        Ok(Known {
            row: self.row_version(id)?,
            credits: self.credits_of_payment(id)?,
        })
    }

    fn row_version(&self, id: &str) -> Result<Option<RowVersion>, Problem> {
        let sql = "SELECT json_object('version', version, 'revision', coalesce(revision, 0),
            'status', status, 'debit', evidence ->> '$.code.debit') FROM records WHERE id = ?";
        Ok(self.storage().select_json(sql, &[id.into()])?.pop())
    }

    /// Whether a payment is being asked to take or to give up one of these credits.
    fn is_moving(&self, credits: &[Credit]) -> Result<bool, Problem> {
        let sql = "SELECT id FROM credits INDEXED BY credits_by_task
            WHERE task = 1 AND record ->> '$.record.reverses' = ? LIMIT 1";
        for credit in credits {
            let reversals = self.storage().select(sql, &[credit.id().into()])?;
            if credit.has_request_out() || !reversals.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn has_wrong_row(&self, known: &Known, holdings: &Holdings) -> bool {
        let Some(row) = &known.row else {
            return !holdings.is_row_due;
        };
        // A row that answers the ledger counts as sent, though the ledger may have to ask again.
        let is_asking = self.record().work_at.or(self.record().requests_due_at);
        let is_on_its_way = holdings.is_row_due
            || is_asking.is_some()
            || holdings.updated_at > self.platform.now() - MINUTE;
        row.is_ahead_of(&holdings.row) || (row.version < holdings.row.version && !is_on_its_way)
    }

    fn unreversed(&self, holdings: &Holdings) -> Result<Option<Disagreement>, Problem> {
        let Some(signed) = holdings.row.candidate.as_ref().filter(|it| is_signed(it)) else {
            return Ok(None);
        };
        let mut credits = self.credits_for(signed, false)?.into_iter();
        let reversed = credits.find(|it| it.is_reversed_order_of(&signed.id));
        Ok(reversed.map(|it| Disagreement::Unreversed(it.funds.id)))
    }

    /// A refund's amount is reserved before the refund exists, so only its status can be on its way.
    async fn unreserved(&self, holdings: &Holdings) -> Result<Option<Disagreement>, Problem> {
        let Some(refund) = &holdings.row.refund else {
            return Ok(None);
        };
        let refunded = &refund.refund_of;
        let is_unreserved = if refunded.starts_with(credit::ID_PREFIX) {
            let credit = self.find_credit(refunded)?;
            credit.is_none_or(|it| !it.refunds.ids().contains(&refund.id))
        } else {
            let has_reported = holdings.refunds.due_at().is_none();
            let reported = holdings.reservation.clone().filter(|_| has_reported);
            self.holdings_of(refunded)
                .await?
                .is_some_and(|mut payment| {
                    !payment.refunds.ids().contains(&refund.id)
                        || reported.is_some_and(|it| payment.refunds.restore(it))
                })
        };
        Ok(is_unreserved.then(|| Disagreement::Unreserved(refunded.clone())))
    }

    /// Writes nothing for a record that agrees, as it did before.
    fn note(&self, id: &str, disagreements: &[Disagreement]) -> Result<(), Problem> {
        let credits = disagreements.iter().map(|it| it.credit_id().unwrap_or(""));
        let mut credits: Vec<&str> = credits.collect();
        credits.sort_unstable();
        credits.dedup();
        let storage = self.storage();
        let sql = "SELECT credit_id FROM disagreements WHERE payment_id = ? ORDER BY credit_id";
        if storage.select(sql, &[id.into()])? == credits {
            return Ok(());
        }
        self.transaction(|| {
            let sql = "DELETE FROM disagreements WHERE payment_id = ?";
            storage.execute(sql, &[id.into()])?;
            credits.iter().try_for_each(|credit| {
                let sql = "INSERT INTO disagreements VALUES (?, ?)";
                storage.execute(sql, &[id.into(), (*credit).into()])
            })
        })
    }
}
