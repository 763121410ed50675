//! The 074 record, which opens a statement, and the check of the entries against it.

use rust_decimal::Decimal;
use shared::statement::StatementEntry;
use shared::{Date, Direction};

use super::dialect::Dialect;
use super::record::Record;
use crate::summary::period_after;
use crate::value::is_digits;
use crate::{Concern, Error, Summary};

/// The rest of the record is filler, which may be trimmed.
const WIDTH: usize = 114;
/// A blank date may be trimmed too.
const DATE_START: usize = 109;

pub(super) struct Header<'a> {
    pub record: Record<'a>,
    pub date: Option<Date>,
    opening: Decimal,
    closing: Decimal,
    /// The debits and the credits. Banks disagree on their signs, so those are not read.
    turnover: (Decimal, Decimal),
    seen: (Decimal, Decimal),
    /// Not every bank says how it counts a reversal in the turnover.
    has_reversal: bool,
    /// Such an entry has its own warning, and the sums cannot be checked without it.
    pub has_unknown_entry: bool,
}

impl<'a> Header<'a> {
    pub fn read(record: Record<'a>) -> Result<Self, Error> {
        let has_blank_date = record.has_line_end && record.rest_from(DATE_START).is_empty();
        if !has_blank_date || record.width() < DATE_START - 1 {
            record.require_width(WIDTH)?;
        }
        if record.width() > 2 * WIDTH && !record.rest_from(129).is_empty() {
            return Err(record.wrong_width(128));
        }
        let balance = |first: usize, field| {
            let sum = record.sum(first..=first + 13, field)?;
            match record.columns(first + 14..=first + 14) {
                "-" => Ok(-sum),
                "+" | "0" | " " => Ok(sum),
                _ => Err(record.unreadable(field)),
            }
        };
        Ok(Self {
            date: record.date(DATE_START, "statement's date (columns 109 to 114)")?,
            opening: balance(46, "old balance (columns 46 to 60)")?,
            closing: balance(61, "new balance (columns 61 to 75)")?,
            turnover: (
                record.sum(76..=89, "total of debits (columns 76 to 89)")?,
                record.sum(91..=104, "total of credits (columns 91 to 104)")?,
            ),
            seen: (Decimal::ZERO, Decimal::ZERO),
            has_reversal: false,
            has_unknown_entry: false,
            record,
        })
    }

    /// The bank's code, where the filler shows it: Fio writes its name there, and Komerční banka the
    /// start of the IBAN (074, field 15).
    pub fn bank(&self, is_slovak: bool) -> Option<&'a str> {
        let columns = |range| self.record.columns(range);
        match columns(115..=116) {
            "FI" if columns(117..=117) == "O" => Some(if is_slovak { "8330" } else { "2010" }),
            "CZ" | "SK" => Some(columns(119..=122)).filter(|it| it.len() == 4 && is_digits(it)),
            _ => None,
        }
    }

    pub fn add(&mut self, entry: &StatementEntry) {
        let sum = match entry.direction {
            Direction::Debit => &mut self.seen.0,
            Direction::Credit => &mut self.seen.1,
        };
        *sum = sum.saturating_add(entry.money.amount);
        self.has_reversal |= entry.reversal;
    }

    /// Its days and balances. The old balance's date serves nothing else, so it may be unreadable.
    pub fn summary(&self, dialect: Dialect) -> Summary {
        let previous = self.record.date(40, "old balance's date").ok().flatten();
        let days = previous.zip(self.date);
        Summary {
            period: days.and_then(|(previous, last)| period_after(previous, last)),
            // Fio dates the old balance with the first day of any statement.
            may_start_mid_day: dialect != Dialect::Fio
                && days.is_some_and(|(previous, last)| previous == last),
            opening: Some(self.opening),
            closing: Some(self.closing),
            ..Summary::default()
        }
    }

    /// GPC has no closing record, so only these sums show that whole lines were lost.
    pub fn concern(&self) -> Option<Concern> {
        let (debits, credits) = self.seen;
        let computed = self.opening.saturating_add(credits).saturating_sub(debits);
        let stated = self.closing;
        if self.has_unknown_entry {
            None
        } else if computed != stated {
            Some(Concern::Unbalanced { stated, computed })
        } else {
            (self.seen != self.turnover && !self.has_reversal).then_some(Concern::Turnover)
        }
    }
}
