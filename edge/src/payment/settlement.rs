//! What the ledger asks of a payment: to take a credit, or to give one up. Asking twice is harmless,
//! and the ledger asks until it has an answer.

use serde::{Deserialize, Serialize};
use shared::api::Matching;

use super::funds::CreditNotice;
use super::record::{Debit, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Row};

/// A payment's answer to the ledger.
#[derive(Debug, Serialize, Deserialize)]
pub struct Receipt {
    pub row: Row,
    /// Whether it needs no more money. A refund needs none once it has come back.
    pub is_complete: bool,
    pub refusal: Option<Problem>,
}

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) fn settle(
        &self,
        credit: CreditNotice,
        matching: &Matching,
    ) -> Result<Receipt, Problem> {
        let refusal = self
            .update(|payment, at| payment.receive(credit, matching, at))?
            .err();
        self.receipt_of_money(refusal)
    }

    pub(super) fn debit(&self, debit: Debit) -> Result<Receipt, Problem> {
        let refusal = self
            .update(|refund, at| refund.take_debit(debit, at))?
            .err();
        self.receipt_of_money(refusal)
    }

    /// Takes the merchant's word that a refund is sent, or is not. What it pays back hears at once.
    pub(super) async fn mark(&self, is_sent: bool) -> Result<Receipt, Problem> {
        let rule = if is_sent {
            Payment::mark_sent
        } else {
            Payment::mark_unsent
        };
        let refusal = self.update(rule)?.err();
        self.sync_refunds().await?;
        self.receipt_of_money(refusal)
    }

    pub(super) fn set_under_review(&self, is_under_review: bool) -> Result<Row, Problem> {
        if self.record().has_credit_in_review != is_under_review {
            self.update(|payment, _| {
                payment.has_credit_in_review = is_under_review;
                payment.outbox.bump_version();
            })?;
        }
        self.row_for_ledger()
    }

    /// Money that has moved another way makes an unsigned order one too many.
    fn receipt_of_money(&self, refusal: Option<Problem>) -> Result<Receipt, Problem> {
        let receipt = self.receipt(refusal)?;
        if self.record().has_unsigned_order() && !self.record().may_order(self.platform.now()) {
            // If this fails or is cut short, the alarm deletes the order.
            let handle = self.clone();
            self.platform.spawn(async move {
                let withdrawn = async {
                    let lock = handle.lock_and_recover().await?;
                    handle.follow_up(&lock).await
                };
                handle.logged("withdraw", withdrawn.await);
                handle.dispatch();
            });
        }
        Ok(receipt)
    }

    pub(super) async fn reverse(
        &self,
        credit: CreditNotice,
        is_of_order: bool,
    ) -> Result<Receipt, Problem> {
        self.update(|payment, at| {
            if payment.terms.refund_of.is_some() {
                payment.undo_return(&credit.sent.id, at);
            } else {
                payment.reverse(credit, is_of_order, at);
            }
        })?;
        self.cancel_uncovered_refunds().await?;
        self.receipt(None)
    }

    /// Gives up a credit that was not for this payment.
    pub(super) async fn unassign(&self, credit_id: &str) -> Result<Receipt, Problem> {
        if self.record().is_returned_by(credit_id) {
            let refusal = self.reserve_again().await?;
            if refusal.is_none() {
                self.update(|refund, at| refund.undo_return(credit_id, at))?;
            }
            return self.receipt(refusal);
        }
        let refusal = self.record().ensure_can_give_up(credit_id).err();
        if refusal.is_some() {
            return self.receipt(refusal);
        }
        self.update(|payment, at| payment.give_up(credit_id, at))?;
        self.receipt(None)
    }

    fn receipt(&self, refusal: Option<Problem>) -> Result<Receipt, Problem> {
        let (row, payment) = (self.row_for_ledger()?, self.record());
        let is_returned = payment.terms.refund_of.is_some() && payment.is_reversed();
        Ok(Receipt {
            row,
            is_complete: payment.is_settled() || is_returned,
            refusal,
        })
    }
}
