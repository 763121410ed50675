//! A reply, in the few shapes that our routes need.

use serde::Serialize;

use super::page;
use crate::problem::Problem;

#[derive(Clone)]
pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: Option<Vec<u8>>,
}

impl Reply {
    pub const fn empty(status: u16) -> Self {
        Self {
            status,
            headers: Vec::new(),
            body: None,
        }
    }

    pub fn content(status: u16, content_type: &str, body: impl Into<Vec<u8>>) -> Self {
        let body = Some(body.into());
        Self {
            body,
            ..Self::empty(status)
        }
        .with("content-type", content_type)
    }

    pub fn json(status: u16, value: &impl Serialize) -> Result<Self, Problem> {
        let body = serde_json::to_string(value).map_err(Problem::internal)?;
        Ok(Self::content(status, "application/json", body))
    }

    pub fn page(status: u16, html: String) -> Self {
        Self::page_leading_to(&[], status, html)
    }

    /// A page whose forms may end up at other origins.
    pub fn page_leading_to(origins: &[String], status: u16, html: String) -> Self {
        let policy = page::content_security_policy(origins);
        Self::content(status, "text/html; charset=utf-8", html)
            .with("content-security-policy", &policy)
            .with("x-frame-options", "DENY")
    }

    pub fn redirect(url: &str) -> Self {
        Self::empty(303).with("location", url)
    }

    pub fn problem(problem: &Problem, request_id: &str) -> Self {
        let body = serde_json::to_string(&problem.document(request_id)).unwrap_or_default();
        let reply = Self::content(problem.status, "application/problem+json", body);
        if problem.status == 401 {
            reply.with("www-authenticate", "Bearer")
        } else {
            reply
        }
    }

    #[must_use]
    pub fn with(mut self, name: &'static str, value: &str) -> Self {
        self.headers.push((name, value.to_owned()));
        self
    }

    /// Adds the headers that every reply has.
    #[must_use]
    pub fn with_defaults(mut self) -> Self {
        let is_cache_control = |(name, _): &(&str, _)| *name == "cache-control";
        if !self.headers.iter().any(is_cache_control) {
            self = self.with("cache-control", "no-store");
        }
        self.with("x-content-type-options", "nosniff")
            // A payment's URL is what lets one see it, so no other site may learn it.
            .with("referrer-policy", "same-origin")
    }
}
