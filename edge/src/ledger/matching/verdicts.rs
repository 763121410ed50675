//! Decides a batch of credits: it fetches a snapshot, has `reconcile` plan, and applies the plan.

use futures_util::future::join_all;
use reconcile::credit::Credit;
use reconcile::matching::snapshot::Snapshot;
use reconcile::matching::{self, Decision};
use reconcile::payment::LINK_PREFIX;
use shared::api::{CreditStatus, Delivery, MatchedBy, Reason};
use shared::time::{Millis, SECOND};

use super::{offers, peers, reversals, snapshots};
use crate::ledger::record::Handle;
use crate::ledger::rows;
use crate::ledger::store::credits::{self, Task};
use crate::ledger::store::journal::Actor;
use crate::ledger::store::stored_credit::StoredCredit;
use crate::ledger::{changes, invoices};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;
use crate::webhook::LEASE;

const FIRST_BATCH: usize = 1000;
/// Credits that had to wait for a payment's answer are likely to wait again, so fewer are fetched.
const LATER_BATCH: usize = 50;
const CREDITS_PER_STEP: usize = 2000;
const ROUNDS_PER_STEP: usize = 40;

/// What one round has done.
#[derive(Default)]
struct Round {
    decided: usize,
    offered: usize,
    /// How long the credits that it has passed over must wait.
    pause: Millis,
}

/// `unanswered` are the payments that do not answer. Gives the pause before the next step.
pub async fn step(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    mut unanswered: Vec<String>,
) -> Result<Millis, Problem> {
    let (mut size, mut decided, mut offered) = (FIRST_BATCH, 0, 0);
    let delivery = delivery(ledger).await?;
    for _ in 0..ROUNDS_PER_STEP {
        let batch = credits::waiting(ledger.storage(), Task::Verdict, size)?;
        let count = batch.len();
        let round = decide(
            ledger,
            lock,
            batch,
            offers::PER_STEP - offered,
            &mut unanswered,
            delivery,
        )
        .await?;
        if round.decided == 0 && (count == 0 || round.pause > 0) {
            return Ok(if unanswered.is_empty() {
                round.pause
            } else {
                LEASE
            });
        }
        (decided, offered) = (decided + round.decided, offered + round.offered);
        if decided >= CREDITS_PER_STEP || offered >= offers::PER_STEP {
            break;
        }
        size = (2 * round.decided).clamp(LATER_BATCH, FIRST_BATCH);
        if round.pause > 0 {
            size = FIRST_BATCH;
        }
    }
    Ok(0)
}

/// Many events that have nowhere to go are stored as skipped at once, which saves writing each
/// credit again.
async fn delivery(ledger: &Handle<impl Platform>) -> Result<Delivery, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let is_skipped = credits::count_waiting(ledger.storage())? > LATER_BATCH as u64
        && matches!(
            ledger.platform.webhook_endpoint(&merchant_id).await,
            Ok(None)
        );
    Ok(if is_skipped {
        Delivery::Skipped
    } else {
        Delivery::Pending
    })
}

async fn decide(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    mut batch: Vec<StoredCredit>,
    most_offers: usize,
    unanswered: &mut Vec<String>,
    delivery: Delivery,
) -> Result<Round, Problem> {
    let mut round = Round::default();
    if batch.is_empty() {
        return Ok(round);
    }
    let credits: Vec<&Credit> = batch.iter().map(|it| &it.credit).collect();
    let entries: Vec<_> = credits.iter().map(|it| &it.entry).collect();
    if rows::refresh_for(ledger, &entries).await? {
        return Ok(round);
    }
    let Some(in_doubt) = reversals::weigh(ledger, lock, &credits).await? else {
        // A reversal has changed, and goes first.
        return Ok(Round {
            offered: offers::PER_STEP,
            ..round
        });
    };
    let snapshot = snapshots::whole(ledger, &entries)?;
    let is_held_up = |credit: &Credit| {
        !unanswered.is_empty()
            && snapshot
                .payments(&credit.entry)
                .iter()
                .any(|it| unanswered.contains(&it.id))
    };
    if batch.extract_if(.., |it| is_held_up(&it.credit)).count() > 0 {
        round.pause = LEASE;
    }
    let paying = batch
        .iter()
        .enumerate()
        .filter(|(_, it)| matching::may_pay(&it.credit, &snapshot));
    let paying: Vec<usize> = paying
        .map(|(place, _)| place)
        .take(most_offers + 1)
        .collect();
    batch.truncate(paying.get(most_offers).copied().unwrap_or(usize::MAX));
    let paying: Vec<&Credit> = paying
        .iter()
        .filter_map(|it| Some(&batch.get(*it)?.credit))
        .collect();
    // Where another ledger does not answer, the credits that would pay nothing go on.
    let peers = ledger.logged("peers", peers::claim(ledger, lock, &paying).await);

    // A row may have come meanwhile. Its payment is judged in the next round, with the peers asked.
    let before: Vec<String> = paying.iter().map(|it| it.id.clone()).collect();
    let snapshot = if before.is_empty() {
        snapshot
    } else {
        fresh_snapshot(ledger, &batch)?
    };
    batch.retain(|it| {
        before.is_empty()
            || before.contains(&it.credit.id)
            || !matching::may_pay(&it.credit, &snapshot)
    });
    let credits: Vec<&Credit> = batch.iter().map(|it| &it.credit).collect();
    let mut plan = matching::plan(&credits, &snapshot, peers.as_ref(), &in_doubt);
    let unopened = postpone_unopened(&credits, &mut plan);
    if plan.contains(&Decision::AfterPeers) {
        round.pause = round
            .pause
            .max(if peers.is_some() { SECOND } else { LEASE });
    }
    let offered = apply(
        ledger,
        lock,
        batch,
        plan,
        !before.is_empty(),
        delivery,
        &mut round,
    )
    .await?;
    unanswered.extend(offers::finish_all(ledger, lock, &offered).await?);
    (round.decided, round.offered) = (
        round.decided + unopened.len(),
        round.offered + unopened.len(),
    );
    open_invoices(ledger, unopened, unanswered).await?;
    reopen_short_credits(ledger, &offered, &snapshot)?;
    Ok(round)
}

/// Gives the credits that would pay an invoice with no payment, each with those invoices.
fn postpone_unopened(credits: &[&Credit], plan: &mut [Decision]) -> Vec<(String, Vec<String>)> {
    let mut unopened = Vec::new();
    for (credit, decision) in credits.iter().zip(plan) {
        if let Decision::Offer { allocations, .. } = decision {
            let paid = allocations.iter().map(|it| it.payment.clone());
            let links: Vec<String> = paid.filter(|it| it.starts_with(LINK_PREFIX)).collect();
            if !links.is_empty() {
                unopened.push((credit.id.clone(), links));
                *decision = Decision::AfterAnswer;
            }
        }
    }
    unopened
}

fn fresh_snapshot(
    ledger: &Handle<impl Platform>,
    batch: &[StoredCredit],
) -> Result<Snapshot, Problem> {
    let entries: Vec<_> = batch.iter().map(|it| &it.credit.entry).collect();
    snapshots::whole(ledger, &entries)
}

/// Has each invoice that is about to get money make a payment for it. Its credit is then judged
/// again. One whose link cannot do that goes to a person.
async fn open_invoices(
    ledger: &Handle<impl Platform>,
    wanted: Vec<(String, Vec<String>)>,
    unanswered: &mut Vec<String>,
) -> Result<(), Problem> {
    let open = async |(credit, links): &(String, Vec<String>)| {
        for link in links {
            let has_payment = match invoices::payment_of(ledger, link).await {
                Err(problem) if problem.status >= 500 => return Err(problem),
                opened => opened.is_ok(),
            };
            let entry = credits::get(ledger.storage(), credit)?.entry;
            let snapshot = snapshots::named(ledger, &[&entry])?;
            if snapshot.all_payments().iter().any(|it| it.id == *link) {
                let named = Vec::from_iter(has_payment.then(|| link.clone()));
                changes::change(ledger, credit, |it| {
                    it.mark_unmatched(Reason::Ambiguous, named);
                })?;
            }
        }
        Ok(())
    };
    for wanted in wanted.chunks(offers::AT_ONCE) {
        for ((_, links), opened) in wanted.iter().zip(join_all(wanted.iter().map(open)).await) {
            if ledger.logged("invoice", opened).is_none() {
                unanswered.extend_from_slice(links);
            }
        }
    }
    Ok(())
}

/// Gives the ids of the credits that have offers to send. If `has_waited`, they may have changed.
async fn apply(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    batch: Vec<StoredCredit>,
    plan: Vec<Decision>,
    has_waited: bool,
    delivery: Delivery,
    round: &mut Round,
) -> Result<Vec<String>, Problem> {
    let (mut unmatched, mut offers) = (Vec::new(), Vec::new());
    for (stored, decision) in batch.into_iter().zip(plan) {
        match decision {
            Decision::Unmatched(verdict) => unmatched.push((stored, verdict)),
            Decision::Offer {
                allocations,
                replaces_parts,
            } => offers.push((stored.credit.id, allocations, replaces_parts)),
            Decision::AfterAnswer | Decision::AfterPeers => {}
        }
    }
    (round.decided, round.offered) = (unmatched.len() + offers.len(), offers.len());
    let (mut stored, verdicts): (Vec<StoredCredit>, Vec<_>) = unmatched.into_iter().unzip();
    if has_waited {
        let ids: Vec<String> = stored.into_iter().map(|it| it.credit.id).collect();
        stored = credits::by_id(ledger.storage(), &ids)?;
    }
    let mut verdicts = verdicts.into_iter();
    let writes = changes::writes(stored, |it| {
        if let Some(verdict) = verdicts.next() {
            verdict.mark(&mut it.credit);
        }
    });
    changes::commit(ledger, writes, delivery)?;
    for (id, allocations, _) in offers.iter().filter(|(.., replaces_parts)| *replaces_parts) {
        for payment in allocations.iter().map(|it| &it.payment) {
            offers::release_parts_of(ledger, lock, &Actor::Ledger, payment, id).await?;
        }
    }
    let (ids, allocations): (Vec<String>, Vec<_>) =
        offers.into_iter().map(|(id, it, _)| (id, it)).unzip();
    let mut allocations = allocations.into_iter();
    changes::change_all(ledger, credits::by_id(ledger.storage(), &ids)?, |it| {
        offers::add_offers(&mut it.credit, allocations.next().unwrap_or_default());
    })?;
    Ok(ids)
}

/// After a part, earlier transfers that were too little and were not counted then may be parts too.
fn reopen_short_credits(
    ledger: &Handle<impl Platform>,
    offered: &[String],
    snapshot: &Snapshot,
) -> Result<(), Problem> {
    let is_short =
        |it: &Credit| it.status == CreditStatus::Unmatched && it.reason == Some(Reason::TooLittle);
    for StoredCredit { credit, .. } in credits::by_id(ledger.storage(), offered)? {
        let part = credit
            .allocations
            .first()
            .filter(|it| it.matched_by == Some(MatchedBy::Parts) && is_short(&credit));
        let mut payments = snapshot.payments(&credit.entry).into_iter();
        if let Some(payment) = part.and_then(|part| payments.find(|it| it.id == part.payment)) {
            let rest = payment.due() - payment.sum_of(&credit).unwrap_or_default();
            let may_be_part = |it: &Credit| {
                is_short(it)
                    || (it.reason == Some(Reason::Ambiguous)
                        && payment.sum_of(it) <= Some(rest + payment.tolerance))
            };
            rows::reopen_credits(ledger, payment, may_be_part)?;
        }
    }
    Ok(())
}
