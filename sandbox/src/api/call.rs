//! One API request, read to its end.

use std::collections::HashMap;

use axum::extract::{FromRequest, Path, Request};
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use axum::{RequestExt, body::Bytes};
use serde_json::Value;

use super::Refusal;
use crate::{form::Form, tpp::Tpp};

pub struct Call {
    /// `None` when no certificate was presented.
    pub tpp: Option<Tpp>,
    pub body: Bytes,
    pub query: Form,
    headers: HeaderMap,
    path: HashMap<String, String>,
}

impl Call {
    pub fn header(&self, name: &str) -> Option<&[u8]> {
        let value = self.headers.get(name)?.as_bytes();
        (!value.is_empty()).then_some(value)
    }

    pub fn has_media_type(&self, expected: &str) -> bool {
        let header = self.header("Content-Type").unwrap_or_default();
        let media_type = header.split(|&b| b == b';').next().unwrap_or_default();
        media_type
            .trim_ascii()
            .eq_ignore_ascii_case(expected.as_bytes())
    }

    pub fn bearer_token(&self) -> Option<&str> {
        let header = str::from_utf8(self.header("Authorization")?).ok()?;
        let (scheme, token) = header.split_once(' ')?;
        scheme.eq_ignore_ascii_case("Bearer").then(|| token.trim())
    }

    pub fn path(&self, name: &str) -> Option<&str> {
        self.path.get(name).map(String::as_str)
    }

    pub fn json(&self) -> Result<Value, Refusal> {
        serde_json::from_slice(&self.body)
            .ok()
            .filter(Value::is_object)
            .ok_or_else(|| Refusal::bad_request("FF01", "the body is not a JSON object"))
    }
}

impl<S: Sync> FromRequest<S> for Call {
    type Rejection = Response;

    async fn from_request(mut request: Request, _: &S) -> Result<Self, Response> {
        let path = request.extract_parts::<Path<_>>().await;
        let Path(path) = path.map_err(IntoResponse::into_response)?;
        Ok(Self {
            tpp: request.extensions_mut().remove::<Option<Tpp>>().flatten(),
            headers: request.headers().clone(),
            path,
            query: Form::parse(request.uri().query().unwrap_or_default()),
            body: Bytes::from_request(request, &())
                .await
                .map_err(IntoResponse::into_response)?,
        })
    }
}
