//! Gives each group of rows the entry that it has been so far, so that ids and decisions stay.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::known::{KnownEntry, Standing};
use super::pairing::Group;
use super::row::{Key, Row, differ, key};

/// How many removed entries of one sum, day and symbol are looked at.
const MOST_COMPARED: usize = 64;
use super::splits::Split;

/// The known entry of each group, if it has one. An entry follows the observation that says most.
pub(super) fn known_entries<'a>(
    rows: &[Row],
    groups: &[Group],
    known: &[&'a KnownEntry],
) -> Vec<Option<&'a KnownEntry>> {
    let mut found = HashMap::new();
    for (place, group) in groups.iter().enumerate().filter(|_| !known.is_empty()) {
        let rows = group.rows.iter().filter_map(|it| rows.get(*it));
        found.extend(rows.map(|it| (it.serial, (place, it.detail()))));
    }
    let mut claims = Vec::new();
    for entry in known {
        let mut own: Vec<_> = entry
            .observations
            .iter()
            .filter_map(|it| found.get(it))
            .collect();
        own.sort_by_key(|(_, detail)| Reverse(*detail));
        let best = own.first().map(|(_, detail)| *detail);
        let seniority = (
            !entry.is_in_use,
            entry.standing != Standing::Counted,
            entry.serial,
        );
        let claim =
            |(group, detail): &(usize, u8)| (Some(*detail) != best, seniority, *group, *entry);
        claims.extend(own.into_iter().map(claim));
    }
    claims.sort_by_key(|(is_vaguer, seniority, ..)| (*is_vaguer, *seniority));
    let mut entries = vec![None; groups.len()];
    let mut placed = HashSet::new();
    for (.., group, entry) in claims {
        if let Some(slot @ None) = entries.get_mut(group)
            && placed.insert(entry.serial)
        {
            *slot = Some(entry);
        }
    }
    let mut left: Vec<&KnownEntry> = known.to_vec();
    left.retain(|it| !placed.contains(&it.serial) && !it.observations.is_empty());
    left.sort_by_key(|it| (!it.is_in_use, it.serial));
    place_with_twins(rows, groups, &left, &mut entries);
    place_removed(rows, groups, known, &mut entries);
    keep_confirmed_first(rows, groups, &mut entries);
    entries
}

/// A transfer whose upload was taken back, and that comes again, keeps its id and what was decided.
fn place_removed<'a>(
    rows: &[Row],
    groups: &[Group],
    known: &[&'a KnownEntry],
    entries: &mut [Option<&'a KnownEntry>],
) {
    let mut removed = HashMap::<Key, Vec<(Option<Key>, &KnownEntry)>>::new();
    for (known, was) in known
        .iter()
        .rev()
        .filter_map(|it| Some((*it, it.removed.as_ref()?)))
    {
        removed
            .entry(was.look)
            .or_default()
            .push((was.sender, known));
    }
    for (group, entry) in groups.iter().zip(entries).filter(|it| it.1.is_none()) {
        let own = group.rows.iter().filter_map(|it| rows.get(*it));
        let (symbol, sender) = (
            own.clone().find_map(|it| it.symbol),
            own.clone().find_map(|it| it.sender),
        );
        *entry = own.into_iter().find_map(|row| {
            let alike = removed.get_mut(&key((row.booked, row.amount, row.is_reversal, symbol)))?;
            let mut latest = alike.iter().enumerate().rev().take(MOST_COMPARED);
            let (place, _) = latest.find(|(_, (other, _))| !differ(sender, *other))?;
            Some(alike.remove(place).1)
        });
    }
}

/// Of two equal entries that may be one, the one that counts gets what other sources have confirmed.
fn keep_confirmed_first(rows: &[Row], groups: &[Group], entries: &mut [Option<&KnownEntry>]) {
    let look = |group: &Group| {
        let own = group.rows.iter().filter_map(|it| rows.get(*it));
        let party = (
            own.clone().find_map(|it| it.symbol),
            own.clone().find_map(|it| it.sender),
        );
        (party, own.map(|it| (it.booked, it.amount)).next())
    };
    for (place, group) in groups.iter().enumerate() {
        let first = group.may_repeat.and_then(|it| Some((it, groups.get(it)?)));
        let first =
            first.filter(|(_, it)| it.rows.len() > group.rows.len() && look(it) == look(group));
        let counts =
            |it: Option<&KnownEntry>| it.is_some_and(|it| it.standing == Standing::Counted);
        if let Some(Ok([own, other])) =
            first.map(|(first, _)| entries.get_disjoint_mut([place, first]))
            && counts(*own)
            && !counts(*other)
        {
            std::mem::swap(own, other);
        }
    }
}

/// Rows of one statement that look alike may swap their groups. An entry whose own row has gone to
/// another entry takes the group of that row's twin.
fn place_with_twins<'a>(
    rows: &[Row],
    groups: &[Group],
    left: &[&'a KnownEntry],
    entries: &mut [Option<&'a KnownEntry>],
) {
    if left.is_empty() {
        return;
    }
    let look = |it: &Row| key((it.day, it.amount, it.is_reversal, it.symbol, it.sender));
    let looks: HashMap<u64, Key> = rows.iter().map(|it| (it.serial, look(it))).collect();
    let mut twins = HashMap::<Key, Vec<usize>>::new();
    for (place, group) in groups.iter().enumerate() {
        for row in group.rows.iter().filter_map(|it| rows.get(*it)) {
            twins.entry(look(row)).or_default().push(place);
        }
    }
    for entry in left {
        let mut own = entry.observations.iter().filter_map(|it| looks.get(it));
        let free = own.find_map(|look| {
            let groups = twins.get_mut(look)?;
            std::iter::from_fn(|| groups.pop()).find(|it| entries.get(*it) == Some(&None))
        });
        if let Some(slot) = free.and_then(|it| entries.get_mut(it)) {
            *slot = Some(entry);
        }
    }
}

/// `serials` has each group's entry, known or new.
pub(super) fn standings(
    groups: &[Group],
    splits: &[Split],
    entries: &[Option<&KnownEntry>],
    serials: &[u64],
) -> Vec<Standing> {
    let known = |group: usize| entries.get(group).copied().flatten();
    let serial = |group: usize| serials.get(group).copied().unwrap_or_default();
    let is_in_use = |group: usize| known(group).is_some_and(|it| it.is_in_use);
    let mut standings = vec![Standing::Counted; groups.len()];
    let mut set = |group: usize, standing| {
        if let Some(slot) = standings.get_mut(group) {
            *slot = standing;
        }
    };
    let mut lookalikes = BTreeMap::<usize, Vec<usize>>::new();
    for (group, first) in groups
        .iter()
        .enumerate()
        .filter_map(|(place, it)| Some((place, it.may_repeat?)))
    {
        lookalikes
            .entry(first)
            .or_insert_with(|| vec![first])
            .push(group);
    }
    for mut groups in lookalikes.into_values() {
        // Of entries that may be one, the one that has counted so far goes on counting.
        groups.sort_by_key(|group| {
            let has_counted = known(*group).is_some_and(|it| it.standing == Standing::Counted);
            (!has_counted, !is_in_use(*group), serial(*group))
        });
        if let Some((first, others)) = groups.split_first() {
            for other in others {
                set(*other, Standing::PossibleRepeat(serial(*first)));
            }
        }
    }
    for Split {
        total,
        parts,
        is_doubtful,
    } in splits
    {
        let first = parts
            .first()
            .map(|it| Standing::PossibleRepeat(serial(*it)));
        let are_parts_free = !parts.iter().any(|it| is_in_use(*it));
        match (is_in_use(*total), first) {
            // It has paid by a symbol of its own.
            (true, _) if *is_doubtful => {}
            (true, Some(_)) if are_parts_free => {
                for part in parts {
                    set(*part, Standing::Superseded);
                }
            }
            (false, Some(doubt)) if *is_doubtful => set(*total, doubt),
            _ => set(*total, Standing::Superseded),
        }
    }
    standings
}
