//! A batch that one statement lists may be one row in another. So each listed batch is first paired
//! as one row, and its transactions afterwards.

use std::collections::{BTreeMap, HashMap, HashSet};

use rust_decimal::Decimal;

use super::overlap::Days;
use super::row::{Key, Member, Row, differ, key};
use crate::source::Extent;

/// How many statements that have a batch's sum are searched for its transactions.
const MOST_SEARCHED: usize = 64;

/// The transactions of one batch in one statement.
pub(super) struct Listing {
    /// Their places among the rows.
    parts: Vec<usize>,
    /// If not, they are all the entries of a notification, which may or may not be a batch.
    pub is_declared: bool,
    /// Of their sums.
    sums: Key,
    /// Of their sums, symbols and senders, if it has every sender.
    details: Option<Key>,
    /// The ids that they have, and the sums, symbols and senders of those that have one.
    ids: HashSet<Key>,
    identified: HashSet<Key>,
    /// The statements' days that have an entry like each of them.
    pub with_twins: Vec<u64>,
    /// Those that have an entry for each of them that may be it.
    pub with_room: Vec<u64>,
    /// Those that have an entry of their total with no symbol and no sender.
    pub with_bare_total: Vec<u64>,
}

/// One batch, as all the statements show it. Its rows are given as their places.
#[derive(Default)]
pub(super) struct Batch {
    pub parts: Vec<usize>,
    pub totals: Vec<usize>,
    /// Those that may as well be another transfer of its sum.
    pub doubtful_totals: Vec<usize>,
    /// The statements' days that show it.
    pub days: Vec<u64>,
    pub days_of_totals: Vec<u64>,
    /// Batches that may be one have the same number.
    pub first: usize,
}

#[derive(Default)]
pub(super) struct Listings {
    /// By the serial of the row that stands for each.
    all: HashMap<u64, Listing>,
}

impl Batch {
    /// Whether or not they are its total, their statements have its transactions nowhere else.
    fn add_doubtful(&mut self, other: &Self) {
        self.doubtful_totals.extend(&other.totals);
        self.add_days_of_totals(other);
    }

    fn add_days_of_totals(&mut self, other: &Self) {
        self.days.extend(&other.days_of_totals);
        self.days_of_totals.extend(&other.days_of_totals);
    }
}

impl Listing {
    pub fn shares_an_id_with(&self, other: &Self) -> bool {
        !self.ids.is_disjoint(&other.ids)
    }

    pub fn contradicts(&self, other: &Self) -> bool {
        let has_other_ids =
            !self.identified.is_disjoint(&other.identified) && !self.shares_an_id_with(other);
        self.sums != other.sums || differ(self.details, other.details) || has_other_ids
    }
}

impl Listings {
    /// Also gives the rows to pair: one for each listing, and all others that have such a sum.
    pub fn find(rows: &[Row], days: &Days<'_>) -> (Self, Vec<Row>) {
        let mut parts = BTreeMap::<(u64, Option<usize>, bool), Vec<usize>>::new();
        let is_notification = |row: &Row| {
            let day = days.at(row.day);
            day.is_some_and(|it| it.traits.extent == Extent::SingleEntries)
        };
        for (place, row) in rows.iter().enumerate() {
            let listing = match &row.batch {
                Some(batch) => (row.day, Some(batch.place), false),
                None if is_notification(row) && row.released_id.is_none() => {
                    (row.day, None, row.is_money_out())
                }
                None => continue,
            };
            parts.entry(listing).or_default().push(place);
        }
        parts.retain(|(_, batch, _), parts| batch.is_some() || parts.len() > 1);
        if parts.is_empty() {
            return (Self::default(), Vec::new());
        }
        let singles = Singles::of(rows);
        let (mut all, mut paired, mut listed) = (HashMap::new(), Vec::new(), HashSet::new());
        for (places, serial) in parts.into_values().zip((0..u64::MAX).rev()) {
            let parts: Vec<&Row> = places.iter().filter_map(|it| rows.get(*it)).collect();
            let Some(row) = Row::of_batch(serial, &parts) else {
                continue;
            };
            let listing = singles.listing(&row, &parts, places);
            if listing.is_declared || singles.days.contains_key(&row.amount) {
                listed.extend(parts.iter().map(|it| it.serial));
                all.insert(serial, listing);
                paired.push(row);
            }
        }
        let totals: HashSet<Decimal> = paired.iter().map(|it| it.amount).collect();
        // An earlier release's total stands beside its own transactions.
        let may_be_total = |it: &&Row| {
            totals.contains(&it.amount)
                && !listed.contains(&it.serial)
                && !(it.is_batch_total && it.released_id.is_some())
        };
        paired.extend(rows.iter().filter(may_be_total).cloned());
        paired.sort_by_key(|it| it.day);
        (Self { all }, paired)
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn get(&self, row: &Row) -> Option<&Listing> {
        self.all.get(&row.serial).filter(|_| row.is_batch_total)
    }

    /// Each of `groups` has the rows of one entry, and the group that it may repeat. The rows of the
    /// batches among them are marked.
    pub fn batches(
        &self,
        groups: &[(Vec<&Row>, Option<usize>)],
        is_doubtful: impl Fn(&[&Row]) -> bool,
        rows: &mut [Row],
        days: &Days<'_>,
    ) -> Vec<Batch> {
        let places: HashMap<u64, usize> = rows.iter().map(|it| it.serial).zip(0..).collect();
        let batch = |(place, (own, first)): (usize, &(Vec<&Row>, Option<usize>))| Batch {
            first: first.unwrap_or(place),
            days_of_totals: (own.iter().filter(|it| self.get(it).is_none()))
                .map(|it| it.day)
                .collect(),
            parts: (own.iter().filter_map(|it| self.get(it)))
                .flat_map(|it| it.parts.iter().copied())
                .collect(),
            totals: (own.iter().filter_map(|it| places.get(&it.serial).copied())).collect(),
            doubtful_totals: Vec::new(),
            days: own.iter().map(|it| it.day).collect(),
        };
        let mut batches: Vec<Batch> = groups.iter().enumerate().map(batch).collect();
        for (place, (_, first)) in groups.iter().enumerate() {
            if let Some(Ok([one, other])) = first.map(|it| batches.get_disjoint_mut([place, it])) {
                match (one.parts.is_empty(), other.parts.is_empty()) {
                    (true, false) => other.add_doubtful(one),
                    (false, true) => one.add_doubtful(other),
                    (false, false) => one.add_days_of_totals(other),
                    (true, true) => {}
                }
            }
        }
        doubt_rivals(&mut batches, rows, days);
        for (batch, _) in batches
            .iter_mut()
            .zip(groups)
            .filter(|it| is_doubtful(&it.1.0))
        {
            batch.doubtful_totals.append(&mut batch.totals);
        }
        batches.retain(|it| !it.parts.is_empty() && it.days.len() > 1);
        for (found, batch) in batches.iter().zip(0..) {
            for (places, is_total) in [(&found.parts, false), (&found.totals, true)] {
                for place in places {
                    if let Some(row) = rows.get_mut(*place) {
                        row.member = Some(Member { batch, is_total });
                    }
                }
            }
        }
        batches
    }
}

/// Of rows with a batch's sum that name other senders and no symbol, any may be its total. So a
/// person is asked about them all.
fn doubt_rivals(batches: &mut [Batch], rows: &[Row], days: &Days<'_>) {
    let looks = |batch: &Batch| {
        let totals = batch.totals.iter().filter_map(|it| rows.get(*it));
        let is_unmarked = |row: &Row| {
            row.symbol.is_none() && days.at(row.day).is_some_and(|it| !it.traits.marks_batches)
        };
        let looks = totals.clone().map(|it| ((it.day, it.amount), it.sender));
        looks
            .filter(|_| totals.clone().all(is_unmarked))
            .collect::<Vec<_>>()
    };
    let mut unlisted = HashMap::<_, Vec<(Option<Key>, Vec<usize>)>>::new();
    for batch in batches.iter().filter(|it| it.parts.is_empty()) {
        for (sum, sender) in looks(batch) {
            unlisted
                .entry(sum)
                .or_default()
                .push((sender, batch.totals.clone()));
        }
    }
    for batch in batches.iter_mut().filter(|it| !it.parts.is_empty()) {
        for (sum, sender) in looks(batch) {
            let rivals = unlisted.get(&sum).into_iter().flatten().take(MOST_SEARCHED);
            for (_, rival) in rivals.filter(|(other, _)| *other != sender) {
                batch.doubtful_totals.append(&mut batch.totals);
                batch.doubtful_totals.extend(rival);
            }
        }
    }
}

/// The rows that are in no declared batch.
struct Singles {
    /// The statements' days that have each sum.
    days: HashMap<Decimal, Vec<u64>>,
    /// How many each has of a sum with a symbol and a sender.
    counts: HashMap<Key, usize>,
}

impl Singles {
    fn of(rows: &[Row]) -> Self {
        let (mut days, mut counts) = (HashMap::<_, Vec<u64>>::new(), HashMap::new());
        for row in rows.iter().filter(|it| it.batch.is_none()) {
            let own = days.entry(row.amount).or_default();
            if own.last() != Some(&row.day) {
                own.push(row.day);
            }
            let look = key((row.day, row.amount, row.symbol, row.sender));
            *counts.entry(look).or_default() += 1;
        }
        Self { days, counts }
    }

    /// How many rows like this one a statement's day has, with or without those that say less.
    fn count(&self, day: u64, row: &Row, may_say_less: bool) -> usize {
        let mut parties = vec![(row.symbol, row.sender)];
        if may_say_less {
            parties.extend([(row.symbol, None), (None, row.sender), (None, None)]);
            parties.sort_unstable();
            parties.dedup();
        }
        let look = |(symbol, sender)| key((day, row.amount, symbol, sender));
        parties
            .into_iter()
            .filter_map(|it| self.counts.get(&look(it)))
            .sum()
    }

    fn listing(&self, whole: &Row, parts: &[&Row], places: Vec<usize>) -> Listing {
        let is_declared = parts.iter().any(|it| it.batch.is_some());
        let has_all = |day: &u64, may_say_less: bool| {
            let mut wanted = HashMap::<Key, usize>::new();
            parts.iter().all(|part| {
                // Twins that stand beside the batch in its own statement are not its transactions.
                let beside = if is_declared {
                    self.count(whole.day, part, false)
                } else {
                    0
                };
                let wanted = wanted
                    .entry(key((part.amount, part.symbol, part.sender)))
                    .or_insert(beside);
                *wanted += 1;
                self.count(*day, part, may_say_less) >= *wanted
            })
        };
        let days = self.days.get(&whole.amount).into_iter().flatten();
        let days = days.copied().take(MOST_SEARCHED);
        let has_bare_total = |day: &u64| {
            let look = key((*day, whole.amount, None::<Key>, None::<Key>));
            self.counts.contains_key(&look)
        };
        let sorted = |look: fn(&Row) -> Key| {
            let mut looks: Vec<Key> = parts.iter().map(|it| look(it)).collect();
            looks.sort_unstable();
            key(looks)
        };
        Listing {
            parts: places,
            is_declared,
            sums: sorted(|it| key(it.amount)),
            details: (parts.iter().all(|it| it.sender.is_some()))
                .then(|| sorted(|it| key((it.amount, it.symbol, it.sender)))),
            ids: parts.iter().filter_map(|it| it.bank_id).collect(),
            identified: (parts.iter().filter(|it| it.bank_id.is_some()))
                .map(|it| key((it.amount, it.symbol, it.sender)))
                .collect(),
            with_twins: (days.clone().filter(|it| has_all(it, false))).collect(),
            with_room: (days.clone().filter(|it| has_all(it, true))).collect(),
            with_bare_total: days.filter(has_bare_total).collect(),
        }
    }
}
