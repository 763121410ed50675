//! Fetches the days that have changed, has `reconcile` plan their entries, and applies that plan.

use std::collections::{BTreeSet, HashMap, HashSet};

use reconcile::dedupe::{self, Change, KnownEntry, Row, Snapshot};
use reconcile::observation::{MOST_DAYS_MOVED, Observation};
use reconcile::statement::{StatementDay, days_after};
use shared::{Account, Date};

use crate::ledger::entry_writes::{self, Cause};
use crate::ledger::identity::credit_id;
use crate::ledger::record::Handle;
use crate::ledger::store::accounts::{self, Subaccount};
use crate::ledger::store::entries::{self, StoredEntry};
use crate::ledger::store::journal::Actor;
use crate::ledger::store::{credits, observations, plans, statements};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::Storage;

/// A plan takes changed days until they have so many rows. It takes one day whatever its size.
const ROWS_PER_PLAN: u64 = 20_000;
const CREDITS_AT_ONCE: usize = 500;
const DAYS_PER_PLAN: usize = 100;
/// How many ids after its own an entry tries, before it takes one that follows from its serial.
const MOST_TRIES: u64 = 8;

/// Applies a piece of the plan, or else makes the next plan. Tells whether there was either to do.
pub fn step(ledger: &Handle<impl Platform>, import: &str, actor: &Actor) -> Result<bool, Problem> {
    let storage = ledger.storage();
    if let Some((piece, account, changes)) = plans::next_piece(storage)? {
        let import = actor.is_ledger().then_some(import);
        apply(ledger, &account, changes, &Cause { actor, import })?;
        plans::remove_piece(storage, piece)?;
    } else if let Some((of, dates)) = plans::changed_days(storage, DAYS_PER_PLAN)? {
        plan(ledger, &of, &dates)?;
    } else {
        if !actor.is_ledger() {
            accounts::forget_empty(storage)?;
        }
        return Ok(false);
    }
    Ok(true)
}

fn plan(ledger: &Handle<impl Platform>, of: &Subaccount, changed: &[Date]) -> Result<(), Problem> {
    let storage = ledger.storage();
    let (Some(&first), Some(&last)) = (changed.first(), changed.last()) else {
        return Ok(());
    };
    let mut days = statements::days_between(storage, of, dedupe::reach(first, last))?;
    let mut size = 0;
    let fits = |date: &&Date| {
        let rows: u64 = days
            .iter()
            .filter(|it| it.date == **date)
            .map(|it| it.count)
            .sum();
        size += rows;
        size - rows < ROWS_PER_PLAN
    };
    let changed: Vec<Date> = changed.iter().take_while(fits).copied().collect();
    let (from, to) = dedupe::reach(first, changed.last().copied().unwrap_or(last));
    days.retain(|it| it.date <= to);
    let (_, statements): (Vec<u64>, Vec<_>) = statements::between(storage, of, (from, to))?
        .into_iter()
        .unzip();
    let margin = (
        days_after(from, -MOST_DAYS_MOVED),
        days_after(to, MOST_DAYS_MOVED),
    );
    let across = entries::known_across(storage, of, margin)?;

    let spans: Vec<Vec<Date>> = across.iter().map(|(_, dates)| dates.clone()).collect();
    let mut dates = dedupe::dates_to_compare(
        changed.iter().copied().collect(),
        &statements,
        &days,
        &spans,
    );
    dates.retain(|it| (from..=to).contains(it));
    days.retain(|it| dates.contains(&it.date));
    let next_serial = ledger.record().filed;
    let planned = dedupe::plan(Snapshot {
        statements: &statements,
        days: &days,
        rows: rows(ledger, of, &days)?,
        entries: &known_entries(storage, of, &dates, across)?,
        next_serial,
    });
    let new = planned.iter().filter(|it| it.repeat.is_some()).count() as u64;
    plans::add(storage, of, &changed, &planned)?;
    ledger.update(|ledger, _| ledger.filed = next_serial + new)
}

fn rows(
    ledger: &Handle<impl Platform>,
    of: &Subaccount,
    days: &[StatementDay],
) -> Result<Vec<Row>, Problem> {
    let (storage, merchant_id) = (ledger.storage(), ledger.record().merchant_id.clone());
    let dates: Vec<Date> = days
        .iter()
        .map(|it| it.date)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let has_released = statements::has_released_days(storage, of, &dates)?;
    let counts: Vec<(u64, u64)> = days.iter().map(|it| (it.id, it.count)).collect();
    let mut rows = Vec::with_capacity(
        counts
            .iter()
            .map(|it| it.1)
            .sum::<u64>()
            .try_into()
            .unwrap_or(0),
    );
    let mut repeats = HashMap::<(u64, String), u64>::new();
    observations::for_each_in(storage, &counts, |serial, observation| {
        let day = observations::statement_day(serial);
        let mut row = Row::new(serial, day, &of.account, observation);
        if has_released && observation.released.is_none() {
            let count = repeats
                .entry((day, observation.identity.clone()))
                .or_default();
            let repeat = std::mem::replace(count, *count + 1);
            row = row.with_derived_id(&credit_id(&merchant_id, &observation.identity, repeat));
        }
        rows.push(row);
    })?;
    Ok(rows)
}

fn known_entries(
    storage: &impl Storage,
    of: &Subaccount,
    dates: &BTreeSet<Date>,
    across: Vec<(KnownEntry, Vec<Date>)>,
) -> Result<Vec<KnownEntry>, Problem> {
    let mut known = Vec::new();
    for date in dates {
        known.extend(entries::known_on(storage, of, *date)?);
        for serials in entries::removed_on(storage, of, *date)?.chunks(CREDITS_AT_ONCE) {
            let removed = credits::by_serial(storage, serials)?.into_iter();
            known.extend(removed.map(|it| KnownEntry::removed(it.credit.serial, &it.credit.entry)));
        }
    }
    for (mut entry, own) in across
        .into_iter()
        .filter(|(_, own)| own.iter().any(|it| dates.contains(it)))
    {
        entry.is_out_of_reach = !own.iter().all(|it| dates.contains(it));
        known.push(entry);
    }
    Ok(known)
}

fn apply(
    ledger: &Handle<impl Platform>,
    account: &Account,
    changes: Vec<Change>,
    cause: &Cause<'_>,
) -> Result<(), Problem> {
    let (storage, now) = (ledger.storage(), ledger.platform.now());
    let mut fetched =
        observations::by_serial(storage, changes.iter().flat_map(|it| &it.observations))?;
    let known: Vec<u64> = changes
        .iter()
        .filter(|it| it.repeat.is_none())
        .map(|it| it.serial)
        .collect();
    let mut known = entries::by_serial(storage, &known)?;
    let mut own = |change: &Change| {
        change
            .observations
            .iter()
            .filter_map(|it| fetched.remove(it))
            .collect()
    };
    let changes: Vec<(Vec<Observation>, Change)> =
        changes.into_iter().map(|it| (own(&it), it)).collect();
    let mut ids = new_ids(ledger, &changes)?;
    let mut writes = Vec::new();
    for (observations, change) in changes {
        let old = known.remove(&change.serial);
        let first = observations.first().zip(ids.remove(&change.serial));
        let new = first.map(|(first, id)| StoredEntry::new(change.serial, id, account, first, now));
        if let Some(mut new) = old.clone().or(new) {
            // What the merchant said of a doubt does not answer the next one.
            new.is_repeat
                .take_if(|_| change.standing == dedupe::Standing::Counted);
            (new.observations, new.standing) = (change.observations, change.standing);
            writes.push(entry_writes::write(old, new, observations));
        }
    }
    entry_writes::commit(ledger, writes, cause)?;
    ledger.update(|ledger, _| ledger.oldest_entry_at = ledger.oldest_entry_at.or(Some(now)))
}

/// By serial, an id for each new entry that no other has.
fn new_ids(
    ledger: &Handle<impl Platform>,
    changes: &[(Vec<Observation>, Change)],
) -> Result<HashMap<u64, String>, Problem> {
    let merchant_id = ledger.record().merchant_id.clone();
    let new = changes.iter().filter_map(|(observations, it)| {
        Some((it.serial, &observations.first()?.identity, it.repeat?))
    });
    let (mut waiting, mut ids): (Vec<_>, _) = (new.collect(), HashMap::new());
    let mut taken = HashSet::new();
    for tries in 0..=MOST_TRIES {
        let id = |(serial, identity, repeat): &(u64, &String, u64)| match tries {
            MOST_TRIES => credit_id(&merchant_id, &format!("{identity} {serial}"), 0),
            _ => credit_id(&merchant_id, identity, repeat + tries),
        };
        let wanted: Vec<String> = waiting.iter().map(id).collect();
        if wanted.is_empty() {
            break;
        }
        taken.extend(entries::taken_ids(ledger.storage(), &wanted)?);
        let mut wanted = wanted.into_iter();
        waiting.retain(
            |(serial, ..)| match wanted.next().filter(|id| taken.insert(id.clone())) {
                Some(id) => ids.insert(*serial, id).is_some(),
                None => true,
            },
        );
    }
    Ok(ids)
}
