//! The one way to change credits. A change brings with it its event, its lines in the journal, and
//! its part of the daily totals and of its import's tally.

use std::collections::BTreeMap;

use reconcile::credit::Credit;
use reconcile::journal::{self as lines};
use reconcile::matching::evidence::LONGEST_TRANSIT;
use reconcile::statement::days_after;
use shared::Account;
use shared::api::{CreditStatus, Delivery, MatchedBy, Tally};

use super::record::{Handle, IMPORT_PREFIX};
use super::store::credits::{self, CreditWrite};
use super::store::entries;
use super::store::imports::{self, Outcomes};
use super::store::journal::{self, Actor};
use super::store::stored_credit::StoredCredit;
use crate::index;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::webhook::LEASE;

/// Changes the stored credit, never a copy from before an `await`.
pub fn change_stored<T>(
    ledger: &Handle<impl Platform>,
    id: &str,
    change: impl FnOnce(&mut StoredCredit) -> T,
) -> Result<T, Problem> {
    ledger.transaction(|| {
        let old = credits::stored(ledger.storage(), id)?;
        let mut new = old.clone();
        let outcome = change(&mut new);
        commit(ledger, vec![(Some(old), new)], Delivery::Pending)?;
        Ok(outcome)
    })
}

pub fn change<T>(
    ledger: &Handle<impl Platform>,
    id: &str,
    change: impl FnOnce(&mut Credit) -> T,
) -> Result<T, Problem> {
    change_stored(ledger, id, |it| change(&mut it.credit))
}

/// The same, for a decision that the journal is to ascribe to somebody.
pub fn change_as<T>(
    ledger: &Handle<impl Platform>,
    actor: &Actor,
    id: &str,
    change: impl FnOnce(&mut Credit) -> T,
) -> Result<T, Problem> {
    change_stored(ledger, id, |it| {
        it.actor = actor.clone();
        change(&mut it.credit)
    })
}

/// Changes credits that were fetched since the last `await`.
pub fn change_all(
    ledger: &Handle<impl Platform>,
    credits: impl IntoIterator<Item = StoredCredit>,
    change: impl FnMut(&mut StoredCredit),
) -> Result<(), Problem> {
    commit(ledger, writes(credits, change), Delivery::Pending)
}

pub fn writes(
    credits: impl IntoIterator<Item = StoredCredit>,
    mut change: impl FnMut(&mut StoredCredit),
) -> Vec<CreditWrite> {
    let write = |old: StoredCredit| {
        let mut new = old.clone();
        change(&mut new);
        (Some(old), new)
    };
    credits.into_iter().map(write).collect()
}

/// `delivery` is that of the events which are then due.
pub fn commit(
    ledger: &Handle<impl Platform>,
    mut writes: Vec<CreditWrite>,
    delivery: Delivery,
) -> Result<(), Problem> {
    writes.retain(|(old, new)| old.as_ref() != Some(new));
    if writes.is_empty() {
        return Ok(());
    }
    let now = ledger.platform.now();
    let (mut decisions, mut tallies) = (Vec::new(), BTreeMap::<String, (Tally, Outcomes)>::new());
    let mut has_work = false;
    for (old, new) in &mut writes {
        new.count_refunds();
        new.announce(old.as_ref(), now);
        if delivery == Delivery::Skipped {
            new.outbox.pass_over(None, now);
        }
        let (old, credit) = (old.as_ref().map(|it| &it.credit), &new.credit);
        let lines = lines::lines(old, credit).into_iter();
        decisions.extend(lines.map(|line| (credit.serial, line, new.actor.clone())));
        let task = credits::task(credit);
        has_work |= task.is_some();
        if !matches!(
            task,
            Some(credits::Task::Unfinished | credits::Task::TakingBack)
        ) {
            new.actor = Actor::Ledger;
        }
        if let Some(import) = new.tallied_in.take_if(|_| task.is_none()) {
            count_outcome(tallies.entry(import).or_default(), old, credit);
        }
    }
    ledger.transaction(|| {
        store(ledger, &writes)?;
        pass_on(ledger, &writes)?;
        let lines = decisions
            .iter()
            .map(|(serial, line, actor)| (*serial, line.clone(), actor));
        journal::add(ledger.storage(), lines, now)?;
        // So that the alarm finishes what a crash cuts short.
        if has_work && ledger.record().work_at.is_none() {
            ledger.update(|ledger, at| ledger.work_at = Some(at.now + LEASE))?;
        }
        tallies.iter().try_for_each(|(import, (tally, outcomes))| {
            add_to_tally(ledger, import, tally, outcomes)
        })
    })
}

/// Has debits weighed again that may have sent these credits back, and has payments told of the
/// credits that begin or cease to wait for a person.
fn pass_on(ledger: &Handle<impl Platform>, writes: &[CreditWrite]) -> Result<(), Problem> {
    let (storage, now) = (ledger.storage(), ledger.platform.now());
    let mut keys = BTreeMap::new();
    for (old, new) in writes {
        let (old, new) = (old.as_ref().map(|it| &it.credit), &new.credit);
        let reviewed = [
            old.and_then(Credit::under_review_for),
            new.under_review_for(),
        ];
        if reviewed[0] != reviewed[1] {
            let mut payments = reviewed.into_iter().flatten();
            payments.try_for_each(|id| {
                index::requests::add(storage, id, index::requests::REVIEW, now)
            })?;
        }
        let is_as_before = old.is_some_and(|old| {
            (old.status, &old.allocations, &old.entry.party)
                == (new.status, &new.allocations, &new.entry.party)
        });
        if !is_as_before && credits::task(new).is_none() && !new.entry.is_erased {
            // A free credit may have brought an earlier debit back.
            let days = if new.unused().is_zero() && !new.entry.is_reversal {
                0
            } else {
                -LONGEST_TRANSIT
            };
            let day = days_after(new.entry.booking_date, days);
            for key in entries::party_keys(&new.entry) {
                let since = keys.entry(key).or_insert(day);
                *since = day.min(*since);
            }
        }
    }
    if entries::reopen_debits(storage, &keys)? {
        ledger.update(|ledger, at| ledger.work_soon(at.now))?;
    }
    Ok(())
}

/// Stores credits as they are, and brings the index in line with them.
pub fn store(ledger: &Handle<impl Platform>, writes: &[CreditWrite]) -> Result<(), Problem> {
    let storage = ledger.storage();
    credits::store(storage, writes, ledger.platform.config())?;
    let events = writes.iter().filter_map(|(old, new)| {
        let events = new.outbox.event_rows();
        let known = old
            .as_ref()
            .map(|it| it.outbox.event_rows())
            .unwrap_or_default();
        (events != known).then_some((&new.credit.id, events))
    });
    let events: Vec<_> = events.collect();
    index::events::store(
        storage,
        &events
            .iter()
            .map(|(id, events)| (*id, events))
            .collect::<Vec<_>>(),
    )?;
    let credits = writes
        .iter()
        .map(|(old, new)| (old.as_ref().map(|it| &it.credit), &new.credit));
    index::overview::update_daily_totals(storage, credits)
}

fn count_outcome((tally, outcomes): &mut (Tally, Outcomes), old: Option<&Credit>, credit: &Credit) {
    let is_new = old.is_none_or(|it| it.status == CreditStatus::Pending);
    match credit.status {
        CreditStatus::Matched if credit.reverses.is_some() => outcomes.reversed_credits += 1,
        CreditStatus::Matched if credit.matched_by != Some(MatchedBy::ReturnedRefund) => {
            tally.settled += 1;
        }
        CreditStatus::Unmatched if is_new => tally.unmatched += 1,
        _ => {}
    }
}

/// An import's id is that of its record or, for a poll of Citfin, the account.
pub fn add_to_tally(
    ledger: &Handle<impl Platform>,
    import: &str,
    more: &Tally,
    outcomes: &Outcomes,
) -> Result<(), Problem> {
    let add = |tally: &mut Tally| {
        tally.new_credits += more.new_credits;
        tally.settled += more.settled;
        tally.unmatched += more.unmatched;
    };
    if !import.starts_with(IMPORT_PREFIX) {
        let account = Account::unchecked(import);
        return ledger.update(|ledger, _| {
            if let Some(polled) = ledger.account(&account) {
                add(&mut polled.tally);
            }
        });
    }
    let Some(mut import) = imports::find(ledger.storage(), import)? else {
        return Ok(());
    };
    add(&mut import.tally);
    import.outcomes.completed_refunds += outcomes.completed_refunds;
    import.outcomes.reversed_credits += outcomes.reversed_credits;
    import.outcomes.possible_repeats += outcomes.possible_repeats;
    imports::store(ledger.storage(), &import)
}
