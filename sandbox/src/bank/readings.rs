//! The places where the manual contradicts itself or COBS. The bank follows one reading of each
//! and refuses the other, so that a client with the wrong guess fails here first.

use serde::{Deserialize, Serialize};

use super::Scope;

/// §2.9.1.6 against §2.9.1.2.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AccountsVersion {
    V1,
    V2,
}

/// §2.9.1.2 against §2.9.1.5.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum TransactionsMethod {
    Get,
    Post,
}

/// §2.9.1.5 against §1.1.4.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PageSizeName {
    PageSize,
    Size,
}

impl PageSizeName {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::PageSize => "pageSize",
            Self::Size => "size",
        }
    }
}

/// The lists of calls (§2.9.2.2, §2.9.3.2) against their details (§2.9.2.4, §2.9.3.5).
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FundsCheckPath {
    Payments,
    Accounts,
}

/// §2.9.2.10 against §2.5.2.3.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SignPath {
    V1,
    Unversioned,
}

/// The table of §2.8.2.1.3 against its example.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ResponseType {
    Code,
    CodeGrand,
}

impl ResponseType {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Code => "code",
            Self::CodeGrand => "code_grand",
        }
    }
}

/// The example of §2.8.2.1.3 against its table.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ScopeCase {
    Lower,
    Upper,
}

impl ScopeCase {
    pub fn spell(self, scope: Scope) -> String {
        match self {
            Self::Lower => scope.name().to_owned(),
            Self::Upper => scope.name().to_ascii_uppercase(),
        }
    }

    pub fn spell_all(self, scopes: &[Scope]) -> Vec<String> {
        scopes.iter().map(|scope| self.spell(*scope)).collect()
    }

    pub fn parse(self, name: &str) -> Option<Scope> {
        Scope::ALL
            .into_iter()
            .find(|scope| self.spell(*scope) == name)
    }
}

/// §2.9.2.10 against COBS.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum SignType {
    #[serde(rename = "USERAGENT-REDIRECT")]
    Hyphen,
    #[serde(rename = "USERAGENT_REDIRECT")]
    Underscore,
}

impl SignType {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Hyphen => "USERAGENT-REDIRECT",
            Self::Underscore => "USERAGENT_REDIRECT",
        }
    }
}

/// §2.9.2.5 against COBS.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum SignState {
    Actc,
    Open,
}

/// Whether the oddities in the manual's tables are the bank's own, or typos.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Spellings {
    Manual,
    Cobs,
}

impl Spellings {
    pub fn pick<T>(self, manual: T, cobs: T) -> T {
        match self {
            Self::Manual => manual,
            Self::Cobs => cobs,
        }
    }
}

/// Where a statement shows the symbols. §2.9.1.5.2 allows for several places.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SymbolsAs {
    Array,
    String,
    Message,
    EndToEnd,
}

/// The foreign table of §2.9.2.5 says EUR, perhaps only as a copy of the SEPA table.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ForeignCurrency {
    #[serde(rename = "any")]
    Any,
    #[serde(rename = "EUR")]
    Eur,
}

/// The foreign table of §2.9.2.5 demands an IBAN, which many countries do not have.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ForeignIban {
    Optional,
    Mandatory,
}

/// How the status call refuses an unknown order: COBS against the table of §2.9.2.6.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MissingOrderStatus {
    TransactionMissing,
    ParameterInvalid,
}

/// Whether the specific symbol is with the others, or in `paymentInformationIdentification`
/// (§2.9.1.5.2).
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpecificSymbolIn {
    Reference,
    PaymentInformation,
}

/// Where a converted entry shows the sum that the payer sent: the schema of COBS against
/// §2.9.1.5.2.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SentAmountIn {
    Instructed,
    CounterValue,
}
