use std::fmt;
use std::time::Duration;

use serde_json::Value;
use shared::{Failure, Field};

use crate::reply::Node;
use crate::{Response, Unreachable};

macro_rules! codes {
    ($($variant:ident = $text:literal $(| $spelling:literal)*,)+) => {
        /// Every error code of the manual and of RFC 6749.
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Code {
            $($variant,)+
            Unknown(String),
        }

        impl Code {
            pub fn parse(text: &str) -> Self {
                let text = text.trim();
                $(if [$text $(, $spelling)*].iter().any(|each| each.eq_ignore_ascii_case(text)) {
                    return Self::$variant;
                })+
                Self::Unknown(text.chars().take(64).collect())
            }

            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $text,)+
                    Self::Unknown(text) => text,
                }
            }
        }
    };
}

codes! {
    InvalidRequest = "invalid_request",
    InvalidScope = "invalid_scope",
    InvalidRedirectUri = "invalid_redirect_uri",
    InvalidClient = "invalid_client",
    InvalidGrant = "invalid_grant",
    UnauthorizedClient = "unauthorized_client",
    UnsupportedGrantType = "unsupported_grant_type",
    UnsupportedResponseType = "unsupported_response_type",
    AccessDenied = "access_denied",
    InsufficientScope = "insufficient_scope",
    ServerError = "server_error",
    TemporarilyUnavailable = "temporarily_unavailable",
    ParameterMissing = "PARAMETER_MISSING",
    ParameterInvalid = "PARAMETER_INVALID",
    FieldMissing = "FIELD_MISSING",
    FieldInvalid = "FIELD_INVALID" | "filed_invalid",
    Unauthorised = "UNAUTHORISED" | "unauthorized",
    Forbidden = "FORBIDDEN",
    IdNotFound = "ID_NOT_FOUND",
    PageNotFound = "PAGE_NOT_FOUND",
    TransactionMissing = "TRANSACTION_MISSING" | "TRANSACTION_MISS ING",
    NotImplemented = "NOT_IMPLEMENTED",
    SignIdLapsed = "AUTH_LIMIT_EXCEEDED",
    InvalidDebtorAccount = "AC02",
    InvalidCreditorAccount = "AC03",
    InvalidAccountCurrency = "AC09",
    InvalidDebtorCurrency = "AC10",
    TransactionForbidden = "AG01",
    InvalidCurrency = "AM11",
    InvalidAmount = "AM12",
    InvalidChargeBearer = "BE19",
    InvalidDate = "DT01",
    InvalidFormat = "FF01",
    Narrative = "NARR",
    InvalidCreditorBic = "RC07",
    InvalidCreditorBank = "RC10",
}

/// One entry of an error reply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub code: Code,
    /// The path of the field at fault, in the bank's names.
    pub scope: Option<String>,
    /// The bank's own words. They may quote an account number, so keep them out of logs.
    pub message: Option<String>,
}

impl Fault {
    /// What a payer is told of it, and the field that they can mend.
    pub fn failure(&self) -> (Failure, Option<Field>) {
        match self.code {
            Code::InvalidDebtorAccount => {
                (Failure::DebtorAccountRefused, Some(Field::DebtorAccount))
            }
            Code::InvalidAccountCurrency | Code::InvalidDebtorCurrency => {
                (Failure::DebtorCurrencyRefused, Some(Field::DebtorAccount))
            }
            Code::InvalidCreditorAccount => (Failure::CreditorAccountRefused, Some(Field::Account)),
            Code::InvalidCreditorBank => (Failure::CreditorBankRefused, Some(Field::Account)),
            Code::InvalidCreditorBic => (Failure::BicRefused, Some(Field::Bic)),
            Code::InvalidCurrency => (Failure::CurrencyRefused, Some(Field::Currency)),
            Code::InvalidAmount => (Failure::AmountRefused, Some(Field::Amount)),
            Code::InvalidChargeBearer => (Failure::ChargesRefused, Some(Field::ChargeBearer)),
            Code::InvalidDate => (Failure::DateRefused, Some(Field::ExecutionDate)),
            _ => match self.field() {
                Some(field) => (Failure::FieldRefused, Some(field)),
                None => (Failure::OrderRefused, None),
            },
        }
    }

    /// The reason that comes with NARR, which says nothing by itself. A word with six digits or
    /// more may be an account number, and is left out.
    pub fn reason(&self) -> Option<String> {
        let message = self
            .message
            .as_ref()
            .filter(|_| self.code == Code::Narrative)?;
        let is_number = |word: &str| word.bytes().filter(u8::is_ascii_digit).count() >= 6;
        let words = message.split_whitespace();
        let words: Vec<&str> = words
            .map(|word| if is_number(word) { "…" } else { word })
            .collect();
        Some(words.join(" ").chars().take(255).collect())
    }

    /// The field of ours that `scope` points at.
    pub fn field(&self) -> Option<Field> {
        const SCOPES: [(&str, Field); 16] = [
            ("debtoraccount", Field::DebtorAccount),
            ("creditoraccount", Field::Account),
            ("creditoragent", Field::Bic),
            ("creditor.name", Field::Name),
            ("streetname", Field::Street),
            ("buildingnumber", Field::BuildingNumber),
            ("townname", Field::Town),
            ("postcode", Field::PostCode),
            ("country", Field::Country),
            ("amount.currency", Field::Currency),
            ("amount", Field::Amount),
            ("unstructured", Field::Message),
            ("endtoend", Field::EndToEndId),
            ("priority", Field::Priority),
            ("executiondate", Field::ExecutionDate),
            ("chargebearer", Field::ChargeBearer),
        ];
        let scope = self.scope.as_ref()?.to_ascii_lowercase();
        let found = SCOPES.iter().find(|(part, _)| scope.contains(part));
        found.map(|(_, field)| *field)
    }
}

/// A reply whose status is not a success. A gateway's has no faults.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub status: u16,
    pub faults: Vec<Fault>,
    pub retry_after: Option<Duration>,
}

impl Refusal {
    /// Reads COBS's `{"errors": [...]}` and OAuth's `{"error", "error_description"}` alike.
    pub(crate) fn read(response: &Response, now: i64) -> Self {
        let body: Value = serde_json::from_str(&response.body).unwrap_or_default();
        let root = Node::new(&body);
        let faults = root.at("errors").items().chain([root]).filter_map(|entry| {
            Some(Fault {
                code: Code::parse(&entry.text("error")?),
                scope: entry.text("scope"),
                message: entry.text("message|error_description"),
            })
        });
        Self {
            status: response.status,
            faults: faults.collect(),
            retry_after: response
                .retry_after
                .as_deref()
                .and_then(|text| wait(text.trim(), now)),
        }
    }
}

/// Retry-After holds seconds or a date.
fn wait(retry_after: &str, now: i64) -> Option<Duration> {
    if let Ok(seconds) = retry_after.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let until = jiff::fmt::rfc2822::DateTimeParser::new()
        .parse_timestamp(retry_after)
        .ok()?;
    Some(Duration::from_millis(
        (until.as_millisecond() - now).try_into().ok()?,
    ))
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HTTP {}", self.status)?;
        self.faults
            .iter()
            .try_for_each(|fault| write!(f, " {}", fault.code.as_str()))
    }
}

/// Its `Display` holds no secret and no account number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("the bank did not answer: {0}")]
    Unreachable(String),
    #[error("the bank answered {0}")]
    Refused(Refusal),
    #[error("the bank's reply has no usable {0}")]
    Unreadable(&'static str),
}

impl From<Unreachable> for Error {
    fn from(Unreachable(reason): Unreachable) -> Self {
        Self::Unreachable(reason)
    }
}

impl Error {
    pub fn faults(&self) -> &[Fault] {
        match self {
            Self::Refused(refusal) => &refusal.faults,
            _ => &[],
        }
    }

    pub fn has(&self, code: &Code) -> bool {
        self.faults().iter().any(|fault| fault.code == *code)
    }

    pub const fn status(&self) -> Option<u16> {
        match self {
            Self::Refused(refusal) => Some(refusal.status),
            _ => None,
        }
    }

    pub const fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Refused(refusal) => refusal.retry_after,
            _ => None,
        }
    }

    /// Whether the call may have taken effect although it failed.
    pub const fn may_have_acted(&self) -> bool {
        !matches!(self.status(), Some(400..=407 | 409..=499))
    }

    /// Whether the same call may work later.
    pub const fn is_transient(&self) -> bool {
        matches!(self.status(), None | Some(408 | 429 | 500 | 502..))
    }

    /// Citfin answers an expired access token with 403 (§2.9.1.4), where RFC 6750 has 401.
    pub const fn is_access_refused(&self) -> bool {
        matches!(self.status(), Some(401 | 403))
    }

    /// Whether the bank itself, and not a gateway, says that it has no such order. A bank
    /// that is failing may only have failed to find it.
    pub fn is_order_missing(&self) -> bool {
        !self.is_transient() && (self.has(&Code::TransactionMissing) || self.has(&Code::IdNotFound))
    }

    /// The manual's status call has no `TRANSACTION_MISSING`, only `parameter_invalid` (§2.9.2.6).
    /// That code is for a bad header too, and then names it.
    pub fn is_order_id_refused(&self) -> bool {
        let is_id = |scope: &str| scope.eq_ignore_ascii_case("paymentId");
        let refuses_id = |fault: &Fault| {
            fault.code == Code::ParameterInvalid && fault.scope.as_deref().is_none_or(is_id)
        };
        self.is_order_missing() || !self.is_transient() && self.faults().iter().any(refuses_id)
    }
}
