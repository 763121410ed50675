//! Has reversals take back their credits, in whichever order the two are read, and undoes that.

use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::matching::reversal::{
    Original, affected_payments, could_take_back, is_copy, may_yet_settle, ordered_payment,
    original, overturned,
};
use reconcile::matching::snapshot::Snapshot;
use reconcile::statement::days_after;
use shared::Date;
use shared::api::{CreditStatus, Reason};

use super::{offers, peers, snapshots};
use crate::ledger::changes::{change, change_as};
use crate::ledger::record::Handle;
use crate::ledger::store::credits;
use crate::ledger::store::journal::Actor;
use crate::ledger::store::stored_credit::notice;
use crate::ledger::{refunds, rows};
use crate::payment::Command;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Lock;

const MOST_REOPENED: usize = 250;

/// The credits that a reversal may take back, and the payments that they or it name.
async fn surroundings(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    reversal: &Credit,
) -> Result<(Vec<Credit>, Snapshot), Problem> {
    let mut alike = credits::like(ledger.storage(), &reversal.entry)?;
    for credit in alike.iter_mut().filter(|it| it.has_request_out()) {
        *credit = offers::at_rest(ledger, lock, &credit.id).await?;
    }
    let open = alike
        .iter()
        .filter(|it| may_yet_settle(it))
        .chain([reversal]);
    let entries: Vec<&Entry> = open.map(|it| &it.entry).collect();
    while rows::refresh_for(ledger, &entries).await? {}
    let snapshot = snapshots::named(ledger, &entries)?;
    Ok((alike, snapshot))
}

/// Has a reversal take back its credit. If that is not certain, gives the credits in doubt.
pub async fn decide(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    reversal: &Credit,
) -> Result<Option<Vec<String>>, Problem> {
    let (alike, snapshot) = surroundings(ledger, lock, reversal).await?;
    let candidates = snapshot.all_payments();
    let fitting: Vec<&Credit> = alike
        .iter()
        .filter(|it| could_take_back(reversal, it))
        .collect();
    let may_decide = reversal.is_booked()
        && !reversal.is_left_to_merchant
        // The true one may be on a page that is still unread.
        && ledger.record().is_read_whole(&reversal.entry.account);
    let possible = match original(reversal, &alike, &candidates) {
        Original::Found(credit, _) if !may_decide => vec![credit],
        // A copy that pays nothing here is not spare if it pays another merchant.
        Original::Found(credit, _)
            if !credit.is_in_use()
                && fitting
                    .iter()
                    .any(|it| it.is_in_use() && is_copy(it, credit))
                && peers::is_used_by_others(ledger, credit).await? =>
        {
            fitting
        }
        Original::Found(original, matched_by) => {
            let payment = original
                .payment
                .clone()
                .or_else(|| ordered_payment(original, &alike, &candidates));
            let reversal = ledger.transaction(|| {
                change(ledger, &original.id, |credit| credit.payment = payment)?;
                change(ledger, &reversal.id, |reversal| {
                    (reversal.status, reversal.matched_by) =
                        (CreditStatus::Pending, Some(matched_by));
                    (reversal.reverses, reversal.is_reopened) = (Some(original.id.clone()), false);
                    reversal.clone()
                })
            })?;
            take_back(ledger, lock, &reversal).await?;
            return Ok(None);
        }
        Original::Undecided(possible) => possible,
    };
    if reversal.awaits_verdict() {
        let named = affected_payments(reversal, &possible, &candidates);
        if reversal.is_booked() {
            let credits = possible.iter().map(|it| it.id.clone());
            refunds::cancel_unsent_of(ledger, &credits.chain(named.clone()).collect::<Vec<_>>())
                .await?;
        }
        change(ledger, &reversal.id, |it| {
            it.mark_unmatched(Reason::Reversal, named);
        })?;
    }
    Ok(Some(possible.iter().map(|it| it.id.clone()).collect()))
}

/// For a reversal whose credit is chosen.
pub async fn take_back(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    reversal: &Credit,
) -> Result<(), Problem> {
    let original = offers::at_rest(
        ledger,
        lock,
        reversal.reverses.as_deref().unwrap_or_default(),
    )
    .await?;
    if !original.is_booked() {
        return change(ledger, &reversal.id, Credit::reopen_reversal);
    }
    withdraw_money(ledger, &original, original.payment.as_ref()).await?;
    ledger.transaction(|| {
        change(ledger, &original.id, Credit::mark_reversed)?;
        change(ledger, &reversal.id, Credit::mark_matched)?;
        // The payer's second try may have been read before the reversal.
        rows::reopen_spare_credits(
            ledger,
            &original,
            days_after(reversal.entry.booking_date, 1),
        )
    })
}

/// Tells the payments that a credit's money is gone, and cancels the refunds that counted on it.
/// `ordered` is told if no payment holds any of it.
async fn withdraw_money(
    ledger: &Handle<impl Platform>,
    credit: &Credit,
    ordered: Option<&String>,
) -> Result<(), Problem> {
    let held = credit.allocations.iter().map(|it| (&it.payment, Some(it)));
    let ordered = ordered.filter(|_| credit.allocations.is_empty());
    for (payment, allocation) in held.chain(ordered.map(|id| (id, None))) {
        let command = Command::Reverse {
            credit: Box::new(notice(credit, allocation)),
            is_of_order: allocation.is_none(),
        };
        offers::tell(ledger, payment, &credit.id, command).await?;
    }
    refunds::cancel_unsigned(ledger, &credit.id).await?;
    for allocation in &credit.allocations {
        // A refund that this credit had brought back counts again, so a new one would be too much.
        if let Some(refunded) = refunds::refunded_credit(ledger.storage(), &allocation.payment)? {
            refunds::cancel_unsigned(ledger, &refunded.id).await?;
        }
    }
    Ok(())
}

/// Undoes all that a credit or a reversal has done, for when its entry no longer counts.
pub async fn void(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    id: &str,
) -> Result<(), Problem> {
    let (credit, storage) = (offers::at_rest(ledger, lock, id).await?, ledger.storage());
    withdraw_money(ledger, &credit, None).await?;
    ledger.transaction(|| {
        if let Some(reversal) = credits::reversal_of(storage, &credit)? {
            change(ledger, &reversal.id, Credit::reopen_reversal)?;
        }
        if let Some(original) = &credit.reverses {
            change(ledger, original, Credit::restore)?;
        }
        change(ledger, id, Credit::end_voiding)?;
        rows::reopen_spare_credits(ledger, &credit, Date::MIN)
    })
}

/// Has a reversal let go of its credit, and leaves it to the merchant.
pub fn undo(
    ledger: &Handle<impl Platform>,
    actor: &Actor,
    reversal: &Credit,
) -> Result<(), Problem> {
    let_go(ledger, actor, reversal, true)
}

fn let_go(
    ledger: &Handle<impl Platform>,
    actor: &Actor,
    reversal: &Credit,
    is_left_to_merchant: bool,
) -> Result<(), Problem> {
    ledger.transaction(|| {
        reversal
            .reverses
            .iter()
            .try_for_each(|original| change(ledger, original, Credit::restore))?;
        change_as(ledger, actor, &reversal.id, |reversal| {
            reversal.reopen_reversal();
            reversal.is_left_to_merchant = is_left_to_merchant;
        })
    })
}

/// Judges again the reversals that were read before these credits and may be theirs. Gives the ids
/// of the credits that this leaves in doubt, or `None` if it has changed anything.
pub async fn weigh(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    batch: &[&Credit],
) -> Result<Option<Vec<String>>, Problem> {
    if let Some(reversed) = batch.iter().find(|it| it.status == CreditStatus::Reversed) {
        return reverse_late_order(ledger, lock, reversed)
            .await
            .map(|()| None);
    }
    let entries: Vec<&Entry> = batch.iter().map(|it| &it.entry).collect();
    let mut doubts = Vec::new();
    for reversal in credits::reversals_after(ledger.storage(), &entries)? {
        let mut fitting = batch
            .iter()
            .copied()
            .filter(|it| could_take_back(&reversal, it))
            .peekable();
        if fitting.peek().is_none() {
            continue;
        }
        if reversal.status == CreditStatus::Matched {
            let late: Vec<&Credit> = fitting
                .filter(|it| it.status == CreditStatus::Pending && !it.is_restored)
                .collect();
            if !late.is_empty() && overturn(ledger, lock, &reversal, &late).await? {
                return Ok(None);
            }
        } else if let Some(possible) = decide(ledger, lock, &reversal).await? {
            doubts.push((reversal, possible));
        } else {
            return Ok(None);
        }
    }
    let is_in_doubt = |credit: &&&Credit| {
        let own: Vec<&Vec<String>> = doubts
            .iter()
            .filter(|it| could_take_back(&it.0, credit))
            .map(|it| &it.1)
            .collect();
        let mut named: Vec<&String> = own.iter().copied().flatten().collect();
        named.sort_unstable();
        named.dedup();
        // A reversal that says nothing but its sum may be for any credit of that sum. So may one of
        // two that point to the same credit, since only one of them can take it back.
        own.iter().any(|it| it.is_empty()) || named.len() < own.len() || named.contains(&&credit.id)
    };
    Ok(Some(
        batch
            .iter()
            .filter(is_in_doubt)
            .map(|it| it.id.clone())
            .collect(),
    ))
}

/// Undoes a reversal that took back a credit only because an older file had yet to come.
async fn overturn(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    reversal: &Credit,
    late: &[&Credit],
) -> Result<bool, Problem> {
    let taken = credits::get(
        ledger.storage(),
        reversal.reverses.as_deref().unwrap_or_default(),
    )?;
    // Those that came with it, or before it, have been weighed.
    let mut late = late
        .iter()
        .filter(|it| it.created_at > reversal.created_at.max(taken.created_at))
        .peekable();
    if late.peek().is_none() {
        return Ok(false);
    }
    let (alike, snapshot) = surroundings(ledger, lock, reversal).await?;
    let candidates = snapshot.all_payments();
    let Some(truly) =
        late.find_map(|late| overturned(reversal, (&taken, late), &alike, &candidates))
    else {
        return Ok(false);
    };
    ledger.transaction(|| {
        let_go(
            ledger,
            &Actor::Ledger,
            reversal,
            matches!(truly, Original::Undecided(_)),
        )?;
        let Original::Found(credit, matched_by) = truly else {
            return Ok(());
        };
        let payment = ordered_payment(credit, &alike, &candidates);
        change(ledger, &credit.id, |credit| credit.payment = payment)?;
        change(ledger, &reversal.id, |it| {
            (it.reverses, it.matched_by) = (Some(credit.id.clone()), Some(matched_by));
        })
    })?;
    Ok(true)
}

/// For a credit that was reversed before the ledger had heard of the order that sent it.
async fn reverse_late_order(
    ledger: &Handle<impl Platform>,
    lock: &Lock<'_>,
    credit: &Credit,
) -> Result<(), Problem> {
    let as_pending = Credit {
        status: CreditStatus::Pending,
        ..credit.clone()
    };
    let (alike, snapshot) = surroundings(ledger, lock, credit).await?;
    let ordered = credit
        .payment
        .clone()
        .or_else(|| ordered_payment(&as_pending, &alike, &snapshot.payments(&credit.entry)));
    change(ledger, &credit.id, |credit| {
        credit.payment.clone_from(&ordered);
    })?;
    withdraw_money(ledger, credit, ordered.as_ref()).await?;
    change(ledger, &credit.id, |credit| credit.is_reopened = false)
}

/// For when a statement has been read whole at last.
pub fn reopen_undecided(ledger: &Handle<impl Platform>) -> Result<(), Problem> {
    let reversals = credits::undecided_reversals(ledger.storage(), MOST_REOPENED)?;
    reversals
        .iter()
        .try_for_each(|it| change(ledger, &it.id, Credit::reopen_reversal))
}
