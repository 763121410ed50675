//! Compares what the API shows with the bank's true entries.

pub mod entries;
pub mod money;

use rust_decimal::Decimal;

/// The kind of a fault, and its details.
pub type Fault = (&'static str, String);

fn hundredths(sum: Decimal) -> i64 {
    (sum * Decimal::ONE_HUNDRED).try_into().unwrap()
}
