//! What a record needs of the runtime that holds it.

use shared::time::Millis;

use super::{Random, Row};
use crate::config::Config;
use crate::problem::Problem;
use crate::webhook::{Endpoint, WebhookClient};

/// All that a pure rule may know beside its record.
#[derive(Clone, Copy)]
pub struct RuleContext<'a> {
    pub now: Millis,
    pub config: &'a Config,
}

/// What every request and alarm has: the settings, the clock and random bytes.
pub trait Environment: Random {
    fn config(&self) -> &Config;
    fn now(&self) -> Millis;

    fn rule_context(&self) -> RuleContext<'_> {
        RuleContext {
            now: self.now(),
            config: self.config(),
        }
    }
}

/// One Durable Object's storage. Writes that no `await` separates are one transaction, and nothing
/// that is sent afterwards leaves before they are durable.
pub trait Storage {
    fn load(&self) -> Result<Option<String>, Problem>;
    /// Stores the record and sets its alarm.
    fn save(&self, record: &str, alarm_at: Option<Millis>) -> Result<(), Problem>;

    /// Ordered keys and values beside the record hold what is too much for one value.
    fn get(&self, key: &str) -> Result<Option<String>, Problem>;
    /// `None` deletes.
    fn put(&self, key: &str, value: Option<&str>) -> Result<(), Problem>;
    /// The first keys with `prefix` that come after `after`, in order.
    fn keys(&self, prefix: &str, after: Option<&str>, limit: usize)
    -> Result<Vec<String>, Problem>;
}

/// The part of the platform that stores a record and empties its outbox.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Host: Environment + WebhookClient + Clone + 'static {
    fn storage(&self) -> &impl Storage;

    /// Runs a task that nobody waits for. A crash may end it at any point.
    fn spawn(&self, task: impl Future<Output = ()> + 'static);

    async fn webhook_endpoint(&self, merchant_id: &str) -> Result<Option<Endpoint>, Problem>;

    /// Writes a row of a list, unless a later version of it is there.
    async fn write_row(&self, row: &Row) -> Result<(), Problem>;

    /// Logs a failure that has no request to be reported to.
    fn warn(&self, what: &str, cause: &str);
}
