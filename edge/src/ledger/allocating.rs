//! Tells payments of their money. Each request is stored first, and repeated until it is answered.

use shared::api::{CreditStatus, ErrorCode, MatchedBy, Reason, Tally};

use super::allocation::{Allocation, State};
use super::credit::Credit;
use super::record::Ledger;
use crate::payment::{Command, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle};
use crate::webhook::LEASE;

/// A payment's refusal, if it has one.
pub(super) type Refusal = Option<Problem>;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Stores what is about to be asked of a payment, so that the alarm finishes it after a crash.
    pub(super) fn store_intent(
        &self,
        id: &str,
        intent: impl FnOnce(&mut Credit),
    ) -> Result<(), Problem> {
        self.transaction(|| {
            self.change(id, intent)?;
            let retry_at = self.platform.now() + LEASE;
            self.update(|ledger, _| ledger.work_at = ledger.work_at.or(Some(retry_at)))
        })
    }

    pub(super) async fn offer(
        &self,
        lock: &Lock<'_>,
        id: &str,
        offers: Vec<Allocation>,
    ) -> Result<Refusal, Problem> {
        self.store_intent(id, |credit| {
            for offer in offers {
                credit.set_state(&offer.payment, None);
                credit.allocations.push(offer);
            }
        })?;
        self.finish_requests(lock, id).await
    }

    /// Has payments give up those of a credit's allocations that are wanted.
    pub(super) async fn withdraw(
        &self,
        lock: &Lock<'_>,
        id: &str,
        state: State,
        is_wanted: &dyn Fn(&Allocation) -> bool,
    ) -> Result<Refusal, Problem> {
        if !self.credit(id)?.allocations.iter().any(is_wanted) {
            return Ok(None);
        }
        self.store_intent(id, |credit| {
            for allocation in credit.allocations.iter_mut().filter(|it| is_wanted(it)) {
                allocation.state = state;
            }
        })?;
        self.finish_requests(lock, id).await
    }

    /// Frees the parts that the matcher counted towards a payment, for when one credit pays it all.
    pub(super) async fn release_parts_of(
        &self,
        lock: &Lock<'_>,
        payment: &str,
        except: &str,
    ) -> Result<(), Problem> {
        let is_part = |it: &Allocation| it.payment == payment && it.is_provisional();
        for credit in self.credits_of_payment(payment)? {
            if credit.id() != except {
                self.withdraw(lock, credit.id(), State::Releasing, &is_part)
                    .await?;
            }
        }
        Ok(())
    }

    /// The credit, once no request about it is out.
    pub(super) async fn credit_at_rest(
        &self,
        lock: &Lock<'_>,
        id: &str,
    ) -> Result<Credit, Problem> {
        self.finish_requests(lock, id).await?;
        self.credit(id)
    }

    async fn finish_requests(&self, _: &Lock<'_>, id: &str) -> Result<Refusal, Problem> {
        let (credit, mut first_refusal) = (self.credit(id)?, None);
        for request in credit.allocations.iter().filter(|it| it.state.is_request()) {
            let command = if request.state == State::Offered {
                Command::Offer {
                    merchant_id: self.record().merchant_id.clone(),
                    credit: Box::new(credit.notice(Some(request))),
                }
            } else {
                let credit_id = id.to_owned();
                Command::Unassign { credit_id }
            };
            let answer = self
                .platform
                .ask::<Payment, Receipt>(&request.payment, command)
                .await;
            let refusal = self.transaction(|| {
                let (refusal, is_complete) = match answer {
                    Ok(receipt) => {
                        self.store_receipt(&receipt, id)?;
                        (receipt.refusal, receipt.is_complete)
                    }
                    Err(problem) if problem.status == 404 => (Some(problem), false),
                    Err(problem) => return Err(problem),
                };
                self.answered(id, request, refusal.as_ref(), is_complete)?;
                Ok(refusal)
            })?;
            first_refusal = first_refusal.or(refusal);
        }
        Ok(first_refusal)
    }

    fn answered(
        &self,
        id: &str,
        request: &Allocation,
        refusal: Option<&Problem>,
        is_complete: bool,
    ) -> Result<(), Problem> {
        let (old, now) = (self.credit(id)?, self.platform.now());
        let is_held = (request.state == State::Offered) == refusal.is_none();
        let is_pending = old.status == CreditStatus::Pending;
        let reason = match refusal {
            None => (request.state == State::Unassigning).then_some(Reason::Unassigned),
            Some(_) if !is_pending => None,
            Some(problem) if problem.code == ErrorCode::AlreadySettled => Some(Reason::Duplicate),
            Some(_) => Some(Reason::Ambiguous),
        };
        let status = self.change(id, |credit| {
            credit.set_state(&request.payment, is_held.then(|| State::held(is_complete)));
            if is_pending && !is_held {
                credit.candidates.push(request.payment.clone());
            }
            credit.conclude(reason, now);
            credit.status
        })?;
        let has_settled = status == CreditStatus::Matched
            && request.matched_by != Some(MatchedBy::ReturnedRefund);
        self.count(&old, |tally| {
            tally.settled += u64::from(is_pending && has_settled);
            tally.unmatched += u64::from(is_pending && status == CreditStatus::Unmatched);
        })
    }

    /// Stores a payment's row, and brings its other credits in line with it.
    pub(super) fn store_receipt(&self, receipt: &Receipt, credit_id: &str) -> Result<(), Problem> {
        self.store_row(&receipt.row)?;
        let (payment, state) = (&receipt.row.id, State::held(receipt.is_complete));
        for credit in self.credits_of_payment(payment)? {
            let is_outdated = |it: &Allocation| !it.state.is_request() && it.state != state;
            if credit.id() != credit_id && credit.allocation_to(payment).is_some_and(is_outdated) {
                self.change(credit.id(), |credit| {
                    credit.set_state(payment, Some(state));
                    credit.conclude(None, self.platform.now());
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn leave_unmatched(
        &self,
        credit: &Credit,
        reason: Reason,
        named: Vec<String>,
    ) -> Result<(), Problem> {
        let now = self.platform.now();
        self.transaction(|| {
            let is_news =
                self.change(credit.id(), |credit| credit.unmatched(reason, named, now))?;
            let is_counted = is_news && credit.status == CreditStatus::Pending;
            self.count(credit, |tally| tally.unmatched += u64::from(is_counted))
        })
    }

    fn count(&self, credit: &Credit, count: impl FnOnce(&mut Tally)) -> Result<(), Problem> {
        if let Some(id) = &credit.import {
            let mut import = self.import(id)?;
            count(&mut import.tally);
            return self.store_import(&import);
        }
        self.update(|ledger, _| {
            if let Some(account) = ledger.account(&credit.funds.account) {
                count(&mut account.tally);
            }
        })
    }
}
