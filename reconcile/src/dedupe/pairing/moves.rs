//! Undoes earlier choices among rows that look alike, where they leave a row without its partner.

use std::collections::HashSet;

use super::{MOST_REJECTED, Pairing};
use crate::dedupe::fit::{ALIKE, Fit};
use crate::dedupe::row::Row;
use crate::dedupe::tier::Tier;

/// How many rows under one key are looked at to make room for another.
const MOST_MOVED: usize = 16;

impl Pairing<'_> {
    /// Has a row take the group of a vaguer one, if that fits another group as well.
    pub(super) fn take_over(&mut self, place: usize, stuck: &mut HashSet<usize>) -> bool {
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
                .filter(|(_, tier, _)| !tier.is_by_id());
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
    pub(super) fn make_room(&mut self, place: usize) -> bool {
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

    /// Another group that a placed row fits, and to which it adds no symbol or sender.
    fn other_group(&self, place: usize) -> Option<usize> {
        let row = self.rows.get(place)?;
        self.compatible_groups(row).find(|group| {
            let own = self.groups.get(*group).filter(|it| it.may_repeat.is_none());
            let coming = self.taken.get(group).map(|(row, ..)| *row);
            let is_as_full = |it: &Row| {
                row.symbol.is_none_or(|_| it.symbol.is_some())
                    && row.sender.is_none_or(|_| it.sender.is_some())
            };
            own.filter(|_| self.rows_of(*group).any(is_as_full))
                .is_some_and(|it| {
                    self.fit_with(row, it.rows.iter().copied().chain(coming)) <= Fit::OtherKind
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
}
