//! The booked entries are the true ones, or a person is shown that they are not.

use shared::Direction;
use shared::api::{Coverage, Entry, EntryStatus};

use super::super::file::{Row, Statement, date_of, decimal};
use super::super::shown::Shown;
use super::super::truth::{symbol_of, transfers_of};
use super::{Fault, hundredths};
use crate::files::Format;

/// How one day's entries in the ledger compare with the true ones that the files showed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Exact,
    /// They are right, but a total stands for transfers that are held as possible repeats, or that
    /// no file tells from others. Its credit is then before a person.
    Totals,
    /// They are right once a person has decided the possible repeats.
    Held,
    /// They are wrong, and the coverage names the day.
    Flagged,
    Wrong,
}

/// A true entry, and the sum that the ledger may have for it.
#[derive(Clone)]
struct Expected<'a> {
    row: &'a Row,
    amount: i64,
}

pub fn judge_day(shown: &Shown<'_>, day: i64, entries: &[Entry], coverage: &[Coverage]) -> Verdict {
    let date = date_of(day);
    let of_day = entries.iter().filter(|it| it.booking_date == date);
    let (booked, held): (Vec<_>, Vec<_>) = of_day.partition(|it| it.status == EntryStatus::Booked);
    let bookings = (shown.bookings()).filter(|it| shown.truth.bookings[*it].row.day == day);
    let bookings: Vec<usize> = bookings.collect();
    let forms: Vec<_> = bookings.iter().map(|it| forms_of(shown, *it)).collect();
    let best: Vec<Expected<'_>> = forms.iter().flat_map(|it| it[0].clone()).collect();
    let mut totals = forms.clone();
    for (forms, booking) in totals.iter_mut().zip(bookings) {
        if forms[0].len() == 1 || (held.is_empty() && !shown.has_twin(booking)) {
            forms.truncate(1);
        }
        // Another file may have listed just the same transfers for its twin.
        let parts = &shown.truth.bookings[booking].row.parts;
        if !parts.is_empty() && shown.has_twin(booking) {
            forms.push(
                parts
                    .iter()
                    .map(|row| Expected {
                        row,
                        amount: row.amount,
                    })
                    .collect(),
            );
        }
    }
    let is_named = |it: &Coverage| {
        let missing = it.missing.iter().map(|it| it.from..=it.to);
        let mut spans = missing.chain(it.differences.iter().map(|it| it.from..=it.to));
        spans.any(|it| it.contains(&date))
    };
    if can_pair(&best, &booked, &[]) {
        Verdict::Exact
    } else if can_pair_in_some_form(&totals, &[], &booked, &[]) {
        Verdict::Totals
    } else if !held.is_empty() && can_pair_in_some_form(&forms, &[], &booked, &held) {
        Verdict::Held
    } else if coverage.iter().any(is_named) {
        Verdict::Flagged
    } else {
        Verdict::Wrong
    }
}

/// The ways in which the files have shown a booking, the best first: a batch's transfers go before
/// its total, and a final sum before a provisional one.
fn forms_of<'a>(shown: &Shown<'a>, index: usize) -> Vec<Vec<Expected<'a>>> {
    let booking = &shown.truth.bookings[index];
    let (row, amount) = (&booking.row, booking.row.amount);
    let whole = |amount| vec![Expected { row, amount }];
    let has = |test: &dyn Fn(&Row) -> bool| shown.rows_of(index).any(test);
    let mut forms = Vec::new();
    if !row.parts.is_empty() && has(&|it| it.unlisted_parts.is_none()) {
        let parts = transfers_of(row).iter().map(|row| Expected {
            row,
            amount: row.amount,
        });
        forms.push(parts.collect());
    }
    for amount in [Some(amount), booking.provisional_amount]
        .into_iter()
        .flatten()
    {
        if has(&|it| it.amount == amount) {
            forms.push(whole(amount));
        }
    }
    forms
}

fn can_pair_in_some_form(
    forms: &[Vec<Vec<Expected<'_>>>],
    chosen: &[Expected<'_>],
    booked: &[&Entry],
    held: &[&Entry],
) -> bool {
    let Some((first, rest)) = forms.split_first() else {
        return can_pair(chosen, booked, held);
    };
    (first.iter()).any(|it| can_pair_in_some_form(rest, &[chosen, it].concat(), booked, held))
}

/// Whether all of `booked`, with any of `held`, are the expected entries, one to one.
fn can_pair(expected: &[Expected<'_>], booked: &[&Entry], held: &[&Entry]) -> bool {
    let Some((first, rest)) = expected.split_first() else {
        return booked.is_empty();
    };
    if !(booked.len()..=booked.len() + held.len()).contains(&expected.len()) {
        return false;
    }
    let has_partner = |it: &Expected<'_>| booked.iter().chain(held).any(|entry| it.is(entry));
    expected.iter().all(has_partner)
        && (without_each_fit(first, booked).any(|booked| can_pair(rest, &booked, held))
            || without_each_fit(first, held).any(|held| can_pair(rest, booked, &held)))
}

fn without_each_fit<'a>(
    expected: &Expected<'_>,
    entries: &[&'a Entry],
) -> impl Iterator<Item = Vec<&'a Entry>> {
    let places = (0..entries.len()).filter(|it| expected.is(entries[*it]));
    places.map(|it| [&entries[..it], &entries[it + 1..]].concat())
}

impl Expected<'_> {
    /// The entry may know less than is true, and nothing else.
    fn is(&self, entry: &Entry) -> bool {
        let symbol = symbol_of(self.row).map(|it| it.to_string());
        let number = self
            .row
            .party
            .as_ref()
            .map(|it| it.iban[14..].trim_start_matches('0'));
        let is_its_account = |account: &String| number.is_some_and(|it| account.contains(it));
        self.amount == signed_amount(entry)
            && entry.reversal == self.row.is_reversal
            && (entry.variable_symbol.is_none() || entry.variable_symbol == symbol)
            && entry
                .counterparty
                .account
                .as_ref()
                .is_none_or(is_its_account)
    }
}

pub fn signed_amount(entry: &Entry) -> i64 {
    match entry.direction {
        Direction::Credit => hundredths(entry.amount),
        Direction::Debit => -hundredths(entry.amount),
    }
}

/// A symbol is on at least as many entries as any one statement has it on.
pub fn check_symbols_are_kept(shown: &Shown<'_>, entries: &[Entry]) -> Option<Fault> {
    let key = |it: &Row| (it.day, it.amount.signum(), it.symbol);
    shown.sightings.iter().find_map(|sighting| {
        let (row, symbol) = (sighting.row, sighting.row.symbol?.to_string());
        let beside = shown
            .sightings
            .iter()
            .filter(|it| it.statement == sighting.statement);
        let least = beside.filter(|it| key(it.row) == key(row)).count();
        let has_it = |it: &&Entry| {
            (it.booking_date, signed_amount(it).signum()) == (date_of(row.day), row.amount.signum())
                && it.variable_symbol.as_ref() == Some(&symbol)
        };
        (entries.iter().filter(has_it).count() < least).then(|| {
            (
                "an entry lacks the symbol that a file showed",
                row.to_string(),
            )
        })
    })
}

/// Where the entries are exact, the coverage tells of the money that no file showed between two
/// closed statements, and of no other.
pub fn check_coverage(shown: &Shown<'_>, coverage: &[Coverage]) -> Option<Fault> {
    let is_closed = |format| matches!(format, Format::Gpc | Format::Camt053 | Format::Fio);
    let closed = shown.statements.iter().filter(|(it, _)| is_closed(*it));
    let start = closed.clone().map(|(_, it)| it.hours.start).min()?;
    let end = closed.map(|(_, it)| it.hours.end).max()?;
    let bookings = || shown.truth.bookings.iter().enumerate();
    let unseen =
        bookings().filter(|(index, it)| !shown.has(*index) && (start..end).contains(&it.hour));
    let unseen: i64 = unseen.map(|(_, it)| it.row.amount).sum();
    let is_complete = bookings().all(|(index, it)| {
        forms_of(shown, index)
            .first()
            .is_some_and(|form| form.iter().map(|it| it.amount).sum::<i64>() == it.row.amount)
    });
    // GPC and Fio's JSON do not say that their last day is cut short.
    let seems_whole = |(format, it): &(Format, &Statement)| {
        matches!(format, Format::Gpc | Format::Fio) && it.hours.end == end && end % 24 != 0
    };
    let is_complete = is_complete && !shown.statements.iter().any(seems_whole);
    if unseen != 0 && !coverage.iter().any(Coverage::needs_a_person) {
        Some((
            "the coverage hides money that no file showed",
            decimal(unseen),
        ))
    } else if is_complete && coverage.iter().any(|it| !it.differences.is_empty()) {
        Some((
            "the coverage has a difference though every entry is right",
            String::new(),
        ))
    } else {
        None
    }
}
