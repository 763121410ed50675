//! Brings a payment and the ledger back into agreement. The later of the two is believed, and money
//! that two payments claim goes before the merchant. It can be cut short anywhere and run again.

use serde::de::IgnoredAny;
use shared::api::{
    CreditStatus, ErrorCode, Reason, Repair, RepairOutcome as Outcome, Repaired, TimelineEntry,
    TimelineEvent,
};
use shared::time::Millis;

use super::allocation::{Allocation, State};
use super::audit::{Comparison, Known};
use super::credit::{self, Credit};
use super::credit_store::sum_key_of;
use super::disagreement::Disagreement;
use super::record::Ledger;
use crate::payment::{Command, Correction, Debit, HeldFunds, Holdings, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Entity, Lock, RecordHandle, Row, Storage, Topic, encode_cursor};

/// A record may be sending its row while it is compared.
const MOST_TRIES: usize = 3;
const HOLDERS_PER_STEP: usize = 20;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Repairs the records of `ids`, or else the page that follows `after`.
    pub(super) async fn repair(
        &self,
        ids: Option<Vec<String>>,
        after: Option<String>,
    ) -> Result<Repair, Problem> {
        self.finish_backfill().await?;
        let mut repaired = Vec::new();
        let (ids, next) = if let Some(mut ids) = ids {
            for id in &ids {
                if self.is_unknown(id).await? {
                    repaired.push(self.repaired(id, None, Outcome::NotFound)?);
                }
            }
            // A link or a connection holds no money, so its row is all that it needs.
            let holds_money = |id: &str| Payment::ID_PREFIXES.iter().any(|it| id.starts_with(it));
            let others: Vec<String> = ids.extract_if(.., |id| !holds_money(id)).collect();
            self.rebuild_rows(Some(&others))?;
            (ids, None)
        } else {
            self.page_of_records(after.as_deref())?
        };
        for id in self.compare_all(ids).await? {
            let lock = self.lock().await;
            let result = self.repair_record(&lock, &id).await;
            self.release_claims(&lock)?;
            // One record that does not answer must not keep the others from their repair.
            match self.logged("repair", result) {
                Some(done) => repaired.extend(done),
                None => repaired.push(self.repaired(&id, None, Outcome::Failed)?),
            }
        }
        let next = next.as_ref().map(encode_cursor);
        Ok(Repair { repaired, next })
    }

    /// Whether neither the ledger nor any record of the merchant's has this id.
    async fn is_unknown(&self, id: &str) -> Result<bool, Problem> {
        match self.inquire_of::<IgnoredAny>(id, Topic::Show).await {
            Err(problem) if problem.status == 404 => Ok(self.stored_field(id, "id")?.is_none()),
            answer => answer.map(|_| false),
        }
    }

    /// Before the matcher sees a credit that the ledger had lost, it goes to the record that is known
    /// to hold it. Tells whether more such records are waiting.
    pub(super) async fn repair_holders(&self, lock: &Lock<'_>) -> Result<bool, Problem> {
        let sql = "SELECT payment_id FROM disagreements CROSS JOIN credits ON id = credit_id
                WHERE status = 'pending'
            UNION ALL SELECT payment_id FROM disagreements CROSS JOIN records r ON r.id = payment_id
                WHERE credit_id != '' AND credit_id NOT IN (SELECT id FROM credits) AND EXISTS
                (SELECT 1 FROM credit_keys CROSS JOIN credits c USING (serial)
                    WHERE key = r.match_key AND c.status = 'pending')
            LIMIT ?";
        let holders = || self.storage().select(sql, &[HOLDERS_PER_STEP.into()]);
        let ids = holders()?;
        for id in &ids {
            self.logged("repair", self.repair_record(lock, id).await);
        }
        Ok(ids.len() == HOLDERS_PER_STEP && holders()? != ids)
    }

    async fn repair_record(&self, lock: &Lock<'_>, id: &str) -> Result<Vec<Repaired>, Problem> {
        let Some(found) = self.compare_at_rest(lock, id).await? else {
            return Ok(Vec::new());
        };
        if found.disagreements.is_empty() {
            return Ok(Vec::new());
        }
        let Some(holdings) = &found.holdings else {
            return self.remove_record(id, &found.known).await;
        };
        let removed = self.removed_in_row(id, &found.disagreements)?;
        self.replace_row_of(holdings, &found.known, removed.clone())
            .await?;
        let mut done = Vec::new();
        for disagreement in &found.disagreements {
            let outcome = match disagreement {
                Disagreement::NoRecord | Disagreement::Row => Some(Outcome::RowReplaced),
                Disagreement::Unallocated(held) => {
                    let is_removed = removed.contains(&held.funds.id);
                    Some(self.account_for(lock, holdings, held, is_removed).await?)
                }
                Disagreement::Untaken(credit) => self.offer_again(lock, holdings, credit).await?,
                Disagreement::Unreversed(credit) => {
                    self.tell_reversed(id, &self.credit(credit)?, true).await?;
                    Some(Outcome::MoneyRemoved)
                }
                Disagreement::Unreserved(refunded) => {
                    Some(self.reserve_again(holdings, refunded).await?)
                }
            };
            if let Some(outcome) = outcome {
                done.push(self.repaired(id, disagreement.credit_id(), outcome)?);
            }
        }
        if done.len() > 1 {
            done.retain(|it| it.outcome != Outcome::RowReplaced);
        }
        self.compare_at_rest(lock, id).await?;
        Ok(done)
    }

    /// `None` while the ledger is taking back one of the record's credits.
    async fn compare_at_rest(
        &self,
        lock: &Lock<'_>,
        id: &str,
    ) -> Result<Option<Comparison>, Problem> {
        for credit in self.credits_of_payment(id)? {
            self.credit_at_rest(lock, credit.id()).await?;
        }
        for _ in 0..MOST_TRIES {
            if let Some(comparison) = self.compare(id).await? {
                return Ok(Some(comparison));
            }
        }
        Ok(None)
    }

    /// The credits that a record still holds, and that the ledger's row has seen it give up since.
    /// Those that the bank took back are left out, since the record hears of them as reversals.
    fn removed_in_row(&self, id: &str, found: &[Disagreement]) -> Result<Vec<String>, Problem> {
        // A damaged row is no evidence, and must not keep itself from being replaced.
        let timeline = self.stored_field(id, "timeline")?.unwrap_or_default();
        let timeline: Vec<TimelineEntry> = serde_json::from_str(&timeline).unwrap_or_default();
        let mut removed = Vec::new();
        for disagreement in found {
            if let Disagreement::Unallocated(HeldFunds { funds, taken_at }) = disagreement
                && removed_at(&timeline, &funds.id) > Some(*taken_at)
                && let Some(credit) = self.find_credit(&funds.id)?
                && credit.status != CreditStatus::Reversed
            {
                removed.push(credit.funds.id);
            }
        }
        Ok(removed)
    }

    /// Has the record's own row and events take the place of the ledger's. What only the ledger's row
    /// knows reaches the record in the same write, so that a crash cannot lose it.
    async fn replace_row_of(
        &self,
        holdings: &Holdings,
        known: &Known,
        removed: Vec<String>,
    ) -> Result<(), Problem> {
        let stored = known
            .row
            .as_ref()
            .filter(|it| it.is_ahead_of(&holdings.row));
        let debit = stored.and_then(|it| it.debit.as_deref());
        let debit = debit.map(|id| self.find_credit(id)).transpose()?.flatten();
        let correction = Correction::CatchUp {
            version: stored.map_or(0, |it| it.version),
            revision: stored.map_or(0, |it| it.revision),
            removed,
            debit: debit.map(|it| Debit {
                id: it.funds.id,
                booking_date: it.booking_date,
            }),
        };
        let row = self.correct(&holdings.row.id, correction).await?;
        self.transaction(|| {
            let sql = "DELETE FROM events WHERE subject = ? AND version <= ?";
            self.storage()
                .execute(sql, &[(&row.id).into(), row.version.into()])?;
            self.store_events(&row.id, &row.events)
        })
    }

    async fn correct(&self, id: &str, correction: Correction) -> Result<Row, Problem> {
        let command = Command::Correct(Box::new(correction));
        let row = self.platform.ask::<Payment, Row>(id, command).await?;
        self.accept_row(&row)?;
        Ok(row)
    }

    /// For money that a record holds, and that the ledger does not count as its own.
    async fn account_for(
        &self,
        lock: &Lock<'_>,
        holdings: &Holdings,
        held: &HeldFunds,
        is_removed_in_row: bool,
    ) -> Result<Outcome, Problem> {
        let (id, money) = (&holdings.row.id, &held.funds.money);
        let Some(credit) = self.credit_behind(holdings, held).await? else {
            return Ok(Outcome::AwaitsStatement);
        };
        let credit = self.credit_at_rest(lock, credit.id()).await?;
        if credit.status == CreditStatus::Reversed {
            self.tell_reversed(id, &credit, false).await?;
            return Ok(Outcome::MoneyRemoved);
        }
        let unassigned_at = credit
            .unassigned_at()
            .filter(|_| credit.id() == held.funds.id);
        let is_withdrawn = is_removed_in_row || unassigned_at > Some(held.taken_at);
        if is_withdrawn && self.take_from(id, credit.id()).await? {
            return Ok(Outcome::MoneyRemoved);
        }
        for other in credit.allocations.iter().filter(|it| it.payment != *id) {
            let theirs = self.holdings_of(&other.payment).await?;
            if theirs.is_some_and(|it| credit.was_given_up_by(&it)) {
                self.release(credit.id(), &other.payment)?;
            }
        }
        let offer = credit.allocation_of(holdings, money);
        if self.allocate(lock, credit.id(), &offer, held).await? {
            return Ok(Outcome::CreditAllocated);
        }
        // Nothing tells whose it is, so all give it up. One that has refunded it keeps it.
        let mut claimants: Vec<String> = vec![id.clone()];
        let others = self.credit(credit.id())?.allocations.into_iter();
        claimants.extend(others.map(|it| it.payment).filter(|it| it != id));
        self.withdraw(lock, credit.id(), State::Releasing, &|it| it.payment != *id)
            .await?;
        if !self.take_from(id, credit.id()).await? {
            let is_allocated = self.allocate(lock, credit.id(), &offer, held).await?;
            return Ok(if is_allocated {
                Outcome::CreditAllocated
            } else {
                Outcome::RefundInTheWay
            });
        }
        self.release(credit.id(), id)?;
        let credit = self.credit(credit.id())?;
        if credit.status != CreditStatus::Unmatched || !credit.allocations.is_empty() {
            return Ok(Outcome::MoneyRemoved);
        }
        self.leave_unmatched(&credit, Reason::Ambiguous, claimants)?;
        Ok(Outcome::CreditUnmatched)
    }

    /// The credit of which a record holds money, even if another source has given it another id.
    async fn credit_behind(
        &self,
        holdings: &Holdings,
        held: &HeldFunds,
    ) -> Result<Option<Credit>, Problem> {
        if let Some(credit) = self.find_credit(&held.funds.id)? {
            return Ok(Some(credit));
        }
        let clauses = "INDEXED BY credits_by_sum WHERE sum = ? AND status != 'matched'
            AND id NOT IN (SELECT credit_id FROM disagreements) ORDER BY booking_date DESC";
        let sum = sum_key_of(&held.funds);
        let mut alike = self.credits(clauses, &[(&sum).into()])?.into_iter();
        let Some(credit) = alike.find(|it| it.may_be(held, &holdings.row)) else {
            return Ok(None);
        };
        let (from, to) = (held.funds.id.clone(), credit.id().to_owned());
        self.correct(&holdings.row.id, Correction::RenameCredit { from, to })
            .await?;
        Ok(Some(credit))
    }

    /// Counts a credit for the record that holds it. Tells whether that much of it was free.
    async fn allocate(
        &self,
        lock: &Lock<'_>,
        id: &str,
        offer: &Allocation,
        held: &HeldFunds,
    ) -> Result<bool, Problem> {
        let (credit, code) = (self.credit(id)?, ErrorCode::NotAssignable);
        if !credit.has_room_for(&offer.payment, &held.funds.money) {
            return Ok(false);
        }
        match self.claim_or_refuse(lock, &credit, code).await {
            Err(problem) if problem.code == code => return Ok(false),
            claimed => claimed?,
        };
        if credit.status == CreditStatus::Dismissed {
            self.change(id, |credit| credit.status = CreditStatus::Unmatched)?;
        }
        Ok(self.offer(lock, id, vec![offer.clone()]).await?.is_none())
    }

    /// For a credit that the ledger counts as a record's. `None` if an earlier step has mended that.
    async fn offer_again(
        &self,
        lock: &Lock<'_>,
        holdings: &Holdings,
        id: &str,
    ) -> Result<Option<Outcome>, Problem> {
        let (credit, payment) = (self.credit(id)?, &holdings.row.id);
        let Some(known) = credit.allocation_to(payment) else {
            return Ok(None);
        };
        if !credit.was_given_up_by(holdings) {
            // What settled any sum does not settle it again after the payment has lost other money.
            let has_fallen_short =
                holdings.is_reversed && holdings.held.iter().any(|it| it.funds.id == id);
            let offer = Allocation {
                state: State::Offered,
                settles_any_sum: known.settles_any_sum && !has_fallen_short,
                ..known.clone()
            };
            if self.offer(lock, id, vec![offer]).await?.is_none() {
                return Ok(Some(Outcome::MoneyReceived));
            }
        }
        self.release(id, payment)?;
        Ok(Some(Outcome::CreditUnmatched))
    }

    /// Frees the ledger's allocation to a record that does not hold the money.
    fn release(&self, id: &str, payment: &str) -> Result<(), Problem> {
        self.change(id, |credit| {
            credit.set_state(payment, None);
            credit.candidates.retain(|it| it != payment);
            credit.candidates.push(payment.to_owned());
            credit.conclude(Some(Reason::Ambiguous), self.platform.now());
        })
    }

    /// Tells whether the record has given the credit up. It refuses if it has refunded that money.
    async fn take_from(&self, payment: &str, id: &str) -> Result<bool, Problem> {
        let credit_id = id.to_owned();
        let receipt = self.tell(payment, id, Command::Unassign { credit_id });
        Ok(receipt.await?.refusal.is_none())
    }

    async fn tell_reversed(
        &self,
        payment: &str,
        credit: &Credit,
        is_of_order: bool,
    ) -> Result<(), Problem> {
        let command = Command::Reverse {
            credit: Box::new(credit.notice(None)),
            is_of_order,
        };
        self.tell(payment, credit.id(), command).await.map(drop)
    }

    async fn tell(&self, payment: &str, id: &str, command: Command) -> Result<Receipt, Problem> {
        let receipt = self.platform.ask::<Payment, _>(payment, command).await?;
        self.transaction(|| self.store_receipt(&receipt, id))?;
        Ok(receipt)
    }

    /// Has a payment or a credit hold back the amount of a refund that it has lost track of.
    async fn reserve_again(&self, refund: &Holdings, refunded: &str) -> Result<Outcome, Problem> {
        let reservation = refund.reservation.clone();
        let reservation = reservation.ok_or_else(|| Problem::internal("a refund has no amount"))?;
        if !refunded.starts_with(credit::ID_PREFIX) {
            self.correct(refunded, Correction::RestoreRefund(reservation))
                .await?;
            return Ok(Outcome::RefundReserved);
        }
        if self.find_credit(refunded)?.is_none() {
            return Ok(Outcome::AwaitsStatement);
        }
        self.change(refunded, |credit| {
            credit.refunds.restore(reservation);
            let reason = credit.reason.unwrap_or(Reason::NoMatch);
            credit.conclude(Some(reason), self.platform.now());
        })?;
        let credit = self.credit(refunded)?;
        if credit.is_overdrawn() {
            self.cancel_unsigned_refunds_of(&credit).await?;
        }
        Ok(if self.credit(refunded)?.is_overdrawn() {
            Outcome::RefundInTheWay
        } else {
            Outcome::RefundReserved
        })
    }

    /// Forgets a record that does not exist. Its money is unmatched again, less what it has refunded.
    async fn remove_record(&self, id: &str, known: &Known) -> Result<Vec<Repaired>, Problem> {
        let sql =
            "SELECT id FROM records WHERE collection = 'refunds' AND evidence ->> 'refund_of' = ?";
        let mut reservations = Vec::new();
        for refund in self.storage().select(sql, &[id.into()])? {
            let refund = self.holdings_of(&refund).await?;
            reservations.extend(refund.and_then(|it| it.reservation));
        }
        let mut done = vec![self.repaired(id, None, Outcome::RecordLost)?];
        self.transaction(|| {
            for credit in &known.credits {
                done.push(self.repaired(id, Some(credit.id()), Outcome::CreditUnmatched)?);
                self.change(credit.id(), |credit| {
                    credit.set_state(id, None);
                    credit.candidates.retain(|it| it != id);
                    for reservation in reservations.drain(..) {
                        credit.refunds.restore(reservation);
                    }
                    credit.conclude(Some(Reason::NoMatch), self.platform.now());
                })?;
            }
            [
                "DELETE FROM records WHERE id = ?",
                "DELETE FROM resources WHERE id = ?",
                "DELETE FROM events WHERE subject = ?",
                "DELETE FROM disagreements WHERE payment_id = ?",
            ]
            .iter()
            .try_for_each(|sql| self.storage().execute(sql, &[id.into()]))
        })?;
        Ok(done)
    }

    fn repaired(
        &self,
        id: &str,
        credit: Option<&str>,
        outcome: Outcome,
    ) -> Result<Repaired, Problem> {
        Ok(Repaired {
            record: id.to_owned(),
            reference: self.stored_field(id, "reference")?,
            credit: credit.map(str::to_owned),
            outcome,
        })
    }

    /// A field of the ledger's copy of a record, as text.
    fn stored_field(&self, id: &str, name: &str) -> Result<Option<String>, Problem> {
        let sql = "SELECT json ->> ?2 FROM resources WHERE id = ?1 AND json ->> ?2 IS NOT NULL";
        Ok(self.storage().select(sql, &[id.into(), name.into()])?.pop())
    }
}

fn removed_at(timeline: &[TimelineEntry], credit_id: &str) -> Option<Millis> {
    let is_removal = |it: &&TimelineEntry| {
        matches!(
            it.kind,
            TimelineEvent::PartRemoved | TimelineEvent::Reversed
        ) && it.detail.as_deref() == Some(credit_id)
    };
    Some(timeline.iter().rfind(is_removal)?.at.0)
}
