use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Amount, Currency};

/// A sum that the bank reports, with at least the decimal places of its currency.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Money {
    #[schemars(with = "String")]
    pub amount: Decimal,
    pub currency: CurrencyCode,
}

impl Money {
    pub fn new(amount: Amount, currency: Currency) -> Self {
        Self {
            amount: amount.decimal(),
            currency: CurrencyCode(currency.as_str().to_owned()),
        }
    }
}

/// A currency as a bank names it. A statement may hold one in which no payment can be made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline, description = "")]
pub struct CurrencyCode(pub String);

impl CurrencyCode {
    pub fn payable(&self) -> Option<Currency> {
        Currency::parse(&self.0).ok()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Credit,
    Debit,
}
