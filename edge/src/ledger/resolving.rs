//! Gives each filed credit its outcome.

use std::ops::ControlFlow;

use shared::Direction;
use shared::api::{CreditStatus, MatchedBy, Reason};
use shared::time::{Millis, SECOND};

use super::allocation::Allocation;
use super::credit::Credit;
use super::matcher::{Verdict, judge};
use super::record::Ledger;
use super::returned_refund::weigh;
use super::sharing::{Availability, Rivals};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle};
use crate::webhook::LEASE;

const CREDITS_PER_STEP: usize = 250;
/// The credits that may lead to a request to a payment.
const OFFERS_PER_STEP: usize = 40;

/// A step that breaks off says how long to wait before the next.
type Progress = ControlFlow<Millis>;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Resolves some of what waits. If there is more, it gives the pause before that.
    pub(super) async fn resolve(&self, lock: &Lock<'_>) -> Result<Option<Millis>, Problem> {
        if self.repair_holders(lock).await? {
            return Ok(Some(0));
        }
        let waiting = self.waiting_credits(CREDITS_PER_STEP)?;
        if self.refresh_rows_for(&waiting).await? {
            return Ok(Some(0));
        }
        let (mut batch, mut offers, mut may_pay) = (Vec::new(), 0, Vec::new());
        for credit in waiting {
            let is_named =
                !self.candidates(&credit)?.is_empty() || !self.refunds_like(&credit)?.is_empty();
            offers += usize::from(is_named || credit.is_reversal || credit.has_request_out());
            batch.push(credit.clone());
            if is_named && credit.awaits_verdict() && credit.direction == Direction::Credit {
                may_pay.push(credit);
            }
            if offers == OFFERS_PER_STEP {
                break;
            }
        }
        // Where another ledger or one payment does not answer, the credits that need neither go on.
        let rivals = self.logged("peers", self.claim(lock, &may_pay).await);
        let (mut pause, mut unanswered) = (0, Vec::new());
        for credit in &batch {
            let place = may_pay.iter().position(|it| it.id() == credit.id());
            let awaits_answer = !unanswered.is_empty()
                && self
                    .candidates(credit)?
                    .iter()
                    .any(|it| unanswered.contains(&it.id));
            if awaits_answer || (place.is_some() && rivals.is_none()) {
                pause = LEASE;
                continue;
            }
            let rivals = place.and_then(|place| rivals.as_ref()?.get(place));
            let decided = self.decide(lock, credit.id(), rivals).await;
            match self.logged("credit", decided) {
                Some(ControlFlow::Continue(())) => {}
                Some(ControlFlow::Break(wait)) => return Ok(Some(wait.max(pause))),
                None => {
                    let allocations = self.credit(credit.id())?.allocations;
                    // Otherwise it was a reversal that failed, and its credit may be among the next.
                    if !allocations.iter().any(|it| it.state.is_request()) {
                        return Ok(Some(LEASE));
                    }
                    unanswered.extend(allocations.into_iter().map(|it| it.payment));
                    pause = LEASE;
                }
            }
        }
        Ok(self.waiting_credits(1)?.first().map(|_| pause))
    }

    async fn decide(
        &self,
        lock: &Lock<'_>,
        id: &str,
        rivals: Option<&Rivals>,
    ) -> Result<Progress, Problem> {
        const DONE: Progress = ControlFlow::Continue(());
        let credit = self.credit_at_rest(lock, id).await?;
        if credit.status == CreditStatus::Reversed && credit.is_reopened {
            return self.reverse_late_order(lock, credit).await.map(|()| DONE);
        }
        if !credit.awaits_verdict() {
            return Ok(DONE);
        }
        if credit.is_debit() {
            return self.complete_refund(lock, &credit).await.map(|()| DONE);
        }
        // After a crash the choice stands, whatever has been filed since.
        if let Some(original) = &credit.reverses {
            return self.take_back(lock, id, original).await.map(|()| DONE);
        }
        if credit.takes_money_back() {
            return self.reverse(lock, &credit).await.map(|_| DONE);
        }
        let is_in_doubt = self.retry_reversals_of(lock, &credit).await?;
        if self.credit(id)?.status == CreditStatus::Reversed {
            return Ok(DONE);
        }
        let (candidates, refunds) = (self.candidates(&credit)?, self.refunds_like(&credit)?);
        let offers = match weigh(&credit, &refunds, judge(&credit, &candidates)) {
            Verdict::Pays(offers) => offers,
            Verdict::Unmatched(reason, named) => {
                return self.leave_unmatched(&credit, reason, named).map(|()| DONE);
            }
        };
        // Its payment has come since the step began, so the other merchants have not been asked.
        let Some(rivals) = rivals else {
            return Ok(ControlFlow::Break(0));
        };
        let all_payments = [candidates.as_slice(), &rivals.candidates].concat();
        let all_refunds = [refunds.as_slice(), &rivals.refunds].concat();
        let among_all = weigh(&credit, &all_refunds, judge(&credit, &all_payments));
        let reason = match (among_all, self.availability(&credit, rivals)?) {
            (_, Availability::Taken) => Reason::OtherMerchant,
            (Verdict::Pays(theirs), _) if theirs != offers => Reason::OtherMerchant,
            (Verdict::Unmatched(..), _) | (_, Availability::Reversed) => Reason::Ambiguous,
            _ if is_in_doubt => Reason::Ambiguous,
            (_, Availability::Claimed) => return Ok(ControlFlow::Break(SECOND)),
            (_, Availability::Free) => {
                return self
                    .pay(lock, &credit, offers, &candidates)
                    .await
                    .map(|()| DONE);
            }
        };
        let named = offers.into_iter().map(|it| it.payment).collect();
        self.leave_unmatched(&credit, reason, named).map(|()| DONE)
    }

    async fn pay(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
        offers: Vec<Allocation>,
        candidates: &[Candidate],
    ) -> Result<(), Problem> {
        let whole = offers.first().filter(|it| it.share.is_none());
        let is_part = whole.is_some_and(|it| it.matched_by == Some(MatchedBy::Parts));
        let payment = whole.and_then(|offer| candidates.iter().find(|it| it.id == offer.payment));
        if let Some(payment) = payment.filter(|it| !is_part && !it.received.is_zero()) {
            self.release_parts_of(lock, &payment.id, credit.id())
                .await?;
        }
        let refusal = self.offer(lock, credit.id(), offers).await?;
        if let Some(payment) = payment.filter(|_| is_part && refusal.is_none())
            && self.credit(credit.id())?.status == CreditStatus::Unmatched
        {
            // Earlier transfers that were too little, and were not counted then, may be parts too.
            let is_short = |it: &Credit| {
                it.status == CreditStatus::Unmatched && it.reason == Some(Reason::TooLittle)
            };
            self.transaction(|| self.reopen_credits(payment, is_short))?;
        }
        Ok(())
    }
}
