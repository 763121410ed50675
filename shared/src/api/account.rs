//! A merchant's own settings and keys.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::format::{self, Format};
use super::{Matching, MatchingParams, MerchantAccount, Provider, request};
use crate::named;
use crate::time::Timestamp;

request! {
    /// The body of `PATCH /v1/account`. It keeps the fields that it does not name.
    pub struct ChangeAccount {
        /// The origins whose pages may show the form.
        allowed_origins: Vec<String> = format::origins(),
        /// A public https URL. Null removes it.
        webhook_url: String = format::webhook_url(),
        matching: MatchingParams = format::object::<MatchingParams>(),
    }

    /// The body of `POST /v1/keys`.
    pub struct CreateKey {
        /// Who or what uses it.
        name: String = format::text(70),
        /// A key that may only read gets 403 for any change.
        access: String = format::one_of(Access::NAMES),
    }
    required [name, access]
    schema { "examples": [{ "name": "Bookkeeper", "access": "read" }] }
}

named! {
    /// What a key may do.
    #[derive(Default)]
    pub enum Access {
        Read = "read",
        #[default]
        Full = "full",
    }
}

/// A merchant as it sees itself. Only the operator can change `name` and `accounts`.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AccountSettings {
    pub id: String,
    pub name: String,
    pub accounts: Vec<MerchantAccount>,
    pub allowed_origins: Vec<String>,
    pub webhook_url: Option<String>,
    #[serde(default)]
    pub matching: Matching,
    pub created_at: Timestamp,
    /// Those that this edge can make a connection to.
    pub providers: Vec<Provider>,
    /// The one that made this request.
    pub key: Key,
    /// Only when it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub webhook_secret: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Key {
    pub id: String,
    /// Null for a key that the operator has issued.
    pub name: Option<String>,
    pub access: Access,
    /// The end of its secret, where that was recorded.
    pub last4: Option<String>,
    pub created_at: Option<Timestamp>,
    /// Set once the operator has rotated the merchant's keys.
    pub expires_at: Option<Timestamp>,
    /// Only when it is new.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secret_key: Option<String>,
}
