//! Gives each credit, reversal and debit its outcome. `reconcile` decides, and this tells the payments.

pub mod debits;
pub mod offers;
pub mod peers;
pub mod reversals;
pub mod snapshots;
mod verdicts;

use shared::time::Millis;

use super::record::Handle;
use super::store::credits::{self, Task};
use super::store::entries;
use super::store::journal::Actor;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;
use crate::webhook::LEASE;

/// How many of those that are decided one at a time.
const SINGLES_PER_STEP: usize = 40;

/// Decides some of what waits. If there is more, it gives the pause before that.
pub async fn step(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
) -> Result<Option<Millis>, Problem> {
    let storage = ledger.storage();
    if credits::is_any_waiting(storage)? {
        snapshots::refresh_settings(ledger).await?;
    }
    // Where one payment does not answer, the credits that do not need it go on.
    let unfinished = credits::waiting(storage, Task::Unfinished, offers::PER_STEP)?;
    let ids: Vec<String> = unfinished.into_iter().map(|it| it.credit.id).collect();
    let mut unanswered = offers::finish_all(ledger, lock, &ids).await?;
    for id in &ids {
        if credits::get(storage, id)?.is_voiding {
            let voided = reversals::void(ledger, lock, id).await;
            unanswered.extend(
                ledger
                    .logged("credit", voided)
                    .is_none()
                    .then(|| id.clone()),
            );
        }
    }
    if ids.len() == offers::PER_STEP && unanswered.is_empty() {
        return Ok(Some(0));
    }
    // A refund's debit goes before the credit that may bring it back, and a reversal before the
    // credit that it takes back. If one fails, stop, or that credit could settle a payment.
    let Some(are_decided) = ledger.logged("credit", decide_singles(ledger, lock).await) else {
        return Ok(Some(LEASE));
    };
    let pause = if are_decided {
        verdicts::step(ledger, lock, unanswered).await?
    } else {
        0
    };
    let is_waiting =
        credits::is_any_waiting(storage)? || !entries::waiting_debits(storage, 1)?.is_empty();
    Ok(is_waiting.then_some(pause))
}

/// Tells whether no debit and no reversal is left.
async fn decide_singles(ledger: &Handle<impl Platform>, lock: &Lock<'_>) -> Result<bool, Problem> {
    let storage = ledger.storage();
    for _ in 0..SINGLES_PER_STEP {
        if let Some(reversal) = credits::waiting(storage, Task::TakingBack, 1)?.pop() {
            // After a crash the choice stands, whatever has come since.
            reversals::take_back(ledger, lock, &reversal.credit).await?;
        } else if let Some(debit) = entries::waiting_debits(storage, 1)?.pop() {
            debits::weigh(ledger, lock, &Actor::Ledger, &debit.id).await?;
        } else if let Some(reversal) = credits::waiting(storage, Task::Reversal, 1)?.pop() {
            reversals::decide(ledger, lock, &reversal.credit).await?;
        } else {
            return Ok(true);
        }
    }
    Ok(false)
}
