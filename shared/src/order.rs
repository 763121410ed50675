//! A payment order: a domestic, SEPA or foreign transfer from one account on one day.

use crate::{
    Account, Amount, BankText, Bic, Country, Currency, Date, Debtor, Iban, Symbols, named,
};

named! {
    pub enum Kind {
        Domestic = "domestic",
        Sepa = "sepa",
        Foreign = "foreign",
    }
}

impl Kind {
    /// CZK to a Czech account is domestic, EUR to a SEPA IBAN is SEPA, and the rest is foreign.
    pub fn derive(currency: Currency, account: &Account) -> Self {
        match account.iban().map(Iban::country) {
            Some(Country::CZ) if currency == Currency::CZK => Self::Domestic,
            Some(country) if currency == Currency::EUR && country.in_sepa() => Self::Sepa,
            _ => Self::Foreign,
        }
    }

    /// The one currency that this kind allows, if it has one.
    pub const fn currency(self) -> Option<Currency> {
        match self {
            Self::Domestic => Some(Currency::CZK),
            Self::Sepa => Some(Currency::EUR),
            Self::Foreign => None,
        }
    }
}

named! {
    #[derive(Default)]
    pub enum Priority {
        #[default]
        Normal = "normal",
        Express = "express",
    }
}

named! {
    /// Who pays the banks' charges.
    #[derive(Default)]
    pub enum ChargeBearer {
        #[default]
        Shared = "SHAR",
        Debtor = "DEBT",
        Creditor = "CRED",
    }
}

/// A postal address. Later COBS versions want the town and the country, so both are always there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub street: Option<BankText>,
    pub building_number: Option<BankText>,
    pub town: BankText,
    pub post_code: Option<BankText>,
    pub country: Country,
}

/// The recipient of a SEPA or foreign payment, and their bank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Creditor {
    pub name: BankText,
    pub address: Option<Address>,
    pub bic: Bic,
}

/// CZK to a Czech account. The only kind that can be express.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domestic {
    pub amount: Amount,
    pub priority: Priority,
    pub account: Account,
    /// Optional, and an account number does not tell it, so validated details leave it out.
    pub account_currency: Option<Currency>,
    pub symbols: Symbols,
    pub message: Option<BankText>,
}

/// EUR to an IBAN inside SEPA.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sepa {
    pub amount: Amount,
    pub end_to_end_id: BankText,
    pub account: Iban,
    pub creditor: Creditor,
    pub message: Option<BankText>,
}

/// Any currency to any account.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Foreign {
    pub amount: Amount,
    pub currency: Currency,
    pub charge_bearer: ChargeBearer,
    pub account: Account,
    pub creditor: Creditor,
    pub message: Option<BankText>,
}

/// What is paid, and to whom.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Transfer {
    Domestic(Domestic),
    Sepa(Sepa),
    Foreign(Foreign),
}

impl Transfer {
    pub const fn money(&self) -> (Amount, Currency) {
        match self {
            Self::Domestic(domestic) => (domestic.amount, Currency::CZK),
            Self::Sepa(sepa) => (sepa.amount, Currency::EUR),
            Self::Foreign(foreign) => (foreign.amount, foreign.currency),
        }
    }
}

/// A transfer with the fields that all three kinds have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    /// Our name for the order: up to 35 letters and digits.
    pub instruction_id: String,
    pub debtor: Debtor,
    pub execution_date: Date,
    pub transfer: Transfer,
}
