//! Completes the refunds that the merchant sends from their own bank. Only the debits that do so are
//! kept, and no list shows them.

use shared::api::CreditStatus;

use super::credit::Credit;
use super::record::Ledger;
use super::sent_refund::{may_have_sent, refund_sent_by};
use crate::payment::{Command, Debit, Payment, Receipt};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle, Storage};

impl<P: Platform> RecordHandle<P, Ledger> {
    pub(super) fn may_complete_refund(&self, debit: &Credit) -> Result<bool, Problem> {
        Ok(self
            .refunds_like(debit)?
            .iter()
            .any(|it| may_have_sent(debit, it)))
    }

    pub(super) async fn complete_refund(
        &self,
        _: &Lock<'_>,
        debit: &Credit,
    ) -> Result<(), Problem> {
        let refunds = self.refunds_like(debit)?;
        // After a crash the choice stands, since the refund may have heard of it.
        let chosen = || Some(refund_sent_by(debit, &refunds)?.id.clone());
        let Some(id) = debit.payment.clone().or_else(chosen) else {
            return self.forget(debit);
        };
        self.store_intent(debit.id(), |debit| debit.payment = Some(id.clone()))?;
        let command = Command::Debit(Debit {
            id: debit.id().to_owned(),
            booking_date: debit.booking_date,
        });
        let receipt: Receipt = self.platform.ask::<Payment, _>(&id, command).await?;
        self.accept_row(&receipt.row)?;
        // A refund that had ended may have been made anew.
        if let Some(credit) = self.credit_refunded_by(&id)?.filter(Credit::is_overdrawn) {
            self.cancel_unsigned_refunds_of(&credit).await?;
        }
        self.change(debit.id(), |debit| match receipt.refusal {
            Some(_) => debit.payment = None,
            None => debit.status = CreditStatus::Matched,
        })
    }

    /// The next reading that shows it files it anew, if a refund fits it by then.
    fn forget(&self, debit: &Credit) -> Result<(), Problem> {
        self.transaction(|| {
            for sql in [
                "DELETE FROM credits WHERE id = ?",
                "DELETE FROM source_entries WHERE credit_id = ?",
            ] {
                self.storage().execute(sql, &[debit.id().into()])?;
            }
            Ok(())
        })
    }
}
