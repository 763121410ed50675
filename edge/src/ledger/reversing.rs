//! Has reversals take back their credits, in whichever order the two are read.

use shared::api::{CreditStatus, Reason};

use super::credit::Credit;
use super::record::Ledger;
use super::reversal::{
    Original, affected_payments, could_take_back, is_copy, may_yet_settle, ordered_payment,
    original,
};
use crate::payment::{Command, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle};

const MOST_REOPENED: usize = 250;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Has a reversal take back its credit. If that is not certain, gives the credits in doubt.
    pub(super) async fn reverse(
        &self,
        lock: &Lock<'_>,
        reversal: &Credit,
    ) -> Result<Option<Vec<String>>, Problem> {
        let mut alike = self.credits_like(reversal)?;
        for credit in alike.iter_mut().filter(|it| it.has_request_out()) {
            *credit = self.credit_at_rest(lock, credit.id()).await?;
        }
        let mut candidates = Vec::<Candidate>::new();
        for credit in alike
            .iter()
            .filter(|it| may_yet_settle(it))
            .chain([reversal])
        {
            let mut found = self.candidates(credit)?;
            found.retain(|it| candidates.iter().all(|known| known.id != it.id));
            candidates.extend(found);
        }
        let fitting: Vec<&Credit> = alike
            .iter()
            .filter(|it| could_take_back(reversal, it))
            .collect();
        let possible = match original(reversal, &alike, &candidates) {
            // The true one may be on a page that is still unread.
            Original::Found(credit, _) if !self.record().is_read_whole(&reversal.funds.account) => {
                vec![credit]
            }
            // A copy that pays nothing here is not spare if it pays another merchant.
            Original::Found(credit, _)
                if !credit.is_in_use()
                    && fitting
                        .iter()
                        .any(|it| it.is_in_use() && is_copy(it, credit))
                    && self.is_used_by_others(std::slice::from_ref(credit)).await? =>
            {
                fitting
            }
            Original::Found(original, matched_by) => {
                let ordered = || ordered_payment(original, &alike, &candidates);
                let payment = original.payment.clone().or_else(ordered);
                self.transaction(|| {
                    self.change(original.id(), |credit| credit.payment = payment)?;
                    self.store_intent(reversal.id(), |reversal| {
                        (reversal.status, reversal.matched_by) =
                            (CreditStatus::Pending, Some(matched_by));
                        reversal.reverses = Some(original.id().to_owned());
                    })
                })?;
                self.take_back(lock, reversal.id(), original.id()).await?;
                return Ok(None);
            }
            Original::Undecided(possible) => possible,
        };
        if reversal.awaits_verdict() {
            let named = affected_payments(reversal, &possible, &candidates);
            self.leave_unmatched(reversal, Reason::Reversal, named)?;
        }
        Ok(Some(possible.iter().map(|it| it.id().to_owned()).collect()))
    }

    pub(super) async fn take_back(
        &self,
        lock: &Lock<'_>,
        reversal: &str,
        original: &str,
    ) -> Result<(), Problem> {
        let original = self.credit_at_rest(lock, original).await?;
        self.tell_of_reversal(lock, &original).await?;
        self.cancel_unsigned_refunds_of(&original).await?;
        for allocation in &original.allocations {
            // A refund that this credit had brought back counts again, so a new one would be too much.
            if let Some(refunded) = self.credit_refunded_by(&allocation.payment)? {
                self.cancel_unsigned_refunds_of(&refunded).await?;
            }
        }
        self.transaction(|| {
            self.change(original.id(), |credit| credit.reversed(self.platform.now()))?;
            self.change(reversal, Credit::matched)
        })
    }

    /// For a credit that was reversed before the ledger had heard of the order that sent it.
    pub(super) async fn reverse_late_order(
        &self,
        lock: &Lock<'_>,
        mut credit: Credit,
    ) -> Result<(), Problem> {
        let (alike, candidates) = (self.credits_like(&credit)?, self.candidates(&credit)?);
        credit.status = CreditStatus::Pending;
        let ordered = credit
            .payment
            .clone()
            .or_else(|| ordered_payment(&credit, &alike, &candidates));
        self.store_intent(credit.id(), |credit| credit.payment = ordered)?;
        self.tell_of_reversal(lock, &self.credit(credit.id())?)
            .await?;
        self.change(credit.id(), |credit| {
            credit.is_reopened = false;
            credit.outbox.bump_version();
        })
    }

    async fn tell_of_reversal(&self, _: &Lock<'_>, credit: &Credit) -> Result<(), Problem> {
        let held = credit.allocations.iter().map(|it| (&it.payment, Some(it)));
        let ordered = credit
            .payment
            .iter()
            .filter(|_| credit.allocations.is_empty());
        for (payment, allocation) in held.chain(ordered.map(|id| (id, None))) {
            let command = Command::Reverse {
                credit: Box::new(credit.notice(allocation)),
                is_of_order: allocation.is_none(),
            };
            let receipt: Receipt = self.platform.ask::<Payment, _>(payment, command).await?;
            self.transaction(|| self.store_receipt(&receipt, credit.id()))?;
        }
        Ok(())
    }

    /// Judges again the reversals that were read before this credit and may be its own. Tells
    /// whether one of them leaves it in doubt.
    pub(super) async fn retry_reversals_of(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
    ) -> Result<bool, Problem> {
        let mut doubts = Vec::new();
        let undecided = self.undecided_reversals(credit)?;
        for reversal in undecided.iter().filter(|it| could_take_back(it, credit)) {
            doubts.extend(self.reverse(lock, reversal).await?);
        }
        let mut named = doubts.concat();
        named.sort();
        named.dedup();
        // A reversal that says nothing but its sum may be for any credit of that sum. So may one of
        // two that point to the same credit, since only one of them can take it back.
        let is_any_possible = doubts.iter().any(Vec::is_empty) || named.len() < doubts.len();
        Ok(is_any_possible || named.iter().any(|id| id == credit.id()))
    }

    /// For when a statement has been read whole at last.
    pub(super) fn reopen_undecided_reversals(&self) -> Result<(), Problem> {
        let clauses = "INDEXED BY undecided_reversals WHERE is_undecided_reversal LIMIT ?";
        let reversals = self.credits(clauses, &[MOST_REOPENED.into()])?;
        reversals.iter().try_for_each(|reversal| {
            self.change(reversal.id(), |it| it.status = CreditStatus::Pending)
        })
    }
}
