use std::time::Duration;

use serde_json::Value;
use shared::Secret;
use url::Url;

use crate::{Error, Method, Refusal, Request, Settings, Transport};

const TIMEOUT: Duration = Duration::from_secs(10);
const ATTEMPTS: u32 = 3;
const FIRST_BACKOFF_MS: u32 = 200;
/// A payer may be waiting, so a longer Retry-After goes back to the caller with the error.
const LONGEST_PAUSE: Duration = Duration::from_secs(3);
/// No new attempt starts this long after the first.
const PATIENCE_MS: i64 = 8_000;

/// The bank's API. Its calls are in the modules named after their resources.
pub struct Client<'a, T> {
    transport: &'a T,
    pub(crate) settings: &'a Settings,
}

impl<'a, T: Transport> Client<'a, T> {
    pub const fn new(transport: &'a T, settings: &'a Settings) -> Self {
        Self {
            transport,
            settings,
        }
    }

    /// A request with the headers of §2.9.2.3, which asks for Content-Type even with no body.
    pub(crate) fn request(
        &self,
        operation: &'static str,
        method: Method,
        path: &[&str],
    ) -> Request {
        let mut headers = vec![
            ("Content-Type", "application/json".to_owned()),
            ("Accept", "application/json".to_owned()),
            ("TPP-Name", self.settings.tpp_name.clone()),
        ];
        let licence = self.settings.tpp_licence.clone();
        headers.extend(licence.map(|licence| ("TPP-Identification", licence)));
        Request {
            operation,
            method,
            url: below(&self.settings.api_url, path),
            headers,
            body: None,
            timeout: TIMEOUT,
        }
    }

    pub(crate) async fn send_once(&self, request: &Request) -> Result<Reply, Error> {
        let response = self.transport.send(request).await?;
        if !(200..300).contains(&response.status) {
            return Err(Error::Refused(Refusal::read(
                &response,
                self.transport.now(),
            )));
        }
        let body = response.body.trim_start_matches('\u{feff}').trim();
        if body.is_empty() {
            return Ok(Reply(Value::Null));
        }
        serde_json::from_str(body)
            .map(Reply)
            .map_err(|_| Error::Unreadable("JSON"))
    }

    /// Only for calls that do no harm when they take effect twice.
    pub(crate) async fn send_with_retries(&self, request: &Request) -> Result<Reply, Error> {
        let started = self.transport.now();
        let mut attempt = 1;
        loop {
            let error = match self.send_once(request).await {
                Err(error) if error.is_transient() => error,
                settled => return settled,
            };
            let backoff = FIRST_BACKOFF_MS << (attempt - 1);
            let jittered = backoff / 2 + self.transport.random() % backoff;
            let asked = error.retry_after().unwrap_or_default();
            let pause = asked.max(Duration::from_millis(jittered.into()));
            let out_of_patience = self.transport.now() - started > PATIENCE_MS;
            if attempt == ATTEMPTS || pause > LONGEST_PAUSE || out_of_patience {
                return Err(error);
            }
            self.transport.pause(pause).await;
            attempt += 1;
        }
    }
}

/// The body of a successful reply.
pub(crate) struct Reply(Value);

impl Reply {
    pub const fn root(&self) -> crate::reply::Node<'_> {
        crate::reply::Node::new(&self.0)
    }
}

impl Request {
    pub(crate) fn bearer(mut self, token: &Secret) -> Self {
        self.headers
            .push(("Authorization", format!("Bearer {}", token.expose())));
        self
    }

    pub(crate) fn json(mut self, body: &Value) -> Self {
        self.body = Some(body.to_string());
        self
    }

    pub(crate) fn form(mut self, pairs: &[(&str, &str)]) -> Self {
        let mut form = url::form_urlencoded::Serializer::new(String::new());
        self.body = Some(form.extend_pairs(pairs).finish());
        self.headers.retain(|(name, _)| *name != "Content-Type");
        self.headers.push((
            "Content-Type",
            "application/x-www-form-urlencoded".to_owned(),
        ));
        self
    }

    pub(crate) const fn within(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }
}

/// Appends path segments, escaping each: ids come from outside.
pub(crate) fn below(base: &Url, path: &[&str]) -> Url {
    let mut url = base.clone();
    if let Ok(mut segments) = url.path_segments_mut() {
        // No escape keeps `..` a name, and URLs drop tabs, so such an id stands in as one that
        // nothing has.
        let is_name = |id: &str| id.chars().any(|c| c != '.' && !c.is_ascii_control());
        let names = path.iter().map(|id| if is_name(id) { id } else { "-" });
        segments.pop_if_empty().extend(names);
    }
    url
}
