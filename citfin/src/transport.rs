use std::time::Duration;

use url::Url;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Get,
    Post,
    Put,
    Delete,
}

impl Method {
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Get => "GET",
            Self::Post => "POST",
            Self::Put => "PUT",
            Self::Delete => "DELETE",
        }
    }
}

/// Holds secrets, and therefore has no `Debug`.
#[derive(Clone)]
pub struct Request {
    /// A name for logs, which must not hold the URL or the body.
    pub operation: &'static str,
    pub method: Method,
    pub url: Url,
    pub headers: Vec<(&'static str, String)>,
    pub body: Option<String>,
    /// For the whole exchange, the reply's body included.
    pub timeout: Duration,
}

#[derive(Clone)]
pub struct Response {
    pub status: u16,
    pub retry_after: Option<String>,
    pub body: String,
}

/// No reply came, for this reason. The bank may have acted all the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreachable(pub String);

/// What the client needs of its runtime: mutual TLS, a clock and chance.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Transport {
    /// Sends once, and follows no redirect.
    async fn send(&self, request: &Request) -> Result<Response, Unreachable>;

    async fn pause(&self, duration: Duration);

    /// Unix time in milliseconds.
    fn now(&self) -> i64;

    fn random(&self) -> u32;
}
