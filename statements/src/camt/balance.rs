//! Whether a statement's booked entries lead from its opening balance to its closing one.

use rust_decimal::Decimal;
use shared::Money;
use shared::statement::StatementEntry;

use super::fields;
use super::xml::Element;
use crate::Concern;
use crate::entry::signed;

#[derive(Default)]
pub(super) struct Balances {
    opening: Option<Money>,
    closing: Option<Money>,
    entries: Decimal,
    /// The part of `entries` that reversals make.
    reversals: Decimal,
}

impl Balances {
    /// Takes a `Bal`. Czech banks open with the previous closing balance, `PRCD`.
    pub fn note(&mut self, balance: &Element) {
        let sum = fields::money(balance, "Amt").zip(fields::direction(balance));
        let sum = sum.map(|(money, direction)| Money {
            amount: signed(money.amount, direction),
            ..money
        });
        match balance.text("Tp/CdOrPrtry/Cd").as_deref() {
            Some("OPBD") => self.opening = sum,
            Some("PRCD") if self.opening.is_none() => self.opening = sum,
            Some("CLBD") => self.closing = sum,
            _ => {}
        }
    }

    pub fn add(&mut self, entry: &StatementEntry) {
        let currency = self.opening.as_ref().map(|it| &it.currency);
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
        let (opening, closing) = self.opening.as_ref().zip(self.closing.as_ref())?;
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
