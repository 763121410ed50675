//! The API's errors.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Failure;
use crate::payer::FieldProblem;

/// An RFC 9457 problem document.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Problem {
    #[serde(rename = "type")]
    pub kind: String,
    pub title: String,
    pub status: u16,
    /// Stable, for programs.
    #[schemars(with = "String")]
    pub code: ErrorCode,
    pub detail: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<FieldProblem>,
    /// Where a statement file is at fault, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    pub request_id: String,
}

/// The stable name of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ErrorCode {
    InvalidJson,
    InvalidIdempotencyKey,
    NotAWebsocket,
    Unauthorized,
    BankDenied,
    CrossSite,
    MerchantDisabled,
    OriginNotAllowed,
    ReadOnlyKey,
    ScopeMissing,
    NotFound,
    MethodNotAllowed,
    AlreadySettled,
    Conflict,
    ConnectionNotActive,
    LastFullKey,
    LowFunds,
    NoBankOrder,
    NoMerchantAccount,
    NoWebhookUrl,
    NotAssignable,
    NotCancellable,
    NotErasable,
    NotPayable,
    NotRefundable,
    NotRepeat,
    NotSupported,
    OrderExists,
    RefundExists,
    StatementChanged,
    TooManyKeys,
    TooManyRefunds,
    TransferUnavailable,
    Erased,
    LinkInactive,
    LinkPaid,
    BodyTooLarge,
    BankRefused,
    IdempotencyKeyReused,
    InvalidFields,
    InvalidStatement,
    RateLimited,
    InternalError,
    DatabaseUnavailable,
    Upgrading,
    Misconfigured,
    /// An attempt at the bank failed. The code is that of a payment's `last_error`.
    #[serde(untagged)]
    Failure(Failure),
}

impl ErrorCode {
    pub const fn status(self) -> u16 {
        match self {
            Self::InvalidJson | Self::InvalidIdempotencyKey | Self::NotAWebsocket => 400,
            Self::Unauthorized => 401,
            Self::BankDenied
            | Self::CrossSite
            | Self::MerchantDisabled
            | Self::OriginNotAllowed
            | Self::ReadOnlyKey
            | Self::ScopeMissing => 403,
            Self::NotFound => 404,
            Self::MethodNotAllowed => 405,
            Self::Erased | Self::LinkInactive | Self::LinkPaid => 410,
            Self::BodyTooLarge => 413,
            Self::BankRefused
            | Self::IdempotencyKeyReused
            | Self::InvalidFields
            | Self::InvalidStatement => 422,
            Self::RateLimited => 429,
            Self::InternalError => 500,
            Self::DatabaseUnavailable
            | Self::Upgrading
            | Self::Misconfigured
            | Self::Failure(Failure::BankUnavailable | Failure::OrderUnconfirmed) => 503,
            // The record's present state does not allow the request.
            _ => 409,
        }
    }
}
