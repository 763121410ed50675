//! How strictly a merchant's payments are matched.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::request;
use crate::{Money, named};

request! {
    pub struct MatchingParams {
        /// For each currency, by how much the money may miss a payment's amount and still settle it.
        /// It replaces the earlier ones.
        tolerance: BTreeMap<String, Decimal> = format::sums_by_currency(),
        /// What a transfer does that is too much by more than the tolerance.
        overpayment: String = format::one_of(Overpayment::NAMES),
    }
}

named! {
    #[derive(Default)]
    pub enum Overpayment {
        /// It settles nothing until a person assigns it.
        #[default]
        Review = "review",
        /// It settles its payment, and the excess is left to be refunded.
        Settle = "settle",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Matching {
    #[schemars(with = "BTreeMap<String, String>")]
    pub tolerance: BTreeMap<String, Decimal>,
    pub overpayment: Overpayment,
}

impl Matching {
    /// It is never more than half of the sum, so that a small payment still needs its money.
    pub fn tolerance_for(&self, asked: &Money) -> Decimal {
        let tolerance = self.tolerance.get(&asked.currency.0).copied();
        tolerance.map_or(Decimal::ZERO, |it| it.min(asked.amount / Decimal::TWO))
    }
}
