//! Pairs the rows of one sum and day in other orders, where the first has left more entries than
//! any one statement has. An early choice among rows that look alike may prove wrong.

use std::collections::{BTreeMap, HashMap};

use rust_decimal::Decimal;
use shared::Date;

use super::{Group, Pairing};
use crate::dedupe::evidence::Evidence;
use crate::dedupe::row::{Row, key};

const ORDERS: u8 = 24;
const MOST_ROWS: usize = 32;

/// How many entries count, how many symbols and senders those have, how many there are, and how
/// many of their rows lack the sender. Of groupings that the evidence allows, the one with the fewest is taken.
type Size = (usize, usize, usize, usize);

/// The first `fixed` rows stay in their groups.
pub(super) fn improve(
    rows: &[Row],
    evidence: &Evidence<'_>,
    groups: &mut Vec<Group>,
    fixed: usize,
) {
    let mut alike = BTreeMap::<(Date, Decimal), Vec<usize>>::new();
    let is_shared = groups.iter().any(|it| it.rows.len() > 1);
    for (place, group) in groups.iter().enumerate().filter(|_| is_shared) {
        for row in group.rows.iter().filter_map(|it| rows.get(*it)) {
            let own = alike.entry((row.booked, row.amount)).or_default();
            own.extend((own.last() != Some(&place)).then_some(place));
        }
    }
    let mut repeats = HashMap::<usize, usize>::new();
    for first in groups.iter().filter_map(|it| it.may_repeat) {
        *repeats.entry(first).or_default() += 1;
    }
    for (sum, places) in alike
        .into_iter()
        .filter(|it| (2..=MOST_ROWS).contains(&it.1.len()))
    {
        let own: Vec<&Group> = places.iter().filter_map(|it| groups.get(*it)).collect();
        let mut members: Vec<usize> = own.iter().flat_map(|it| &it.rows).copied().collect();
        members.sort_unstable();
        let is_free = |it: &usize| {
            *it >= fixed
                && rows
                    .get(*it)
                    .is_some_and(|it| (it.booked, it.amount) == sum)
        };
        let mut firsts = own.iter().filter_map(|it| it.may_repeat);
        let repeated: usize = places.iter().filter_map(|it| repeats.get(it)).sum();
        let is_closed = firsts.clone().count() == repeated && firsts.all(|it| places.contains(&it));
        if members.len() > MOST_ROWS || !members.iter().all(is_free) || !is_closed {
            continue;
        }
        if let Some(better) = best_grouping(
            rows,
            evidence,
            &members,
            size(rows, places.iter().copied().zip(own)),
        ) {
            let offset = groups.len();
            for place in places {
                if let Some(group) = groups.get_mut(place) {
                    *group = Group::default();
                }
            }
            groups.extend(better.into_iter().map(|it| Group {
                may_repeat: it.may_repeat.map(|first| first + offset),
                ..it
            }));
        }
    }
    remove_empty(groups);
}

/// One that is smaller than `current`, if there is any.
fn best_grouping(
    rows: &[Row],
    evidence: &Evidence<'_>,
    members: &[usize],
    current: Size,
) -> Option<Vec<Group>> {
    let members: Vec<(usize, &Row)> = members
        .iter()
        .filter_map(|it| Some((*it, rows.get(*it)?)))
        .collect();
    let days: Vec<_> = members
        .chunk_by(|one, other| one.1.day == other.1.day)
        .collect();
    let most = |is_counted: fn(&Row) -> bool| {
        let counts = days
            .iter()
            .map(|day| day.iter().filter(|it| is_counted(it.1)).count());
        counts.max().unwrap_or(0)
    };
    let details = most(|it| it.symbol.is_some()) + most(|it| it.sender.is_some());
    let least = (most(|_| true), details, most(|_| true), 0);
    let (mut best, mut smallest) = (None, current);
    for order in (0..ORDERS).filter(|_| days.len() > 2) {
        if smallest <= least {
            break;
        }
        let ranked = days.iter().zip(0..).flat_map(|(day, rank): (_, u8)| {
            (day.iter().zip(0..)).map(move |(row, place): (_, u8)| {
                ((key((order, rank)), key((order, rank, place))), *row)
            })
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        let (places, own): (Vec<usize>, Vec<Row>) = ranked
            .into_iter()
            .map(|(_, (place, row))| (place, row.clone()))
            .unzip();
        let mut groups = Pairing::in_order(&own, evidence, Vec::new());
        let size = size(&own, groups.iter().enumerate());
        if size < smallest {
            for row in groups.iter_mut().flat_map(|it| &mut it.rows) {
                *row = places.get(*row).copied().unwrap_or_default();
            }
            (best, smallest) = (Some(groups), size);
        }
    }
    best
}

/// Each group comes with its place.
fn size<'a>(rows: &[Row], groups: impl Iterator<Item = (usize, &'a Group)>) -> Size {
    let (mut counted, mut all, mut vague) = (HashMap::<usize, [bool; 2]>::new(), 0, 0);
    for (place, group) in groups {
        let [symbol, sender] = counted
            .entry(group.may_repeat.unwrap_or(place))
            .or_default();
        for row in group.rows.iter().filter_map(|it| rows.get(*it)) {
            *symbol |= row.symbol.is_some();
            *sender |= row.sender.is_some();
        }
        let own = group.rows.iter().filter_map(|it| rows.get(*it));
        if own.clone().any(|it| it.sender.is_some()) {
            vague += own
                .filter(|it| it.sender.is_none() && !it.is_batch_total)
                .count();
        }
        all += 1;
    }
    let details = counted.values().flatten().filter(|it| **it).count();
    (counted.len(), details, all, vague)
}

fn remove_empty(groups: &mut Vec<Group>) {
    let kept = groups.iter().enumerate().filter(|it| !it.1.rows.is_empty());
    let places: HashMap<usize, usize> = kept.map(|it| it.0).zip(0..).collect();
    groups.retain(|it| !it.rows.is_empty());
    for group in groups {
        group.may_repeat = group.may_repeat.and_then(|it| places.get(&it).copied());
    }
}
