//! Files as banks export them, with their periods and balances. The writers share no code with the
//! readers.

mod camt;
mod fio;
mod gpc;

use std::fmt;
use std::ops::Range;

use shared::time::{DAY, HOUR, Millis};
use shared::{Date, date};

use crate::files::Format;
use crate::harness::START;

pub const FIO_IBAN: &str = "CZ0220100000002100000680";

/// Days count from the one on which the harness starts, and hours from its midnight.
pub fn date_of(day: i64) -> Date {
    date::in_prague(START + day * DAY)
}

pub fn moment_of(hour: i64) -> Millis {
    date::start_in_prague(date_of(0)) + hour * HOUR
}

/// Hundredths as a decimal with its sign.
pub fn decimal(hundredths: i64) -> String {
    let sign = if hundredths < 0 { "-" } else { "" };
    let size = hundredths.abs();
    format!("{sign}{}.{:02}", size / 100, size % 100)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Party {
    pub name: String,
    /// A Czech one.
    pub iban: &'static str,
}

/// What one file says about one entry.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub day: i64,
    /// In hundredths, and negative for money that leaves.
    pub amount: i64,
    pub is_reversal: bool,
    pub party: Option<Party>,
    pub symbol: Option<u32>,
    /// What the payer wrote.
    pub message: Option<String>,
    /// What the bank wrote.
    pub description: Option<String>,
    /// `NtryRef`, or GPC's document number outside Fio.
    pub number: Option<usize>,
    /// `AcctSvcrRef`, or Fio's movement id.
    pub id: Option<u64>,
    /// `TxDtls/Refs/AcctSvcrRef`.
    pub transaction_id: Option<u64>,
    /// What the payer sent, where the bank converted it. GPC has no room for it.
    pub euro_cents: Option<i64>,
    /// How many transfers it is the total of, where camt does not list them.
    pub unlisted_parts: Option<usize>,
    /// The transfers of a batch, which only camt lists.
    pub parts: Vec<Self>,
}

impl Row {
    /// Whether it is a payment of the merchant's, or undoes one.
    const fn is_outgoing(&self) -> bool {
        (self.amount < 0) != self.is_reversal
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub hours: Range<i64>,
    pub opening: i64,
    pub closing: i64,
    /// GPC has them all the same, and a notification never has.
    pub has_balances: bool,
    pub rows: Vec<Row>,
}

impl Statement {
    pub fn new(hours: Range<i64>, opening: i64, rows: Vec<Row>) -> Self {
        Self {
            hours,
            opening,
            closing: opening + rows.iter().map(|it| it.amount).sum::<i64>(),
            has_balances: true,
            rows,
        }
    }

    const fn first_day(&self) -> i64 {
        self.hours.start / 24
    }

    const fn last_day(&self) -> i64 {
        (self.hours.end - 1) / 24
    }
}

#[derive(Clone, Debug)]
pub struct File {
    pub format: Format,
    pub iban: &'static str,
    pub currency: &'static str,
    /// Fio's JSON has only one.
    pub statements: Vec<Statement>,
    /// The hours from the end of its last statement until the bank wrote it.
    pub delay: i64,
}

impl File {
    /// The hour at which the bank wrote it.
    pub fn written_at(&self) -> i64 {
        self.statements.iter().map(|it| it.hours.end).max().unwrap() + self.delay
    }

    pub fn text(&self) -> String {
        match self.format {
            Format::Gpc => gpc::write(self),
            Format::Fio => fio::write(self),
            _ => camt::write(self),
        }
    }

    /// Where it is uploaded. A GPC file needs its currency stated.
    pub fn path(&self) -> String {
        match self.format {
            Format::Gpc => format!("/v1/statements?currency={}", self.currency),
            _ => "/v1/statements?".to_owned(),
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, to: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(to, "{} {}", date_of(self.day), decimal(self.amount))?;
        let details = [
            self.is_reversal.then(|| "reversal".to_owned()),
            self.party.as_ref().map(|it| it.name.clone()),
            self.symbol.map(|it| format!("VS {it}")),
            self.message.as_ref().map(|it| format!("message {it:?}")),
            self.description.as_ref().map(|it| format!("text {it:?}")),
            self.number.map(|it| format!("number {it}")),
            self.id.map(|it| format!("id {it}")),
            self.euro_cents.map(|it| format!("{} EUR", decimal(it))),
            self.unlisted_parts.map(|it| format!("a total of {it}")),
        ];
        for detail in details.iter().flatten() {
            write!(to, ", {detail}")?;
        }
        self.parts
            .iter()
            .try_for_each(|it| write!(to, "\n        part: {it}"))
    }
}

impl fmt::Display for File {
    fn fmt(&self, to: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |hour: i64| format!("{} {:02}h", date_of(hour / 24), hour % 24);
        write!(to, "{:?}", self.format)?;
        for it in &self.statements {
            write!(to, "\n  {} to {}", time(it.hours.start), time(it.hours.end))?;
            if it.has_balances {
                write!(to, ", {} to {}", decimal(it.opening), decimal(it.closing))?;
            }
            for row in &it.rows {
                write!(to, "\n    {row}")?;
            }
        }
        Ok(())
    }
}
