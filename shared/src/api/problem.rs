//! The API's errors, and the reply that says that all is well.

use schemars::JsonSchema;
use serde::Serialize;

use crate::payer::FieldProblem;
use crate::{Canonical, Failure};

#[derive(Debug, Serialize, JsonSchema)]
pub struct Health {
    pub status: &'static str,
}

/// An RFC 9457 problem document.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Problem {
    #[serde(rename = "type")]
    pub kind: &'static str,
    pub title: &'static str,
    pub status: u16,
    /// Stable, for programs.
    #[schemars(with = "String")]
    pub code: ErrorCode,
    pub detail: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<FieldProblem>,
    pub request_id: String,
}

macro_rules! error_codes {
    ($($variant:ident = $text:literal, $status:literal;)+) => {
        /// The stable name of an error.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum ErrorCode {
            $($variant,)+
            /// An attempt at the bank failed. The code is that of a payment's `last_error`.
            Failure(Failure),
        }

        impl ErrorCode {
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                    Self::Failure(failure) => failure.as_str(),
                }
            }

            pub const fn status(self) -> u16 {
                match self {
                    $(Self::$variant => $status,)+
                    Self::Failure(Failure::BankUnavailable | Failure::OrderUnconfirmed) => 503,
                    Self::Failure(_) => 409,
                }
            }
        }

        impl Canonical for ErrorCode {
            fn to_text(&self) -> String {
                self.as_str().to_owned()
            }

            fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)+
                    _ => Failure::from_name(text).map(Self::Failure),
                }
            }
        }
    };
}

error_codes! {
    InvalidJson = "invalid_json", 400;
    InvalidIdempotencyKey = "invalid_idempotency_key", 400;
    Unauthorized = "unauthorized", 401;
    BankDenied = "bank_denied", 403;
    CrossSite = "cross_site", 403;
    MerchantDisabled = "merchant_disabled", 403;
    OriginNotAllowed = "origin_not_allowed", 403;
    ScopeMissing = "scope_missing", 403;
    NotFound = "not_found", 404;
    MethodNotAllowed = "method_not_allowed", 405;
    AlreadySettled = "already_settled", 409;
    Conflict = "conflict", 409;
    ConnectionNotActive = "connection_not_active", 409;
    LowFunds = "low_funds", 409;
    NoBankOrder = "no_bank_order", 409;
    NoMerchantAccount = "no_merchant_account", 409;
    NotAssignable = "not_assignable", 409;
    NotCancellable = "not_cancellable", 409;
    NotPayable = "not_payable", 409;
    NotRefundable = "not_refundable", 409;
    OrderExists = "order_exists", 409;
    StatementChanged = "statement_changed", 409;
    TooManyRefunds = "too_many_refunds", 409;
    TransferUnavailable = "transfer_unavailable", 409;
    Erased = "erased", 410;
    LinkInactive = "link_inactive", 410;
    BodyTooLarge = "body_too_large", 413;
    BankRefused = "bank_refused", 422;
    IdempotencyKeyReused = "idempotency_key_reused", 422;
    InvalidFields = "invalid_fields", 422;
    RateLimited = "rate_limited", 429;
    InternalError = "internal_error", 500;
    DatabaseUnavailable = "database_unavailable", 503;
    Misconfigured = "misconfigured", 503;
}

crate::serde_as_text!(ErrorCode);
