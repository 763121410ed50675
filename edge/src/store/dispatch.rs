//! Empties a record's outbox. It never takes the record's lock, so a dead endpoint delays nothing.

use super::{Host, Record, RecordHandle, Row};
use crate::problem::Problem;
use crate::webhook::{ClaimedEvent, Endpoint, Response, delivery};

/// Fewer are no more than a shop's restart.
const LASTING_FAILURES: usize = 3;

impl<P: Host, R: Record> RecordHandle<P, R> {
    /// Starts, in the background, whatever is due. The alarm picks up what does not finish.
    pub fn dispatch(&self) {
        let now = self.platform.now();
        let is_due = |at: Option<i64>| at.is_some_and(|at| at <= now);
        let has_events = is_due(self.record().outbox().events_due_at());
        let has_row = is_due(self.record().outbox().row_due_at());
        if !has_events && !has_row {
            return;
        }
        let claimed = self.update(|record, _| {
            let outbox = record.outbox_mut();
            if has_row {
                outbox.claim_row(now);
            }
            outbox.claim_events(now)
        });
        let Some(events) = self.logged("outbox", claimed) else {
            return;
        };
        if has_events {
            let handle = self.clone();
            self.platform.spawn(async move {
                for claimed in events {
                    handle.logged("webhook", handle.deliver(&claimed).await);
                }
            });
        }
        if has_row {
            let handle = self.clone();
            self.platform.spawn(async move { handle.write_row().await });
        }
    }

    /// The row, for an answer to the ledger. The ledger asks again if that answer is lost, so the
    /// row counts as written.
    pub fn row_for_ledger(&self) -> Result<Row, Problem> {
        let row = self.record().row(self.platform.config())?;
        if self.record().outbox().row_due_at().is_some() {
            self.update(|record, _| row.mark_listed(record))?;
        }
        Ok(row)
    }

    /// Writes the row now, and leaves a failure to the alarm.
    pub async fn write_row(&self) {
        self.logged("list", self.list_now().await);
    }

    /// Gives the row once it is in the list, or the alarm is set to put it there.
    pub async fn list_now(&self) -> Result<Row, Problem> {
        let row = self.record().row(self.platform.config())?;
        let written = self.platform.write_row(&row).await;
        let is_written = self.logged("list", written).is_some();
        let is_owed = self.record().outbox().row_due_at().is_some();
        match (is_written, is_owed) {
            (true, true) => self.update(|record, _| row.mark_listed(record))?,
            (false, false) => self.update(|record, at| record.outbox_mut().unlisted(at.now))?,
            _ => {}
        }
        Ok(row)
    }

    /// `None` if the merchant has no endpoint.
    pub async fn attempt_delivery(
        &self,
        endpoint: Option<&Endpoint>,
        claimed: &ClaimedEvent,
    ) -> Option<Result<Response, String>> {
        let result =
            delivery::attempt(&self.platform, endpoint, claimed, self.platform.now()).await?;
        let failures = claimed.failures + 1;
        if failures >= LASTING_FAILURES && !result.as_ref().is_ok_and(Response::is_success) {
            let cause = format!("The merchant's endpoint has failed an event {failures} times.");
            self.platform.warn("webhook_failing", &cause);
        }
        Some(result)
    }

    async fn deliver(&self, claimed: &ClaimedEvent) -> Result<(), Problem> {
        // If this fails, the lease runs out and the event is tried again, with no attempt counted.
        let merchant_id = self.record().merchant_id().to_owned();
        let endpoint = self.platform.webhook_endpoint(&merchant_id).await?;
        let result = self.attempt_delivery(endpoint.as_ref(), claimed).await;
        self.update(|record, at| record.outbox_mut().delivered(claimed, result, at.now))
    }
}

impl Row {
    fn mark_listed(&self, record: &mut impl Record) {
        let revision = self.revision.unwrap_or(0);
        record.outbox_mut().listed(self.version, revision);
    }
}
