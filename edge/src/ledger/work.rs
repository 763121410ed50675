//! The ledger's work in the background, in the order in which it must be done.

use shared::time::MINUTE;

use super::audit::repair;
use super::changes::change_all;
use super::matching::{self, peers};
use super::record::Handle;
use super::store::credits;
use super::{erasure, ingest, inquiries, legacy, poll, refunds, webhooks};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;
use crate::webhook::LEASE;

/// Each is one transaction, and at most one page of Citfin's.
const WRITES_PER_STEP: usize = 12;
/// How many steps a request waits for. The alarm takes the rest.
const STEPS_PER_REQUEST: usize = 4;
const CREDITS_PER_CHORE: usize = 200;

pub async fn alarm(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    legacy::update_tables(ledger)?;
    let is_past = |due: Option<i64>| due.is_some_and(|due| due <= ledger.platform.now());
    if is_past(ledger.record().migration_due_at()) {
        return legacy::step(ledger).await;
    }
    ingest::receipt::drop_expired(ledger)?;
    webhooks::dispatch(ledger)?;
    if is_past(ledger.record().work_at) {
        let lock = ledger.lock().await;
        if is_past(ledger.record().work_at) {
            ledger.logged("statement", step(ledger, &lock).await);
        }
    } else {
        if is_past(ledger.record().requests_due_at) {
            inquiries::send_requests(ledger).await?;
        }
        if is_past(ledger.record().erasure_at(ledger.platform.config())) {
            erasure::erase_expired(ledger)?;
        }
        if is_past(ledger.record().credits_due_at) {
            ledger.logged("credits", do_chores(ledger).await);
        }
    }
    // Firing has used the alarm up, also where there was nothing to do.
    ledger.update(|_, _| ())
}

/// Does what a request has left to do, if that is not much.
pub async fn for_request(ledger: &Handle<impl Platform>, lock: &Lock<'_>) -> Result<(), Problem> {
    for _ in 0..STEPS_PER_REQUEST {
        if ledger.record().work_at.is_none() {
            break;
        }
        step(ledger, lock).await?;
    }
    Ok(())
}

/// One step of polling and taking in or, once all that is done, of matching.
///
/// A reversal stands above its credit on the statement, maybe pages above, which is why nothing is
/// matched before the last page.
async fn step(ledger: &Handle<impl Platform>, lock: &Lock<'_>) -> Result<(), Problem> {
    // If the step fails or is cut short, this is when it is tried again.
    ledger.update(|ledger, at| ledger.work_at = Some(at.now + LEASE))?;
    let mut pause = Ok(Some(0));
    for _ in 0..WRITES_PER_STEP {
        let (has_import, pass) = (
            ledger.record().current_import().is_some(),
            ledger.record().current_pass(),
        );
        if has_import {
            ingest::step(ledger)?;
            ledger.platform.yield_now().await;
        } else if let Some((source, pass)) = pass {
            poll::read_page(ledger, &source, &pass).await?;
        } else {
            if !repair::repair_holders(ledger, lock).await? {
                pause = matching::step(ledger, lock).await;
            }
            break;
        }
    }
    peers::release_claims(ledger, lock)?;
    let pause = pause?;
    ledger.update(|ledger, at| {
        // An import may have come meanwhile, since that takes no lock.
        let pause = ledger.current_import().map_or(pause, |_| Some(0));
        ledger.work_at = pause.map(|pause| at.now + pause);
    })
}

/// Erases the credits whose time has come, and makes the refunds that a crash left unmade.
async fn do_chores(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let (now, mut unmade) = (ledger.platform.now(), Vec::new());
    let due = credits::due(ledger.storage(), now, CREDITS_PER_CHORE)?;
    change_all(ledger, due, |it| {
        if it
            .erasure_at(ledger.platform.config())
            .is_some_and(|at| at <= now)
        {
            it.erase_payer_data();
        }
        if it.refunds.due_at().is_some_and(|at| at <= now) {
            it.refunds.schedule_sync(now + MINUTE);
            unmade.push(it.credit.id.clone());
        }
    })?;
    for id in unmade {
        ledger.logged("refund", refunds::list(ledger, &id).await);
    }
    Ok(())
}
