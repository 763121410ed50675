//! What the ledger asks of records in the background, until they answer: their row, or to send an
//! event again.

use futures_util::future::join_all;
use serde::de::DeserializeOwned;
use shared::api::Rebuild;
use shared::time::{MINUTE, Millis};

use super::credit;
use super::record::Ledger;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Inquiry, RecordHandle, Row, SqlValue, Storage, Topic, from_stored_json};

const PER_STEP: usize = 25;

impl<P: Platform> RecordHandle<P, Ledger> {
    pub(super) fn request_row(&self, id: &str, due_at: Millis) -> Result<(), Problem> {
        self.storage().execute(
            "INSERT INTO requests VALUES (?, '', 0, ?) ON CONFLICT DO UPDATE SET repeats = repeats + 1",
            &[id.into(), due_at.into()],
        )
    }

    /// Has every row fetched again, or those of `ids`, and stored whatever the ledger thinks it has.
    pub(super) fn rebuild_rows(&self, ids: Option<&[String]>) -> Result<Rebuild, Problem> {
        let known = "SELECT id FROM records WHERE ?1 IS NULL
            UNION SELECT payment_id FROM allocations WHERE ?1 IS NULL UNION SELECT value FROM json_each(?1)";
        let ids = ids.map(|ids| serde_json::json!(ids).to_string());
        let (storage, ids) = (self.storage(), SqlValue::from(ids.as_ref()));
        self.transaction(|| {
        storage.execute(
            &format!("UPDATE records SET version = 0 WHERE id IN ({known})"),
            &[ids],
        )?;
        storage.execute(
            &format!("INSERT INTO requests SELECT id, '', 0, ?2 FROM ({known}) WHERE true ON CONFLICT DO UPDATE SET repeats = repeats + 1"),
            &[ids, self.platform.now().into()],
        )
})?;
        let mut counts = storage.select_json(
            &format!("SELECT json_quote(count(*)) FROM ({known})"),
            &[ids],
        )?;
        Ok(Rebuild {
            queued: counts.pop().unwrap_or(0),
        })
    }

    /// Sends the first few that are due. The alarm comes again at once for the rest.
    pub(super) async fn send_requests(&self) -> Result<(), Problem> {
        let sql = "SELECT json_array(subject, event, repeats) FROM requests
            WHERE due_at <= ? ORDER BY due_at LIMIT ?";
        let values = [self.platform.now().into(), PER_STEP.into()];
        let due: Vec<(String, String, u32)> = self.storage().select_json(sql, &values)?;
        let sent = due.iter().map(async |(subject, event, _)| {
            let result = self.send_request(subject, event).await;
            matches!(&result, Err(refusal) if refusal.status < 500)
                || self.logged("request", result).is_some()
        });
        let are_done = join_all(sent).await;
        self.transaction(|| {
            for ((subject, event, repeats), is_done) in due.iter().zip(are_done) {
                let (sql, value) = if is_done {
                    let sql =
                        "DELETE FROM requests WHERE repeats = ? AND subject = ? AND event = ?";
                    (sql, (*repeats).into())
                } else {
                    let sql = "UPDATE requests SET due_at = ? WHERE subject = ? AND event = ?";
                    (sql, (self.platform.now() + MINUTE).into())
                };
                self.storage()
                    .execute(sql, &[value, subject.into(), event.into()])?;
            }
            Ok(())
        })
    }

    async fn send_request(&self, subject: &str, event: &str) -> Result<(), Problem> {
        if event.is_empty() {
            return self.accept_row(&self.inquire_of::<Row>(subject, Topic::Row).await?);
        }
        let event_id = event.to_owned();
        let replayed =
            self.inquire_of::<serde::de::IgnoredAny>(subject, Topic::Replay { event_id });
        replayed.await.map(drop)
    }

    /// Asks a credit, or any record of the merchant's.
    pub(super) async fn inquire_of<T: DeserializeOwned>(
        &self,
        id: &str,
        topic: Topic,
    ) -> Result<T, Problem> {
        let answer = if id.starts_with(credit::ID_PREFIX) {
            self.inquire_of_credit(id, topic)?
        } else {
            let merchant_id = self.record().merchant_id.clone();
            let inquiry = Inquiry { merchant_id, topic };
            self.platform.inquire(id, inquiry).await?
        };
        from_stored_json(answer.get())
    }
}
