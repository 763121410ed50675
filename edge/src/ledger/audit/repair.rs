//! Brings a payment and the ledger back into agreement. It can be cut short anywhere and run again.

use serde::de::IgnoredAny;
use shared::api::{
    CreditStatus, Reason, Repair, RepairOutcome as Outcome, Repaired, TimelineEntry, TimelineEvent,
};
use shared::time::Millis;

use super::compare::{Comparison, Known, PAGE, compare, compare_all, holdings_of};
use super::disagreement::Disagreement;
use super::money::{account_for, correct, offer_again, tell_reversed};
use crate::index::{candidates, events, requests, rows as indexed};
use crate::ledger::changes::change_stored;
use crate::ledger::matching::{offers, peers};
use crate::ledger::record::Handle;
use crate::ledger::store::journal::Actor;
use crate::ledger::store::stored_credit::ID_PREFIX;
use crate::ledger::store::{credits, disagreements, entries};
use crate::ledger::{inquiries, refunds};
use crate::payment::{Correction, Debit, HeldFunds, Holdings, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Entity, Lock, Topic, encode_cursor};

/// A record may be sending its row while it is compared.
const MOST_TRIES: usize = 3;
const HOLDERS_PER_STEP: usize = 20;

/// Repairs the records of `ids`, or else the page that follows `after`.
pub async fn repair(
    ledger: &Handle<impl Platform>,
    ids: Option<Vec<String>>,
    after: Option<String>,
) -> Result<Repair, Problem> {
    let mut all = Vec::new();
    let (ids, next) = if let Some(mut ids) = ids {
        for id in &ids {
            if is_unknown(ledger, id).await? {
                all.push(repaired(ledger, id, None, Outcome::NotFound)?);
            }
        }
        // A link or a connection holds no money, so its row is all that it needs.
        let holds_money = |id: &str| Payment::ID_PREFIXES.iter().any(|it| id.starts_with(it));
        let others: Vec<String> = ids.extract_if(.., |id| !holds_money(id)).collect();
        ledger.transaction(|| {
            requests::rebuild_rows(ledger.storage(), Some(&others), ledger.platform.now())
        })?;
        (ids, None)
    } else {
        disagreements::page_of_records(ledger.storage(), after.as_deref(), PAGE)?
    };
    for id in compare_all(ledger, ids).await? {
        let lock = ledger.lock().await;
        let result = repair_record(ledger, &lock, &id).await;
        peers::release_claims(ledger, &lock)?;
        // One record that does not answer must not keep the others from their repair.
        match ledger.logged("repair", result) {
            Some(done) => all.extend(done),
            None => all.push(repaired(ledger, &id, None, Outcome::Failed)?),
        }
    }
    let next = next.as_ref().map(encode_cursor);
    Ok(Repair {
        repaired: all,
        next,
    })
}

/// Whether neither the ledger nor any record of the merchant's has this id.
async fn is_unknown(ledger: &Handle<impl Platform>, id: &str) -> Result<bool, Problem> {
    match inquiries::ask::<IgnoredAny>(ledger, id, Topic::Show).await {
        Err(problem) if problem.status == 404 => {
            Ok(indexed::field(ledger.storage(), id, "id")?.is_none())
        }
        answer => answer.map(|_| false),
    }
}

/// Before the matcher sees a credit that the ledger had lost, it goes to the record that is known
/// to hold it. Tells whether more such records are waiting.
pub async fn repair_holders(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
) -> Result<bool, Problem> {
    let holders = || disagreements::holders_of_pending_credits(ledger.storage(), HOLDERS_PER_STEP);
    let ids = holders()?;
    for id in &ids {
        ledger.logged("repair", repair_record(ledger, lock, id).await);
    }
    Ok(ids.len() == HOLDERS_PER_STEP && holders()? != ids)
}

async fn repair_record(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    id: &str,
) -> Result<Vec<Repaired>, Problem> {
    let Some(found) = compare_at_rest(ledger, lock, id).await? else {
        return Ok(Vec::new());
    };
    if found.disagreements.is_empty() {
        return Ok(Vec::new());
    }
    let Some(holdings) = &found.holdings else {
        return remove_record(ledger, id, &found.known).await;
    };
    let removed = removed_in_row(ledger, id, &found.disagreements)?;
    replace_row_of(ledger, holdings, &found.known, removed.clone()).await?;
    let mut done = Vec::new();
    for disagreement in &found.disagreements {
        let outcome = match disagreement {
            Disagreement::NoRecord | Disagreement::Row => Some(Outcome::RowReplaced),
            Disagreement::Unallocated(held) => {
                let is_removed = removed.contains(&held.funds.id);
                Some(account_for(ledger, lock, holdings, held, is_removed).await?)
            }
            Disagreement::Untaken(credit) => offer_again(ledger, lock, holdings, credit).await?,
            Disagreement::Unreversed(credit) => {
                tell_reversed(ledger, id, &credits::get(ledger.storage(), credit)?, true).await?;
                Some(Outcome::MoneyRemoved)
            }
            Disagreement::Unreserved(refunded) => {
                Some(reserve_again(ledger, holdings, refunded).await?)
            }
        };
        if let Some(outcome) = outcome {
            done.push(repaired(ledger, id, disagreement.credit_id(), outcome)?);
        }
    }
    if done.len() > 1 {
        done.retain(|it| it.outcome != Outcome::RowReplaced);
    }
    compare_at_rest(ledger, lock, id).await?;
    Ok(done)
}

/// `None` while the ledger is taking back one of the record's credits.
async fn compare_at_rest(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    id: &str,
) -> Result<Option<Comparison>, Problem> {
    for credit in credits::of_payment(ledger.storage(), id)? {
        offers::at_rest(ledger, lock, &credit.id).await?;
    }
    for _ in 0..MOST_TRIES {
        if let Some(comparison) = compare(ledger, id).await? {
            return Ok(Some(comparison));
        }
    }
    Ok(None)
}

/// The credits that a record still holds, and that the ledger's row has seen it give up since.
/// Those that the bank took back are left out, since the record hears of them as reversals.
fn removed_in_row(
    ledger: &Handle<impl Platform>,
    id: &str,
    found: &[Disagreement],
) -> Result<Vec<String>, Problem> {
    // A damaged row is no evidence, and must not keep itself from being replaced.
    let timeline = indexed::field(ledger.storage(), id, "timeline")?.unwrap_or_default();
    let timeline: Vec<TimelineEntry> = serde_json::from_str(&timeline).unwrap_or_default();
    let mut removed = Vec::new();
    for disagreement in found {
        if let Disagreement::Unallocated(HeldFunds { funds, taken_at }) = disagreement
            && removed_at(&timeline, &funds.id) > Some(*taken_at)
            && let Some(credit) = credits::find(ledger.storage(), &funds.id)?
            && credit.status != CreditStatus::Reversed
        {
            removed.push(credit.id);
        }
    }
    Ok(removed)
}

/// Has the record's own row and events take the place of the ledger's. What only the ledger's row
/// knows reaches the record in the same write, so that a crash cannot lose it.
async fn replace_row_of(
    ledger: &Handle<impl Platform>,
    holdings: &Holdings,
    known: &Known,
    removed: Vec<String>,
) -> Result<(), Problem> {
    let stored = known
        .row
        .as_ref()
        .filter(|it| it.is_ahead_of(&holdings.row));
    let debit = stored.and_then(|it| it.refund.as_ref()?.code.as_ref()?.debit.as_deref());
    let debit = debit
        .map(|id| entries::find(ledger.storage(), id))
        .transpose()?
        .flatten();
    let correction = Correction::CatchUp {
        version: stored.map_or(0, |it| it.version),
        revision: stored.and_then(|it| it.revision).unwrap_or(0),
        removed,
        debit: debit.map(|it| Debit {
            id: it.id,
            booking_date: it.booking_date,
        }),
    };
    let row = correct(ledger, &holdings.row.id, correction).await?;
    ledger.transaction(|| {
        events::remove(ledger.storage(), &row.id, row.version)?;
        events::store(ledger.storage(), &[(&row.id, &row.events)])
    })
}

/// Has a payment or a credit hold back the amount of a refund that it has lost track of.
async fn reserve_again(
    ledger: &Handle<impl Platform>,
    refund: &Holdings,
    refunded: &str,
) -> Result<Outcome, Problem> {
    let reservation = refund.reservation.clone();
    let reservation = reservation.ok_or_else(|| Problem::internal("a refund has no amount"))?;
    if !refunded.starts_with(ID_PREFIX) {
        correct(ledger, refunded, Correction::RestoreRefund(reservation)).await?;
        return Ok(Outcome::RefundReserved);
    }
    if credits::find(ledger.storage(), refunded)?.is_none() {
        return Ok(Outcome::AwaitsStatement);
    }
    change_stored(ledger, refunded, |it| {
        it.refunds.restore(reservation);
        it.count_refunds();
        it.credit
            .conclude(it.credit.reason.or(Some(Reason::NoMatch)));
    })?;
    let credit = credits::get(ledger.storage(), refunded)?;
    if credit.is_overdrawn() {
        refunds::cancel_unsigned(ledger, refunded).await?;
    }
    Ok(
        if credits::get(ledger.storage(), refunded)?.is_overdrawn() {
            Outcome::RefundInTheWay
        } else {
            Outcome::RefundReserved
        },
    )
}

/// Forgets a record that does not exist. Its money is unmatched again, less what it has refunded.
async fn remove_record(
    ledger: &Handle<impl Platform>,
    id: &str,
    known: &Known,
) -> Result<Vec<Repaired>, Problem> {
    let mut reservations = Vec::new();
    for refund in candidates::refunds_of(ledger.storage(), &[id.to_owned()])? {
        let refund = holdings_of(ledger, &refund).await?;
        reservations.extend(refund.and_then(|it| it.reservation));
    }
    let mut done = vec![repaired(ledger, id, None, Outcome::RecordLost)?];
    ledger.transaction(|| {
        for credit in &known.credits {
            done.push(repaired(
                ledger,
                id,
                Some(&credit.id),
                Outcome::CreditUnmatched,
            )?);
            change_stored(ledger, &credit.id, |it| {
                it.actor = Actor::Operator;
                it.credit.set_state(id, None);
                it.credit.candidates.retain(|it| it != id);
                for reservation in reservations.drain(..) {
                    it.refunds.restore(reservation);
                }
                it.count_refunds();
                it.credit.conclude(Some(Reason::NoMatch));
            })?;
        }
        indexed::remove(ledger.storage(), id)?;
        disagreements::replace(ledger.storage(), id, &[])
    })?;
    Ok(done)
}

fn repaired(
    ledger: &Handle<impl Platform>,
    id: &str,
    credit: Option<&str>,
    outcome: Outcome,
) -> Result<Repaired, Problem> {
    Ok(Repaired {
        record: id.to_owned(),
        reference: indexed::field(ledger.storage(), id, "reference")?,
        credit: credit.map(str::to_owned),
        outcome,
    })
}

fn removed_at(timeline: &[TimelineEntry], credit_id: &str) -> Option<Millis> {
    let is_removal = |it: &&TimelineEntry| {
        matches!(
            it.kind,
            TimelineEvent::PartRemoved | TimelineEvent::Reversed
        ) && it.detail.as_deref() == Some(credit_id)
    };
    Some(timeline.iter().rfind(is_removal)?.at.0)
}
