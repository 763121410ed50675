//! A statement's booked balances, and whether its entries lead from one to the other.

use rust_decimal::Decimal;
use shared::statement::{Period, StatementEntry};
use shared::{Date, Money};

use super::fields;
use super::xml::Element;
use crate::entry::signed;
use crate::summary::{period, period_after};
use crate::{Concern, value};

struct Balance {
    /// Negative if the account is overdrawn.
    sum: Money,
    /// A date or a time in ISO 8601, or else empty.
    date: String,
}

#[derive(Default)]
pub(super) struct Balances {
    opening: Option<Balance>,
    /// The previous statement's closing balance, with which Czech banks open.
    previous: Option<Balance>,
    closing: Option<Balance>,
    /// The latest booked balance within a day.
    interim: Option<Balance>,
    entries: Decimal,
    /// The part of `entries` that reversals make.
    reversals: Decimal,
}

impl Balances {
    /// Takes a `Bal`.
    pub fn note(&mut self, element: &Element) {
        let sum = fields::money(element, "Amt").zip(fields::direction(element));
        let Some((mut sum, direction)) = sum else {
            return;
        };
        sum.amount = signed(sum.amount, direction);
        let date = element.text("Dt/Dt|Dt/DtTm").unwrap_or_default();
        let is_latest = self.interim.as_ref().is_none_or(|it| it.date <= date);
        let balance = Some(Balance { sum, date });
        match element.text("Tp/CdOrPrtry/Cd|Tp/Cd").as_deref() {
            Some("OPBD") => self.opening = balance,
            Some("PRCD") if self.previous.is_none() => self.previous = balance,
            Some("CLBD") => self.closing = balance,
            Some("ITBD") if is_latest => self.interim = balance,
            _ => {}
        }
    }

    pub fn opening(&self) -> Option<&Money> {
        Some(&self.opening.as_ref().or(self.previous.as_ref())?.sum)
    }

    pub fn closing(&self) -> Option<&Money> {
        Some(&self.last()?.sum)
    }

    pub fn closing_day(&self) -> Option<Date> {
        value::written_day(&self.last()?.date)
    }

    fn last(&self) -> Option<&Balance> {
        self.closing.as_ref().or(self.interim.as_ref())
    }

    /// The days between the balances.
    pub fn period(&self) -> Option<Period> {
        let to = self.closing_day()?;
        match &self.opening {
            Some(opening) => period(value::day_starting_at(&opening.date)?, to),
            None => period_after(value::written_day(&self.previous.as_ref()?.date)?, to),
        }
    }

    pub fn add(&mut self, entry: &StatementEntry) {
        let currency = self.opening().map(|it| &it.currency);
        if entry.is_booked() && currency == Some(&entry.money.currency) {
            let amount = signed(entry.money.amount, entry.direction);
            self.entries = self.entries.saturating_add(amount);
            if entry.reversal {
                self.reversals = self.reversals.saturating_add(amount);
            }
        }
    }

    /// In ISO 20022, a reversal's `CdtDbtInd` is the way that the money moves now. Some banks give
    /// that of the entry that is undone, and only the balances show it.
    pub fn concern(&self) -> Option<Concern> {
        let (opening, closing) = (self.opening()?, &self.closing.as_ref()?.sum);
        let (stated, computed) = (closing.amount, opening.amount.saturating_add(self.entries));
        let if_turned = computed.saturating_sub(self.reversals.saturating_add(self.reversals));
        if opening.currency != closing.currency || computed == stated {
            None
        } else if if_turned == stated {
            Some(Concern::ReversalsTurned)
        } else {
            Some(Concern::Unbalanced { stated, computed })
        }
    }
}
