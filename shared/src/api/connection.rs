//! A connection, and what can be asked through one.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::format::{self, Format, any, bank_text, object, one_of, text};
use super::{ErrorCode, request};
use crate::funds::AUTHENTICATION_METHODS;
use crate::time::Timestamp;
use crate::{Date, Failure, Locale, Scope, named};

request! {
    /// The body of `POST /v1/connections`.
    pub struct CreateConnection {
        /// By default `citfin`.
        provider: String = one_of(Provider::NAMES),
        /// For `fio` alone: an API token from internet banking. It is never shown again.
        token: String = any(),
        /// By default `aisp` alone, and the holder is offered `pisp` too, for later refunds.
        scopes: Vec<String> = format::strings(1, 10, one_of(Scope::NAMES)),
        /// The shop's own name for it. Lists can be searched by it.
        reference: String = text(255),
        return_url: String = format::url(),
        locale: String = one_of(Locale::NAMES),
    }

    /// The query of an account's transactions. A cursor carries its own days.
    pub struct StatementQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// At most two years back. By default 30 days before `to`.
        from: Date = format::day(),
        /// The last day, by default today in Prague.
        to: Date = format::day(),
    }

    /// The body of `POST /v1/connections/{id}/funds-checks`.
    pub struct CheckFunds {
        /// An account's id, its IBAN or its Czech number.
        account: String = format::account(),
        currency: String = format::currency(),
        amount: String = format::amount(),
        authentication_method: String = one_of(AUTHENTICATION_METHODS),
        card: CardParams = object::<CardParams>(),
        merchant: CardMerchantParams = object::<CardMerchantParams>(),
    }
    required [account, amount, currency]

    pub struct CardParams {
        holder_name: String = bank_text(45),
        /// With at most 12 digits, as in 1234********6789.
        masked_pan: String = text(30),
    }
    required [masked_pan]

    pub struct CardMerchantParams {
        id: String = bank_text(35),
        r#type: String = bank_text(4),
        short_name: String = bank_text(35),
        common_name: String = bank_text(70),
        address: String = bank_text(140),
        country: String = format::country(),
        /// ISO 18245.
        category_code: String = format::digits(|| json!({ "pattern": "^[0-9]{4}$" })),
    }
    required [id, short_name, common_name, category_code]
}

named! {
    #[derive(Default)]
    pub enum Provider {
        /// A PSD2 consent.
        #[default]
        Citfin = "citfin",
        /// A token of Fio's API, which reads one account of the merchant's.
        Fio = "fio",
    }
}

named! {
    pub enum ConnectionStatus {
        /// Nobody has consented yet.
        Pending = "pending",
        Active = "active",
        /// Its 90 days are over, nobody consented within 7, or Fio has refused its token for 7.
        Expired = "expired",
        /// Ended at the bank.
        Withdrawn = "withdrawn",
        /// Ended by the merchant.
        Revoked = "revoked",
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Connection {
    pub id: String,
    /// Redirects to the bank's consent page, while the connection is pending.
    pub url: String,
    pub status: ConnectionStatus,
    pub version: u32,
    pub provider: Provider,
    /// Those asked for while it is pending, and those granted from then on.
    pub scopes: Vec<Scope>,
    pub reference: Option<String>,
    pub return_url: Option<String>,
    pub created_at: Timestamp,
    /// Fio does not tell, so there it is the longest life of a token that is not renewed.
    pub expires_at: Timestamp,
    /// Why the last attempt to consent did not go through.
    pub last_error: Option<Failure>,
    /// When it last read a statement of the merchant's to its end.
    pub last_read_at: Option<Timestamp>,
    /// Set while reading fails.
    pub read_error: Option<ReadError>,
}

/// Why a connection cannot read the merchant's statement.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ReadError {
    /// As in a problem document.
    #[schemars(with = "String")]
    pub code: ErrorCode,
    /// Says what to do.
    pub message: String,
    pub since: Timestamp,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Funds {
    pub sufficient: bool,
}
