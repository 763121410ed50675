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
/// How many rows under one key are looked at to make room for another.
const MOST_MOVED: usize = 16;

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
    Repeated,
    /// The same, where it is likely to be a second one.
    Forced,
    Doubtful,
    /// It names another id, but a whole day has room for one.
    Contradicted,
    None,
}

/// The fits that one pass accepts.
type Fits = &'static [Fit];

const PLAIN: Fits = &[Fit::Plain];
const ALIKE: Fits = &[Fit::Plain, Fit::Reworded];
const REPEATED: Fits = &[Fit::Repeated, Fit::Doubtful];
const FORCED: Fits = &[Fit::Plain, Fit::Reworded, Fit::Repeated, Fit::Forced];
const DOUBTFUL: Fits = &[Fit::Doubtful, Fit::Contradicted];

/// Where a search of an index goes on, past the groups that are known to be of no use.
type Skips = HashMap<(Tier, usize), usize>;

pub(super) struct Pairing<'a> {
    rows: &'a [Row],
    evidence: &'a Evidence<'a>,
    indexes: Indexes<'a>,
    has_converted: bool,
    groups: Vec<Group>,
    /// So many of the first rows stay in the groups that they came with.
    fixed: usize,
    /// For each group, the rows that may repeat it.
    repeats: HashMap<usize, Vec<usize>>,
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
            has_converted: rows.iter().any(|it| it.sent.is_some()),
            groups,
            group_of: placed.iter().map(|(_, group)| *group).collect(),
            fixed: placed.len(),
            repeats: HashMap::new(),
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
        self.pass(&mut waiting, |it| it <= Tier::IdAndContents, ALIKE);
        // A notification that has come twice must not give its details to a vaguer entry.
        waiting.retain(|place| {
            let listing = (self.rows.get(*place)).and_then(|it| self.evidence.listings.get(it));
            listing.is_none() || !self.take(*place, Tier::SymbolAndSender, REPEATED)
        });
        self.pass(&mut waiting, |it| it <= Tier::Contents, PLAIN);
        self.pass(&mut waiting, Tier::is_by_id, ALIKE);
        self.pass(&mut waiting, |it| it > Tier::Id, PLAIN);
        self.pass(&mut waiting, Tier::is_by_party, ALIKE);
        waiting.retain(|row| !self.take(*row, Tier::SymbolAndSender, REPEATED));
        self.pass(&mut waiting, |it| !it.is_by_party(), ALIKE);
        let mut stuck = HashSet::new();
        waiting.retain(|row| !self.take_over(*row, &mut stuck) && !self.make_room(*row));
        self.pass(&mut waiting, |_| true, FORCED);
        self.pass(&mut waiting, |_| true, DOUBTFUL);
    }

    fn pass(&mut self, waiting: &mut Vec<usize>, is_wanted: fn(Tier) -> bool, fits: Fits) {
        for tier in self.tiers().filter(|it| is_wanted(*it)) {
            waiting.retain(|row| !self.take(*row, tier, fits));
        }
    }

    fn tiers(&self) -> impl Iterator<Item = Tier> + use<> {
        let (has_moved, has_converted) = (self.evidence.has_displaced_rows(), self.has_converted);
        Tier::ALL.into_iter().filter(move |it| match it {
            Tier::AnyDay => has_moved,
            Tier::Party => has_converted,
            _ => true,
        })
    }

    /// Has a row take the first free group of a tier that fits well enough.
    fn take(&mut self, place: usize, tier: Tier, fits: Fits) -> bool {
        let Some(row) = self.rows.get(place) else {
            return false;
        };
        let source = self.source_of(row);
        for range in self.indexes.ranges(tier, row, self.group_of.len()) {
            // A group that this source has not shown yet goes first.
            let mut skips = self.skips_of_source.remove(source).unwrap_or_default();
            let is_shown = |group: usize| {
                let repeats = self.repeats.get(&group).into_iter().flatten();
                let repeats = repeats.filter_map(|it| self.rows.get(*it));
                (self.rows_of(group).chain(repeats)).any(|it| self.source_of(it) == source)
            };
            let mut found = self.search(row, (tier, range.clone()), fits, &mut skips, &is_shown);
            self.skips_of_source.insert(source, skips);
            if found.is_none() {
                let mut skips = std::mem::take(&mut self.skips_of_day);
                let is_apart = |group: usize| {
                    self.rows_of(group)
                        .any(|it| self.evidence.overlap(it, row) == Overlap::Disjoint)
                };
                found = self.search(row, (tier, range), fits, &mut skips, &is_apart);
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
        fits: Fits,
        skips: &mut Skips,
        rules_out: &dyn Fn(usize) -> bool,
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
                    (Some(it), None) if self.taken.contains_key(&it) || rules_out(it) => {
                        position += 1;
                    }
                    _ => break group,
                }
            };
            if position > start + 1 {
                skips.insert((tier, start), position);
            }
            let fit = self.fit(row, group?);
            if fits.contains(&fit) {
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
            if self.tiers().any(|tier| self.take(holder, tier, ALIKE)) {
                self.taken.insert(group, (place, Tier::Compatible, fit));
                return true;
            }
            stuck.insert(holder);
        }
        false
    }

    /// Has a row take a group from which rows of earlier statements keep it, if those fit others.
    fn make_room(&mut self, place: usize) -> bool {
        let Some(row) = self.rows.get(place) else {
            return false;
        };
        for group in self
            .compatible_groups(row)
            .filter(|it| !self.taken.contains_key(it))
            .collect::<Vec<_>>()
        {
            let members = self.groups.get(group).into_iter().flat_map(|it| &it.rows);
            let (staying, leaving): (Vec<usize>, Vec<usize>) = members.partition(|it| {
                self.fit_with(row, [**it].into_iter()) <= Fit::Reworded || **it < self.fixed
            });
            let fit = self.fit_with(row, staying.iter().copied());
            let moves = leaving.iter().map(|it| Some((*it, self.other_group(*it)?)));
            let moves = (fit <= Fit::Reworded).then(|| moves.collect::<Option<Vec<_>>>());
            let Some(moves) = moves.flatten().filter(|it| self.are_compatible(it)) else {
                continue;
            };
            for (member, target) in moves {
                if let Some((own, group)) = self
                    .group_of
                    .get_mut(member)
                    .zip(self.groups.get_mut(target))
                {
                    *own = target;
                    group.rows.push(member);
                }
            }
            if let Some(group) = self.groups.get_mut(group) {
                group.rows = staying;
            }
            self.taken.insert(group, (place, Tier::Compatible, fit));
            self.skips_of_day.clear();
            self.skips_of_source.clear();
            return true;
        }
        false
    }

    /// Another group that a placed row fits.
    fn other_group(&self, place: usize) -> Option<usize> {
        let row = self.rows.get(place)?;
        self.compatible_groups(row).find(|group| {
            let own = self.groups.get(*group).filter(|it| it.may_repeat.is_none());
            let coming = self.taken.get(group).map(|(row, ..)| *row);
            own.is_some_and(|it| {
                self.fit_with(row, it.rows.iter().copied().chain(coming)) <= Fit::Reworded
            })
        })
    }

    /// Whether rows that move to one group fit each other.
    fn are_compatible(&self, moves: &[(usize, usize)]) -> bool {
        moves.iter().all(|(one, target)| {
            let others = moves.iter().filter(|it| it.0 != *one && it.1 == *target);
            others
                .filter_map(|it| self.rows.get(it.0))
                .all(|other| self.fit_with(other, [*one].into_iter()) <= Fit::Reworded)
        })
    }

    /// The first few of those whose sum, day, symbol and sender fit.
    fn compatible_groups(&self, row: &Row) -> impl Iterator<Item = usize> {
        let ranges = self
            .indexes
            .ranges(Tier::Compatible, row, self.group_of.len());
        let positions = ranges.into_iter().flat_map(|it| it.take(MOST_MOVED));
        positions.filter_map(|it| self.group_at(Tier::Compatible, it))
    }

    fn fit(&self, row: &Row, group: usize) -> Fit {
        let members = self.groups.get(group).into_iter().flat_map(|it| &it.rows);
        self.fit_with(row, members.copied())
    }

    fn fit_with(&self, row: &Row, members: impl Iterator<Item = usize>) -> Fit {
        let (mut worst, mut is_proved, mut is_linked) = (Objection::None, false, false);
        let mut is_plain = true;
        for member in members.filter_map(|it| self.rows.get(it)) {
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
            (Objection::Doubt, true) => Fit::Repeated,
            (Objection::Unlikely, true) => Fit::Forced,
            (Objection::Doubt, false) => Fit::Doubtful,
            (Objection::Contradiction, true) => Fit::Contradicted,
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
                Some((group, fit)) if !DOUBTFUL.contains(fit) => *group,
                doubt => {
                    let first = |it: usize| self.groups.get(it)?.may_repeat.or(Some(it));
                    let may_repeat = doubt.and_then(|(group, _)| first(*group));
                    if let Some(first) = may_repeat {
                        self.repeats.entry(first).or_default().push(row);
                    }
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
