//! Which observations are one entry.
//!
//! A statement never shows one entry twice, and two statements that cover a day show the same
//! entries. So the rows of each statement's day are paired one to one with those of the others.
//!
//! A plan groups all the observations of some days anew, in an order that follows from what they
//! say. It therefore does not matter in which order they came, or that one was taken back.

mod batches;
mod continuity;
mod displaced;
mod evidence;
mod fit;
mod known;
mod objection;
mod overlap;
mod pairing;
mod row;
mod splits;
mod tier;
mod totals;
mod wording;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rust_decimal::Decimal;
use shared::Date;

use self::batches::Listings;
use self::evidence::Evidence;
pub use self::known::{Change, KnownEntry, Standing};
use self::overlap::{Day, Days, Overlap};
use self::pairing::{Group, Pairing};
pub use self::row::Row;
use crate::observation::MOST_DAYS_MOVED;
use crate::statement::{Statement, StatementDay, days_after};

/// What is known of some days of one account in one currency.
pub struct Snapshot<'a> {
    /// All that reach into those days.
    pub statements: &'a [Statement],
    pub days: &'a [StatementDay],
    pub rows: Vec<Row>,
    /// Those that have any of the rows, or had one that is gone.
    pub entries: &'a [KnownEntry],
    pub next_serial: u64,
}

/// The days that can bear on those from `first` to `last`.
pub fn reach(first: Date, last: Date) -> (Date, Date) {
    let margin = 2 * MOST_DAYS_MOVED;
    (days_after(first, -margin), days_after(last, margin))
}

/// The days that a statement of this span says something of. Its opening balance shows that the one
/// before it had all of its last day.
pub fn affected_days((first, last): (Date, Date)) -> (Date, Date) {
    (days_after(first, -MOST_DAYS_MOVED), last)
}

/// The dates that a plan for the `changed` ones needs. `statements` and `days` are those in their
/// reach, and `spans` has the dates of each entry that is known under several.
pub fn dates_to_compare(
    changed: BTreeSet<Date>,
    statements: &[Statement],
    days: &[StatementDay],
    spans: &[Vec<Date>],
) -> BTreeSet<Date> {
    Days::new(days, statements).linked_dates(changed, spans)
}

/// The entries that are new or no longer as they were. New ones are numbered day by day, and within
/// a day from the latest to the earliest.
pub fn plan(snapshot: Snapshot<'_>) -> Vec<Change> {
    let (out_of_reach, known): (Vec<&KnownEntry>, Vec<&KnownEntry>) =
        snapshot.entries.iter().partition(|it| it.is_out_of_reach);
    let mut rows = snapshot.rows;
    let untouched: HashSet<&u64> = out_of_reach
        .iter()
        .flat_map(|it| &it.observations)
        .collect();
    rows.retain(|it| !untouched.contains(&it.serial));
    let mut days = Days::new(snapshot.days, snapshot.statements);
    days.doubt_sequences(|day| booked_sums(&rows, day));
    let days = in_order_of_pairing(days, &mut rows);
    let fixed = fixed_groups(&mut rows, &known);

    let has_overlap = (days.all.iter().enumerate()).any(|(place, one)| {
        days.all
            .iter()
            .take(place)
            .any(|it| days.overlap(one, it) != Overlap::Disjoint)
    });
    let compared = if has_overlap { &rows[..] } else { &[] };
    let mut evidence = Evidence::new(days, snapshot.statements, compared);
    if has_overlap {
        pair_batches(&mut rows, &mut evidence);
    }
    let groups = Pairing::run(&rows, &evidence, fixed);
    let splits = splits::splits(&rows, &evidence, &groups);
    let entries = continuity::known_entries(&rows, &groups, &known);

    let rows_of = |group: &Group| {
        group
            .rows
            .iter()
            .filter_map(|it| rows.get(*it))
            .collect::<Vec<_>>()
    };
    let mut serials: Vec<u64> = entries
        .iter()
        .map(|it| it.map_or(0, |it| it.serial))
        .collect();
    let mut new: Vec<(usize, &Row)> = (groups.iter().zip(&entries).enumerate())
        .filter(|(_, (_, entry))| entry.is_none())
        .filter_map(|(place, (group, _))| {
            Some((
                place,
                rows_of(group).into_iter().min_by_key(|it| it.serial)?,
            ))
        })
        .collect();
    new.sort_unstable_by_key(|(_, row)| {
        let is_newest_first = evidence
            .day_of(row)
            .is_some_and(|it| it.traits.is_newest_first);
        (
            row.booked,
            if is_newest_first {
                row.serial
            } else {
                u64::MAX - row.serial
            },
        )
    });
    for ((place, _), serial) in new.iter().zip(snapshot.next_serial..) {
        if let Some(slot) = serials.get_mut(*place) {
            *slot = serial;
        }
    }
    let standings = continuity::standings(&groups, &splits, &entries, &serials);

    let (repeats, mut changes) = (repeats(&rows), Vec::new());
    for (((group, entry), serial), standing) in
        groups.iter().zip(&entries).zip(&serials).zip(standings)
    {
        let mut observations: Vec<u64> = rows_of(group).iter().map(|it| it.serial).collect();
        observations.sort_unstable();
        if entry.is_none_or(|it| it.observations != observations || it.standing != standing) {
            let repeat = observations.first().and_then(|it| repeats.get(it)).copied();
            let repeat = entry.is_none().then_some(repeat.unwrap_or(0));
            changes.push(Change {
                serial: *serial,
                observations,
                standing,
                repeat,
            });
        }
    }
    let kept: HashSet<u64> = entries.iter().flatten().map(|it| it.serial).collect();
    let gone = known
        .iter()
        .filter(|it| !kept.contains(&it.serial) && it.standing != Standing::Removed);
    changes.extend(gone.map(|it| Change {
        serial: it.serial,
        observations: Vec::new(),
        standing: Standing::Removed,
        repeat: None,
    }));
    // An entry that others may repeat is there before them.
    changes.sort_unstable_by_key(|it| {
        (
            matches!(it.standing, Standing::PossibleRepeat(_)),
            it.serial,
        )
    });
    changes
}

/// The sums of a statement's day in order, with one for each batch.
fn booked_sums(rows: &[Row], day: u64) -> Vec<Decimal> {
    let mut batches = HashSet::new();
    let sum = |row: &Row| match &row.batch {
        Some(batch) => batches.insert(batch.place).then_some(batch.total),
        None => Some(row.amount),
    };
    let mut sums: Vec<Decimal> = rows
        .iter()
        .filter(|it| it.day == day)
        .filter_map(sum)
        .collect();
    sums.sort_unstable();
    sums
}

/// Pairs each listed batch as one row, and marks the rows of those that other statements show too.
fn pair_batches(rows: &mut [Row], evidence: &mut Evidence<'_>) {
    let (listings, paired) = Listings::find(rows, &evidence.days);
    if paired.is_empty() {
        return;
    }
    evidence.listings = listings;
    let with_rows = |group: Group| {
        let own = group.rows.iter().filter_map(|it| paired.get(*it));
        (own.collect(), group.may_repeat)
    };
    let groups = Pairing::run(&paired, evidence, Vec::new());
    let groups: Vec<_> = groups.into_iter().map(with_rows).collect();
    let is_doubtful = |group: &[&Row]| evidence.doubts_total(group);
    let batches = (evidence.listings).batches(&groups, is_doubtful, rows, &evidence.days);
    evidence.listings = Listings::default();
    evidence.add_batches(batches, rows);
}

/// The statements that know most go first, and so do the rows that say most. Each row's `day`
/// becomes the place of its statement's day.
fn in_order_of_pairing<'a>(mut days: Days<'a>, rows: &mut Vec<Row>) -> Days<'a> {
    let mut detail = HashMap::<u64, u64>::new();
    for row in rows.iter() {
        *detail.entry(row.day).or_default() += u64::from(row.detail());
    }
    let named: HashSet<u64> = rows
        .iter()
        .filter(|it| !it.is_bare())
        .map(|it| it.day)
        .collect();
    let is_named = |it: &&Day<'_>| it.stored.is_cumulative && named.contains(&it.stored.id);
    let named_dates: HashSet<Date> = days
        .all
        .iter()
        .filter(is_named)
        .map(|it| it.stored.date)
        .collect();
    days.all.sort_by_key(|it| {
        let (day, detail) = (it.stored, detail.get(&it.stored.id).copied());
        // One that names nobody would be paired by chance, and its ids would mislead the others.
        let is_bare = named_dates.contains(&day.date) && !named.contains(&day.id);
        let extent = (
            !is_bare,
            day.is_cumulative,
            it.is_closed,
            detail,
            day.count,
            it.traits.is_final,
        );
        (
            Reverse(extent),
            day.date,
            day.source.as_str(),
            &day.digest,
            day.balances,
        )
    });
    let places: HashMap<u64, u64> = days.all.iter().map(|it| it.stored.id).zip(0..).collect();
    rows.retain_mut(|row| places.get(&row.day).map(|place| row.day = *place).is_some());
    rows.sort_by_cached_key(|it| {
        let contents = row::key((it.amount, it.symbol, it.sender, &it.letters, it.name));
        (
            it.day,
            Reverse(it.detail()),
            contents,
            it.identity,
            it.serial,
        )
    });
    days
}

/// An erased row, or one of an earlier release, no longer says why it belongs to its entry. Such
/// rows stay where they are, and are moved to the front.
fn fixed_groups(rows: &mut [Row], known: &[&KnownEntry]) -> Vec<Group> {
    let says_little = |row: &Row| row.is_erased || row.released_id.is_some();
    if !rows.iter().any(says_little) {
        return Vec::new();
    }
    let entries = known
        .iter()
        .flat_map(|entry| entry.observations.iter().map(move |it| (*it, *entry)));
    let entries: HashMap<u64, &KnownEntry> = entries.collect();
    let entry_of = |row: &Row| entries.get(&row.serial).filter(|_| says_little(row));
    rows.sort_by_cached_key(|it| entry_of(it).is_none());
    let mut by_entry = BTreeMap::<u64, (Standing, Vec<usize>)>::new();
    for (place, entry) in rows.iter().map_while(entry_of).enumerate() {
        by_entry
            .entry(entry.serial)
            .or_insert((entry.standing, Vec::new()))
            .1
            .push(place);
    }
    let places: HashMap<u64, usize> = by_entry.keys().copied().zip(0..).collect();
    let group = |(standing, rows)| Group {
        rows,
        may_repeat: match standing {
            Standing::PossibleRepeat(first) => places.get(&first).copied(),
            _ => None,
        },
    };
    by_entry.into_values().map(group).collect()
}

/// For each row that has any, how many before it in its statement's day have the same identity.
fn repeats(rows: &[Row]) -> HashMap<u64, u64> {
    let mut ordered: Vec<_> = rows
        .iter()
        .map(|it| ((it.day, it.identity), it.serial))
        .collect();
    ordered.sort_unstable();
    let twins = ordered.chunk_by(|one, other| one.0 == other.0);
    twins
        .flat_map(|twins| twins.iter().map(|it| it.1).zip(0..).skip(1))
        .collect()
}
