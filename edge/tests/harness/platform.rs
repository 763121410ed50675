//! The platform that one Durable Object instance runs on, from its start until it crashes.

use std::rc::Rc;
use std::time::Duration;

use edge::bank::statement::{Cursor, Source, Step};
use edge::bank::{BankAccess, Request, Response, Transport, Unreachable};
use edge::config::Config;
use edge::connection::{self, Connection};
use edge::merchant::Merchant;
use edge::platform::Platform;
use edge::problem::Problem;
use edge::store::{self, Candidate, Environment, Handler, Host, Random, Row};
use edge::webhook::{Endpoint, Message, WebhookClient};
use futures_channel::oneshot;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use shared::time::{Millis, span};

use super::executor::TaskGroup;
use super::object::Storage;
use super::{Harness, WebhookAttempt};

#[derive(Clone)]
pub struct TestPlatform {
    harness: Rc<Harness>,
    storage: Rc<Storage>,
    task_group: TaskGroup,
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
        assert!(
            self.task_group.is_aborted() || !self.storage.is_mid_transaction(),
            "an entry was changed without the record"
        );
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

impl store::Storage for TestPlatform {
    fn load(&self) -> Result<Option<String>, Problem> {
        Ok(self.storage.record.borrow().as_deref().map(str::to_owned))
    }

    fn save(&self, record: &str, alarm_at: Option<Millis>) -> Result<(), Problem> {
        let harness = &self.harness;
        if self.task_group.is_aborted() {
            return Err(Problem::internal("the object was reset"));
        }
        if harness.random.percent(harness.faults.get().storage) {
            let (what, crashes, writes) = harness.random.pick(&[
                ("a crash after a write", true, true),
                ("a crash that loses a write", true, false),
                ("a save fails", false, false),
            ]);
            harness.count(what);
            // The runtime resets an object rather than keep half a transaction.
            if crashes || self.storage.is_mid_transaction() {
                self.task_group.abort();
            }
            if !writes {
                self.storage.roll_back();
                return Err(Problem::internal("storage failed"));
            }
        }
        self.storage.write(record);
        self.storage.set_alarm(alarm_at, harness);
        Ok(())
    }

    fn get(&self, key: &str) -> Result<Option<String>, Problem> {
        Ok(self.storage.entries.borrow().get(key).cloned())
    }

    fn put(&self, key: &str, value: Option<&str>) -> Result<(), Problem> {
        if self.task_group.is_aborted() {
            return Err(Problem::internal("the object was reset"));
        }
        self.storage.put_entry(key, value);
        Ok(())
    }

    fn keys(
        &self,
        prefix: &str,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<String>, Problem> {
        let entries = self.storage.entries.borrow();
        let keys = entries
            .range(prefix.to_owned()..)
            .map(|(key, _)| key)
            .take_while(|key| key.starts_with(prefix));
        Ok(keys
            .filter(|key| Some(key.as_str()) > after)
            .take(limit)
            .cloned()
            .collect())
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

    async fn candidates(
        &self,
        _merchant_id: &str,
        keys: &[String],
    ) -> Result<Vec<Candidate>, Problem> {
        self.database(|| {
            let rows = self.harness.rows.borrow();
            let candidates = rows.values().filter_map(|row| row.candidate.clone());
            candidates.filter(|each| keys.contains(&each.key)).collect()
        })
        .await
    }

    async fn merchant(&self, _id: &str) -> Result<Merchant, Problem> {
        self.database(|| self.harness.merchant.borrow().clone())
            .await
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

impl WebhookClient for TestPlatform {
    async fn post(&self, message: &Message, timeout: Duration) -> Result<u16, String> {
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
            message: Message {
                url: message.url.clone(),
                headers: message.headers.clone(),
                body: message.body.clone(),
            },
            accepted,
        });
        harness
            .sleep(status.map_or(span(timeout), |_| harness.latency()))
            .await;
        status.ok_or_else(|| "No answer.".to_owned())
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
        self.database(|| {
            let mut rows = self.harness.rows.borrow_mut();
            if rows
                .get(&row.id)
                .is_none_or(|old| old.version < row.version)
            {
                rows.insert(row.id.clone(), row.clone());
            }
        })
        .await
    }

    fn warn(&self, what: &str, cause: &str) {
        self.harness
            .warnings
            .borrow_mut()
            .push(format!("{what}: {cause}"));
    }
}
