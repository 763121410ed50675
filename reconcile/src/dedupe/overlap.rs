//! Whether the rows of two statements' days can be the same entries at all.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rust_decimal::Decimal;
use shared::{Date, date};

use crate::observation::MOST_DAYS_MOVED;
use crate::source::{Traits, traits};
use crate::statement::{Statement, StatementDay, days_after};

/// With more statements in a day, only neighbours are known to follow each other.
const LONGEST_SEQUENCE: usize = 64;
const MOST_COMBINED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Overlap {
    /// They are one statement, or one follows the other.
    Disjoint,
    /// By their balances one follows the other, but both have entries that add up to nothing.
    Following,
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
    pub is_cut: bool,
    /// The places of the statements that have it, in order.
    statements: Vec<usize>,
}

/// The statements' days that are compared.
pub(super) struct Days<'a> {
    pub all: Vec<Day<'a>>,
    /// The ids of two in one day, of which the second comes some time after the first.
    sequences: HashSet<(u64, u64)>,
    /// The ids of two in one day that may share entries, whatever their balances say.
    doubted: HashSet<(u64, u64)>,
}

impl<'a> Days<'a> {
    pub fn new(stored: &'a [StatementDay], statements: &[Statement]) -> Self {
        let mut holders = HashMap::<u64, (Vec<usize>, bool, bool)>::new();
        let opening = |it: &Statement| {
            Some((
                it.covered()?.0,
                it.proved_balances()?.0,
                it.may_start_mid_day,
            ))
        };
        let openings: HashSet<(Date, Decimal, bool)> =
            statements.iter().filter_map(opening).collect();
        for (place, statement) in statements.iter().enumerate() {
            let balances = statement.proved_balances();
            let whole = (statement.covered()).filter(|_| statement.is_polled || balances.is_some());
            // A later day that opens with its closing balance shows that it was made after its last.
            let is_continued = whole
                .zip(balances)
                .is_some_and(|((_, last), (_, closing))| {
                    let mut later = (1..=MOST_DAYS_MOVED).map(|it| days_after(last, it));
                    let has_next_part = statement.ends_mid_day
                        || (!statement.may_start_mid_day
                            && openings.contains(&(last, closing, true)));
                    !has_next_part && later.any(|day| openings.contains(&(day, closing, false)))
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
            doubted: HashSet::new(),
        }
    }

    /// Two statements that were cut at other times of a day may overlap by entries that cancel each
    /// other. `sums` gives those of a statement's day, in order.
    pub fn doubt_sequences(&mut self, sums: impl Fn(u64) -> Vec<Decimal>) {
        let mut doubted = HashSet::new();
        let mut ordered: Vec<&Day<'_>> = self
            .all
            .iter()
            .filter(|it| it.stored.balances.is_some())
            .collect();
        ordered.sort_by_key(|it| it.stored.date);
        let dates = ordered.chunk_by(|one, other| one.stored.date == other.stored.date);
        let dates = dates.filter(|it| it.len() <= LONGEST_SEQUENCE);
        let pairs = dates.flat_map(|it| {
            it.iter()
                .flat_map(move |one| it.iter().map(move |other| (one, other)))
        });
        for (first, second) in pairs {
            let (a, b) = (first.stored, second.stored);
            let is_next = a.balances.zip(b.balances).is_some_and(|(a, b)| a.1 == b.0);
            // A source that says where it has cut a day cuts it once.
            let is_one_cut = a.source == b.source && first.is_cut;
            if a.id != b.id
                && is_next
                && !is_one_cut
                && have_cancelling_sums(&sums(a.id), &sums(b.id))
            {
                doubted.extend([(a.id, b.id), (b.id, a.id)]);
            }
        }
        self.doubted = doubted;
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
        match self.overlap_by_balances(one, other) {
            Some(Overlap::Disjoint) if self.doubted.contains(&(a.id, b.id)) => {
                return Overlap::Following;
            }
            Some(overlap) => return overlap,
            None => {}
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
            (end == start && may_follow(other, one)) || self.sequences.contains(&(one.id, other.id))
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

/// Whether some of the sums that both have add up to nothing. Of many, only pairs are tried.
fn have_cancelling_sums(one: &[Decimal], other: &[Decimal]) -> bool {
    let mut rest = other.iter().peekable();
    let is_shared = |sum: &&Decimal| {
        while rest.next_if(|it| it < sum).is_some() {}
        rest.next_if_eq(sum).is_some()
    };
    let shared: Vec<Decimal> = one.iter().filter(is_shared).copied().collect();
    if shared.len() > MOST_COMBINED {
        return shared.iter().any(|it| shared.binary_search(&-*it).is_ok());
    }
    let mut totals = Vec::<Decimal>::new();
    for sum in shared {
        let more: Vec<Decimal> = totals.iter().map(|it| it.saturating_add(sum)).collect();
        totals.extend(more.into_iter().chain([sum]));
    }
    totals.iter().any(Decimal::is_zero)
}

fn sequences(stored: &[StatementDay]) -> HashSet<(u64, u64)> {
    let mut by_date = BTreeMap::<Date, Vec<_>>::new();
    for day in stored {
        let balances = day.balances.filter(|(start, end)| start != end);
        by_date
            .entry(day.date)
            .or_default()
            .extend(balances.map(|it| (day, it)));
    }
    let mut sequences = HashSet::new();
    for days in by_date.values().filter(|it| it.len() <= LONGEST_SEQUENCE) {
        for own @ (first, _) in days {
            let mut reached = vec![own];
            while let Some((last, (_, end))) = reached.pop() {
                let next = days
                    .iter()
                    .filter(|(day, (start, _))| start == end && may_follow(day, last));
                reached.extend(next.filter(|(day, _)| sequences.insert((first.id, day.id))));
            }
        }
    }
    sequences
}

/// The day may end with the balance that it began with, but its start never follows its middle.
fn may_follow(later: &StatementDay, earlier: &StatementDay) -> bool {
    let has_other_order = later.is_cumulative && !earlier.is_cumulative;
    earlier.date < later.date || (earlier.date == later.date && !has_other_order)
}
