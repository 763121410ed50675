//! Whether the rows of two statements' days can be the same entries at all.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rust_decimal::Decimal;
use shared::{Date, date};

use crate::observation::MOST_DAYS_MOVED;
use crate::source::{Traits, traits};
use crate::statement::{Statement, StatementDay, days_after};

/// With more statements in a day, only neighbours are known to follow each other.
const LONGEST_SEQUENCE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Overlap {
    /// They are one statement, or one follows the other.
    Disjoint,
    /// Neither claims to have all the entries of its day.
    Unknown,
    /// One of them claims that, and may have been cut short.
    Presumed,
    /// One of them has the whole day.
    Contained,
    /// They begin or end with the same balance, so the shorter is a part of the longer.
    Nested,
}

pub(super) struct Day<'a> {
    pub stored: &'a StatementDay,
    pub traits: Traits,
    /// Whether it is known to have the whole day.
    pub is_closed: bool,
    /// Whether a statement says that it stops within this day.
    is_cut: bool,
    /// The places of the statements that have it, in order.
    statements: Vec<usize>,
}

/// The statements' days that are compared.
pub(super) struct Days<'a> {
    pub all: Vec<Day<'a>>,
    /// The ids of two in one day, of which the second comes some time after the first.
    sequences: HashSet<(u64, u64)>,
}

impl<'a> Days<'a> {
    pub fn new(stored: &'a [StatementDay], statements: &[Statement]) -> Self {
        let mut holders = HashMap::<u64, (Vec<usize>, bool, bool)>::new();
        let openings = statements.iter().filter(|it| !it.may_start_mid_day);
        let openings = openings.filter_map(|it| Some((it.covered()?.0, it.proved_balances()?.0)));
        let openings: HashSet<(Date, Decimal)> = openings.collect();
        for (place, statement) in statements.iter().enumerate() {
            let balances = statement.proved_balances();
            let whole = (statement.covered()).filter(|_| statement.is_polled || balances.is_some());
            // A later day that opens with its closing balance shows that it was made after its last.
            let is_continued = whole
                .zip(balances)
                .is_some_and(|((_, last), (_, closing))| {
                    let mut later = (1..=MOST_DAYS_MOVED).map(|it| days_after(last, it));
                    later.any(|day| openings.contains(&(day, closing)))
                });
            for day in &statement.days {
                let (places, is_closed, is_cut) = holders.entry(day.id).or_default();
                *is_cut |=
                    statement.ends_mid_day && whole.is_some_and(|(_, last)| day.date == last);
                places.push(place);
                *is_closed |= whole.is_some_and(|(first, last)| {
                    (is_continued || statement.is_made_after(day.date, last))
                        && (day.date > first || !statement.may_start_mid_day)
                });
            }
        }
        let day = |stored: &'a StatementDay| {
            let (statements, is_closed, is_cut) = holders.remove(&stored.id).unwrap_or_default();
            Day {
                stored,
                traits: traits(stored.source),
                is_closed,
                is_cut: is_cut && !is_closed,
                statements,
            }
        };
        Self {
            all: stored.iter().map(day).collect(),
            sequences: sequences(stored),
        }
    }

    /// A row's `day` is such a place.
    pub fn at(&self, place: u64) -> Option<&Day<'a>> {
        self.all.get(usize::try_from(place).ok()?)
    }

    pub fn overlap(&self, one: &Day<'_>, other: &Day<'_>) -> Overlap {
        let (a, b) = (one.stored, other.stored);
        let is_shared = |place| other.statements.binary_search(place).is_ok();
        let (is_one_source, is_one_day) = (a.source == b.source, a.date == b.date);
        if a.id == b.id
            || date::days_between(a.date, b.date).abs() > MOST_DAYS_MOVED
            || one.statements.iter().any(is_shared)
            || (is_one_source && a.is_latest_poll && b.is_latest_poll)
        {
            return Overlap::Disjoint;
        }
        let earlier = if a.date < b.date { one } else { other };
        if !is_one_day && is_one_source && one.traits.is_final && earlier.is_closed {
            return Overlap::Disjoint;
        }
        if let Some(overlap) = self.overlap_by_balances(one, other) {
            return overlap;
        }
        if is_one_day && (one.is_closed || other.is_closed) {
            Overlap::Contained
        } else if a.is_cumulative || b.is_cumulative {
            Overlap::Presumed
        } else {
            Overlap::Unknown
        }
    }

    fn overlap_by_balances(&self, one: &Day<'_>, other: &Day<'_>) -> Option<Overlap> {
        let (a, b) = (one.stored, other.stored);
        let ((a_start, a_end), (b_start, b_end)) = a.balances.zip(b.balances)?;
        let leads_to = |one: &StatementDay, end, other: &StatementDay, start| {
            (end == start && one.date <= other.date) || self.sequences.contains(&(one.id, other.id))
        };
        let (is_first, is_second) = (
            leads_to(a, a_end, b, b_start),
            leads_to(b, b_end, a, a_start),
        );
        let shares_a_balance = a_start == b_start || a_end == b_end;
        let has_unique_ids = a.source == b.source && one.traits.has_unique_ids;
        if !shares_a_balance {
            ((is_first || is_second) && !has_unique_ids).then_some(Overlap::Disjoint)
        } else if a.date != b.date {
            Some(Overlap::Presumed)
        } else if a.is_cumulative == b.is_cumulative || !(is_first || is_second) {
            Some(Overlap::Nested)
        } else {
            // The entries of one of them add up to nothing, so it may be a part of the other or not.
            let is_before = (is_first && one.is_cut && a.is_cumulative)
                || (is_second && other.is_cut && b.is_cumulative);
            is_before.then_some(Overlap::Disjoint)
        }
    }

    /// `dates`, and all that are linked to them: by statements that may show one entry under two
    /// dates, or by an entry that is known under several.
    pub fn linked_dates(&self, mut dates: BTreeSet<Date>, spans: &[Vec<Date>]) -> BTreeSet<Date> {
        let mut by_date = BTreeMap::<Date, Vec<&Day<'_>>>::new();
        for day in &self.all {
            by_date.entry(day.stored.date).or_default().push(day);
        }
        let mut waiting: Vec<Date> = dates.iter().copied().collect();
        while let Some(date) = waiting.pop() {
            let own = by_date.get(&date).map_or(&[][..], Vec::as_slice);
            let overlaps = |days: &[&Day<'_>]| {
                let mut pairs = days.iter().flat_map(|a| own.iter().map(move |b| (a, b)));
                pairs.any(|(a, b)| self.overlap(a, b) != Overlap::Disjoint)
            };
            let is_near = |other: Date| date::days_between(date, other).abs() <= MOST_DAYS_MOVED;
            let overlapping = (by_date.iter())
                .filter(|(other, days)| {
                    !dates.contains(other) && is_near(**other) && overlaps(days)
                })
                .map(|(other, _)| other);
            let spanned = spans.iter().filter(|it| it.contains(&date)).flatten();
            let found: Vec<Date> = overlapping.chain(spanned).copied().collect();
            waiting.extend(found.into_iter().filter(|it| dates.insert(*it)));
        }
        dates
    }
}

fn sequences(stored: &[StatementDay]) -> HashSet<(u64, u64)> {
    let mut by_date = BTreeMap::<Date, Vec<_>>::new();
    for day in stored {
        let balances = day.balances.filter(|(start, end)| start != end);
        by_date
            .entry(day.date)
            .or_default()
            .extend(balances.map(|it| (day.id, it)));
    }
    let mut sequences = HashSet::new();
    for days in by_date.values().filter(|it| it.len() <= LONGEST_SEQUENCE) {
        for (first, (_, end)) in days {
            let mut reached = vec![*end];
            while let Some(balance) = reached.pop() {
                let next = days.iter().filter(|(_, (start, _))| *start == balance);
                let new = next.filter(|(id, _)| sequences.insert((*first, *id)));
                reached.extend(new.map(|(_, (_, end))| *end));
            }
        }
    }
    sequences
}
