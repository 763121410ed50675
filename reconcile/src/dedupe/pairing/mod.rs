//! Groups rows into entries. Each statement's day in turn is paired one to one with the groups that
//! the days before it have made.

mod moves;
mod orders;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::evidence::Evidence;
use super::fit::{ALIKE, DOUBTFUL, FORCED, Fit, Fits, OTHER_KIND, PLAIN, REPEATED};
use super::objection::Objection;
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
    /// An earlier statement's day with just the same entries, whose groups alone may be taken.
    same_extent: Option<u64>,
    skips_of_day: Skips,
    skips_of_source: HashMap<&'static str, Skips>,
}

impl<'a> Pairing<'a> {
    /// The first rows are in `groups` already. The others stand together by their statement's day.
    pub fn run(rows: &'a [Row], evidence: &'a Evidence<'a>, groups: Vec<Group>) -> Vec<Group> {
        let fixed = groups.iter().map(|it| it.rows.len()).sum();
        let mut groups = Self::in_order(rows, evidence, groups);
        orders::improve(rows, evidence, &mut groups, fixed);
        groups
    }

    fn in_order(rows: &'a [Row], evidence: &'a Evidence<'a>, groups: Vec<Group>) -> Vec<Group> {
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
            same_extent: None,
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
                let mut waiting: Vec<usize> = (start..start + day.len()).collect();
                let is_as_long =
                    |it: &&&Row| first.is_some_and(|row| pairing.have_one_extent(it, row));
                pairing.same_extent = earlier
                    .iter()
                    .skip(1)
                    .rev()
                    .find(is_as_long)
                    .map(|it| it.day);
                if pairing.same_extent.is_some() {
                    pairing.pair(&mut waiting);
                    pairing.same_extent = None;
                }
                pairing.pair(&mut waiting);
            }
            pairing.place(start..start + day.len());
            earlier.extend(first);
        }
        pairing.drop_refuted_doubts();
        pairing.groups
    }

    /// The better the evidence and the fit, the earlier a row gets its partner.
    fn pair(&mut self, waiting: &mut Vec<usize>) {
        self.pass(waiting, |it| it <= Tier::IdAndContents, ALIKE);
        // A batch that has been notified twice must not take the total of another.
        let evidence = self.evidence;
        self.take_if(
            waiting,
            |it| evidence.listings.get(it).is_some(),
            Tier::SymbolAndSender,
            REPEATED,
        );
        // A bank may reuse an id, so a symbol or a sender says more.
        for (tier, fits) in [
            (Tier::AllContents, PLAIN),
            (Tier::Contents, PLAIN),
            (Tier::Numbers, PLAIN),
            (Tier::SymbolAndSender, PLAIN),
            (Tier::SymbolAndSender, ALIKE),
        ] {
            let is_wanted = |it: &Row| {
                it.symbol.is_some()
                    || (it.sender.is_some() && (fits == PLAIN || it.letters.is_empty()))
            };
            self.take_if(waiting, is_wanted, tier, fits);
        }
        self.take_if(waiting, Row::is_bare, Tier::IdAndSum, ALIKE);
        self.pass(waiting, |it| it <= Tier::Contents, PLAIN);
        self.pass(waiting, Tier::is_by_id, ALIKE);
        self.pass(waiting, |it| it > Tier::Id, PLAIN);
        self.pass(waiting, Tier::is_by_party, ALIKE);
        // Nor must a transfer give its details to a vaguer entry.
        self.take_if(
            waiting,
            |it| it.sent.is_none(),
            Tier::SymbolAndSender,
            REPEATED,
        );
        // A source that does not mark a batch may name a sender for it.
        let may_be_total = |row: &Row| {
            let day = evidence.day_of(row);
            row.symbol.is_none()
                && !row.is_reversal
                && day.is_some_and(|it| !it.traits.marks_batches)
        };
        if !evidence.listings.is_empty() {
            self.take_if(waiting, may_be_total, Tier::Compatible, OTHER_KIND);
        }
        self.pass(waiting, |it| !it.is_by_party(), ALIKE);
        let mut stuck = HashSet::new();
        waiting.retain(|row| !self.take_over(*row, &mut stuck) && !self.make_room(*row));
        self.pass(waiting, |_| true, FORCED);
        self.pass(waiting, |_| true, DOUBTFUL);
    }

    fn pass(&mut self, waiting: &mut Vec<usize>, is_wanted: fn(Tier) -> bool, fits: Fits) {
        for tier in self.tiers().filter(|it| is_wanted(*it)) {
            waiting.retain(|row| !self.take(*row, tier, fits));
        }
    }

    fn take_if(
        &mut self,
        waiting: &mut Vec<usize>,
        is_wanted: impl Fn(&Row) -> bool,
        tier: Tier,
        fits: Fits,
    ) {
        waiting.retain(|it| {
            !(self.rows.get(*it).is_some_and(&is_wanted) && self.take(*it, tier, fits))
        });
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

    fn have_one_extent(&self, one: &Row, other: &Row) -> bool {
        let extent = |row| {
            let day = self.evidence.day_of(row)?.stored;
            Some((day.date, day.balances?, day.count))
        };
        extent(one).is_some() && extent(one) == extent(other)
    }

    fn fit(&self, row: &Row, group: usize) -> Fit {
        if (self.same_extent).is_some_and(|day| self.rows_of(group).all(|it| it.day != day)) {
            return Fit::None;
        }
        let members = self.groups.get(group).into_iter().flat_map(|it| &it.rows);
        self.fit_with(row, members.copied())
    }

    fn fit_with(&self, row: &Row, members: impl Iterator<Item = usize>) -> Fit {
        Fit::of(
            self.evidence,
            row,
            members.filter_map(|it| self.rows.get(it)),
        )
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

    /// Two groups that one statement shows side by side are two entries, also if each may repeat a third.
    fn drop_refuted_doubts(&mut self) {
        let mut alike = HashMap::<usize, Vec<usize>>::new();
        for place in 0..self.groups.len() {
            let Some(first) = self.groups.get(place).and_then(|it| it.may_repeat) else {
                continue;
            };
            let earlier = alike.entry(first).or_insert_with(|| vec![first]);
            let others = earlier
                .iter()
                .take(MOST_REJECTED)
                .flat_map(|it| self.rows_of(*it));
            let is_apart = |other: &Row| {
                let mut own = self.rows_of(place);
                own.any(|it| self.evidence.compare(it, other).objection == Objection::Impossible)
            };
            if others.into_iter().all(|it| !is_apart(it)) {
                earlier.push(place);
            } else if let Some(group) = self.groups.get_mut(place) {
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
