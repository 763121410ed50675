//! What the merchant decides about a credit, and how they undo a decision.

use shared::api::{CreditStatus, ErrorCode, MatchedBy, Reason};

use super::credit::Credit;
use super::record::Ledger;
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle};

impl<P: Platform> RecordHandle<P, Ledger> {
    /// `POST /v1/credits/{id}/assign`.
    pub(super) async fn assign(
        &self,
        lock: &Lock<'_>,
        id: &str,
        payment: &str,
    ) -> Result<(), Problem> {
        let credit = self.credit_at_rest(lock, id).await?;
        if credit.status == CreditStatus::Matched && credit.payment.as_deref() == Some(payment) {
            return Ok(());
        }
        if credit.status != CreditStatus::Unmatched || credit.is_reversal {
            let detail = "Only an unmatched credit that is no reversal can be assigned.";
            return Err(Problem::new(ErrorCode::NotAssignable, detail));
        }
        let refusal = self.offer(lock, id, payment, Some(MatchedBy::Assignment));
        refusal.await?.map_or(Ok(()), Err)
    }

    /// `POST /v1/credits/{id}/unassign`.
    pub(super) async fn unassign(&self, lock: &Lock<'_>, id: &str) -> Result<(), Problem> {
        let credit = self.credit_at_rest(lock, id).await?;
        match (credit.status, &credit.payment) {
            (CreditStatus::Unmatched, _) => Ok(()),
            (CreditStatus::Dismissed, _) => self.mark_unassigned(id),
            (CreditStatus::Matched, Some(payment)) => {
                self.withdraw(lock, id, payment).await?.map_or(Ok(()), Err)
            }
            _ => {
                let detail =
                    "Only a credit that settles a payment or is dismissed can be unassigned.";
                Err(Problem::new(ErrorCode::NotAssignable, detail))
            }
        }
    }

    /// `POST /v1/credits/{id}/dismiss`.
    pub(super) async fn dismiss(&self, lock: &Lock<'_>, id: &str) -> Result<(), Problem> {
        match self.credit_at_rest(lock, id).await?.status {
            CreditStatus::Dismissed => Ok(()),
            CreditStatus::Unmatched => {
                self.change(id, Credit::dismissed)?;
                self.commit(|_| {})
            }
            _ => {
                let detail = "Only an unmatched credit can be dismissed.";
                Err(Problem::new(ErrorCode::NotAssignable, detail))
            }
        }
    }

    /// Has a payment give up its credit, and gives its refusal if it has one.
    pub(super) async fn withdraw(
        &self,
        _: &Lock<'_>,
        id: &str,
        payment: &str,
    ) -> Result<Option<Problem>, Problem> {
        self.store_intent(id, |credit| credit.is_being_unassigned = true)?;
        let credit_id = id.to_owned();
        let answer = self
            .platform
            .ask::<Payment, ()>(payment, Command::Unassign { credit_id });
        match answer.await {
            Ok(()) => self.mark_unassigned(id).map(|()| None),
            Err(refusal) if refusal.code == ErrorCode::RefundExists => {
                self.change(id, |credit| credit.is_being_unassigned = false)?;
                self.commit(|_| {}).map(|()| Some(refusal))
            }
            Err(problem) => Err(problem),
        }
    }

    fn mark_unassigned(&self, id: &str) -> Result<(), Problem> {
        self.change(id, |credit| {
            credit.is_being_unassigned = false;
            let reason = if credit.is_reversal {
                Reason::Reversal
            } else {
                Reason::Unassigned
            };
            credit.unmatched(reason, credit.candidates.clone(), self.platform.now());
        })?;
        self.commit(|_| {})
    }

    /// The credit, once no request about it is out.
    async fn credit_at_rest(&self, lock: &Lock<'_>, id: &str) -> Result<Credit, Problem> {
        self.finish_request(lock, &self.credit(id)?).await?;
        self.credit(id)
    }
}
