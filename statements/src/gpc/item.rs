//! The 075 record, which is one entry, with the 076, 078 and 079 records that add to it.

use shared::statement::StatementEntry;
use shared::{Currency, Date, Direction};

use super::dialect::{Dialect, DigitOrder};
use super::record::{Record, Records};
use crate::entry::{booked, counterparty};
use crate::label::is_label;
use crate::value::{self, is_digits, significant, tidy};
use crate::{Cause, Entry, Error, Reference, symbols};

const WIDTH: usize = 128;
/// The fields after the symbols may be blank, and so be trimmed away.
const SYMBOLS_END: usize = 91;
const CURRENCY_END: usize = 122;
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
        if !is_trimmed(&record) {
            record.require_width(WIDTH)?;
        }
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

    /// Whether the file ends where its date would start. That was blank, or else it is lost.
    pub const fn may_have_lost_date(&self) -> bool {
        !self.record.has_line_end && self.record.width() < WIDTH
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
        let text = self.add_counterparty(&mut entry, order)?;
        let reference = match significant(record.columns(36..=48)).map(str::to_owned) {
            Some(id) if self.dialect == Dialect::Fio => Reference::Unique(id),
            Some(number) => Reference::Repeatable(number),
            None => Reference::Missing,
        };
        let entry = Entry {
            bank_id: reference.unique_id(),
            ..Entry::new(record.line, reference, entry)
        };
        Ok(entry.or_message(text))
    }

    /// Columns 98 to 117 name the other side. With no other account, as from abroad, they may give
    /// the kind of the entry instead, and the 076 records have the text, which this returns.
    fn add_counterparty(
        &self,
        entry: &mut StatementEntry,
        order: DigitOrder,
    ) -> Result<Option<String>, Error> {
        let record = &self.record;
        let digits = record.digits(20..=35, "other account (columns 20 to 35)")?;
        let bank = record.digits(74..=77, "other bank's code (columns 74 to 77)")?;
        let number = order.read(digits, None).and_then(|it| it.without_bank());
        let mut label = tidy(record.columns(98..=117));
        let party = counterparty(entry);
        // Field 25 of the extended record is the name in full.
        party.name = tidy(record.columns(369..=403));
        let has_account = number.is_some();
        if has_account {
            party.number = number;
            party.bank_code = significant(bank).map(|_| bank.to_owned());
            party.name = party.name.take().or_else(|| label.take());
        } else if party.name.is_none() {
            party.name = label.clone().filter(|it| !is_label(it));
        }
        let details = self.supplements.iter().filter(|it| it.kind() == "076");
        let details: Vec<&str> = details.map(|it| it.rest_from(36)).collect();
        let details = details.join(" ");
        entry.description = tidy(&format!("{} {details}", label.unwrap_or_default()));
        Ok(tidy(&details).filter(|_| !has_account))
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

/// Whether a short record lacks only blanks. One that ends in a date has lost something before it.
fn is_trimmed(record: &Record<'_>) -> bool {
    let least = if record.has_line_end {
        SYMBOLS_END
    } else {
        CURRENCY_END
    };
    let tail = record.rest_from(98);
    let last_six = tail
        .len()
        .checked_sub(6)
        .and_then(|start| tail.get(start..));
    record.width() >= least
        && record.rest_from(CURRENCY_END + 1).is_empty()
        && !last_six.is_some_and(is_digits)
}
