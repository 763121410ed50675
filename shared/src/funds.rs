//! The question whether an account holds an amount.

use crate::{Amount, Country, Currency, Debtor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FundsService {
    Pisp,
    Cisp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FundsCheck {
    /// Our name for this question: up to 18 characters.
    pub id: String,
    pub debtor: Debtor,
    pub amount: Amount,
    pub currency: Currency,
    pub card: Option<Card>,
    pub merchant: Option<FundsMerchant>,
    /// One of [`AUTHENTICATION_METHODS`].
    pub authentication_method: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Card {
    pub holder_name: Option<String>,
    pub masked_pan: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FundsMerchant {
    pub id: String,
    pub kind: Option<String>,
    pub short_name: String,
    pub common_name: String,
    pub address: Option<String>,
    pub country: Option<Country>,
    pub category_code: String,
}

/// How the holder of a card was authenticated.
pub const AUTHENTICATION_METHODS: &[&str] = &[
    "NPIN", "PPSG", "PSWD", "SCRT", "SCNL", "SNCT", "CPSG", "ADDB", "BIOM", "CDHI", "CRYP", "CSCV",
    "PSVE", "CSEC", "ADDS", "TOKP",
];
