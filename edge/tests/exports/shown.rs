//! What the uploads that the shop has kept show of the truth, and what they cannot tell.

use std::collections::BTreeSet;

use super::bank::Export;
use super::file::{Row, Statement};
use super::truth::{Truth, symbol_of, transfers_of};
use crate::files::Format;

/// One row of a kept file, or one transfer of a batch that it lists.
#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    pub row: &'a Row,
    pub booking: usize,
    /// The id that the file gives it, which in a batch is the batch's.
    id: Option<u64>,
    /// The index of its statement.
    pub statement: usize,
}

pub struct Shown<'a> {
    pub truth: &'a Truth,
    pub statements: Vec<(Format, &'a Statement)>,
    pub sightings: Vec<Sighting<'a>>,
}

impl<'a> Shown<'a> {
    pub fn new(truth: &'a Truth, kept: impl IntoIterator<Item = &'a Export>) -> Self {
        let (mut statements, mut sightings) = (Vec::new(), Vec::new());
        for export in kept {
            for (statement, bookings) in export.file.statements.iter().zip(&export.bookings) {
                for (whole, &booking) in statement.rows.iter().zip(bookings) {
                    sightings.extend(transfers_of(whole).iter().map(|row| Sighting {
                        row,
                        booking,
                        id: whole.id,
                        statement: statements.len(),
                    }));
                }
                statements.push((export.file.format, statement));
            }
        }
        Self {
            truth,
            statements,
            sightings,
        }
    }

    pub fn rows_of(&self, booking: usize) -> impl Iterator<Item = &'a Row> {
        let sightings = self.sightings.iter();
        sightings
            .filter(move |it| it.booking == booking)
            .map(|it| it.row)
    }

    pub fn has(&self, booking: usize) -> bool {
        self.rows_of(booking).next().is_some()
    }

    /// The indices of the bookings that some file shows.
    pub fn bookings(&self) -> impl Iterator<Item = usize> {
        (0..self.truth.bookings.len()).filter(|it| self.has(*it))
    }

    /// The days with two entries that the files could as well show one of twice.
    pub fn days_in_doubt(&self) -> BTreeSet<i64> {
        let pairs = self.sightings.iter();
        let pairs = pairs.flat_map(|one| self.sightings.iter().map(move |other| (one, other)));
        pairs
            .filter(|(one, other)| self.look_alike(one, other) && !self.are_counted(one, other))
            .map(|(one, _)| one.row.day)
            .collect()
    }

    /// The sums under which a booking or a part of it can appear.
    fn sums_of(&self, booking: usize) -> impl Iterator<Item = i64> {
        let row = &self.truth.bookings[booking].row;
        row.parts.iter().chain([row]).map(|it| it.amount)
    }

    /// Whether a batch's total or transfers look like those of another booking of its day.
    pub fn has_twin(&self, booking: usize) -> bool {
        let day = |it: usize| self.truth.bookings[it].row.day;
        let is_twin =
            |it| it != booking && day(it) == day(booking) && self.share_a_sum(it, booking);
        self.bookings().any(is_twin)
    }

    pub fn has_batch_with_twin(&self, day: i64) -> bool {
        self.bookings().any(|booking| {
            let row = &self.truth.bookings[booking].row;
            row.day == day && !row.parts.is_empty() && self.has_twin(booking)
        })
    }

    fn share_a_sum(&self, one: usize, other: usize) -> bool {
        self.sums_of(one)
            .any(|sum| self.sums_of(other).any(|it| it == sum))
    }

    fn look_alike(&self, one: &Sighting<'_>, other: &Sighting<'_>) -> bool {
        fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
            one.zip(other).is_some_and(|(one, other)| one != other)
        }
        let account = |it: &Sighting<'_>| it.row.party.as_ref().map(|it| it.iban);
        let is_in_batch = |it: &Sighting<'_>| !self.truth.bookings[it.booking].row.parts.is_empty();
        let is_total = |it: &Sighting<'_>| it.row.unlisted_parts.is_some();
        let has_other_details = differ(symbol_of(one.row), symbol_of(other.row))
            || differ(account(one), account(other));
        one.booking != other.booking
            && (one.row.day, one.row.is_reversal) == (other.row.day, other.row.is_reversal)
            && self.share_a_sum(one.booking, other.booking)
            && (!has_other_details || is_total(one) || is_total(other))
            && (!differ(one.id, other.id) || is_in_batch(one) || is_in_batch(other))
    }

    /// Whether one statement has all the entries like these two, or two whose balances join do.
    fn are_counted(&self, one: &Sighting<'_>, other: &Sighting<'_>) -> bool {
        let is_alike = |it: &usize| {
            self.truth.bookings[*it].row.day == one.row.day
                && [one, other]
                    .iter()
                    .any(|each| self.share_a_sum(*it, each.booking))
        };
        let alike = self.bookings().filter(is_alike);
        let hours: Vec<i64> = alike.map(|it| self.truth.bookings[it].hour).collect();
        let statements = || self.statements.iter().map(|(_, it)| *it);
        statements().any(|first| {
            let follows = |it: &&Statement| {
                first.has_balances
                    && it.has_balances
                    && it.hours.start == first.hours.end
                    && it.opening != first.opening
            };
            let end = statements().filter(follows).map(|it| it.hours.end).max();
            let covered = first.hours.start..end.unwrap_or(first.hours.end);
            hours.iter().all(|it| covered.contains(it))
        })
    }
}
