//! Requests and replies, in the few shapes that our routes need.

use futures_util::StreamExt;
use serde::Serialize;
use shared::Locale;
use url::Url;
use worker::{Headers, Request, Response, ResponseBody};

use crate::page;
use crate::problem::Problem;

const MAX_BODY_BYTES: usize = 64 * 1024;

pub struct Incoming {
    request: Request,
    pub method: String,
    pub url: Url,
}

impl Incoming {
    pub fn new(request: Request) -> worker::Result<Self> {
        Ok(Self {
            // `Request::method` reads any method that it does not know as GET.
            method: request.inner().method(),
            url: request.url()?,
            request,
        })
    }

    pub fn header(&self, name: &str) -> Option<String> {
        self.request.headers().get(name).ok().flatten()
    }

    /// The manual writes `Code` and `State`, so names match in any letter case.
    pub fn parameter(&self, name: &str) -> Option<String> {
        let found = self
            .url
            .query_pairs()
            .find(|(given, _)| given.eq_ignore_ascii_case(name));
        found
            .map(|(_, value)| value.into_owned())
            .filter(|value| !value.is_empty())
    }

    pub fn bearer(&self) -> Option<String> {
        let header = self.header("authorization")?;
        let (scheme, token) = header.split_once(' ')?;
        scheme
            .eq_ignore_ascii_case("bearer")
            .then(|| token.trim().to_owned())
    }

    /// The language that the URL asks for.
    pub fn lang(&self) -> Option<Locale> {
        Locale::from_tag(&self.parameter("lang")?)
    }

    /// For a page that has no payment to take its language from.
    pub fn readers_locale(&self) -> Locale {
        let accepted = self.header("accept-language").unwrap_or_default();
        let first_known = accepted.split([',', ';']).find_map(Locale::from_tag);
        self.lang().or(first_known).unwrap_or(Locale::En)
    }

    fn declared_length(&self) -> Option<usize> {
        if self.header("transfer-encoding").is_some() {
            return None;
        }
        let length = self.header("content-length")?.parse::<u64>().ok()?;
        Some(length.try_into().unwrap_or(usize::MAX))
    }

    pub fn refuse_large_body(&self) -> Result<(), Problem> {
        within_limit(self.declared_length().unwrap_or(0))
    }

    /// HTTP holds a body to its declared length, so that one is read in one go, which is faster.
    /// With no length, reading stops as soon as the body is over the limit.
    pub async fn body(&mut self) -> Result<String, Problem> {
        let cut_short = |_| Problem::new(400, "invalid_json", "The body was cut short.");
        let mut bytes = Vec::new();
        if let Some(length) = self.declared_length() {
            within_limit(length)?;
            bytes = self.request.bytes().await.map_err(cut_short)?;
            within_limit(bytes.len())?;
        } else if self.request.inner().body().is_some() {
            let mut stream = self.request.stream()?;
            while let Some(chunk) = stream.next().await {
                bytes.extend(chunk.map_err(cut_short)?);
                within_limit(bytes.len())?;
            }
        }
        String::from_utf8(bytes)
            .map_err(|_| Problem::new(400, "invalid_json", "The body is not UTF-8."))
    }
}

fn within_limit(length: usize) -> Result<(), Problem> {
    if length > MAX_BODY_BYTES {
        return Err(Problem::new(
            413,
            "body_too_large",
            "The body is over the limit of 64 KiB.",
        ));
    }
    Ok(())
}

pub struct Reply {
    pub status: u16,
    headers: Vec<(&'static str, String)>,
    body: Option<Vec<u8>>,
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
        Self::content(status, "text/html; charset=utf-8", html)
            .with(
                "content-security-policy",
                &page::content_security_policy(origins),
            )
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

    pub fn into_response(self) -> worker::Result<Response> {
        let headers = Headers::new();
        if self
            .headers
            .iter()
            .all(|(name, _)| *name != "cache-control")
        {
            headers.set("cache-control", "no-store")?;
        }
        headers.set("x-content-type-options", "nosniff")?;
        // A payment's URL is what lets one see it, so no other site may learn it.
        headers.set("referrer-policy", "same-origin")?;
        for (name, value) in &self.headers {
            headers.append(name, value)?;
        }
        let body = self.body.map_or(ResponseBody::Empty, ResponseBody::Body);
        Ok(Response::builder()
            .with_status(self.status)
            .with_headers(headers)
            .body(body))
    }
}
