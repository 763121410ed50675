//! What credits have due: their webhooks, their unmade refunds, and the erasure of payers' data.

use futures_util::future::join_all;
use shared::time::MINUTE;

use super::credit::Credit;
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::RecordHandle;
use crate::webhook::ClaimedEvent;

/// A Worker has six connections at a time.
const CREDITS_AT_ONCE: usize = 6;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Serves the first few credits that are due. The alarm comes again at once for the rest.
    pub(super) async fn deliver_credit_events(&self) -> Result<(), Problem> {
        let now = self.platform.now();
        let clauses = "WHERE due_at <= ? ORDER BY due_at LIMIT ?";
        let due = self.credits(clauses, &[now.into(), CREDITS_AT_ONCE.into()])?;
        let has_unmade_refund =
            |credit: &Credit| credit.refunds.due_at().is_some_and(|due| due <= now);
        let mut events: Vec<(String, ClaimedEvent)> = Vec::new();
        self.transaction(|| {
            for credit in &due {
                let claimed = self.change(credit.id(), |credit| {
                    if credit
                        .erasure_at(self.platform.config())
                        .is_some_and(|due| due <= now)
                    {
                        credit.erase_payer_data();
                    }
                    if has_unmade_refund(credit) {
                        credit.refunds.schedule_sync(now + MINUTE);
                    }
                    credit.outbox.claim_events(now)
                })?;
                events.extend(
                    claimed
                        .into_iter()
                        .map(|claimed| (credit.id().to_owned(), claimed)),
                );
            }
            Ok(())
        })?;
        for credit in due.iter().filter(|it| has_unmade_refund(it)) {
            self.logged("refund", self.refunds_of(credit.id()).await);
        }
        if events.is_empty() {
            return Ok(());
        }
        let merchant_id = self.record().merchant_id.clone();
        let endpoint = self.platform.webhook_endpoint(&merchant_id).await?;
        let deliveries = events.iter().map(async |(id, claimed)| {
            let result = self.attempt_delivery(endpoint.as_ref(), claimed).await;
            self.change(id, |credit| {
                credit
                    .outbox
                    .delivered(claimed, result, self.platform.now());
            })
        });
        join_all(deliveries).await.into_iter().collect()
    }
}
