use std::fmt::Display;

use serde::{Deserialize, Serialize};
use shared::api::{self, ErrorCode, InputError};
use shared::payer::FieldProblem;
use shared::{FieldError, Locale};

/// Every refusal and failure, on its way to becoming an RFC 9457 document.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub status: u16,
    pub code: ErrorCode,
    pub detail: String,
    pub errors: Vec<FieldProblem>,
    /// Seconds.
    pub retry_after: Option<u64>,
    /// Of a statement file.
    pub line: Option<usize>,
    /// For the log only.
    pub cause: Option<String>,
}

impl Problem {
    pub fn new(code: ErrorCode, detail: impl Into<String>) -> Self {
        Self {
            status: code.status(),
            code,
            detail: detail.into(),
            errors: Vec::new(),
            retry_after: None,
            line: None,
            cause: None,
        }
    }

    pub fn not_found(what: &str) -> Self {
        Self::new(ErrorCode::NotFound, format!("There is no such {what}."))
    }

    pub fn invalid(errors: Vec<FieldProblem>) -> Self {
        let detail = "Some fields are not valid.";
        Self {
            errors,
            ..Self::new(ErrorCode::InvalidFields, detail)
        }
    }

    /// For a fault that is found after the request has been read.
    pub fn invalid_field(field: &str, code: &str, message: &str) -> Self {
        Self::invalid(vec![FieldProblem {
            field: field.to_owned(),
            code: code.to_owned(),
            message: format!("{field}: {message}"),
        }])
    }

    pub fn invalid_details(errors: &[FieldError], locale: Locale) -> Self {
        Self::invalid(errors.iter().map(|error| error.problem(locale)).collect())
    }

    /// A fault of ours. The cause is logged and not shown.
    pub fn internal(cause: impl Display) -> Self {
        let detail = "Something went wrong on our side. Try again.";
        Self {
            cause: Some(cause.to_string()),
            ..Self::new(ErrorCode::InternalError, detail)
        }
    }

    /// What the log says of it.
    pub fn reason(&self) -> &str {
        self.cause.as_ref().unwrap_or(&self.detail)
    }

    pub fn document(&self, request_id: &str) -> api::Problem {
        api::Problem {
            kind: "about:blank".to_owned(),
            title: title(self.status).to_owned(),
            status: self.status,
            code: self.code,
            detail: self.detail.clone(),
            errors: self.errors.clone(),
            line: self.line,
            request_id: request_id.to_owned(),
        }
    }
}

impl From<InputError> for Problem {
    fn from(error: InputError) -> Self {
        match error {
            InputError::Json(detail) => Self::new(ErrorCode::InvalidJson, detail),
            InputError::Fields(errors) => Self::invalid(errors),
        }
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

        503 => "Service Unavailable",
        _ => "Internal Server Error",
    }
}
