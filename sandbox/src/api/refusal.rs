//! The API's errors, in the shapes of COBS and of OAuth.

use axum::response::{IntoResponse, Response};
use axum::{Json, http::StatusCode};
use serde::Serialize;
use serde_json::json;

#[derive(Clone, Serialize)]
pub struct Problem {
    pub error: String,
    /// The path of the field, or the name of the header.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<String>,
    pub message: String,
}

#[derive(Clone)]
pub struct Refusal {
    pub status: StatusCode,
    pub problems: Vec<Problem>,
}

impl Refusal {
    pub fn new(status: StatusCode, code: &str, message: &str) -> Self {
        let problem = Problem {
            error: code.to_owned(),
            scope: None,
            message: message.to_owned(),
        };
        Self {
            status,
            problems: vec![problem],
        }
    }

    pub fn bad_request(code: &str, message: &str) -> Self {
        Self::new(StatusCode::BAD_REQUEST, code, message)
    }

    pub fn about(mut self, scope: &str) -> Self {
        for problem in &mut self.problems {
            problem.scope = Some(scope.to_owned());
        }
        self
    }

    /// COBS writes every code in capitals, and has no `filed_invalid`.
    pub fn spelled_as_in_cobs(mut self) -> Self {
        for problem in &mut self.problems {
            problem.error = problem
                .error
                .replace("filed_", "field_")
                .to_ascii_uppercase();
        }
        self
    }

    pub fn into_cobs(self) -> Response {
        (self.status, Json(json!({ "errors": self.problems }))).into_response()
    }

    /// RFC 6749 §5.2 has room for one error.
    pub fn into_oauth(self) -> Response {
        let body = self
            .problems
            .first()
            .map(|problem| json!({ "error": problem.error, "error_description": problem.message }));
        (self.status, Json(body)).into_response()
    }
}
