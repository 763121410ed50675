//! Gives each filed credit its outcome.

use std::collections::BTreeSet;

use shared::Status;
use shared::api::{CreditStatus, ErrorCode, MatchedBy, Reason, Tally};

use super::credit::Credit;
use super::credit_store::TODO;
use super::matcher::{Verdict, judge};
use super::record::Ledger;
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle};
use crate::webhook::LEASE;

const CREDITS_PER_STEP: usize = 250;
/// With the pages, a step stays under 50 subrequests.
const SUBREQUESTS_PER_STEP: usize = 25;

/// One step's copy of the payments, kept in line with what the step itself does to them.
#[derive(Default)]
pub(super) struct Payments {
    pub candidates: Vec<Candidate>,
    keys: BTreeSet<String>,
    subrequests: usize,
}

impl Payments {
    pub fn changed(&mut self, id: &str, is_settled: bool) {
        self.subrequests += 1;
        for candidate in self.candidates.iter_mut().filter(|it| it.id == id) {
            (candidate.is_settled, candidate.is_reversed) = (is_settled, !is_settled);

            if is_settled {
                (candidate.status, candidate.ended_on) = (Status::Settled, None);
            }
        }
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Resolves some of what waits, and tells whether there is more.
    pub(super) async fn resolve(&self, lock: &Lock<'_>) -> Result<bool, Problem> {
        let waiting = self.credits_under(TODO, CREDITS_PER_STEP)?;
        if waiting.is_empty() {
            return Ok(false);
        }
        if self.index_older_credits()? {
            return Ok(true);
        }
        let mut payments = Payments::default();
        self.look_up(waiting.iter(), &mut payments).await?;
        for credit in &waiting {
            // A reversal before it in this step may have taken it back.
            self.decide(lock, &self.credit(credit.id())?, &mut payments)
                .await?;
            if payments.subrequests >= SUBREQUESTS_PER_STEP {
                break;
            }
        }
        Ok(!self.credits_under(TODO, 1)?.is_empty())
    }

    /// Adds the payments that these credits may be for to the step's copy.
    pub(super) async fn look_up(
        &self,
        credits: impl Iterator<Item = &Credit>,
        payments: &mut Payments,
    ) -> Result<(), Problem> {
        let keys = credits.flat_map(|credit| credit.keys.iter().chain(&credit.suggested_keys));
        let new: Vec<String> = keys
            .filter(|key| payments.keys.insert((*key).clone()))
            .cloned()
            .collect();
        if !new.is_empty() {
            let merchant_id = self.record().merchant_id.clone();
            payments
                .candidates
                .extend(self.platform.candidates(&merchant_id, &new).await?);
            payments.subrequests += 1;
        }
        Ok(())
    }

    async fn decide(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
        payments: &mut Payments,
    ) -> Result<(), Problem> {
        if let Some(payment) = credit.claim.as_ref().or(credit.payment.as_ref())
            && let Some(is_settled) = self.finish_request(lock, credit).await?
        {
            payments.changed(payment, is_settled);
            return Ok(());
        }
        if credit.status != CreditStatus::Pending {
            return Ok(());
        }
        // After a crash the choice stands, whatever has been filed since.
        if let Some(original) = &credit.reverses {
            return self.take_back(credit.id(), original, payments).await;
        }
        if credit.takes_money_back() {
            return self.reverse(credit, payments).await.map(drop);
        }
        let is_in_doubt = self.retry_reversals_of(credit, payments).await?;
        if self.credit(credit.id())?.status != CreditStatus::Pending {
            return Ok(());
        }
        match judge(credit, &payments.candidates) {
            Verdict::Settles(payment, _) if is_in_doubt => {
                self.leave_unmatched(credit, Reason::Ambiguous, vec![payment])
            }
            Verdict::Settles(payment, matched_by) => {
                self.offer(lock, credit.id(), &payment, Some(matched_by))
                    .await?;
                payments.changed(&payment, true);
                Ok(())
            }
            Verdict::Unmatched(reason, named) => self.leave_unmatched(credit, reason, named),
        }
    }

    /// Repeats a request to a payment whose answer was lost, since it may have been carried out.
    /// Tells whether the payment is settled after it, if there was one.
    pub(super) async fn finish_request(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
    ) -> Result<Option<bool>, Problem> {
        match (&credit.claim, &credit.payment) {
            (Some(payment), _) => {
                self.offer(lock, credit.id(), payment, credit.matched_by)
                    .await?;
                Ok(Some(true))
            }
            (_, Some(payment)) if credit.is_being_unassigned => Ok(Some(
                self.withdraw(lock, credit.id(), payment).await?.is_some(),
            )),
            _ => Ok(None),
        }
    }

    /// Stores what is about to be asked of a payment, so that the alarm finishes it after a crash.
    pub(super) fn store_intent(
        &self,
        id: &str,
        intent: impl FnOnce(&mut Credit),
    ) -> Result<Credit, Problem> {
        self.change(id, intent)?;
        let retry_at = self.platform.now() + LEASE;
        self.commit(|ledger| ledger.work_at = ledger.work_at.or(Some(retry_at)))?;
        self.credit(id)
    }

    /// Offers a credit to one payment, and gives its refusal if it has one.
    pub(super) async fn offer(
        &self,
        _: &Lock<'_>,
        id: &str,
        payment: &str,
        matched_by: Option<MatchedBy>,
    ) -> Result<Option<Problem>, Problem> {
        let credit = self.store_intent(id, |credit| {
            (credit.claim, credit.matched_by) = (Some(payment.to_owned()), matched_by);
        })?;
        let command = Command::Settle {
            merchant_id: self.record().merchant_id.clone(),
            credit: Box::new(credit.notice()),
        };
        let refusal = match self.platform.ask::<Payment, bool>(payment, command).await {
            Ok(true) => None,
            Ok(false) => Some(Problem::new(
                ErrorCode::AlreadySettled,
                "Another credit has settled that payment.",
            )),
            Err(problem) if problem.status == 404 => Some(problem),
            Err(problem) => return Err(problem),
        };
        let was_pending = credit.status == CreditStatus::Pending;
        if refusal.is_some() && was_pending {
            self.leave_unmatched(&credit, Reason::Duplicate, vec![payment.to_owned()])?;
            return Ok(refusal);
        }
        self.change(id, |credit| {
            if refusal.is_none() {
                credit.matched(Some(payment.to_owned()));
            } else {
                (credit.claim, credit.matched_by) = (None, None);
            }
        })?;
        self.count(&credit, |tally| tally.settled += u64::from(was_pending))?;
        Ok(refusal)
    }

    pub(super) fn leave_unmatched(
        &self,
        credit: &Credit,
        reason: Reason,
        named: Vec<String>,
    ) -> Result<(), Problem> {
        let now = self.platform.now();
        let is_news = self.change(credit.id(), |credit| credit.unmatched(reason, named, now))?;
        self.count(credit, |tally| tally.unmatched += u64::from(is_news))
    }

    fn count(&self, credit: &Credit, count: impl FnOnce(&mut Tally)) -> Result<(), Problem> {
        self.commit(|ledger| {
            if let Some(account) = ledger.account(&credit.funds.account) {
                count(&mut account.tally);
            }
        })
    }
}
