use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::book::Candidate;
use crate::config::Config;
use crate::entity::Entity;
use crate::listing::Row;
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::time::Millis;
use crate::token::Chance;
use crate::webhook::Message;

/// All that lies outside one stored record: the bank, the clock, storage and the shop.
///
/// The Durable Object is one world and the simulation another, so both run the same flows.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait World: citfin::Transport + Chance + Clone + 'static {
    fn config(&self) -> &Config;

    fn load(&self) -> Result<Option<String>, Problem>;

    /// Stores the record and sets its alarm in one transaction. Nothing that is sent afterwards
    /// leaves before the write is durable.
    fn save(&self, record: &str, wake_at: Option<Millis>) -> Result<(), Problem>;

    /// The shelf is ordered storage beside the record, for what is too much for one value. Its
    /// writes share a transaction with all others that no `await` separates them from.
    fn shelf_get(&self, key: &str) -> Result<Option<String>, Problem>;

    /// `None` deletes.
    fn shelf_put(&self, key: &str, value: Option<&str>) -> Result<(), Problem>;

    /// The first keys with `prefix` that come after `after`, in order.
    fn shelf_keys(
        &self,
        prefix: &str,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<String>, Problem>;

    /// Sends a command to another record. If this fails, the command may have been obeyed.
    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem>;

    /// The merchant's payments that a credit with one of these keys may be for.
    async fn candidates(
        &self,
        merchant_id: &str,
        keys: &[String],
    ) -> Result<Vec<Candidate>, Problem>;

    /// Runs a task that nobody waits for. A crash may end it at any point.
    fn spawn(&self, task: impl Future<Output = ()> + 'static);

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem>;

    /// Posts a webhook without following redirects, and gives the status or why there is none.
    async fn post(&self, message: &Message, timeout: Duration) -> Result<u16, String>;

    /// Writes a row of a list, unless a later version of it is there.
    async fn list(&self, row: &Row) -> Result<(), Problem>;

    /// Logs a failure that has no request to be reported to.
    fn warn(&self, what: &str, cause: &str);

    fn bank(&self) -> citfin::Client<'_, Self> {
        citfin::Client::new(self, &self.config().bank)
    }
}
