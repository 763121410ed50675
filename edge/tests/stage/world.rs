//! The stage as one life of one Durable Object sees it.

use std::rc::Rc;
use std::time::Duration;

use citfin::{Request, Response, Transport, Unreachable};
use edge::book::Candidate;
use edge::config::Config;
use edge::entity::Entity;
use edge::listing::Row;
use edge::merchant::Merchant;
use edge::problem::Problem;
use edge::time::{Millis, span};
use edge::token::Chance;
use edge::webhook::Message;
use edge::world::World;
use futures_channel::oneshot;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::executor::Life;
use super::object::Storage;
use super::{Post, Stage};

#[derive(Clone)]
pub struct Site {
    stage: Rc<Stage>,
    storage: Rc<Storage>,
    life: Life,
    config: Rc<Config>,
}

impl Site {
    pub fn new(stage: &Rc<Stage>, storage: &Rc<Storage>, life: &Life) -> Self {
        Self {
            stage: stage.clone(),
            storage: storage.clone(),
            life: life.clone(),
            config: stage.config(),
        }
    }

    /// Nothing leaves an object that has crashed, though its step runs on to the next `await`.
    async fn leave(&self, crash: &'static str) {
        assert!(
            self.life.is_over() || !self.storage.is_mid_transaction(),
            "the shelf was changed without the record"
        );
        if self.life.is_over() {
            std::future::pending::<()>().await;
        }
        if self.stage.dice.percent(self.stage.weather.get().crashes) {
            let (stage, life) = (self.stage.clone(), self.life.clone());
            self.stage.executor.spawn_in(&self.life, async move {
                stage.sleep(stage.dice.within(0..=2)).await;
                stage.count(crash);
                life.end();
            });
        }
    }

    async fn database<T>(&self, query: impl FnOnce() -> T) -> Result<T, Problem> {
        let stage = &self.stage;
        self.leave("a crash in a D1 call").await;
        stage.sleep(stage.latency()).await;
        let fails = stage.dice.percent(stage.weather.get().database);
        let result = (!fails || stage.dice.percent(50)).then(query);
        stage.sleep(stage.latency()).await;
        result
            .filter(|_| !fails)
            .ok_or_else(|| Problem::internal("D1 is down"))
    }
}

impl Chance for Site {
    fn bytes(&self) -> [u8; 32] {
        self.stage.dice.bytes()
    }
}

impl Transport for Site {
    async fn send(&self, request: &Request) -> Result<Response, Unreachable> {
        self.leave(match request.operation {
            "create" => "a crash in mid-create",
            "delete" => "a crash in mid-delete",
            _ => "a crash in another bank call",
        })
        .await;
        self.stage.call_bank(request).await
    }

    async fn pause(&self, duration: Duration) {
        self.stage.sleep(span(duration)).await;
    }

    fn now(&self) -> Millis {
        self.stage.now()
    }

    fn random(&self) -> u32 {
        u32::from_le_bytes(*self.bytes().first_chunk().unwrap())
    }
}

impl World for Site {
    fn config(&self) -> &Config {
        &self.config
    }

    fn load(&self) -> Result<Option<String>, Problem> {
        Ok(self.storage.record.borrow().as_deref().map(str::to_owned))
    }

    fn save(&self, record: &str, wake_at: Option<Millis>) -> Result<(), Problem> {
        let stage = &self.stage;
        if self.life.is_over() {
            return Err(Problem::internal("the object was reset"));
        }
        if stage.dice.percent(stage.weather.get().storage) {
            let (what, crashes, writes) = stage.dice.pick(&[
                ("a crash after a write", true, true),
                ("a crash that loses a write", true, false),
                ("a save fails", false, false),
            ]);
            stage.count(what);
            // The runtime resets an object rather than keep half a transaction.
            if crashes || self.storage.is_mid_transaction() {
                self.life.end();
            }
            if !writes {
                self.storage.roll_back();
                return Err(Problem::internal("storage failed"));
            }
        }
        self.storage.write(record);
        self.storage.set_alarm(wake_at, stage);
        Ok(())
    }

    fn shelf_get(&self, key: &str) -> Result<Option<String>, Problem> {
        Ok(self.storage.shelf.borrow().get(key).cloned())
    }

    fn shelf_put(&self, key: &str, value: Option<&str>) -> Result<(), Problem> {
        if self.life.is_over() {
            return Err(Problem::internal("the object was reset"));
        }
        self.storage.shelve(key, value);
        Ok(())
    }

    fn shelf_keys(
        &self,
        prefix: &str,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<String>, Problem> {
        let items = self.storage.shelf.borrow();
        let keys = items
            .range(prefix.to_owned()..)
            .map(|(key, _)| key)
            .take_while(|key| key.starts_with(prefix));
        Ok(keys
            .filter(|key| Some(key.as_str()) > after)
            .take(limit)
            .cloned()
            .collect())
    }

    /// The other object obeys in a task of its own, so it does even if this one has crashed.
    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.leave("a crash in a call to another object").await;
        let (stage, object) = (&self.stage, self.stage.object::<E>(id));
        let (sender, answer) = oneshot::channel();
        stage
            .executor
            .spawn(async move { drop(sender.send(object.ask::<Box<RawValue>>(&command).await)) });
        let answer = answer.await.unwrap();
        stage.sleep(stage.latency()).await;
        if stage.dice.percent(stage.weather.get().database) {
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
            let rows = self.stage.rows.borrow();
            let candidates = rows.values().filter_map(|row| row.candidate.clone());
            candidates.filter(|each| keys.contains(&each.key)).collect()
        })
        .await
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.stage.executor.spawn_in(&self.life, task);
    }

    async fn merchant(&self, _id: &str) -> Result<Merchant, Problem> {
        self.database(|| self.stage.merchant.borrow().clone()).await
    }

    async fn post(&self, message: &Message, timeout: Duration) -> Result<u16, String> {
        let stage = &self.stage;
        self.leave("a crash in a webhook").await;
        let (accepted, status) = if stage.dice.percent(stage.weather.get().endpoint) {
            let faults = [
                (false, Some(500)),
                (false, Some(302)),
                (false, Some(404)),
                (false, None),
            ];
            stage.dice.pick(&faults)
        } else {
            let is_answer_lost = stage.dice.percent(stage.weather.get().endpoint);
            (true, (!is_answer_lost).then_some(204))
        };
        stage.trace(|| format!("webhook: {:.40} -> {status:?}", message.body));
        stage.posts.borrow_mut().push(Post {
            at: stage.now(),
            message: Message {
                url: message.url.clone(),
                headers: message.headers.clone(),
                body: message.body.clone(),
            },
            accepted,
        });
        stage
            .sleep(status.map_or(span(timeout), |_| stage.latency()))
            .await;
        status.ok_or_else(|| "No answer.".to_owned())
    }

    async fn list(&self, row: &Row) -> Result<(), Problem> {
        self.database(|| {
            let mut rows = self.stage.rows.borrow_mut();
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
        self.stage
            .warnings
            .borrow_mut()
            .push(format!("{what}: {cause}"));
    }
}
