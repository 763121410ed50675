//! The platform that an object runs on.

use std::time::Duration;

use serde::de::DeserializeOwned;
use shared::payer::StatementReading;
use shared::time::{MINUTE, Millis};
use shared::{Account, Currency, CurrencyCode, Secret};

use super::{Context, Runtime};
use crate::bank::BankAccess;
use crate::bank::statement::{Cursor, Source, Step};
use crate::config::Config;
use crate::http::Services;
use crate::inquiry;
use crate::ledger::{self, Ledger};
use crate::merchant::{Merchant, MerchantTable};
use crate::platform::{D1Row, Platform};
use crate::problem::Problem;
use crate::store::{Environment, Handler, Host, Inquiry, JsonResult, Random, Row, Storage};
use crate::webhook::{Endpoint, Message, Response, WebhookClient};

/// When an alarm that has failed is tried again.
pub const ALARM_RETRY: Millis = MINUTE;
/// All that a socket is ever told. The page then asks for its view.
pub const SOCKET_CHANGED: &str = "changed";
/// A page sends this so that nothing on the way takes the socket for dead. The answer is empty.
pub const SOCKET_HEARTBEAT: &str = "ping";

/// What a runtime holds for one object.
pub trait ObjectState: Storage + Clone + 'static {
    /// Runs a task that keeps the object in memory.
    fn spawn(&self, task: impl Future<Output = ()> + 'static);
    fn open_sockets(&self) -> usize;
    /// Sends each [`SOCKET_CHANGED`], once what has been written is durable.
    fn notify_sockets(&self);
}

#[derive(Clone)]
pub struct ObjectContext<R, S> {
    pub context: Context<R>,
    pub state: S,
}

impl<R: Runtime, S: ObjectState> Random for ObjectContext<R, S> {
    fn bytes(&self) -> [u8; 32] {
        self.context.bytes()
    }
}

impl<R: Runtime, S: ObjectState> Environment for ObjectContext<R, S> {
    fn config(&self) -> &Config {
        self.context.config()
    }

    fn now(&self) -> Millis {
        R::now()
    }

    fn log_merchant(&self, id: &str) {
        self.context.log_merchant(id);
    }
}

impl<R: Runtime, S: ObjectState> BankAccess for ObjectContext<R, S> {
    type Transport = Context<R>;

    fn transport(&self) -> &Context<R> {
        &self.context
    }
}

impl<R: Runtime, S: ObjectState> WebhookClient for ObjectContext<R, S> {
    async fn post(&self, message: &Message, timeout: Duration) -> Result<Response, String> {
        self.context.post(message, timeout).await
    }
}

impl<R: Runtime, S: ObjectState> Host for ObjectContext<R, S> {
    fn storage(&self) -> &impl Storage {
        &self.state
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.state.spawn(task);
    }

    async fn webhook_endpoint(&self, merchant_id: &str) -> Result<Option<Endpoint>, Problem> {
        let merchant = self.merchant(merchant_id).await?;
        Ok(merchant.webhook_endpoint(self.rule_context()))
    }

    async fn write_row(&self, row: &Row) -> Result<(), Problem> {
        let command = ledger::Command::WriteRow(Box::new(row.clone()));
        self.ask::<Ledger, ()>(&ledger::id_of(&row.merchant_id), command)
            .await
    }

    fn open_sockets(&self) -> usize {
        self.state.open_sockets()
    }

    fn notify_sockets(&self) {
        self.state.notify_sockets();
    }

    fn warn(&self, what: &str, cause: &str) {
        self.context.log.failure(what, cause);
    }
}

impl<R: Runtime, S: ObjectState> Platform for ObjectContext<R, S> {
    async fn ask<E: Handler<Self>, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.context.ask::<E, T>(id, command).await
    }

    async fn inquire(&self, id: &str, inquiry: Inquiry) -> JsonResult {
        inquiry::inquire(self, id, inquiry).await
    }

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem> {
        self.context.merchant(id).await
    }

    async fn sleep(&self, span: Millis) {
        self.context
            .sleep(Duration::from_millis(span.unsigned_abs()))
            .await;
    }

    async fn merchants_of(&self, account: &Account) -> Result<Vec<Merchant>, Problem> {
        self.context.merchants_of(account).await
    }

    async fn open_invoice(&self, merchant_id: &str, link_id: &str) -> Result<Vec<Row>, Problem> {
        inquiry::open_invoice(self, merchant_id, link_id).await
    }

    async fn erase_customer(&self, merchant_id: &str, link_id: &str) -> Result<Row, Problem> {
        inquiry::erase_customer(self, merchant_id, link_id).await
    }

    async fn check_refund(&self, payment: Row) -> Result<Vec<Account>, Problem> {
        inquiry::check_refund(self, payment).await
    }

    async fn await_transfer(
        &self,
        merchant_id: &str,
        payment_id: &str,
        account: (&Account, Option<Currency>),
        until: Millis,
    ) -> Result<Option<StatementReading>, Problem> {
        inquiry::await_transfer(self, merchant_id, payment_id, account, until).await
    }

    async fn read_soon(
        &self,
        merchant_id: &str,
        connection_id: &str,
    ) -> Result<Option<CurrencyCode>, Problem> {
        inquiry::read_soon(self, merchant_id, connection_id).await
    }

    async fn get_from_fio(
        &self,
        url: &Secret,
        timeout: Duration,
        limit: usize,
    ) -> Result<(u16, Vec<u8>), String> {
        self.context.get_from_fio(url, timeout, limit).await
    }

    async fn d1_rows(&self, merchant_id: &str, limit: usize) -> Result<Vec<D1Row>, Problem> {
        self.context.runtime.d1_rows(merchant_id, limit).await
    }

    async fn delete_d1_rows(&self, rows: &[D1Row]) -> Result<(), Problem> {
        self.context.runtime.delete_d1_rows(rows).await
    }

    async fn read_statement(
        &self,
        merchant_id: &str,
        source: &Source,
        cursor: &Cursor,
    ) -> Result<Step, Problem> {
        inquiry::read_statement(self, merchant_id, source, cursor).await
    }
}
