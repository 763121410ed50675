//! How far the ledger knows each account, and whether its entries give the bank's balances.

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Account, CurrencyCode, Date};

/// One account in one currency.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Coverage {
    pub iban: Account,
    pub currency: CurrencyCode,
    /// The first day that a statement covers. Null if only notifications have come.
    #[schemars(with = "Option<String>")]
    pub known_from: Option<Date>,
    /// The last such day.
    #[schemars(with = "Option<String>")]
    pub known_until: Option<Date>,
    /// The gaps between statements that the balances do not bridge.
    pub missing: Vec<MissingDays>,
    /// The last balance that the bank has stated. Null if no statement has one, and then nothing
    /// proves the entries.
    #[schemars(with = "Option<String>")]
    pub balance: Option<Decimal>,
    /// The bank's balance less what the entries give. It is the sum of `differences`.
    #[schemars(with = "String")]
    pub difference: Decimal,
    /// Where the entries do not lead from one of the bank's balances to the next.
    pub differences: Vec<Difference>,
}

impl Coverage {
    pub const fn needs_a_person(&self) -> bool {
        !self.missing.is_empty() || !self.differences.is_empty()
    }
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct MissingDays {
    #[schemars(with = "String")]
    pub from: Date,
    #[schemars(with = "String")]
    pub to: Date,
}

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Difference {
    #[schemars(with = "String")]
    pub from: Date,
    #[schemars(with = "String")]
    pub to: Date,
    /// Positive where the bank has more than the entries of these days give.
    #[schemars(with = "String")]
    pub amount: Decimal,
}
