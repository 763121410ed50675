//! Finds a batch's total in one statement whose transactions are entries of their own in another.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rust_decimal::Decimal;
use shared::Date;

use super::batches::Batch;
use super::evidence::Evidence;
use super::overlap::Overlap;
use super::pairing::Group;
use super::row::{Key, Row};
use crate::source::Extent;

/// How many of a day's totals and statements are looked at.
const MOST_COMPARED: usize = 64;

/// Groups that hold the same money.
pub(super) struct Split {
    pub total: usize,
    pub parts: Vec<usize>,
    /// Whether the total may as well be another transfer of that sum.
    pub is_doubtful: bool,
}

struct Search<'a> {
    rows: &'a [Row],
    evidence: &'a Evidence<'a>,
    groups: &'a [Group],
    /// The groups that are a total or a part already.
    used: HashSet<usize>,
    splits: Vec<Split>,
}

pub(super) fn splits(rows: &[Row], evidence: &Evidence<'_>, groups: &[Group]) -> Vec<Split> {
    let mut search = Search {
        rows,
        evidence,
        groups,
        used: HashSet::new(),
        splits: Vec::new(),
    };
    let mut group_of = HashMap::new();
    for (place, group) in groups
        .iter()
        .enumerate()
        .filter(|_| !evidence.batches.is_empty())
    {
        group_of.extend(group.rows.iter().map(|it| (*it, place)));
    }
    for batch in &evidence.batches {
        search.add_batch(batch, &group_of);
    }
    let mut by_date = BTreeMap::<Date, Vec<usize>>::new();
    for (place, _) in groups
        .iter()
        .enumerate()
        .filter(|it| it.1.may_repeat.is_none())
    {
        if let Some(row) = search.rows_of(place).next() {
            by_date.entry(row.booked).or_default().push(place);
        }
    }
    for groups in by_date.values() {
        search.released_totals(groups);
        search.undeclared_batches(groups);
    }
    search.splits
}

impl<'a> Search<'a> {
    fn rows_of(&self, group: usize) -> impl Iterator<Item = &'a Row> + Clone + use<'a> {
        let (rows, group) = (self.rows, self.groups.get(group));
        let places = group.into_iter().flat_map(|it| &it.rows);
        places.filter_map(move |it| rows.get(*it))
    }

    fn amount(&self, group: usize) -> Decimal {
        self.rows_of(group)
            .next()
            .map_or(Decimal::ZERO, |it| it.amount)
    }

    fn sum(&self, groups: &[usize]) -> Decimal {
        let amounts = groups.iter().map(|it| self.amount(*it));
        amounts.fold(Decimal::ZERO, Decimal::saturating_add)
    }

    /// `Disjoint` if any two of their rows are, and otherwise the closest.
    fn overlap(&self, one: usize, other: usize) -> Overlap {
        let pairs = self
            .rows_of(one)
            .flat_map(|a| self.rows_of(other).map(move |b| (a, b)));
        let overlaps = pairs.map(|(a, b)| self.evidence.overlap(a, b));
        let is_apart = overlaps.clone().any(|it| it == Overlap::Disjoint);
        overlaps
            .max()
            .filter(|_| !is_apart)
            .unwrap_or(Overlap::Disjoint)
    }

    fn is_cumulative(&self, group: usize) -> bool {
        let mut days = self
            .rows_of(group)
            .filter_map(|it| self.evidence.day_of(it));
        days.any(|it| it.stored.is_cumulative)
    }

    fn are_single_entries(&self, group: usize) -> bool {
        self.rows_of(group).all(|row| {
            let day = self.evidence.day_of(row);
            row.released_id.is_some()
                || day.is_some_and(|it| it.traits.extent == Extent::SingleEntries)
        })
    }

    fn add(&mut self, total: usize, parts: Vec<usize>, is_doubtful: bool) {
        self.used.extend(parts.iter().chain([&total]));
        self.splits.push(Split {
            total,
            parts,
            is_doubtful,
        });
    }

    /// `group_of` has the group of each row.
    fn add_batch(&mut self, batch: &Batch, group_of: &HashMap<usize, usize>) {
        let groups = |rows: &[usize]| -> BTreeSet<usize> {
            rows.iter()
                .filter_map(|it| group_of.get(it))
                .copied()
                .collect()
        };
        let parts = Vec::from_iter(groups(&batch.parts));
        for (totals, is_doubtful) in [(&batch.totals, false), (&batch.doubtful_totals, true)] {
            for total in groups(totals) {
                if !self.used.contains(&total) {
                    self.add(total, parts.clone(), is_doubtful);
                }
            }
        }
    }

    /// An earlier release knew that a total had given way to its parts, and not to which.
    fn released_totals(&mut self, groups: &[usize]) {
        let is_total = |it: &usize| {
            self.rows_of(*it)
                .any(|it| it.is_batch_total && it.released_id.is_some())
        };
        let (totals, mut others): (Vec<usize>, Vec<usize>) =
            groups.iter().copied().partition(is_total);
        others.retain(|it| !totals.is_empty() && self.amount(*it).is_sign_positive());
        let money_in = self.sum(&others);
        for total in totals {
            if !self.used.contains(&total) && self.amount(total) <= money_in {
                self.add(total, Vec::new(), false);
            }
        }
    }

    /// A statement of the day lacks entries that notifications have, and has their sum as one row.
    fn undeclared_batches(&mut self, groups: &[usize]) {
        let rows = groups.iter().flat_map(|it| self.rows_of(*it));
        let statements: BTreeSet<u64> = rows.map(|it| it.day).collect();
        if statements.len() < 2 {
            return;
        }
        let mut totals = BTreeMap::<u64, Vec<usize>>::new();
        for group in groups
            .iter()
            .filter(|it| !self.used.contains(it) && self.is_cumulative(**it))
        {
            let mut rows = self.rows_of(*group);
            if rows
                .clone()
                .all(|it| it.batch.is_none() && (it.symbol.is_none() || it.is_batch_total))
            {
                totals
                    .entry(rows.next().map_or(0, |it| it.day))
                    .or_default()
                    .push(*group);
            }
        }
        for totals in totals.into_values().take(MOST_COMPARED) {
            for is_money_out in [false, true] {
                let has_sign = |it: &usize| self.amount(*it).is_sign_negative() == is_money_out;
                let totals = totals.iter().copied().filter(has_sign).collect();
                self.find_parts(totals, groups.iter().copied().filter(has_sign).collect());
            }
        }
    }

    /// `totals` all begin with a row of one statement.
    fn find_parts(&mut self, mut totals: Vec<usize>, mut lacking: Vec<usize>) {
        let Some(own) = totals.first().and_then(|it| self.rows_of(*it).next()) else {
            return;
        };
        let overlaps = |it: usize| self.rows_of(it).map(|row| self.evidence.overlap(own, row));
        let is_proved = |it: usize| overlaps(it).any(|it| it >= Overlap::Contained);
        lacking.retain(|it| {
            !self.used.contains(it)
                && overlaps(*it).all(|it| it != Overlap::Disjoint)
                && (self.are_single_entries(*it) || is_proved(*it))
        });
        if lacking.len() < 2 {
            return;
        }
        let are_proved = lacking.iter().all(|it| is_proved(*it));
        let (mut by_id, mut by_statement) = (
            HashMap::<Key, Vec<usize>>::new(),
            BTreeMap::<u64, Vec<usize>>::new(),
        );
        for group in &lacking {
            let ids: BTreeSet<Key> = self.rows_of(*group).flat_map(Row::ids).collect();
            for id in ids {
                by_id.entry(id).or_default().push(*group);
            }
            for row in self.rows_of(*group) {
                by_statement.entry(row.day).or_default().push(*group);
            }
        }
        let mut by_sum = HashMap::<Decimal, Vec<Vec<usize>>>::new();
        for parts in [lacking.clone()]
            .into_iter()
            .chain(by_statement.into_values())
        {
            by_sum.entry(self.sum(&parts)).or_default().push(parts);
        }
        let is_nameless = |search: &Self, total: usize| {
            let mut rows = search.rows_of(total);
            rows.clone().any(|it| it.is_batch_total) || rows.all(Row::is_bare)
        };
        totals.retain(|it| !self.used.contains(it));
        totals.sort_by_key(|it| !is_nameless(self, *it));
        for total in &totals {
            let amount = self.amount(*total);
            let named = self
                .rows_of(*total)
                .flat_map(Row::ids)
                .find_map(|id| by_id.remove(&id));
            let named = named.filter(|it| self.sum(it) == amount);
            let is_certain =
                are_proved || named.is_some() || self.rows_of(*total).any(|it| it.is_batch_total);
            let may_be_total = are_proved || is_nameless(self, *total);
            let parts = named.or_else(|| by_sum.get_mut(&amount).filter(|_| may_be_total)?.pop());
            let is_free = |it: &usize| {
                !self.used.contains(it) && self.overlap(*total, *it) != Overlap::Disjoint
            };
            if let Some(parts) = parts.filter(|it| it.len() > 1 && it.iter().all(is_free)) {
                self.add(*total, parts, !is_certain);
            }
        }
        // Several batches, whose transactions nothing tells apart.
        totals
            .retain(|it| !self.used.contains(it) && self.rows_of(*it).any(|it| it.is_batch_total));
        totals.truncate(MOST_COMPARED);
        lacking.retain(|it| {
            let is_lacked = |total: &usize| self.overlap(*total, *it) != Overlap::Disjoint;
            !self.used.contains(it) && totals.iter().all(is_lacked)
        });
        if self.sum(&totals) == self.sum(&lacking) {
            for total in totals {
                self.add(total, lacking.clone(), false);
            }
        }
    }
}
