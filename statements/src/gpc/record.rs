//! The lines of a GPC file, and their columns.

use std::ops::RangeInclusive;

use rust_decimal::Decimal;
use shared::Date;

use crate::value::is_digits;
use crate::{Cause, Error};

/// The longest record is Česká spořitelna's extended 075, of about 1,100 characters.
const MOST_LINE_BYTES: usize = 4_000;

/// The lines that are not blank.
#[derive(Clone)]
pub(super) struct Records<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Records<'a> {
    pub const fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 0,
        }
    }

    pub fn next(&mut self) -> Result<Option<Record<'a>>, Error> {
        while !self.rest.is_empty() {
            let (text, rest) = self
                .rest
                .split_once(['\r', '\n'])
                .unwrap_or((self.rest, ""));
            let has_line_end = text.len() < self.rest.len();
            let ends_in_return = self.rest.as_bytes().get(text.len()) == Some(&b'\r');
            self.rest = rest
                .strip_prefix('\n')
                .filter(|_| ends_in_return)
                .unwrap_or(rest);
            self.line += 1;
            // Files that were joined keep their marks of a start and an end.
            let text = text
                .trim_start_matches(|it: char| it.is_whitespace() || "\u{feff}\u{1a}".contains(it));
            if text.len() > MOST_LINE_BYTES {
                return Err(Cause::Oversized.at(self.line));
            }
            if !text.is_empty() {
                return Ok(Some(Record::new(text, self.line, has_line_end)));
            }
        }
        Ok(None)
    }

    /// Takes the next record if it adds to the entry before it.
    pub fn next_supplement(&mut self) -> Result<Option<Record<'a>>, Error> {
        let mut ahead = self.clone();
        let record = ahead.next()?.filter(Record::is_supplement);
        if record.is_some() {
            *self = ahead;
        }
        Ok(record)
    }
}

pub(super) struct Record<'a> {
    text: &'a str,
    /// The byte at which each column starts.
    starts: Vec<usize>,
    pub line: usize,
    pub has_line_end: bool,
}

impl<'a> Record<'a> {
    /// A column is a character, not a byte. An accent that is stored apart takes none.
    fn new(text: &'a str, line: usize, has_line_end: bool) -> Self {
        let mut starts = Vec::with_capacity(text.len());
        let letters = text.char_indices();
        let letters = letters.filter(|(_, it)| !matches!(it, '\u{300}'..='\u{36f}'));
        starts.extend(letters.map(|(start, _)| start));
        Self {
            text,
            starts,
            line,
            has_line_end,
        }
    }

    pub fn kind(&self) -> &'a str {
        self.columns(1..=3)
    }

    pub fn is_supplement(&self) -> bool {
        matches!(self.kind(), "076" | "078" | "079")
    }

    pub const fn width(&self) -> usize {
        self.starts.len()
    }

    pub fn is_padded(&self) -> bool {
        self.text.ends_with(' ')
    }

    /// Columns count from 1, as in the banks' specifications. Those past the end are empty.
    pub fn columns(&self, range: RangeInclusive<usize>) -> &'a str {
        let start = |index: usize| self.starts.get(index).copied().unwrap_or(self.text.len());
        let bytes = start(range.start().saturating_sub(1))..start(*range.end());
        self.text.get(bytes).unwrap_or_default()
    }

    pub fn rest_from(&self, column: usize) -> &'a str {
        self.columns(column..=usize::MAX).trim_end()
    }

    pub fn require_width(&self, expected: usize) -> Result<(), Error> {
        if self.width() < expected {
            return Err(self.wrong_width(expected));
        }
        Ok(())
    }

    pub fn wrong_width(&self, expected: usize) -> Error {
        let found = self.width();
        Cause::RecordLength { found, expected }.at(self.line)
    }

    pub const fn unreadable(&self, field: &'static str) -> Error {
        Cause::Field(field).at(self.line)
    }

    /// A numeric field. One that is blank has no digits.
    pub fn digits(
        &self,
        range: RangeInclusive<usize>,
        field: &'static str,
    ) -> Result<&'a str, Error> {
        let digits = self.columns(range).trim();
        let is_number = digits.is_empty() || is_digits(digits);
        is_number.then_some(digits).ok_or(self.unreadable(field))
    }

    /// A sum in hundredths.
    pub fn sum(&self, range: RangeInclusive<usize>, field: &'static str) -> Result<Decimal, Error> {
        let hundredths = self.digits(range, field)?.parse();
        hundredths
            .map(|it| Decimal::new(it, 2))
            .map_err(|_| self.unreadable(field))
    }

    /// DDMMYY, in this century. Zeros are no date.
    pub fn date(&self, first: usize, field: &'static str) -> Result<Option<Date>, Error> {
        let digits = self.digits(first..=first + 5, field)?;
        if matches!(digits, "" | "000000") {
            return Ok(None);
        }
        let part = |start: usize| digits.get(start..start + 2)?.parse::<i8>().ok();
        let date = || Date::new(2000 + i16::from(part(4)?), part(2)?, part(0)?).ok();
        date().map(Some).ok_or(self.unreadable(field))
    }
}
