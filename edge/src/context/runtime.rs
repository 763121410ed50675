//! All that a runtime supplies, but for its objects' storage.

use std::time::Duration;

use serde_json::Value;
use shared::named;
use shared::time::Millis;

use crate::config::Config;
use crate::http::Limiter;
use crate::platform::D1Row;
use crate::problem::Problem;

named! {
    pub enum Level {
        Info = "info",
        Error = "error",
    }
}

/// Whom a request goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peer {
    /// Over mutual TLS.
    Bank,
    Fio,
    /// A merchant chose its address.
    Webhook,
}

/// Holds secrets, and therefore has no `Debug`.
pub struct Outgoing<'a> {
    pub peer: Peer,
    pub method: &'a str,
    pub url: &'a str,
    pub headers: &'a [(&'static str, String)],
    pub body: Option<&'a str>,
    /// For the whole exchange.
    pub timeout: Duration,
    /// Whether the body of a reply with this status is to be read.
    pub wants_body: fn(u16) -> bool,
    /// Reading stops once the body is longer.
    pub body_limit: usize,
}

impl Outgoing<'_> {
    /// A runtime's own error may quote the URL, so it gives one of these two in its place.
    pub fn connection_failed() -> String {
        "The connection failed.".to_owned()
    }

    pub fn timed_out(&self) -> String {
        format!("No answer within {} s.", self.timeout.as_secs())
    }
}

pub struct Incoming {
    pub status: u16,
    pub retry_after: Option<String>,
    /// Or why it broke off.
    pub body: Result<Vec<u8>, String>,
}

impl Incoming {
    /// `head` is the status and `Retry-After`, if the exchange got that far before it ended.
    pub fn of(
        head: Option<(u16, Option<String>)>,
        body: Result<Vec<u8>, String>,
    ) -> Result<Self, String> {
        match head {
            Some((status, retry_after)) => Ok(Self {
                status,
                retry_after,
                body,
            }),
            None => Err(body.err().unwrap_or_default()),
        }
    }
}

/// One request's or alarm's access to Cloudflare or to the server.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Runtime: Clone + 'static {
    fn now() -> Millis;
    /// From a secure generator.
    fn random_bytes() -> [u8; 32];
    fn print(level: Level, line: &Value);

    fn config(&self) -> &Config;
    async fn sleep(&self, duration: Duration);
    /// Runs a task that nobody waits for, and that may be dropped.
    fn spawn(&self, task: impl Future<Output = ()> + 'static);

    /// Sends once, and follows no redirect. The error is safe to log.
    async fn send(&self, outgoing: &Outgoing<'_>) -> Result<Incoming, String>;

    /// Hands a command to the object of `id`, and gives its answer. See [`super::read_command`].
    async fn relay(&self, binding: &str, id: &str, command: String) -> Result<String, Problem>;
    /// Joins this request's WebSocket to a payment, if the payment admits it.
    async fn open_socket(&self, id: &str) -> Result<(), Problem>;

    /// Runs a query on the table `merchants`, whose rows have the one column `record`.
    async fn read_merchants(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem>;
    /// The same for a statement that writes, and does no harm if it is repeated.
    async fn write_merchants(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem>;

    async fn next_serial(&self) -> Result<u64, Problem>;
    async fn is_over_limit(&self, limiter: Limiter, key: &str) -> Result<bool, Problem>;
    async fn check_health(&self) -> Result<(), Problem>;

    /// Only Cloudflare has jurisdictions.
    async fn check_jurisdiction(&self) -> Result<(), Problem> {
        Ok(())
    }

    /// Only on Cloudflare did a release keep list rows outside the ledger.
    async fn d1_rows(&self, _merchant_id: &str, _limit: usize) -> Result<Vec<D1Row>, Problem> {
        Ok(Vec::new())
    }

    async fn delete_d1_rows(&self, _rows: &[D1Row]) -> Result<(), Problem> {
        Ok(())
    }
}
