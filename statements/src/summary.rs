//! What a statement says of itself, apart from its entries.

use rust_decimal::Decimal;
use shared::statement::Period;
use shared::{CurrencyCode, Date};

/// What one statement of the asked account says of itself.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The [`Entry::statement`](crate::Entry::statement) of its entries.
    pub place: usize,
    /// The ids, sequence numbers and times of creation of a camt statement and of its message,
    /// joined. Saving the file again does not change it. It is empty in the other formats.
    pub identity: String,
    /// That of the balances, or else of the account.
    pub currency: Option<CurrencyCode>,
    /// The days that it covers. The last may not have been over, and entries may be dated outside them.
    pub period: Option<Period>,
    /// Whether it may go on from another statement of its first day.
    pub may_start_mid_day: bool,
    /// Whether it says that it stops before the end of its last day.
    pub ends_mid_day: bool,
    /// Negative if the account is overdrawn, as is `closing`.
    pub opening: Option<Decimal>,
    /// The booked balance, and never an available or a forward one.
    pub closing: Option<Decimal>,
    /// The day in Prague on which the bank made it. Only camt says so.
    pub created_on: Option<Date>,
}

pub(crate) fn period(from: Date, to: Date) -> Option<Period> {
    (from <= to).then_some(Period { from, to })
}

/// The days after a previous closing balance. Some banks date that with the statement's own first
/// day, which is then left out unless it is the only one.
pub(crate) fn period_after(previous: Date, to: Date) -> Option<Period> {
    period(previous.tomorrow().ok()?.min(to), to).filter(|_| previous <= to)
}
