//! The files that a bank offers for its true entries, written by its habits.

use std::ops::Range;

use fastrand::Rng;

use super::file::{File, Row, Statement};
use super::habits::{Batches, Habits, Ids, Numbers};
use super::truth::{Booking, Truth};
use crate::files::Format;
use crate::harness::Harness;

/// A file, with what only the bank knows about it.
#[derive(Clone)]
pub struct Export {
    pub kind: &'static str,
    pub file: File,
    /// For each row of each statement, the index of its booking.
    pub bookings: Vec<Vec<usize>>,
}

pub struct Bank<'a> {
    pub habits: &'a Habits,
    pub truth: &'a Truth,
    pub harness: &'a Harness,
    pub rng: Rng,
}

pub const fn whole_days(first: i64, last: i64) -> Range<i64> {
    first * 24..(last + 1) * 24
}

impl Bank<'_> {
    pub fn offers(&mut self) -> Vec<Export> {
        let mut offers = Vec::new();
        for &format in &self.habits.formats {
            for day in 1..=self.truth.last_day {
                for (kind, periods) in self.periods(format, day) {
                    let export = self.export(kind, format, &periods);
                    if format == Format::Camt054 && self.rng.u8(..6) == 0 {
                        let mut again = export.clone();
                        again.kind = "a notification that is sent again";
                        again.file.delay = 2;
                        offers.push(again);
                    }
                    offers.push(export);
                }
            }
        }
        offers
    }

    /// The closed statement of these days, in the bank's main format.
    pub fn final_statement(&mut self, first: i64, last: i64) -> Export {
        let (format, hours) = (self.habits.formats[0], whole_days(first, last));
        self.export("the final statement", format, &[hours])
    }

    /// The files that end on `day`, each with the hours of its statements.
    fn periods(&mut self, format: Format, day: i64) -> Vec<(&'static str, Vec<Range<i64>>)> {
        let (habits, hours) = (self.habits, whole_days(day, day));
        let noon = hours.start + self.rng.i64(10..=15);
        let (morning, afternoon) = (hours.start..noon, noon..hours.end);
        let one = |kind, hours| (kind, vec![hours]);
        if format == Format::Camt054 {
            let booked_at = self.truth.bookings.iter().map(|it| it.hour);
            let of_day = booked_at.filter(|it| hours.contains(it));
            return of_day.map(|it| one("a notification", it..it + 1)).collect();
        }
        let is_report = format == Format::Camt052;
        if is_report && habits.reports_incrementally {
            return [morning, afternoon]
                .map(|it| one("an incremental report", it))
                .into();
        }
        let mut files = Vec::new();
        let first = self.rng.i64(1..=day);
        if is_report || (habits.exports_at_noon && format != Format::Camt053) {
            let start = if is_report { day } else { first } * 24;
            files.push(one("an export at noon", start..noon));
        }
        if habits.closes_twice_a_day && !is_report {
            if self.rng.bool() {
                files.push((
                    "a file with a day's two statements",
                    vec![morning, afternoon],
                ));
            } else {
                files.extend(
                    [morning, afternoon].map(|it| one("one of a day's two statements", it)),
                );
            }
        } else {
            files.push(one("a whole day", hours));
        }
        if first < day && !is_report {
            files.push(if format == Format::Fio || self.rng.bool() {
                one("a period that repeats days", whole_days(first, day))
            } else {
                let days = (first..=day).map(|it| whole_days(it, it));
                ("a file of daily statements", days.collect())
            });
        }
        files
    }

    fn export(&mut self, kind: &'static str, format: Format, periods: &[Range<i64>]) -> Export {
        let statements = periods.iter().map(|it| self.statement(format, it));
        let (statements, bookings) = statements.unzip();
        let file = File {
            format,
            iban: self.habits.iban,
            currency: "CZK",
            statements,
            delay: 0,
        };
        Export {
            kind,
            file,
            bookings,
        }
    }

    fn statement(&mut self, format: Format, hours: &Range<i64>) -> (Statement, Vec<usize>) {
        let (habits, truth) = (self.habits, self.truth);
        let (mut rows, mut is_provisional) = (Vec::new(), false);
        for (index, booking) in truth.bookings.iter().enumerate() {
            if hours.contains(&booking.hour) {
                is_provisional |= booking.provisional_amount.is_some();
                rows.extend(self.rows(format, booking).into_iter().map(|it| (it, index)));
            }
        }
        if habits.reorders && rows.len() > 1 {
            self.harness.count("a bank reorders entries");
            self.rng.shuffle(&mut rows);
        }
        for (place, (row, _)) in rows.iter_mut().enumerate() {
            match habits.numbers {
                Numbers::Places if row.number != Some(place + 1) => {
                    self.harness.count("a bank renumbers an entry");
                    row.number = Some(place + 1);
                }
                Numbers::Places | Numbers::Daily => {}
                Numbers::None => row.number = None,
            }
        }
        let (rows, bookings) = rows.into_iter().unzip();
        let mut statement = Statement::new(hours.clone(), truth.balance_at(hours.start), rows);
        statement.has_balances = match format {
            Format::Camt052 => habits.has_balances_in_reports && !is_provisional,
            format => format != Format::Camt054,
        };
        if statement.has_balances {
            assert_eq!(statement.closing, truth.balance_at(hours.end));
        }
        (statement, bookings)
    }

    fn rows(&mut self, format: Format, booking: &Booking) -> Vec<Row> {
        let (habits, mut row) = (self.habits, booking.row.clone());
        let is_notification = format == Format::Camt054;
        if let Some(amount) = booking.provisional_amount
            && (is_notification || format == Format::Camt052)
        {
            self.harness.count("a converted sum is provisional");
            row.amount = amount;
        }
        if !row.parts.is_empty() {
            if is_notification && habits.batches == Batches::EntriesInNotification {
                self.harness.count("a batch's transfers are entries");
                return row
                    .parts
                    .into_iter()
                    .map(|it| self.written(format, it))
                    .collect();
            }
            if format != Format::Gpc && (is_notification || habits.batches == Batches::Listed) {
                self.harness.count("a batch is listed");
                let parts = row.parts.into_iter().map(|it| self.written(format, it));
                row.parts = parts.map(|it| Row { id: None, ..it }).collect();
            } else {
                self.harness.count("a batch shows only its total");
                row.unlisted_parts = Some(std::mem::take(&mut row.parts).len());
            }
            row.party
                .take_if(|_| format != Format::Gpc || !habits.names_a_totals_sender);
        }
        vec![self.written(format, row)]
    }

    fn written(&mut self, format: Format, mut row: Row) -> Row {
        let habits = self.habits;
        if habits.ids == Ids::None || (format == Format::Gpc && !habits.is_fio()) {
            row.id = None;
        } else if habits.omits_ids() && self.rng.bool() {
            self.harness.count("a bank omits an id");
            row.id = None;
        }
        // A sum that changes must keep something by which it can be known.
        if habits.bare_format == Some(format) && row.euro_cents.is_none() {
            self.harness.count("an entry is bare");
            (row.party, row.symbol, row.message) = (None, None, None);
        }
        if format == Format::Gpc {
            row.euro_cents = None;
        }
        if habits.rewords {
            self.harness.count("a bank rewords an entry");
            self.reword(&mut row);
        }
        row
    }

    fn reword(&mut self, row: &mut Row) {
        let texts = [
            row.party.as_mut().map(|it| &mut it.name),
            row.message.as_mut(),
        ];
        for text in texts.into_iter().flatten() {
            if self.rng.bool() {
                text.make_ascii_uppercase();
            }
            if self.rng.bool() {
                text.truncate(self.rng.usize(12..=20));
            }
        }
        let description = row.description.take().unwrap_or_default();
        row.description = match self.rng.u8(..4) {
            0 => Some(description),
            1 => Some(format!("{description} - zauctovano")),
            2 => Some("Tuzemska transakce".to_owned()),
            _ => None,
        };
    }
}
