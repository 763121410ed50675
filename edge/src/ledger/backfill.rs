//! Fills the events, the daily totals and the columns of the search for what an earlier release
//! stored. Rows come through `requests`.

use super::migration::upgrading;
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Storage};

const CREDITS_PER_STEP: u64 = 500;
const STEPS_PER_REQUEST: usize = 20;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// After this, an answer that rests on those is whole.
    pub(super) async fn finish_backfill(&self) -> Result<(), Problem> {
        for _ in 0..STEPS_PER_REQUEST {
            if self.record().unindexed_credits > 0 {
                self.backfill_credits()?;
                self.platform.yield_now().await;
            } else if self.record().requests_due_at == Some(0) {
                self.send_requests().await?;
            } else {
                return Ok(());
            }
        }
        Err(upgrading())
    }

    /// One step, from the newest credit back.
    pub(super) fn backfill_credits(&self) -> Result<(), Problem> {
        let end = self.record().unindexed_credits;
        let start = end.saturating_sub(CREDITS_PER_STEP);
        let range = [start, end].map(|it| i64::try_from(it).unwrap_or(i64::MAX).into());
        let clauses = "WHERE serial >= ? AND serial < ?";
        self.transaction(|| {
            for credit in self.credits(clauses, &range)? {
                self.index_credit(&credit, None)?;
            }
            let sql =
                format!("UPDATE credits SET import_id = record ->> '$.record.import' {clauses}");
            self.storage().execute(&sql, &range)?;
            self.update(|ledger, _| ledger.unindexed_credits = start)
        })
    }
}
