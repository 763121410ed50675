//! Erases one payment's payer before the retention period is over, from every record that names them.

use serde::Deserialize;
use shared::api::{CreditStatus, Erasure, ErrorCode};

use super::credit::{self, Credit};
use super::credit_store::sum_key;
use super::record::Ledger;
use crate::payment::{self, Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle, Row, Storage, from_stored_json};

/// A timeline names each credit and each refund that its record ever had.
#[derive(Deserialize)]
struct Related {
    credit: Option<String>,
    timeline: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    detail: Option<String>,
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// It stops at the first record that still needs its data, and can be repeated.
    pub(super) async fn erase_payer(
        &self,
        _: &Lock<'_>,
        payment: String,
    ) -> Result<Erasure, Problem> {
        if !payment.starts_with(payment::ID_PREFIX) {
            return Err(Problem::not_found("payment"));
        }
        let (mut erased, mut waiting) = (Vec::new(), vec![payment]);
        while let Some(id) = waiting.pop() {
            if erased.contains(&id) {
                continue;
            }
            waiting.extend(if id.starts_with(credit::ID_PREFIX) {
                self.erase_credit(&id)?
            } else {
                self.erase_record(&id).await?
            });
            erased.push(id);
        }
        Ok(Erasure { erased })
    }

    /// Gives its refunds and credits.
    async fn erase_record(&self, id: &str) -> Result<Vec<String>, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let row: Row = self
            .platform
            .ask::<Payment, _>(id, Command::ErasePayerData { merchant_id })
            .await?;
        self.accept_row(&row)?;
        let related: Related = from_stored_json(row.resource.get())?;
        let details = related.timeline.into_iter().filter_map(|it| it.detail);
        let debit = row.refund.and_then(|it| it.code?.debit);
        let mut ids: Vec<String> = details.chain(related.credit).chain(debit).collect();
        ids.retain(|id| {
            id.starts_with(credit::ID_PREFIX) || id.starts_with(payment::REFUND_PREFIX)
        });
        ids.extend(
            self.credits_of_payment(id)?
                .iter()
                .map(|it| it.id().to_owned()),
        );
        Ok(ids)
    }

    /// Gives its refunds, and its reversal.
    fn erase_credit(&self, id: &str) -> Result<Vec<String>, Problem> {
        let credit = self.credit(id)?;
        if credit.outbox.events_due_at().is_some() || credit.status == CreditStatus::Pending {
            let detail = "A webhook of its credit is still being delivered, which takes at most 3 days and 3 hours.";
            return Err(Problem::new(ErrorCode::NotErasable, detail));
        }
        self.change(id, Credit::erase_payer_data)?;
        let sql = "SELECT id FROM credits WHERE sum = ? AND record ->> '$.record.reverses' = ?";
        let mut ids = self
            .storage()
            .select(sql, &[(&sum_key(&credit)).into(), id.into()])?;
        ids.extend(credit.refunds.ids());
        Ok(ids)
    }
}
