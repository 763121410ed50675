//! Takes a source's statements in, whichever it is, in steps that a crash may cut anywhere.
//!
//! `receipt` keeps an import's parts until the last has come. `days` finds which of its days are news,
//! and their rows become observations. `pairing` plans the entries of the days that have changed, and
//! applies that plan. `take_back` removes an upload's observations, after which the same is done.

mod days;
mod headings;
pub mod pairing;
pub mod receipt;
pub mod take_back;

use super::record::{Handle, Stage};
use super::store::imports;
use super::store::journal::Actor;
use crate::platform::Platform;
use crate::problem::Problem;

const ROWS_PER_STEP: u64 = 5000;

/// One transaction's worth of work on the oldest import that has all its parts.
pub fn step(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let (storage, import) = (ledger.storage(), ledger.record().current_import().cloned());
    let Some(import) = import else {
        return Ok(());
    };
    ledger.transaction(|| {
        let next = match &import.stage {
            Stage::Received => {
                days::store(ledger, &import.id)?;
                Some(Stage::Observations)
            }
            Stage::Observations if imports::move_rows(storage, &import.id, ROWS_PER_STEP)? => {
                return Ok(());
            }
            Stage::Observations => Some(Stage::Pairing(Actor::Ledger)),
            Stage::Pairing(actor) if pairing::step(ledger, &import.id, actor)? => return Ok(()),
            Stage::Pairing(_) => None,
        };
        ledger.update(|ledger, _| ledger.advance_import(&import.id, next))
    })
}
