//! What the flows of a record need of the outside.

use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use shared::payer::StatementReading;
use shared::time::Millis;
use shared::{Account, Currency, CurrencyCode, Secret};

use crate::bank::BankAccess;
use crate::bank::statement::{Cursor, Source, Step};
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::store::{Collection, Handler, Host, Inquiry, JsonResult, Record, RecordHandle, Row};

/// A row of D1's `listings`.
#[derive(Clone, Debug, Deserialize)]
pub struct D1Row {
    pub id: String,
    pub collection: Collection,
    pub version: u32,
    pub created_at: Millis,
    pub status: String,
    pub reference: Option<String>,
    pub resource: String,
    pub candidate: Option<String>,
}

/// The clock, storage, the bank, D1 and the other Durable Objects.
///
/// The two runtimes share one platform and the test harness is another, so all run the same flows.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Platform: Host + BankAccess {
    /// Sends a command to another record. If this fails, the command may have been carried out.
    async fn ask<E: Handler<Self>, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem>;

    /// The same for a payment, refund, connection or link, whichever the id names.
    async fn inquire(&self, id: &str, inquiry: Inquiry) -> JsonResult;

    async fn sleep(&self, span: Millis);

    /// Lets other requests in, and makes what has been written a transaction of its own.
    async fn yield_now(&self) {
        self.sleep(1).await;
    }

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem>;

    /// The merchants who hold this account, or once did.
    async fn merchants_of(&self, account: &Account) -> Result<Vec<Merchant>, Problem>;

    /// Fails if the merchant's statement says that this payment's money may be gone. Gives those of
    /// its senders' accounts that many people pay through.
    async fn check_refund(&self, payment: Row) -> Result<Vec<Account>, Problem>;

    /// Has an invoice's link make sure that it has a payment, and gives the rows of both.
    async fn open_invoice(&self, merchant_id: &str, link_id: &str) -> Result<Vec<Row>, Problem>;

    /// Has a link forget its customer.
    async fn erase_customer(&self, merchant_id: &str, link_id: &str) -> Result<Row, Problem>;

    /// Tells the ledger that somebody waits for this payment's or refund's money to move.
    async fn await_transfer(
        &self,
        merchant_id: &str,
        payment_id: &str,
        account: (&Account, Option<Currency>),
        until: Millis,
    ) -> Result<Option<StatementReading>, Problem>;

    /// Has a connection read its account as soon as it may. Gives the currency that it reads, unless
    /// its reading has stopped.
    async fn read_soon(
        &self,
        merchant_id: &str,
        connection_id: &str,
    ) -> Result<Option<CurrencyCode>, Problem>;

    /// Calls Fio's API. The URL holds a token, so the error must not quote it. Reading stops once the
    /// body is longer than `limit`.
    async fn get_from_fio(
        &self,
        url: &Secret,
        timeout: Duration,
        limit: usize,
    ) -> Result<(u16, Vec<u8>), String>;

    /// Some of a merchant's rows in D1's `listings`, where earlier releases kept them.
    async fn d1_rows(&self, merchant_id: &str, limit: usize) -> Result<Vec<D1Row>, Problem>;
    /// Leaves those that have changed since they were read.
    async fn delete_d1_rows(&self, rows: &[D1Row]) -> Result<(), Problem>;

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
