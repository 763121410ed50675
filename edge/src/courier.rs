//! Empties a record's outbox. It never takes the record's turn, so a dead endpoint delays nothing.

use std::time::Duration;

use crate::desk::{Desk, Record};
use crate::merchant::Merchant;
use crate::outbox::Parcel;
use crate::problem::Problem;
use crate::webhook;
use crate::world::World;

const TIMEOUT: Duration = Duration::from_secs(15);

impl<W: World, R: Record> Desk<W, R> {
    /// Starts, in the background, whatever is due. The alarm picks up what does not finish.
    pub fn dispatch(&self) {
        let now = self.world.now();
        let is_due = |at: Option<i64>| at.is_some_and(|at| at <= now);
        let (events, row) = {
            let record = self.record();
            (
                is_due(record.outbox().events_due_at()),
                is_due(record.outbox().row_due_at()),
            )
        };
        if !events && !row {
            return;
        }
        let claimed = self.update(|record, _| {
            let outbox = record.outbox_mut();
            (outbox.claim_events(now), row.then(|| outbox.claim_row(now)))
        });
        let Some((parcels, version)) = self.logged("outbox", claimed) else {
            return;
        };
        if events {
            let desk = self.clone();
            self.world.spawn(async move {
                for parcel in parcels {
                    desk.logged("webhook", desk.deliver(&parcel).await);
                }
            });
        }
        if version.is_some() {
            let desk = self.clone();
            self.world.spawn(async move { desk.write_row().await });
        }
    }

    /// Writes the row now, so that a merchant's own change is in the next list that they ask for.
    pub async fn write_row(&self) {
        let write = async {
            let row = self.record().row(self.world.config())?;
            self.world.list(&row).await?;
            self.update(|record, _| record.outbox_mut().listed(row.version))
        };
        self.logged("list", write.await);
    }

    async fn deliver(&self, parcel: &Parcel) -> Result<(), Problem> {
        // If this fails, the lease runs out and the event is tried again, with no attempt counted.
        let merchant = self.merchant().await?;
        let result = self.post(&merchant, parcel).await;
        self.update(|record, at| record.outbox_mut().delivered(parcel, result, at.now))
    }

    /// Makes one try. `None` if the merchant has no endpoint.
    pub async fn post(&self, merchant: &Merchant, parcel: &Parcel) -> Option<Result<u16, String>> {
        Some(match webhook::message(merchant, parcel, self.moment())? {
            Ok(message) => self.world.post(&message, TIMEOUT).await,
            Err(reason) => Err(reason),
        })
    }

    /// For work whose failure nobody is waiting to hear of.
    pub fn logged<T>(&self, what: &str, result: Result<T, Problem>) -> Option<T> {
        let warn = |problem: Problem| {
            self.world
                .warn(what, &problem.cause.unwrap_or(problem.detail));
        };
        result.map_err(warn).ok()
    }
}
