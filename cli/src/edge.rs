//! Calling the edge with a merchant's or the operator's key.

use std::borrow::Cow;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};
use shared::api::ErrorCode;
use ureq::tls::RootCerts;
use url::Url;

use crate::failure::{Exit, Failure, Result};
use crate::http::{self, HttpClient};
use crate::terminal;
use crate::typed::{given, required};

/// The edge may itself wait for several calls to the bank.
const TIMEOUT: Duration = Duration::from_mins(1);
/// An upload gets the time that it takes at 256 kbit/s, on top of the usual.
const MIN_UPLOAD_BYTES_PER_SECOND: usize = 32_000;
const MAX_RETRIES: u32 = 10;
const MAX_RETRY_AFTER_SECONDS: u64 = 300;

#[derive(clap::Args)]
pub struct EdgeUrl {
    /// The edge, such as https://pay.example.com
    #[arg(long, env = "PAYBYBANK_URL", global = true)]
    #[arg(help_heading = "Edge")]
    url: Option<String>,
}

impl EdgeUrl {
    pub fn is_given(&self) -> bool {
        given(self.url.as_ref()).is_some()
    }

    pub fn url(&self) -> Result<Url> {
        http::base_url(
            "--url",
            required(self.url.as_ref(), "--url", "PAYBYBANK_URL")?,
        )
    }

    /// For the routes that need no key.
    pub fn open(&self) -> Result<Edge> {
        let url = self.url()?;
        let http = HttpClient::new(&url, RootCerts::WebPki, None);
        Ok(Edge {
            http,
            url,
            key: None,
            timeout: TIMEOUT,
        })
    }

    fn open_with(&self, key: Option<&String>, option: &str, variable: &str) -> Result<Edge> {
        let edge = self.open()?;
        let key = required(key, option, variable)?;
        if key.contains(char::is_control) {
            return Err(Failure::usage(format!(
                "{option} must be one line of text."
            )));
        }
        Ok(Edge {
            key: Some(key.to_owned()),
            ..edge
        })
    }
}

#[derive(clap::Args)]
pub struct MerchantAuth {
    #[command(flatten)]
    address: EdgeUrl,
    /// The merchant's secret key. Prefer the variable: other users can see a command line
    #[arg(long, env = "PAYBYBANK_SECRET_KEY", global = true)]
    #[arg(value_name = "KEY", help_heading = "Edge")]
    secret_key: Option<String>,
}

impl MerchantAuth {
    pub fn open(&self) -> Result<Edge> {
        self.address.open_with(
            self.secret_key.as_ref(),
            "--secret-key",
            "PAYBYBANK_SECRET_KEY",
        )
    }
}

#[derive(clap::Args)]
pub struct OperatorAuth {
    #[command(flatten)]
    pub address: EdgeUrl,
    /// The edge's admin key. Prefer the variable: other users can see a command line
    #[arg(long, env = "PAYBYBANK_ADMIN_KEY", global = true)]
    #[arg(value_name = "KEY", allow_hyphen_values = true, help_heading = "Edge")]
    admin_key: Option<String>,
}

impl OperatorAuth {
    pub fn has_key(&self) -> bool {
        given(self.admin_key.as_ref()).is_some()
    }

    pub fn open(&self) -> Result<Edge> {
        self.address.open_with(
            self.admin_key.as_ref(),
            "--admin-key",
            "PAYBYBANK_ADMIN_KEY",
        )
    }
}

#[derive(clap::Args)]
pub struct Idempotency {
    /// Makes the command safe to repeat: the same key and options give the same result
    #[arg(long, value_name = "KEY", value_parser = idempotency_key)]
    idempotency_key: Option<String>,
}

fn idempotency_key(text: &str) -> Result<String, &'static str> {
    let is_printable = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    let fits = is_printable && !text.trim().is_empty() && text.len() <= 255;
    fits.then(|| text.to_owned())
        .ok_or("Use 1 to 255 ASCII characters.")
}

fn random_key() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| {
        Failure::failed(format!("The system gives no random numbers: {error}."))
    })?;
    Ok(format!("{:032x}", u128::from_ne_bytes(bytes)))
}

pub struct Edge {
    http: HttpClient,
    url: Url,
    key: Option<String>,
    timeout: Duration,
}

struct Body<'a> {
    content_type: &'static str,
    bytes: Cow<'a, [u8]>,
}

impl Body<'_> {
    fn json(value: &impl Serialize) -> Self {
        Self {
            content_type: "application/json",
            bytes: json!(value).to_string().into_bytes().into(),
        }
    }

    fn upload_time(&self) -> Duration {
        Duration::from_secs((self.bytes.len() / MIN_UPLOAD_BYTES_PER_SECOND) as u64)
    }
}

impl Edge {
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    pub fn get(&self, path: &[&str]) -> Result<Value> {
        self.call("GET", &self.url_for(path)?, None, None)
    }

    pub fn query(&self, path: &[&str], query: &impl Serialize) -> Result<Value> {
        self.call("GET", &self.url_with_query(path, query)?, None, None)
    }

    /// Posts a file's bytes as they are, since the edge detects their encoding.
    pub fn upload(&self, path: &[&str], query: &impl Serialize, bytes: &[u8]) -> Result<Value> {
        let body = Body {
            content_type: "application/octet-stream",
            bytes: bytes.into(),
        };
        self.call(
            "POST",
            &self.url_with_query(path, query)?,
            Some(&body),
            None,
        )
    }

    /// Posts to a route that takes no body.
    pub fn act(&self, path: &[&str]) -> Result<Value> {
        self.post(path, &json!({}))
    }

    pub fn post(&self, path: &[&str], body: &impl Serialize) -> Result<Value> {
        self.call("POST", &self.url_for(path)?, Some(&Body::json(body)), None)
    }

    pub fn patch(&self, path: &[&str], body: &impl Serialize) -> Result<Value> {
        self.call("PATCH", &self.url_for(path)?, Some(&Body::json(body)), None)
    }

    pub fn delete(&self, path: &[&str]) -> Result<Value> {
        self.call("DELETE", &self.url_for(path)?, None, None)
    }

    /// Always sends a key, so that a lost reply need not lead to a second payment or refund.
    pub fn create(
        &self,
        path: &[&str],
        body: &impl Serialize,
        idempotency: Idempotency,
    ) -> Result<Value> {
        let key = idempotency.idempotency_key.map_or_else(random_key, Ok)?;
        let body = Body::json(body);
        let created = self.call("POST", &self.url_for(path)?, Some(&body), Some(&key));
        created.map_err(|failure| {
            if failure.exit == Exit::Unreachable
                || failure.code.is_none()
                || failure.has_code(ErrorCode::InternalError)
            {
                failure.note(format!(
                    "To try again without making a second one, use --idempotency-key {key}"
                ))
            } else {
                failure
            }
        })
    }

    fn url_for(&self, path: &[&str]) -> Result<Url> {
        let mut url = self.url.clone();
        if let Ok(mut segments) = url.path_segments_mut() {
            segments.pop_if_empty();
            for id in path {
                segments.push(http::segment(id)?);
            }
        }
        Ok(url)
    }

    fn url_with_query(&self, path: &[&str], query: &impl Serialize) -> Result<Url> {
        let mut url = self.url_for(path)?;
        for (name, value) in json!(query).as_object().into_iter().flatten() {
            let text = value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned);
            url.query_pairs_mut().append_pair(name, &text);
        }
        Ok(url)
    }

    fn call(
        &self,
        method: &str,
        url: &Url,
        body: Option<&Body<'_>>,
        idempotency_key: Option<&str>,
    ) -> Result<Value> {
        let mut headers = vec![("Accept", "application/json".to_owned())];
        headers.extend(
            self.key
                .as_ref()
                .map(|key| ("Authorization", format!("Bearer {key}"))),
        );
        headers.extend(body.map(|body| ("Content-Type", body.content_type.to_owned())));
        headers.extend(idempotency_key.map(|key| ("Idempotency-Key", key.to_owned())));
        let timeout = self.timeout + body.map(Body::upload_time).unwrap_or_default();
        let bytes = body.map(|body| &*body.bytes);
        let mut retries = 0;
        loop {
            let response = self
                .http
                .send(method, url, &headers, bytes, timeout)
                .map_err(|reason| {
                    Failure::unreachable(format!(
                        "The edge at {} did not answer: {reason}.",
                        self.url
                    ))
                })?;
            let retry_after = response
                .retry_after
                .as_ref()
                .and_then(|text| text.parse::<u64>().ok());
            let is_busy = response.status == 429
                || (response.status == 503 && method == "GET" && retry_after.is_some());
            let wait = retry_after.unwrap_or(1 << retries.min(5)).max(1);
            if !is_busy {
                return parse_response(&response);
            }
            if retries == MAX_RETRIES || wait > MAX_RETRY_AFTER_SECONDS {
                return parse_response(&response)
                    .map_err(|failure| failure.note(format!("Try again in {wait} s.")));
            }
            terminal::progress(&format!("The edge is busy. Waiting {wait} s…"));
            std::thread::sleep(Duration::from_secs(wait));
            terminal::progress("");
            retries += 1;
        }
    }
}

fn parse_response(response: &citfin::Response) -> Result<Value> {
    let status = response.status;
    let body: Value = serde_json::from_str(&response.body).unwrap_or_default();
    match (status, body["detail"].as_str()) {
        (200..300, _) if body.is_object() => Ok(body),
        (300..400, _) => Err(Failure::failed(format!(
            "The edge answered with a redirect (HTTP {status}), which is never followed."
        ))
        .note("Give the edge's own address as --url.")),
        (400.., Some(detail)) => Err(parse_problem(status, detail, &body)),
        _ => Err(Failure::failed(format!(
            "The reply (HTTP {status}) is not one of the edge's."
        ))
        .note("Check --url, and any gateway in front of the edge.")),
    }
}

fn parse_problem(status: u16, detail: &str, document: &Value) -> Failure {
    let text = |value: &Value| value.as_str().unwrap_or("unknown").to_owned();
    let mut failure = Failure::failed(detail);
    for error in document["errors"].as_array().into_iter().flatten() {
        let (field, message) = (text(&error["field"]), text(&error["message"]));
        let name = format!("{field}: ");
        failure = failure.note(name.clone() + message.strip_prefix(&name).unwrap_or(&message));
    }
    let (code, request) = (text(&document["code"]), text(&document["request_id"]));
    failure = failure.note(format!("({code}, HTTP {status}, request {request})"));
    Failure {
        code: Some(code),
        line: document["line"].as_u64(),
        field: document["errors"][0]["field"].as_str().map(str::to_owned),
        ..failure
    }
}
