//! Moves what earlier releases stored into today's tables. Each step deletes what it has moved, so
//! the move can be cut anywhere.

mod credit;
mod d1;
mod entries;
mod key_values;

use shared::api::ErrorCode;
use shared::time::HOUR;

use super::record::{Handle, Migration};
use super::store::{released, schema};
use super::{inquiries, rows};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Row;

const PER_STEP: usize = 500;
const STEPS_PER_REQUEST: usize = 40;
/// How many changes the tables have had once they have entries.
const CHANGES_WITH_ENTRIES: usize = 4;

/// After this the ledger can take rows.
pub fn update_tables(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let (is_new, changes) = (
        ledger.record().migration == Migration::Tables,
        ledger.record().schema_changes,
    );
    if !is_new && changes == schema::CHANGES.len() {
        return Ok(());
    }
    ledger.transaction(|| {
        schema::update(ledger.storage(), (!is_new).then_some(changes))?;
        ledger.update(|ledger, at| {
            ledger.schema_changes = schema::CHANGES.len();
            if is_new {
                ledger.migration = Migration::Credits;
            }
            if changes < CHANGES_WITH_ENTRIES {
                ledger.released_credits = ledger.filed;
                ledger.is_upgrading = ledger.filed > 0 || !ledger.imports.is_empty();
                // The pages that a poll had read are credits already, and no part of an import.
                ledger.restart_passes(at.now);
                ledger.work_at = Some(at.now);
            }
        })?;
        if changes < CHANGES_WITH_ENTRIES && !ledger.record().is_upgrading {
            released::drop_tables(ledger.storage())?;
        }
        Ok(())
    })
}

/// A row may bear on credits, so it waits until those can be read.
pub fn accept_row(ledger: &Handle<impl Platform>, row: &Row) -> Result<(), Problem> {
    if ledger.record().is_upgrading {
        return ledger.transaction(|| released::defer_row(ledger.storage(), row));
    }
    rows::accept(ledger, row)
}

/// After this the ledger can answer questions. It takes no lock, since steps may overlap.
pub async fn finish(ledger: &Handle<impl Platform>, needs_every_row: bool) -> Result<(), Problem> {
    for _ in 0..STEPS_PER_REQUEST {
        if ledger.record().migration_due_at() == Some(0) {
            step(ledger).await?;
            ledger.platform.yield_now().await;
        } else if needs_every_row && ledger.record().requests_due_at == Some(0) {
            inquiries::send_requests(ledger).await?;
        } else {
            return Ok(());
        }
    }
    let detail = "The merchant's records are being moved after an upgrade. Try again shortly.";
    Err(Problem {
        retry_after: Some(10),
        ..Problem::new(ErrorCode::Upgrading, detail)
    })
}

pub async fn step(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let (stage, is_upgrading) = (ledger.record().migration, ledger.record().is_upgrading);
    let (is_finished, next) = match stage {
        Migration::Tables => return update_tables(ledger),
        Migration::Credits => (
            ledger.transaction(|| key_values::move_credits(ledger.storage(), PER_STEP))?,
            Migration::Rows,
        ),
        Migration::Rows => (
            d1::move_rows(ledger, PER_STEP).await?,
            Migration::LastRows(ledger.platform.now() + HOUR),
        ),
        _ if is_upgrading => return ledger.transaction(|| add_entries(ledger)),
        Migration::LastRows(_) => (d1::move_rows(ledger, PER_STEP).await?, Migration::Done),
        Migration::Done => return Ok(()),
    };
    ledger.update(|ledger, _| {
        if is_finished && ledger.migration == stage {
            ledger.migration = next;
        }
    })
}

fn add_entries(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    if entries::move_credits(ledger, PER_STEP)? || entries::move_waiting_entries(ledger, PER_STEP)?
    {
        return Ok(());
    }
    let deferred = released::take_deferred_rows(ledger.storage(), PER_STEP)?;
    deferred
        .iter()
        .try_for_each(|row| rows::accept(ledger, row))?;
    if deferred.len() < PER_STEP {
        released::drop_tables(ledger.storage())?;
        ledger.update(|ledger, _| ledger.is_upgrading = false)?;
    }
    Ok(())
}
