//! The platform as a Durable Object on Cloudflare has it.

use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::json;
use shared::payer::StatementReading;
use shared::time::Millis;
use shared::{Account, Secret};

use super::context::{Context, now};
use super::fetch::{Outgoing, read_up_to};
use super::sockets;
use super::storage::ObjectStorage;
use crate::bank::BankAccess;
use crate::bank::statement::{Cursor, Source, Step};
use crate::config::Config;
use crate::connection::{self, Connection};
use crate::http::Services;
use crate::ledger::{self, Ledger};
use crate::merchant::{Merchant, MerchantTable};
use crate::platform::{D1Row, Platform};
use crate::problem::Problem;
use crate::store::{Environment, Handler, Host, Inquiry, JsonResult, Random, Row, Storage, decode};
use crate::webhook::{Endpoint, Message, Response, WebhookClient};

#[derive(Clone)]
pub struct Cloudflare {
    pub context: Context,
    pub storage: ObjectStorage,
}

impl Random for Cloudflare {
    fn bytes(&self) -> [u8; 32] {
        self.context.bytes()
    }
}

impl Environment for Cloudflare {
    fn config(&self) -> &Config {
        &self.context.config
    }

    fn now(&self) -> Millis {
        now()
    }

    fn log_merchant(&self, id: &str) {
        self.context.log_merchant(id);
    }
}

impl BankAccess for Cloudflare {
    type Transport = Context;

    fn transport(&self) -> &Context {
        &self.context
    }
}

impl WebhookClient for Cloudflare {
    async fn post(&self, message: &Message, timeout: Duration) -> Result<Response, String> {
        self.context.post(message, timeout).await
    }
}

impl Host for Cloudflare {
    fn storage(&self) -> &impl Storage {
        &self.storage
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.storage.state.wait_until(task);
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
        sockets::open(&self.storage.state).count()
    }

    fn notify_sockets(&self) {
        sockets::notify(&self.storage.state);
    }

    fn warn(&self, what: &str, cause: &str) {
        self.context.log.error(what, json!({ "cause": cause }));
    }
}

impl Platform for Cloudflare {
    async fn ask<E: Handler<Self>, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.context.ask::<E, T>(id, command).await
    }

    async fn inquire(&self, id: &str, inquiry: Inquiry) -> JsonResult {
        crate::inquiry::inquire(self, id, inquiry).await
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
        let stored = self.context.merchants_mentioning(account.as_str()).await?;
        let merchants = stored
            .iter()
            .map(|it| decode::<Merchant>(Merchant::FORMAT, it));
        let mut merchants: Vec<Merchant> = merchants.collect::<Result<_, _>>()?;
        merchants.retain(|merchant| merchant.has_ever_held(account));
        Ok(merchants)
    }

    async fn check_refund(&self, payment: Row) -> Result<(), Problem> {
        let id = ledger::id_of(&payment.merchant_id);
        let command = ledger::Command::CheckRefund(Box::new(payment));
        self.ask::<Ledger, _>(&id, command).await
    }

    async fn await_transfer(
        &self,
        merchant_id: &str,
        payment_id: &str,
        account: &Account,
        until: Millis,
    ) -> Result<Option<StatementReading>, Problem> {
        let command = ledger::Command::AwaitTransfer {
            merchant_id: merchant_id.to_owned(),
            payment: payment_id.to_owned(),
            account: account.clone(),
            until,
        };
        self.ask::<Ledger, _>(&ledger::id_of(merchant_id), command)
            .await
    }

    async fn read_soon(&self, merchant_id: &str, connection_id: &str) -> Result<(), Problem> {
        self.ask::<Connection, ()>(connection_id, connection::Command::read_soon(merchant_id))
            .await
    }

    async fn get_from_fio(
        &self,
        url: &Secret,
        timeout: Duration,
        limit: usize,
    ) -> Result<(u16, Vec<u8>), String> {
        let outgoing = Outgoing {
            method: "GET",
            url: url.expose(),
            headers: &[],
            body: None,
            timeout,
        };
        let read = async |mut response: worker::Response| {
            let has_body = !matches!(response.body(), worker::ResponseBody::Empty);
            let body = if has_body && response.status_code() == 200 {
                read_up_to(response.stream()?, limit).await?
            } else {
                Vec::new()
            };
            Ok((response.status_code(), body))
        };
        let started = now();
        let result = outgoing.send(None, read).await;
        let fields = json!({
            "status": result.as_ref().ok().map(|(status, _)| status),
            "cause": result.as_ref().err(),
            "ms": now() - started,
        });
        self.context.log.info("fio_call", fields);
        result
    }

    async fn d1_rows(&self, merchant_id: &str, limit: usize) -> Result<Vec<D1Row>, Problem> {
        self.context.d1_rows(merchant_id, limit).await
    }

    async fn delete_d1_rows(&self, rows: &[D1Row]) -> Result<(), Problem> {
        self.context.delete_d1_rows(rows).await
    }

    async fn read_statement(
        &self,
        merchant_id: &str,
        source: &Source,
        cursor: &Cursor,
    ) -> Result<Step, Problem> {
        let command = connection::Command::read_statement(merchant_id, source, cursor);
        self.ask::<Connection, _>(&source.connection_id, command)
            .await
    }
}
