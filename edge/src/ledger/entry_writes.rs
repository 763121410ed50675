//! The one way to change entries. An entry follows from its observations, and its credit from it.

use std::collections::{BTreeMap, BTreeSet};

use reconcile::credit::Credit;
use reconcile::entry::Entry;
use reconcile::journal::Line;
use reconcile::matching::snapshot::refund_keys;
use reconcile::observation::Observation;
use shared::api::{Delivery, EntryStatus, Tally};

use super::changes;
use super::record::{Handle, IMPORT_PREFIX};
use super::store::credits::{self, CreditWrite};
use super::store::entries::{self, EntryWrite, StoredEntry};
use super::store::imports::Outcomes;
use super::store::journal::{self, Actor};
use super::store::observations;
use super::store::stored_credit::{StoredCredit, entry_id};
use crate::index::candidates;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Storage;

/// Who changes entries, and the import whose tally counts the outcome.
pub struct Cause<'a> {
    pub actor: &'a Actor,
    pub import: Option<&'a str>,
}

/// Brings an entry in line with its observations.
pub fn write(
    old: Option<StoredEntry>,
    mut new: StoredEntry,
    mut observations: Vec<Observation>,
) -> EntryWrite {
    if new.is_erased {
        observations
            .iter_mut()
            .for_each(Observation::erase_payer_data);
    }
    let entry = Entry::of(&new.account, &observations);
    if let Some(entry) = &entry {
        (new.money, new.booking_date) = (entry.money.clone(), entry.booking_date);
    }
    EntryWrite {
        old,
        new,
        observations,
        entry,
        is_waiting: false,
    }
}

/// The writes that make this change to each of some stored entries.
pub fn changed(
    storage: &impl Storage,
    stored: Vec<StoredEntry>,
    change: impl Fn(&mut StoredEntry),
) -> Result<Vec<EntryWrite>, Problem> {
    let fetched = observations::by_serial(storage, stored.iter().flat_map(|it| &it.observations))?;
    let changed = |old: StoredEntry| {
        let mut new = old.clone();
        change(&mut new);
        let observations = new.observations_in(&fetched);
        write(Some(old), new, observations)
    };
    Ok(stored.into_iter().map(changed).collect())
}

/// Stores entries and leaves their credits alone. An erased entry's observations are erased with it.
pub fn store(storage: &impl Storage, writes: &[EntryWrite]) -> Result<(), Problem> {
    let erased = writes
        .iter()
        .filter(|it| it.new.is_erased && it.observations.len() == it.new.observations.len());
    let erased = erased.flat_map(|it| it.new.observations.iter().copied().zip(&it.observations));
    observations::store(storage, erased)?;
    entries::store(storage, writes)
}

/// Stores entries, and makes or amends their credits.
pub fn commit(
    ledger: &Handle<impl Platform>,
    mut writes: Vec<EntryWrite>,
    cause: &Cause<'_>,
) -> Result<(), Problem> {
    let (storage, now) = (ledger.storage(), ledger.platform.now());
    mark_waiting_debits(storage, &mut writes, cause)?;
    store(storage, &writes)?;

    let repeated: Vec<u64> = writes.iter().filter_map(|it| it.new.repeat_of()).collect();
    let repeated = entries::by_serial(storage, &repeated)?;
    let known: Vec<u64> = writes
        .iter()
        .filter_map(|it| Some(it.old.as_ref()?.serial))
        .collect();
    let known = credits::by_serial(storage, &known)?.into_iter();
    let mut known: BTreeMap<u64, StoredCredit> = known.map(|it| (it.credit.serial, it)).collect();
    let (mut credits, mut lines) = (Vec::new(), Vec::new());
    let (mut tally, mut outcomes) = (Tally::default(), Outcomes::default());
    for EntryWrite {
        old, new, entry, ..
    } in writes
    {
        let (status, repeat_of) = (
            new.status(),
            new.repeat_of().and_then(|it| Some(&repeated.get(&it)?.id)),
        );
        if old
            .as_ref()
            .map_or(EntryStatus::Booked, StoredEntry::status)
            != status
        {
            let subject = repeat_of.map(|it| entry_id(it));
            lines.push((
                new.serial,
                Line::of_status(status, &new.money, subject.as_deref()),
                cause.actor,
            ));
            outcomes.possible_repeats += u64::from(status == EntryStatus::PossibleRepeat);
        }
        if let Some(write) = credit_write(known.remove(&new.serial), &new, entry, repeat_of, cause)
        {
            let (old, new) = (write.0.as_ref().map(|it| &it.credit), &write.1.credit);
            tally.new_credits += u64::from(is_new(old, new.entry_status));
            let has_paid = new.is_voiding && !new.allocations.is_empty();
            outcomes.reversed_credits += u64::from(has_paid && old.is_some_and(Credit::is_booked));
            credits.push(write);
        }
    }
    journal::add(storage, lines, now)?;
    changes::commit(ledger, credits, Delivery::Pending)?;
    cause.import.map_or(Ok(()), |import| {
        changes::add_to_tally(ledger, import, &tally, &outcomes)
    })
}

/// Of a shop's many debits, only those wait to be weighed that share something with a refund or with
/// money that came. One that shares it with a later credit is reopened by that.
fn mark_waiting_debits(
    storage: &impl Storage,
    writes: &mut [EntryWrite],
    cause: &Cause<'_>,
) -> Result<(), Problem> {
    let debits = writes.iter().filter_map(EntryWrite::open_debit);
    let sums: BTreeSet<String> = debits.clone().flat_map(refund_keys).collect();
    let mut in_use = BTreeSet::new();
    let mut awaits_refunds = false;
    if let Some(first_day) = debits.clone().map(|it| it.booking_date).min() {
        let parties = debits.flat_map(entries::party_keys).collect();
        in_use.extend(candidates::keys_in_use(storage, &sums)?);
        in_use.extend(credits::keys_in_use(storage, &parties)?);
        awaits_refunds = candidates::has_unsent_refunds(storage, first_day)?;
    }
    for write in writes {
        let is_wanted = write.open_debit().is_some_and(|debit| {
            let mut keys = refund_keys(debit).chain(entries::party_keys(debit));
            keys.any(|it| in_use.contains(&it)) || (awaits_refunds && debit.sender().is_none())
        });
        let is_being_told =
            write.new.refund.is_some() && entries::is_waiting(storage, write.new.serial)?;
        write.is_waiting = is_wanted || is_being_told || write.new.is_unexplained();
        if is_wanted {
            write.new.tallied_in = cause.import.map(str::to_owned);
        }
    }
    Ok(())
}

/// So is one that had been removed, and has come again.
fn is_new(old: Option<&Credit>, status: EntryStatus) -> bool {
    old.is_none_or(|it| it.entry_status == EntryStatus::Removed && status != EntryStatus::Removed)
}

/// `None` for an entry that has no credit: a debit, one of no money, or one that has never counted.
fn credit_write(
    old: Option<StoredCredit>,
    stored: &StoredEntry,
    entry: Option<Entry>,
    repeat_of: Option<&String>,
    cause: &Cause<'_>,
) -> Option<CreditWrite> {
    let is_credit = |it: &Entry| !it.is_debit() && !it.money.amount.is_zero();
    let mut status = stored.status();
    let mut new = if let Some(old) = &old {
        let mut new = old.clone();
        match entry {
            Some(entry) if is_credit(&entry) => new.credit.amend(entry),
            // The only source that called it a reversal is gone.
            Some(_) => status = EntryStatus::Removed,
            None => {}
        }
        new
    } else {
        let is_listed = matches!(status, EntryStatus::Booked | EntryStatus::PossibleRepeat);
        let entry = entry.filter(|it| is_listed && is_credit(it))?;
        StoredCredit::new(Credit::new(
            stored.id.clone(),
            stored.serial,
            entry,
            stored.created_at,
        ))
    };
    let is_new = is_new(old.as_ref().map(|it| &it.credit), status);
    if is_new {
        new.import = (cause.import.filter(|it| it.starts_with(IMPORT_PREFIX))).map(str::to_owned);
    }
    if new.credit.entry_status != status {
        new.actor = cause.actor.clone();
    }
    new.credit.set_entry_status(status, repeat_of.cloned());
    if is_new || (new.credit.awaits_verdict() && new.tallied_in.is_none()) {
        new.tallied_in = cause.import.map(str::to_owned);
    }
    Some((old, new))
}
