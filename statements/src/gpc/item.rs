//! The 075 record, which is one entry, with the 076, 078 and 079 records that add to it.

use shared::statement::StatementEntry;
use shared::{Currency, Date, Direction};

use super::dialect::{Dialect, DigitOrder};
use super::record::{Record, Records};
use crate::entry::{booked, counterparty};
use crate::value::{self, significant, tidy};
use crate::{Cause, Entry, Error, Reference, symbols};

/// The record ends in a date, so trimming never makes it shorter.
const WIDTH: usize = 128;
/// Česká spořitelna's extended record goes on with the message (fields 15 to 18).
const MESSAGE_END: usize = 268;
/// A 078 or a 079 holds 70 characters after its type.
const SUPPLEMENT_WIDTH: usize = 73;
const MOST_SUPPLEMENTS: usize = 10;

pub(super) struct Item<'a> {
    pub record: Record<'a>,
    supplements: Vec<Record<'a>>,
    dialect: Dialect,
}

impl<'a> Item<'a> {
    pub fn read(
        record: Record<'a>,
        rest: &mut Records<'a>,
        dialect: Dialect,
    ) -> Result<Self, Error> {
        record.require_width(WIDTH)?;
        let mut supplements = Vec::new();
        while let Some(supplement) = rest.next_supplement()? {
            if supplements.len() == MOST_SUPPLEMENTS {
                return Err(Cause::Oversized.at(supplement.line));
            }
            supplements.push(supplement);
        }
        Ok(Self {
            record,
            supplements,
            dialect,
        })
    }

    pub fn posting_code(&self) -> Result<char, Error> {
        let code = self.record.columns(61..=61).chars().next();
        code.filter(char::is_ascii_digit)
            .ok_or(self.record.unreadable("posting code (column 61)"))
    }

    /// The line on which the file ends before a text has its full width, if it does.
    pub fn unfinished_line(&self) -> Option<usize> {
        let (last, widths) = match self.supplements.last() {
            Some(last) => (last, 0..SUPPLEMENT_WIDTH),
            None => (&self.record, WIDTH + 1..MESSAGE_END),
        };
        (!last.has_line_end && widths.contains(&last.width())).then_some(last.line)
    }

    /// Without a known posting, it is a debit with ISO 20022's status `INFO`, which moves no money.
    pub fn entry(
        &self,
        posting: Option<(Direction, bool)>,
        currency: Currency,
        order: DigitOrder,
        statement_date: Option<Date>,
    ) -> Result<Entry, Error> {
        let record = &self.record;
        // Text past the end means that the columns have shifted, or that a line end was lost.
        if self.dialect != Dialect::CeskaSporitelna && !record.rest_from(WIDTH + 1).is_empty() {
            return Err(record.wrong_width(WIDTH));
        }
        let (direction, reversal) = posting.unwrap_or((Direction::Debit, false));
        let amount = record.sum(49..=60, "amount (columns 49 to 60)")?;
        let money = value::money(amount.normalize(), currency.as_str());
        let value_date = record.date(92, "value date (columns 92 to 97)")?;
        // The statement's date comes last, since it differs between two exports of one entry.
        let booking_date = record.date(123, "date (columns 123 to 128)")?;
        let booking_date = booking_date.or(value_date).or(statement_date);
        let mut entry = StatementEntry {
            reversal,
            status: if posting.is_some() { "BOOK" } else { "INFO" }.to_owned(),
            booking_date,
            value_date: value_date.or(booking_date),
            message: self.message(),
            creditor_references: symbols::references(
                record.digits(62..=71, "variable symbol (columns 62 to 71)")?,
                record.digits(82..=91, "specific symbol (columns 82 to 91)")?,
                record.digits(78..=81, "constant symbol (columns 78 to 81)")?,
            ),
            ..booked(money.ok_or(record.unreadable("currency"))?, direction)
        };
        self.add_counterparty(&mut entry, order)?;
        let reference = match significant(record.columns(36..=48)).map(str::to_owned) {
            Some(id) if self.dialect == Dialect::Fio => Reference::Unique(id),
            Some(number) => Reference::Repeatable(number),
            None => Reference::Missing,
        };
        Ok(Entry {
            bank_id: reference.unique_id(),
            ..Entry::new(record.line, reference, entry)
        })
    }

    /// Columns 98 to 117 name the other side if there is one, and else the kind of the entry.
    fn add_counterparty(&self, entry: &mut StatementEntry, order: DigitOrder) -> Result<(), Error> {
        let record = &self.record;
        let digits = record.digits(20..=35, "other account (columns 20 to 35)")?;
        let bank = record.digits(74..=77, "other bank's code (columns 74 to 77)")?;
        let number = order.read(digits, None).and_then(|it| it.without_bank());
        let mut label = tidy(record.columns(98..=117));
        let party = counterparty(entry);
        // Field 25 of the extended record is the name in full.
        party.name = tidy(record.columns(369..=403));
        if number.is_some() {
            party.number = number;
            party.bank_code = significant(bank).map(|_| bank.to_owned());
            party.name = party.name.take().or_else(|| label.take());
        }
        let details = self.supplements.iter().filter(|it| it.kind() == "076");
        let details = details.map(|it| it.rest_from(36));
        let texts: Vec<&str> = label.as_deref().into_iter().chain(details).collect();
        entry.description = tidy(&texts.join(" "));
        Ok(())
    }

    /// A word may run on from one record to the next, unless the first was trimmed.
    fn message(&self) -> Option<String> {
        let mut message = self.record.columns(WIDTH + 1..=MESSAGE_END).to_owned();
        for part in self.supplements.iter().filter(|it| it.kind() != "076") {
            message.push_str(part.columns(4..=SUPPLEMENT_WIDTH));
            message.push_str(part.rest_from(SUPPLEMENT_WIDTH + 1));
            if part.width() < SUPPLEMENT_WIDTH {
                message.push(' ');
            }
        }
        tidy(&message)
    }
}
