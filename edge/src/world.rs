use std::time::Duration;

use crate::config::Config;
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
