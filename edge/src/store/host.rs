//! What a record needs of the runtime that holds it.

use serde::Serialize;
use serde::de::DeserializeOwned;
use shared::time::Millis;

use super::envelope::from_stored_json;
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

    /// Has the rest of this request's log name its merchant.
    fn log_merchant(&self, _id: &str) {}

    fn rule_context(&self) -> RuleContext<'_> {
        RuleContext {
            now: self.now(),
            config: self.config(),
        }
    }
}

/// When an object is next woken, if ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alarm(pub Option<Millis>);

/// A bound parameter of a statement.
#[derive(Clone, Copy, Debug, derive_more::From)]
pub enum SqlValue<'a> {
    Null,
    #[from(i64, u32, bool)]
    Integer(i64),
    #[from]
    Text(&'a str),
}

impl<T: Into<Self>> From<Option<T>> for SqlValue<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<'a> From<&'a String> for SqlValue<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text)
    }
}

impl From<u64> for SqlValue<'_> {
    fn from(number: u64) -> Self {
        Self::Integer(number.try_into().unwrap_or(i64::MAX))
    }
}

impl From<usize> for SqlValue<'_> {
    fn from(count: usize) -> Self {
        Self::Integer(count.try_into().unwrap_or(i64::MAX))
    }
}

/// One object's storage. Every write is made inside a transaction, and nothing that is sent after
/// one leaves before it is durable.
pub trait Storage {
    /// Keeps all the writes of `work` or, if it fails, none. A nested call joins the outer one.
    fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem>;

    fn load(&self) -> Result<Option<String>, Problem>;
    /// Stores the record and sets its alarm, each if it is given, since each is a billed row.
    fn save(&self, record: Option<&str>, alarm: Option<Alarm>) -> Result<(), Problem>;

    /// Runs a query whose rows have one column, of text.
    fn select(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<Vec<String>, Problem>;
    /// Runs a statement that writes.
    fn execute(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<(), Problem>;

    /// The values of the first keys with `prefix`. Earlier formats stored some beside the record.
    fn values(&self, prefix: &str, limit: usize) -> Result<Vec<String>, Problem>;
    /// Deletes those, and counts them.
    fn delete_values(&self, prefix: &str, limit: usize) -> Result<usize, Problem>;

    /// Runs a query whose one column is JSON.
    fn select_json<T: DeserializeOwned>(
        &self,
        sql: &str,
        values: &[SqlValue<'_>],
    ) -> Result<Vec<T>, Problem> {
        let rows = self.select(sql, values)?;
        rows.iter().map(|row| from_stored_json(row)).collect()
    }

    fn exists(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<bool, Problem> {
        Ok(!self.select(sql, values)?.is_empty())
    }

    /// Counts rows, of which `source` is all that follows `FROM`.
    fn count<T: DeserializeOwned + Default>(
        &self,
        source: &str,
        values: &[SqlValue<'_>],
    ) -> Result<T, Problem> {
        let sql = format!("SELECT json_quote(count(*)) FROM {source}");
        Ok(self.select_json(&sql, values)?.pop().unwrap_or_default())
    }

    /// Runs a statement that reads `rows` from `json_each(?)`, in as few calls as their size allows.
    fn execute_for(
        &self,
        sql: &str,
        rows: impl IntoIterator<Item = impl Serialize>,
    ) -> Result<(), Problem> {
        let (mut rows, mut array) = (rows.into_iter().peekable(), Vec::new());
        if rows.peek().is_none() {
            return Ok(());
        }
        // SQLite would otherwise write a row's JSON anew for each column that is taken from it.
        let sql = &sql.replace(
            "json_each(?)",
            "(SELECT value FROM json_each(?) LIMIT -1 OFFSET 0)",
        );
        while let Some(row) = rows.next() {
            array.push(if array.is_empty() { b'[' } else { b',' });
            serde_json::to_writer(&mut array, &row).map_err(Problem::internal)?;
            if array.len() >= BYTES_PER_VALUE || rows.peek().is_none() {
                array.push(b']');
                let text = str::from_utf8(&array).map_err(Problem::internal)?;
                self.execute(sql, &[text.into()])?;
                array.clear();
            }
        }
        Ok(())
    }
}

/// Well under the 2 MB that a Durable Object's SQLite takes.
pub const BYTES_PER_VALUE: usize = 500_000;

/// For a parameter of a statement.
pub fn json(value: &(impl Serialize + ?Sized)) -> Result<String, Problem> {
    serde_json::to_string(value).map_err(Problem::internal)
}

/// The part of the platform that stores a record and empties its outbox.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Host: Environment + WebhookClient + Clone + 'static {
    fn storage(&self) -> &impl Storage;

    /// Runs a task that nobody waits for. A crash may end it at any point.
    fn spawn(&self, task: impl Future<Output = ()> + 'static);

    async fn webhook_endpoint(&self, merchant_id: &str) -> Result<Option<Endpoint>, Problem>;

    /// Sends a row to its merchant's ledger, which keeps it unless it has a later version.
    async fn write_row(&self, row: &Row) -> Result<(), Problem>;

    /// How many payers' pages are waiting to hear of a change.
    fn open_sockets(&self) -> usize;
    /// Tells them to ask again, once what has been written is durable.
    fn notify_sockets(&self);

    /// Logs a failure that has no request to be reported to.
    fn warn(&self, what: &str, cause: &str);
}
