//! The fee by which a batch is booked short of its transactions.

use rust_decimal::Decimal;
use shared::CurrencyCode;

use super::fields;
use super::xml::Element;

/// A difference that the file does not explain is a fee only up to this part of the batch.
const MOST_UNSTATED: Decimal = Decimal::from_parts(5, 0, 0, false, 2);

#[derive(Clone, Copy)]
pub(super) struct Fee {
    pub amount: Decimal,
    /// Whether the batch's `Chrgs` give this amount.
    pub is_stated: bool,
}

/// What the transactions of a batch say that bears on its fee.
#[derive(Default)]
pub(super) struct Charges {
    of_transactions: Decimal,
    smallest_transaction: Option<Decimal>,
}

impl Charges {
    pub fn note(&mut self, transaction: &Element, amount: Decimal, currency: &CurrencyCode) {
        let own = stated(transaction, currency);
        self.of_transactions = self.of_transactions.saturating_add(own);
        self.smallest_transaction = Some(
            self.smallest_transaction
                .map_or(amount, |it| it.min(amount)),
        );
    }

    /// The fee, if `shortfall` can be one. A larger one may be a transaction that never arrived.
    pub fn fee(&self, ntry: &Element, shortfall: Decimal) -> Option<Fee> {
        let whole = fields::money(ntry, "Amt")?;
        let (of_entry, of_parts) = (stated(ntry, &whole.currency), self.of_transactions);
        let is_stated =
            [of_entry, of_parts, of_entry.saturating_add(of_parts)].contains(&shortfall);
        let is_small = shortfall <= whole.amount.saturating_mul(MOST_UNSTATED)
            && Some(shortfall) < self.smallest_transaction;
        (shortfall > Decimal::ZERO && (is_stated || is_small)).then_some(Fee {
            amount: shortfall,
            is_stated,
        })
    }
}

/// Up to version 02, `Chrgs` repeats. Later it has a total, or records.
fn stated(parent: &Element, currency: &CurrencyCode) -> Decimal {
    let sum = |element: &Element, path| {
        let money = fields::money(element, path)?;
        (money.currency == *currency).then_some(money.amount)
    };
    let each = parent.all("Chrgs").map(|charges| {
        let records = charges.all("Rcrd").filter_map(|it| sum(it, "Amt"));
        sum(charges, "Amt")
            .or_else(|| sum(charges, "TtlChrgsAndTaxAmt"))
            .unwrap_or_else(|| records.fold(Decimal::ZERO, Decimal::saturating_add))
    });
    each.fold(Decimal::ZERO, Decimal::saturating_add)
}
