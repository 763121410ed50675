//! What the flows of a record need of the outside.

use serde::de::DeserializeOwned;

use crate::bank::BankAccess;
use crate::bank::statement::{Cursor, Source, Step};
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::store::{Candidate, Handler, Host, Record, RecordHandle};

/// The clock, storage, the bank, D1 and the other Durable Objects.
///
/// Cloudflare is one platform and the test harness another, so both run the same flows.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Platform: Host + BankAccess {
    /// Sends a command to another record. If this fails, the command may have been carried out.
    async fn ask<E: Handler<Self>, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem>;

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem>;

    /// The merchant's payments that a credit with one of these keys may be for.
    async fn candidates(
        &self,
        merchant_id: &str,
        keys: &[String],
    ) -> Result<Vec<Candidate>, Problem>;

    /// The next entries of a statement. The ledger reads through this, and so knows no connection.
    async fn read_statement(
        &self,
        merchant_id: &str,
        source: &Source,
        cursor: &Cursor,
    ) -> Result<Step, Problem>;
}

impl<P: Platform, R: Record> RecordHandle<P, R> {
    pub async fn merchant(&self) -> Result<Merchant, Problem> {
        let id = self.record().merchant_id().to_owned();
        self.platform.merchant(&id).await
    }
}
