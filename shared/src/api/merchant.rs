//! A merchant, as the operator adds, changes and sees one.

#![expect(
    clippy::doc_markdown,
    reason = "the OpenAPI file has its example as plain text"
)]

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::{Matching, MatchingParams, request};
use crate::time::{DAY, Millis, Timestamp};
use crate::{Account, Bic, Currency};

pub const ROTATION_OVERLAP: Millis = DAY;

request! {
    /// The body that adds or changes a merchant. A change keeps the fields that it does not name.
    pub struct ChangeMerchant {
        name: String = format::detail(70),
        accounts: Vec<AccountParams> = format::objects::<AccountParams>(1, 50),
        /// The origins, such as https://shop.example, whose pages may show the form.
        allowed_origins: Vec<String> = format::origins(),
        /// A public https URL. Null removes it.
        webhook_url: String = format::webhook_url(),
        matching: MatchingParams = format::object::<MatchingParams>(),
        disabled: bool = format::flag(),
    }

    pub struct AccountParams {
        /// Absent for an account that takes every other currency. A currency's first account is its default.
        currency: String = format::currency(),
        /// Required unless the account is Czech or Slovak.
        bic: String = format::bic(),
        account: String = format::account(),
    }
    required [account]

    /// The body that rotates a secret key or a webhook secret.
    pub struct RotateSecret {
        /// For how many seconds the old one still works.
        overlap: i64 = format::seconds(0, ROTATION_OVERLAP),
    }
}

/// A merchant as the admin API shows it.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Merchant {
    pub id: String,
    pub name: String,
    pub accounts: Vec<MerchantAccount>,
    pub allowed_origins: Vec<String>,
    pub webhook_url: Option<String>,
    pub matching: Matching,
    pub disabled: bool,
    pub created_at: Timestamp,
    /// Only when it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secret_key: Option<String>,
    /// Only when it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webhook_secret: Option<String>,
}

/// Where a merchant is paid.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct MerchantAccount {
    /// Null for an account that takes every other currency.
    pub currency: Option<Currency>,
    /// An IBAN, where the account has one.
    pub account: Account,
    pub bic: Option<Bic>,
}
