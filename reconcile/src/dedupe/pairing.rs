//! Groups rows into entries. Each statement's day in turn is paired one to one with the groups that
//! the days before it have made.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::evidence::{Evidence, Objection};
use super::overlap::Overlap;
use super::row::Row;
use super::tier::{Indexes, Tier};

/// How many groups that do not fit a row are looked at under one key.
const MOST_REJECTED: usize = 64;

/// The rows of one entry, as their places.
#[derive(Default)]
pub(super) struct Group {
    pub rows: Vec<usize>,
    /// The group that it may be the same as.
    pub may_repeat: Option<usize>,
}

/// How well a row fits a group, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Plain,
    Reworded,
    /// It may be a second entry beside one of the group's rows, but a whole day has room for one.
    Forced,
    Doubtful,
    None,
}

/// Where a search of an index goes on, past the groups that are known to be of no use.
type Skips = HashMap<(Tier, usize), usize>;

pub(super) struct Pairing<'a> {
    rows: &'a [Row],
    evidence: &'a Evidence<'a>,
    indexes: Indexes<'a>,
    groups: Vec<Group>,
    /// For each row that has been placed. Rows are placed in their order.
    group_of: Vec<usize>,
    /// For the statement's day that is being paired, the row that has taken each group.
    taken: HashMap<usize, (usize, Tier, Fit)>,
    skips_of_day: Skips,
    skips_of_source: HashMap<&'static str, Skips>,
}

impl<'a> Pairing<'a> {
    /// The first rows are in `groups` already. The others stand together by their statement's day.
    pub fn run(rows: &'a [Row], evidence: &'a Evidence<'a>, groups: Vec<Group>) -> Vec<Group> {
        let placed = groups.iter().enumerate();
        let placed = placed.flat_map(|(group, it)| it.rows.iter().map(move |row| (*row, group)));
        let mut placed: Vec<(usize, usize)> = placed.collect();
        placed.sort_unstable();
        let mut pairing = Self {
            rows,
            evidence,
            indexes: Indexes::new(rows),
            groups,
            group_of: placed.iter().map(|(_, group)| *group).collect(),
            taken: HashMap::new(),
            skips_of_day: Skips::new(),
            skips_of_source: HashMap::new(),
        };
        let (fixed, free) = rows.split_at_checked(placed.len()).unwrap_or_default();
        let of_one_day = |one: &Row, other: &Row| one.day == other.day;
        let mut earlier: Vec<&Row> = fixed
            .chunk_by(of_one_day)
            .filter_map(<[Row]>::first)
            .collect();
        for day in free.chunk_by(of_one_day) {
            let (start, first) = (pairing.group_of.len(), day.first());
            let overlaps =
                |it: &&Row| first.is_some_and(|row| evidence.overlap(it, row) != Overlap::Disjoint);
            if earlier.iter().rev().any(overlaps) {
                pairing.pair(start..start + day.len());
            }
            pairing.place(start..start + day.len());
            earlier.extend(first);
        }
        pairing.drop_refuted_doubts();
        pairing.groups
    }

    fn pair(&mut self, day: Range<usize>) {
        let mut waiting: Vec<usize> = day.collect();
        for least in [Fit::Plain, Fit::Reworded, Fit::Forced, Fit::Doubtful] {
            if least == Fit::Reworded {
                // A notification that has come twice must not give its symbol to another entry.
                waiting.retain(|place| {
                    let has_id = self.rows.get(*place).is_some_and(|it| it.ids().count() > 0);
                    let least = if has_id { Fit::Forced } else { Fit::Doubtful };
                    !self.take(*place, Tier::Contents, least)
                });
            }
            if least == Fit::Forced {
                let mut stuck = HashSet::new();
                waiting.retain(|row| !self.take_over(*row, &mut stuck));
            }
            for tier in self.tiers() {
                waiting.retain(|row| !self.take(*row, tier, least));
            }
        }
    }

    fn tiers(&self) -> impl Iterator<Item = Tier> + use<> {
        let has_moved = self.evidence.has_displaced_rows();
        Tier::ALL
            .into_iter()
            .filter(move |it| *it != Tier::AnyDay || has_moved)
    }

    /// Has a row take the first free group of a tier that fits well enough.
    fn take(&mut self, place: usize, tier: Tier, least: Fit) -> bool {
        let Some(row) = self.rows.get(place) else {
            return false;
        };
        let least = if tier.is_by_id() {
            least.max(Fit::Reworded)
        } else {
            least
        };
        let source = self.source_of(row);
        for range in self.indexes.ranges(tier, row, self.group_of.len()) {
            // A group that this source has not shown yet goes first.
            let mut skips = self.skips_of_source.remove(source).unwrap_or_default();
            let is_shown = |it: &Row| self.source_of(it) == source;
            let mut found = self.search(row, (tier, range.clone()), least, &mut skips, &is_shown);
            self.skips_of_source.insert(source, skips);
            if found.is_none() {
                let mut skips = std::mem::take(&mut self.skips_of_day);
                let is_apart = |it: &Row| self.evidence.overlap(it, row) == Overlap::Disjoint;
                found = self.search(row, (tier, range), least, &mut skips, &is_apart);
                self.skips_of_day = skips;
            }
            if let Some((group, fit)) = found {
                self.taken.insert(group, (place, tier, fit));
                return true;
            }
        }
        false
    }

    fn search(
        &self,
        row: &Row,
        (tier, range): (Tier, Range<usize>),
        least: Fit,
        skips: &mut Skips,
        rules_out: &dyn Fn(&Row) -> bool,
    ) -> Option<(usize, Fit)> {
        let mut position = range.start;
        for _ in 0..MOST_REJECTED {
            let start = position;
            let group = loop {
                let group = self
                    .group_at(tier, position)
                    .filter(|_| position < range.end);
                match (group, skips.get(&(tier, position))) {
                    (Some(_), Some(next)) => position = *next,
                    (Some(it), None)
                        if self.taken.contains_key(&it) || self.rows_of(it).any(rules_out) =>
                    {
                        position += 1;
                    }
                    _ => break group,
                }
            };
            if position > start + 1 {
                skips.insert((tier, start), position);
            }
            let fit = self.fit(row, group?);
            if fit <= least {
                return Some((group?, fit));
            }
            position += 1;
        }
        None
    }

    /// Has a row take the group of a vaguer one, if that fits another group as well.
    fn take_over(&mut self, place: usize, stuck: &mut HashSet<usize>) -> bool {
        let Some(row) = self.rows.get(place) else {
            return false;
        };
        let ranges = self
            .indexes
            .ranges(Tier::Compatible, row, self.group_of.len());
        for position in ranges.into_iter().flat_map(|it| it.take(MOST_REJECTED)) {
            let Some(group) = self.group_at(Tier::Compatible, position) else {
                continue;
            };
            let holder = self
                .taken
                .get(&group)
                .filter(|(_, tier, _)| *tier > Tier::Id);
            let Some(&(holder, ..)) = holder.filter(|(holder, ..)| !stuck.contains(holder)) else {
                continue;
            };
            let fit = self.fit(row, group);
            if fit > Fit::Reworded {
                continue;
            }
            if self
                .tiers()
                .any(|tier| self.take(holder, tier, Fit::Reworded))
            {
                self.taken.insert(group, (place, Tier::Compatible, fit));
                return true;
            }
            stuck.insert(holder);
        }
        false
    }

    fn fit(&self, row: &Row, group: usize) -> Fit {
        let (mut worst, mut is_proved, mut is_linked) = (Objection::None, false, false);
        let mut is_plain = true;
        for member in self.rows_of(group) {
            let comparison = self.evidence.compare(row, member);
            worst = worst.max(comparison.objection);
            is_proved |= comparison.is_proved;
            is_linked |= comparison.is_linked;
            is_plain &= comparison.is_worded_alike;
        }
        match (worst, is_proved) {
            _ if !is_linked => Fit::None,
            (Objection::None, _) if is_plain => Fit::Plain,
            (Objection::None, _) => Fit::Reworded,
            (Objection::Doubt | Objection::Unlikely, true) => Fit::Forced,
            (Objection::Doubt, false) | (Objection::Contradiction, true) => Fit::Doubtful,
            _ => Fit::None,
        }
    }

    /// Puts a day's rows into the groups that they have taken, and the others into new ones.
    fn place(&mut self, day: Range<usize>) {
        let taken = self
            .taken
            .drain()
            .map(|(group, (row, _, fit))| (row, (group, fit)));
        let taken: HashMap<usize, (usize, Fit)> = taken.collect();
        for row in day {
            let group = match taken.get(&row) {
                Some((group, fit)) if *fit != Fit::Doubtful => *group,
                doubt => {
                    let first = |it: usize| self.groups.get(it)?.may_repeat.or(Some(it));
                    let may_repeat = doubt.and_then(|(group, _)| first(*group));
                    self.groups.push(Group {
                        rows: Vec::new(),
                        may_repeat,
                    });
                    self.groups.len() - 1
                }
            };
            if let Some(group) = self.groups.get_mut(group) {
                group.rows.push(row);
            }
            self.group_of.push(group);
        }
        self.skips_of_day = Skips::new();
    }

    /// Two groups that one statement shows side by side are two entries.
    fn drop_refuted_doubts(&mut self) {
        let is_refuted = |place: &usize| {
            let first = self.groups.get(*place).and_then(|it| it.may_repeat);
            let others = || first.into_iter().flat_map(|it| self.rows_of(it));
            let is_apart =
                |one: &Row| others().any(|it| self.evidence.overlap(one, it) == Overlap::Disjoint);
            self.rows_of(*place).any(is_apart)
        };
        let refuted: Vec<usize> = (0..self.groups.len()).filter(is_refuted).collect();
        for place in refuted {
            if let Some(group) = self.groups.get_mut(place) {
                group.may_repeat = None;
            }
        }
    }

    fn group_at(&self, tier: Tier, position: usize) -> Option<usize> {
        let (_, row) = self.indexes.of(tier).get(position)?;
        self.group_of.get(*row).copied()
    }

    fn rows_of(&self, group: usize) -> impl Iterator<Item = &'a Row> {
        let (rows, places) = (
            self.rows,
            self.groups.get(group).into_iter().flat_map(|it| &it.rows),
        );
        places.filter_map(move |it| rows.get(*it))
    }

    fn source_of(&self, row: &Row) -> &'static str {
        self.evidence
            .day_of(row)
            .map_or("", |it| it.stored.source.as_str())
    }
}
