//! No money is spent twice, and what has come settles its payment.

use rust_decimal::Decimal;
use shared::api::{Credit, Payment};

use super::super::file::{Row, date_of, decimal};
use super::super::shown::Shown;
use super::super::truth::{ORDERS, symbol_of, transfers_of};
use super::{Fault, hundredths};

/// Holds after every upload, and after one is taken back. `payments` are in the order of `ORDERS`.
pub fn check_nothing_is_spent_twice(
    shown: &Shown<'_>,
    payments: &[Payment],
    credits: &[Credit],
) -> Vec<Fault> {
    let bookings = || shown.bookings().map(|it| &shown.truth.bookings[it]);
    let mut faults = Vec::new();
    for (payment, (symbol, _, currency)) in payments.iter().zip(ORDERS) {
        let sum = |it: &Row| match currency {
            "EUR" => it.euro_cents.unwrap_or(0),
            _ => it.amount.max(0),
        };
        let transfers = bookings().flat_map(|it| transfers_of(&it.row));
        let came: i64 = transfers
            .filter(|it| symbol_of(it) == Some(symbol))
            .map(sum)
            .sum();
        let held = payment
            .amount_received
            .max(payment.refundable_amount.unwrap_or_default());
        if hundredths(held) > came {
            let details = format!("order {symbol} has {held} of {}", decimal(came));
            faults.push(("a payment holds more than came", details));
        }
    }
    for day in 1..=shown.truth.last_day {
        let of_day = bookings().filter(|it| it.row.day == day);
        let came: i64 = of_day
            .map(|it| it.provisional_amount.unwrap_or(it.row.amount).max(0))
            .sum();
        let of_day = credits.iter().filter(|it| it.booking_date == date_of(day));
        let usable: i64 = of_day.map(usable).sum();
        if usable > came {
            let details = format!("{}: {} of {}", date_of(day), decimal(usable), decimal(came));
            faults.push(("more is allocated or refundable than came", details));
        }
    }
    faults
}

/// Holds where the entries are exact and none waits for a person.
pub fn check_money_has_its_place(
    shown: &Shown<'_>,
    payments: &[Payment],
    credits: &[Credit],
) -> Vec<Fault> {
    let rows = || shown.sightings.iter().map(|it| it.row);
    let mut faults = Vec::new();
    for (payment, (symbol, amount, _)) in payments.iter().zip(ORDERS) {
        let pays = |it: &Row| {
            symbol_of(it) == Some(symbol) && it.euro_cents.unwrap_or(it.amount) == amount
        };
        let is_paid = payment.status == shared::Status::Settled && !payment.reversed;
        if rows().any(pays) && !rows().any(|it| it.is_reversal) && !is_paid {
            faults.push(("a paid order is not settled", format!("order {symbol}")));
        }
    }
    let is_whole = shown.bookings().count() == shown.truth.bookings.len();
    let reversal = rows().find(|it| it.is_reversal);
    let is_decided = credits.iter().any(|it| it.reverses.is_some());
    if let Some(reversal) = reversal.filter(|_| is_whole && is_decided) {
        let bookings = shown.truth.bookings.iter();
        let came = bookings.map(|it| it.provisional_amount.unwrap_or(it.row.amount).max(0));
        let left = came.sum::<i64>() + reversal.amount;
        if credits.iter().map(usable).sum::<i64>() > left {
            faults.push(("reversed money can still be used", decimal(left)));
        }
    }
    faults
}

/// What of a credit pays something or can be refunded, as it was booked. A part of an unsettled
/// payment is both, and counts once.
fn usable(credit: &Credit) -> i64 {
    let allocated = credit.allocations.iter().map(|it| {
        if it.currency == credit.currency {
            it.amount
        } else {
            credit.amount
        }
    });
    let allocated: Decimal = allocated.sum();
    let rest = (credit.amount - allocated).max(Decimal::ZERO);
    hundredths(allocated + credit.refundable_amount.min(rest))
}
