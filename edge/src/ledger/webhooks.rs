//! Delivers the credits' webhooks. News about payments has a queue of its own, and each queue backs off
//! as a whole while the endpoint is down.

use futures_util::future::join_all;
use shared::time::Millis;

use super::changes::{change_all, change_stored};
use super::record::Handle;
use super::store::credits;
use super::store::stored_credit::{Queue, StoredCredit};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::webhook::{ClaimedEvent, Endpoint, LEASE, NOT_SENT};

/// A Worker has six connections at a time.
const AT_ONCE: usize = 6;
const ROUNDS_PER_TASK: usize = 20;
/// How many credits one transaction passes over.
const PASSED_OVER: usize = 500;

/// Starts on each queue that is due, in the background, so that a slow endpoint holds up nothing.
pub fn dispatch(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let now = ledger.platform.now();
    for queue in [Queue::Payments, Queue::OtherIncome] {
        if ledger
            .record()
            .queue(queue)
            .next_at()
            .is_some_and(|at| at <= now)
        {
            ledger.update(|ledger, _| ledger.queue_mut(queue).busy_until = now + LEASE)?;
            let task = ledger.clone();
            ledger.platform.spawn(async move {
                // If this fails, the lease runs out and the queue is tried again.
                task.logged("webhook", deliver(&task, queue).await);
            });
        }
    }
    Ok(())
}

async fn deliver(ledger: &Handle<impl Platform>, queue: Queue) -> Result<(), Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let endpoint = ledger.platform.webhook_endpoint(&merchant_id).await?;
    match &endpoint {
        None => drop(pass_over(ledger, queue, ledger.platform.now(), None)?),
        Some(endpoint) => {
            for _ in 0..ROUNDS_PER_TASK {
                if !round(ledger, queue, endpoint).await? {
                    break;
                }
            }
        }
    }
    ledger.update(|ledger, _| ledger.queue_mut(queue).busy_until = 0)
}

/// Ends the turn of events that were due by `until` without sending them. Tells whether there were any.
fn pass_over(
    ledger: &Handle<impl Platform>,
    queue: Queue,
    until: Millis,
    reason: Option<&str>,
) -> Result<bool, Problem> {
    let (due, now) = (
        credits::with_due_events(ledger.storage(), queue, until, PASSED_OVER)?,
        ledger.platform.now(),
    );
    let is_any = !due.is_empty();
    change_all(ledger, due, |it| it.outbox.pass_over(reason, now))?;
    Ok(is_any)
}

/// Tells whether to go on at once.
async fn round(
    ledger: &Handle<impl Platform>,
    queue: Queue,
    endpoint: &Endpoint,
) -> Result<bool, Problem> {
    let (backoff, now) = (ledger.record().queue(queue).backoff, ledger.platform.now());
    if let Some(since) = backoff.down_at() {
        // What was due when the endpoint last failed would have failed too.
        if pass_over(ledger, queue, since, Some(NOT_SENT))? || now < backoff.next_try_at() {
            return Ok(false);
        }
    }
    let mut due = credits::with_due_events(ledger.storage(), queue, now, AT_ONCE)?;
    if backoff.down_at().is_some() {
        // Each try is with another event, since the endpoint may fail only one.
        let place = backoff.failures().checked_rem(due.len());
        due = Vec::from_iter(place.map(|it| due.swap_remove(it)));
    }
    let mut claimed: Vec<(String, Vec<ClaimedEvent>)> = Vec::new();
    ledger.transaction(|| {
        change_all(ledger, due, |it: &mut StoredCredit| {
            claimed.push((it.credit.id.clone(), it.outbox.claim_events(now)));
        })?;
        ledger.update(|ledger, _| ledger.queue_mut(queue).busy_until = now + LEASE)
    })?;
    let deliveries = claimed.iter().map(async |(id, events)| {
        for event in events {
            let result = ledger.attempt_delivery(Some(endpoint), event).await;
            let is_success = matches!(&result, Some(Ok(response)) if response.is_success());
            ledger.transaction(|| {
                let now = ledger.platform.now();
                change_stored(ledger, id, |it| it.outbox.delivered(event, result, now))?;
                ledger.update(|ledger, _| ledger.queue_mut(queue).backoff.note(is_success, now))
            })?;
        }
        Ok::<(), Problem>(())
    });
    join_all(deliveries)
        .await
        .into_iter()
        .collect::<Result<(), _>>()?;
    Ok(!claimed.is_empty())
}
