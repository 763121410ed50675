//! An account that a consent lets us see, and its balances.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::account::full_number;
use crate::{Account, Debtor, Direction, Money};

/// An account as its bank lists it. Its texts are the bank's own, and are not validated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "Account", description = "")]
pub struct BankAccount {
    pub id: String,
    /// Absent for clients of Citfin Finanční trhy.
    pub iban: Option<String>,
    /// The number in its national form.
    pub number: Option<String>,
    pub currency: Option<String>,
    pub name: Option<String>,
    pub product: Option<String>,
    pub bank_code: Option<String>,
    pub bank_country: Option<String>,
    pub bic: Option<String>,
}

impl BankAccount {
    /// Which account this is, by its IBAN or else by its number and bank.
    pub fn account(&self) -> Option<Account> {
        let number = full_number(
            self.iban.as_deref(),
            self.number.as_deref(),
            self.bank_code.as_deref(),
        )?;
        Some(Account::canonical(&number))
    }

    /// How an order names this account. `None` if the bank gave no number at all.
    pub fn debtor(&self) -> Option<Debtor> {
        Some(Debtor {
            number: self.iban.as_ref().or(self.number.as_ref())?.clone(),
            is_iban: self.iban.is_some(),
            currency: self.currency.clone(),
        })
    }
}

/// One of an account's balances.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Balance {
    /// CLAV is what can be spent, and CLBD what is booked.
    #[serde(rename = "type")]
    pub kind: String,
    #[serde(flatten)]
    pub money: Money,
    /// A debit balance is an overdraft.
    pub direction: Direction,
    pub as_of: Option<String>,
}
