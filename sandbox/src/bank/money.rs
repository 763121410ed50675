//! The currencies that the bank trades, at fixed rates.

use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Currency {
    Czk,
    Eur,
    Usd,
    Gbp,
    Chf,
    Pln,
    Jpy,
}

impl Currency {
    pub fn parse(code: &str) -> Option<Self> {
        serde_json::from_value(code.into()).ok()
    }

    pub fn code(self) -> &'static str {
        match self {
            Self::Czk => "CZK",
            Self::Eur => "EUR",
            Self::Usd => "USD",
            Self::Gbp => "GBP",
            Self::Chf => "CHF",
            Self::Pln => "PLN",
            Self::Jpy => "JPY",
        }
    }

    pub fn decimals(self) -> u32 {
        if self == Self::Jpy { 0 } else { 2 }
    }

    fn in_crowns(self) -> Decimal {
        let hellers = match self {
            Self::Czk => 100,
            Self::Eur => 2500,
            Self::Usd => 2200,
            Self::Gbp => 2900,
            Self::Chf => 2600,
            Self::Pln => 580,
            Self::Jpy => 15,
        };
        Decimal::new(hellers, 2)
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Money {
    pub amount: Decimal,
    pub currency: Currency,
}

impl Money {
    /// Rounds half up to the currency's decimals, and always shows all of them.
    pub fn new(amount: Decimal, currency: Currency) -> Self {
        let decimals = currency.decimals();
        let mut amount =
            amount.round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero);
        amount.rescale(decimals);
        Self { amount, currency }
    }

    /// Never less than the smallest coin, so that no payment is free.
    pub fn convert(self, to: Currency) -> Self {
        let exact = self.amount * self.currency.in_crowns() / to.in_crowns();
        Self::new(exact.max(Decimal::new(1, to.decimals())), to)
    }
}
