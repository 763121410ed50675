//! Empties a record's outbox. It never takes the record's turn, so a dead endpoint delays nothing.

use std::time::Duration;

use crate::desk::{Desk, Record};
use crate::listing::Row;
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
            if row {
                outbox.claim_row(now);
            }
            outbox.claim_events(now)
        });
        let Some(parcels) = self.logged("outbox", claimed) else {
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
        if row {
            let desk = self.clone();
            self.world.spawn(async move { desk.write_row().await });
        }
    }

    /// Writes the row now, and leaves a failure to the alarm.
    pub async fn write_row(&self) {
        self.logged("list", self.list_now().await);
    }

    /// Gives the row once it is in the list, or the alarm is set to put it there.
    pub async fn list_now(&self) -> Result<Row, Problem> {
        let row = self.record().row(self.world.config())?;
        let is_written = self.logged("list", self.world.list(&row).await).is_some();
        let is_owed = self.record().outbox().row_due_at().is_some();
        match (is_written, is_owed) {
            (true, true) => self.update(|record, _| record.outbox_mut().listed(row.version))?,
            (false, false) => self.update(|record, at| record.outbox_mut().unlisted(at.now))?,
            _ => {}
        }
        Ok(row)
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
