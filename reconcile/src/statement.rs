//! What a source said about one account in one currency at one time. Both types are stored.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::Date;
use shared::api::EntrySource;

use crate::source::{Extent, traits};

/// One statement of a file, or one poll of a bank's API.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub struct Statement {
    pub source: EntrySource,
    pub is_polled: bool,
    /// Whether it broke off before its last page.
    pub is_partial: bool,
    /// The days that it says it covers, both included.
    pub period: Option<(Date, Date)>,
    /// Whether it may go on from another statement of its first day.
    pub may_start_mid_day: bool,
    /// Whether it says that it stops before the end of its last day.
    pub ends_mid_day: bool,
    pub opening: Option<Decimal>,
    pub closing: Option<Decimal>,
    pub created_on: Option<Date>,
    /// Those that have entries, in order.
    pub days: Vec<DaySum>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DaySum {
    pub date: Date,
    /// The id of the [`StatementDay`] that has its observations.
    pub id: u64,
    pub count: u64,
    /// Money in, less money out.
    pub net: Decimal,
}

/// The rows of one day. Statements that say just the same about a day share it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatementDay {
    pub id: u64,
    pub date: Date,
    pub source: EntrySource,
    /// Of its rows, in any order.
    pub digest: String,
    pub count: u64,
    /// Whether it has all the day's entries from its start, as far as the day had got.
    pub is_cumulative: bool,
    /// The balance before its rows, and after them.
    pub balances: Option<(Decimal, Decimal)>,
    /// Whether it is what a poll of the bank's API last showed of its day.
    pub is_latest_poll: bool,
}

impl StatementDay {
    /// It has no rows yet.
    pub const fn new(id: u64, date: Date, source: EntrySource) -> Self {
        Self {
            id,
            date,
            source,
            digest: String::new(),
            count: 0,
            is_cumulative: false,
            balances: None,
            is_latest_poll: false,
        }
    }
}

impl Statement {
    /// Both balances, if its entries lead from one to the other.
    pub fn proved_balances(&self) -> Option<(Decimal, Decimal)> {
        let (opening, closing) = self.opening.zip(self.closing)?;
        let nets = self.days.iter().map(|it| it.net);
        (nets.fold(opening, Decimal::saturating_add) == closing).then_some((opening, closing))
    }

    /// The days of which it claims to show every entry.
    pub fn covered(&self) -> Option<(Date, Date)> {
        let has_balances = self.opening.is_some() && self.closing.is_some();
        let is_whole = match traits(self.source).extent {
            Extent::Days => !self.is_partial,
            Extent::DaysIfStated if has_balances => self.proved_balances().is_some(),
            Extent::DaysIfStated => self.period.is_some(),
            Extent::SingleEntries => false,
        };
        self.span().filter(|_| is_whole)
    }

    /// Its period, widened to hold all its entries.
    pub fn span(&self) -> Option<(Date, Date)> {
        let stated = self.period.into_iter().flat_map(<[Date; 2]>::from);
        let booked = [self.days.first(), self.days.last()].into_iter().flatten();
        let dates = stated.chain(booked.map(|it| it.date));
        dates.clone().min().zip(dates.max())
    }

    /// Whether it has this day's entries from the day's start, as far as the day had got.
    pub fn is_cumulative_on(&self, day: Date) -> bool {
        let has_start = |(first, _)| day > first || !self.may_start_mid_day;
        self.covered().is_some_and(has_start)
    }

    /// Whether it is known to lack nothing of this day.
    pub fn has_closed(&self, day: Date) -> bool {
        self.has_end_of(day) && self.is_cumulative_on(day)
    }

    /// Whether it was made after this day had ended, and has its last entries.
    pub(crate) fn has_end_of(&self, day: Date) -> bool {
        let is_over = |(from, to)| (from..=to).contains(&day) && self.is_made_after(day, to);
        (self.is_polled || self.proved_balances().is_some()) && self.covered().is_some_and(is_over)
    }

    pub(crate) fn is_made_after(&self, day: Date, last_day: Date) -> bool {
        day < last_day || (self.created_on > Some(day) && !self.ends_mid_day)
    }

    /// The balance before and after each of its days, if it is proved.
    pub fn daily_balances(&self) -> Vec<Option<(Decimal, Decimal)>> {
        let mut balance = self.proved_balances().map(|(opening, _)| opening);
        let step = |day: &DaySum| {
            let before = balance?;
            balance = Some(before.saturating_add(day.net));
            Some((before, balance?))
        };
        self.days.iter().map(step).collect()
    }

    pub fn day(&self, date: Date) -> Option<&DaySum> {
        let place = self.days.binary_search_by_key(&date, |it| it.date).ok()?;
        self.days.get(place)
    }
}

/// The day that is so many days later, or the last that there is.
pub fn days_after(day: Date, days: i64) -> Date {
    let step = |day: &Date| {
        if days < 0 {
            day.yesterday()
        } else {
            day.tomorrow()
        }
        .ok()
    };
    let count = usize::try_from(days.unsigned_abs()).unwrap_or(0) + 1;
    let later = std::iter::successors(Some(day), step).take(count);
    later.last().unwrap_or(day)
}
