//! What a merchant's staff want to know first.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{CurrencyCode, Date, named};

/// A count in [`Attention`] stops here.
pub const MOST_COUNTED: u32 = 100;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Overview {
    /// The first of the 30 days that `received` covers.
    #[schemars(with = "String")]
    pub from: Date,
    /// Today, in Prague.
    #[schemars(with = "String")]
    pub to: Date,
    /// Oldest first. A day with no money is left out.
    pub received: Vec<DailyTotal>,
    pub attention: Attention,
}

/// The credits that were booked on one day in one currency. It leaves out those that are reversed,
/// dismissed, sent back whole or another merchant's, and refunds that came back.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct DailyTotal {
    #[schemars(with = "String")]
    pub day: Date,
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
}

/// What needs a person. Each count stops at 100.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Attention {
    /// Without the undecided reversals.
    pub unmatched_credits: u32,
    /// Reversals whose credit we cannot tell.
    pub undecided_reversals: u32,
    /// In the last 30 days.
    pub reversed_payments: u32,
    /// In the last 30 days.
    pub returned_refunds: u32,
    /// Payments whose outcome is unknown. One that has ended counts for 30 days.
    pub unknown_payments: u32,
    /// The same for refunds.
    pub unknown_refunds: u32,
    /// Refunds that wait to be signed or sent, or for their debit to be read.
    pub unsent_refunds: u32,
    pub failing_events: u32,
    /// Those whose reading has stopped, and those that ended in the last 30 days with no successor.
    pub stopped_connections: u32,
    /// Entries that may repeat another. Those that are money in are among the unmatched credits too.
    #[serde(default)]
    pub possible_repeats: u32,
    /// Accounts with missing days, or whose entries do not give the bank's balance.
    #[serde(default)]
    pub unreconciled_accounts: u32,
    /// Debits that look like a refund and complete none.
    #[serde(default)]
    pub unexplained_debits: u32,
}

named! {
    /// What is amiss with a record.
    pub enum Flag {
        OutcomeUnknown = "outcome_unknown",
        Reversed = "reversed",
        /// A connection no longer reads the statement.
        Stopped = "stopped",
    }
}
