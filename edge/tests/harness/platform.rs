//! The platform that one Durable Object instance runs on, from its start until it crashes.

use std::rc::Rc;
use std::time::Duration;

use edge::bank::statement::{Cursor, Source, Step};
use edge::bank::{BankAccess, Request, Response, Transport, Unreachable};
use edge::config::Config;
use edge::inquiry;
use edge::ledger::{self, Ledger};
use edge::merchant::Merchant;
use edge::platform::{D1Row, Platform};
use edge::problem::Problem;
use edge::store::{self, Environment, Handler, Host, Inquiry, JsonResult, Random, Row};
use edge::webhook::{self, Endpoint, Message, WebhookClient};
use futures_channel::oneshot;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use shared::payer::StatementReading;
use shared::time::{Millis, span};
use shared::{Account, Currency, CurrencyCode, Secret};

use super::executor::TaskGroup;
use super::object::Storage;
use super::{Harness, WebhookAttempt};

#[derive(Clone)]
pub struct TestPlatform {
    pub(super) harness: Rc<Harness>,
    pub(super) storage: Rc<Storage>,
    pub(super) task_group: TaskGroup,
    config: Rc<Config>,
}

impl TestPlatform {
    pub fn new(harness: &Rc<Harness>, storage: &Rc<Storage>, task_group: &TaskGroup) -> Self {
        Self {
            harness: harness.clone(),
            storage: storage.clone(),
            task_group: task_group.clone(),
            config: harness.config(),
        }
    }

    /// May schedule a crash during the call. An object that has already crashed runs on to its next
    /// `await`, so it is blocked here before it can send anything.
    async fn before_outbound_call(&self, crash_label: &'static str) {
        if self.task_group.is_aborted() {
            std::future::pending::<()>().await;
        }
        if self
            .harness
            .random
            .percent(self.harness.faults.get().crashes)
        {
            let (harness, task_group) = (self.harness.clone(), self.task_group.clone());
            self.harness
                .executor
                .spawn_in(&self.task_group, async move {
                    harness.sleep(harness.random.within(0..=2)).await;
                    harness.count(crash_label);
                    task_group.abort();
                });
        }
    }

    async fn database<T>(&self, query: impl FnOnce() -> T) -> Result<T, Problem> {
        let harness = &self.harness;
        self.before_outbound_call("a crash in a D1 call").await;
        harness.sleep(harness.latency()).await;
        let fails = harness.random.percent(harness.faults.get().database);
        let result = (!fails || harness.random.percent(50)).then(query);
        harness.sleep(harness.latency()).await;
        result
            .filter(|_| !fails)
            .ok_or_else(|| Problem::internal("D1 is down"))
    }
}

impl Random for TestPlatform {
    fn bytes(&self) -> [u8; 32] {
        self.harness.random.bytes()
    }
}

impl Transport for TestPlatform {
    async fn send(&self, request: &Request) -> Result<Response, Unreachable> {
        self.before_outbound_call(match request.operation {
            "create" => "a crash in mid-create",
            "delete" => "a crash in mid-delete",
            _ => "a crash in another bank call",
        })
        .await;
        self.harness.call_bank(request).await
    }

    async fn pause(&self, duration: Duration) {
        self.harness.sleep(span(duration)).await;
    }

    fn now(&self) -> Millis {
        self.harness.now()
    }

    fn random(&self) -> u32 {
        u32::from_le_bytes(*self.bytes().first_chunk().unwrap())
    }
}

impl BankAccess for TestPlatform {
    type Transport = Self;

    fn transport(&self) -> &Self {
        self
    }
}

impl Environment for TestPlatform {
    fn config(&self) -> &Config {
        &self.config
    }

    fn now(&self) -> Millis {
        self.harness.now()
    }
}

impl Platform for TestPlatform {
    /// The command is handled in a task of its own, so it finishes even if this object crashes.
    async fn ask<E: Handler<Self>, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.before_outbound_call("a crash in a call to another object")
            .await;
        let (harness, object) = (&self.harness, self.harness.object::<E>(id));
        let (sender, answer) = oneshot::channel();
        harness
            .executor
            .spawn(async move { drop(sender.send(object.call::<Box<RawValue>>(&command).await)) });
        let answer = answer.await.unwrap();
        harness.sleep(harness.latency()).await;
        if harness.random.percent(harness.faults.get().database) {
            return Err(Problem::internal("the answer was lost"));
        }
        answer.map(|json| serde_json::from_str(json.get()).unwrap())
    }

    async fn inquire(&self, id: &str, inquiry: Inquiry) -> JsonResult {
        inquiry::inquire(self, id, inquiry).await
    }

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem> {
        let harness = &self.harness;
        if harness.is_d1_empty.get() {
            return Err(Problem::internal("the merchant is missing from D1"));
        }
        let other = || {
            harness
                .other_merchants
                .borrow()
                .iter()
                .find(|it| it.id == id)
                .cloned()
        };
        self.database(|| other().unwrap_or_else(|| harness.merchant.borrow().clone()))
            .await
    }

    async fn sleep(&self, span: Millis) {
        self.harness.sleep(span).await;
    }

    async fn merchants_of(&self, account: &Account) -> Result<Vec<Merchant>, Problem> {
        self.database(|| {
            let mut merchants = self.harness.other_merchants.borrow().clone();
            merchants.push(self.harness.merchant.borrow().clone());
            merchants.retain(|it| it.has_ever_held(account) && !self.harness.is_d1_empty.get());
            merchants
        })
        .await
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
        self.before_outbound_call("a crash in a call to Fio").await;
        self.harness.call_fio(url.expose(), timeout, limit).await
    }

    async fn d1_rows(&self, _merchant_id: &str, limit: usize) -> Result<Vec<D1Row>, Problem> {
        let rows = &self.harness.d1_rows;
        self.database(|| rows.borrow().iter().take(limit).cloned().collect())
            .await
    }

    async fn delete_d1_rows(&self, rows: &[D1Row]) -> Result<(), Problem> {
        let is_read = |row: &D1Row| {
            rows.iter()
                .any(|it| (&it.id, it.version) == (&row.id, row.version))
        };
        self.database(|| {
            self.harness
                .d1_rows
                .borrow_mut()
                .retain(|row| !is_read(row));
        })
        .await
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

impl WebhookClient for TestPlatform {
    async fn post(
        &self,
        message: &Message,
        timeout: Duration,
    ) -> Result<webhook::Response, String> {
        let harness = &self.harness;
        self.before_outbound_call("a crash in a webhook").await;
        let (accepted, status) = if harness.random.percent(harness.faults.get().endpoint) {
            let failures = [
                (false, Some(500)),
                (false, Some(302)),
                (false, Some(404)),
                (false, None),
            ];
            harness.random.pick(&failures)
        } else {
            let is_answer_lost = harness.random.percent(harness.faults.get().endpoint);
            (true, (!is_answer_lost).then_some(204))
        };
        harness.trace(|| format!("webhook: {:.40} -> {status:?}", message.body));
        harness.webhooks.borrow_mut().push(WebhookAttempt {
            at: harness.now(),
            message: message.clone(),
            accepted,
        });
        harness
            .sleep(status.map_or(span(timeout), |_| harness.latency()))
            .await;
        let body = format!("<h1>Cannot handle</h1>\n{:.300}", message.body).into_bytes();
        let response = status.map(|status| webhook::Response { status, body });
        response.ok_or_else(|| "No answer.".to_owned())
    }
}

impl Host for TestPlatform {
    fn storage(&self) -> &impl store::Storage {
        self
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.harness.executor.spawn_in(&self.task_group, task);
    }

    async fn webhook_endpoint(&self, merchant_id: &str) -> Result<Option<Endpoint>, Problem> {
        let merchant = self.merchant(merchant_id).await?;
        Ok(merchant.webhook_endpoint(self.rule_context()))
    }

    async fn write_row(&self, row: &Row) -> Result<(), Problem> {
        if self.harness.are_rows_held_up.get() {
            self.harness.sleep(self.harness.latency()).await;
            return Err(Problem::internal("the ledger is down"));
        }
        let command = ledger::Command::WriteRow(Box::new(row.clone()));
        self.ask::<Ledger, ()>(&ledger::id_of(&row.merchant_id), command)
            .await
    }

    fn open_sockets(&self) -> usize {
        self.storage.sockets.get()
    }

    fn notify_sockets(&self) {
        assert!(
            self.storage.transaction.borrow().is_none(),
            "sockets are told of what may yet be undone"
        );
        self.storage.pushes.update(|count| count + 1);
    }

    fn warn(&self, what: &str, cause: &str) {
        self.harness
            .warnings
            .borrow_mut()
            .push(format!("{what}: {cause}"));
    }
}
