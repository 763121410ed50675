use std::fmt::Display;

use serde::{Deserialize, Serialize};
use shared::payer::FieldProblem;
use shared::{FieldError, Locale};

/// Every refusal and failure, on its way to becoming an RFC 9457 document.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub status: u16,
    pub code: String,
    pub detail: String,
    pub errors: Vec<FieldProblem>,
    /// Seconds.
    pub retry_after: Option<u64>,
    /// For the log only.
    pub cause: Option<String>,
}

impl Problem {
    pub fn new(status: u16, code: &str, detail: impl Into<String>) -> Self {
        Self {
            status,
            code: code.to_owned(),
            detail: detail.into(),
            errors: Vec::new(),
            retry_after: None,
            cause: None,
        }
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(404, "not_found", format!("There is no such {what}."))
    }

    pub fn invalid(errors: Vec<FieldProblem>) -> Self {
        let detail = "Some fields are not valid.";
        Self {
            errors,
            ..Self::new(422, "invalid_fields", detail)
        }
    }

    pub fn invalid_details(errors: &[FieldError], locale: Locale) -> Self {
        Self::invalid(
            errors
                .iter()
                .map(|error| field_problem(*error, locale))
                .collect(),
        )
    }

    /// A fault of ours. The cause is logged and not shown.
    pub fn internal(cause: impl Display) -> Self {
        Self {
            cause: Some(cause.to_string()),
            ..Self::new(
                500,
                "internal_error",
                "Something went wrong on our side. Try again.",
            )
        }
    }

    pub fn document(&self, request_id: &str) -> Document {
        Document {
            kind: "about:blank",
            title: title(self.status),
            status: self.status,
            code: self.code.clone(),
            detail: self.detail.clone(),
            errors: self.errors.clone(),
            request_id: request_id.to_owned(),
        }
    }
}

/// An RFC 9457 problem document.
#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Problem")
)]
pub struct Document {
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    status: u16,
    /// Stable, for programs.
    code: String,
    detail: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<FieldProblem>,
    request_id: String,
}

pub fn field_problem(error: FieldError, locale: Locale) -> FieldProblem {
    FieldProblem {
        field: error.field.as_str().to_owned(),
        code: error.cause.code().to_owned(),
        message: error.message(locale),
    }
}

const fn title(status: u16) -> &'static str {
    match status {
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        409 => "Conflict",
        410 => "Gone",
        413 => "Content Too Large",
        422 => "Unprocessable Content",
        429 => "Too Many Requests",
        502 => "Bad Gateway",
        503 => "Service Unavailable",
        _ => "Internal Server Error",
    }
}
