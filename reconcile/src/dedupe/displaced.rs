//! Finds the rows that a later statement no longer has on their day. The bank may have moved them.

use std::collections::{BTreeMap, HashSet};

use rust_decimal::Decimal;
use shared::Date;

use super::overlap::{Day, Days, Overlap};
use super::row::{Key, Row, key};
use crate::statement::Statement;

/// How many of a day's statements are asked whether they lack a row.
const MOST_WITNESSES: usize = 16;

/// The sums that each statement's day has, alone and with each row's id, and whose they are.
struct Shown(HashSet<Key>);

fn party(day: u64, row: &Row) -> Key {
    key((day, row.symbol, row.sender, row.is_money_out()))
}

impl Shown {
    fn of(rows: &[Row]) -> Self {
        let keys = |it: &Row| {
            [
                key((it.day, it.amount)),
                key((it.day, it.amount, it.bank_id)),
                party(it.day, it),
            ]
        };
        Self(rows.iter().flat_map(keys).collect())
    }

    /// A row that has no id may be the one of any id.
    fn has_sum(&self, day: u64, amount: Decimal, id: Option<Key>) -> bool {
        let has = |id: Option<Key>| self.0.contains(&key((day, amount, id)));
        match id {
            Some(_) => has(id) || has(None),
            None => self.0.contains(&key((day, amount))),
        }
    }
}

/// Their serials. A row is displaced if there are statements that would have to show it, and none of them does.
pub(super) fn displaced(days: &Days<'_>, statements: &[Statement], rows: &[Row]) -> HashSet<u64> {
    let shown = Shown::of(rows);
    let mut witnesses = BTreeMap::<Date, (Vec<(u64, &Day<'_>)>, Vec<&Statement>)>::new();
    for (place, day) in (0..).zip(&days.all) {
        let (showing, _) = witnesses.entry(day.stored.date).or_default();
        if day.is_closed || day.stored.is_latest_poll {
            showing.push((place, day));
        }
    }
    for (date, (_, empty)) in &mut witnesses {
        let covers = |it: &Statement| it.covered().is_some_and(|it| (it.0..=it.1).contains(date));
        let is_empty = |it: &&Statement| {
            it.day(*date).is_none() && (it.has_closed(*date) || (it.is_polled && covers(it)))
        };
        empty.extend(statements.iter().filter(is_empty).take(MOST_WITNESSES));
    }
    let is_displaced = |row: &Row| {
        let (own, (showing, empty)) = days.at(row.day).zip(witnesses.get(&row.booked))?;
        let source = own.stored.source;
        let mut showing = (showing.iter().take(MOST_WITNESSES))
            .filter(|(_, it)| it.is_closed || it.stored.source == source)
            .filter(|(_, it)| days.overlap(own, it) != Overlap::Disjoint)
            .peekable();
        // One that goes on from this row's statement may name its day without covering it.
        let end = own.stored.balances.map(|(_, end)| end);
        let mut empty = empty.iter().filter(|it| end.is_none() || it.opening != end);
        let has_witness = showing.peek().is_some()
            || empty.any(|it| it.source == source || it.has_closed(row.booked));
        let is_shown = showing.any(|(place, it)| {
            let id = row.bank_id.filter(|_| it.stored.source == source);
            // Another source may have a converted sum at another rate.
            let is_converted = row.sent.is_some() && it.stored.source != source;
            shown.has_sum(*place, row.amount, id)
                || (is_converted && shown.0.contains(&party(*place, row)))
        });
        let is_last_word = own.stored.is_latest_poll || (own.is_closed && own.traits.is_final);
        (has_witness && !is_shown && !is_last_word).then_some(row.serial)
    };
    rows.iter().filter_map(is_displaced).collect()
}
