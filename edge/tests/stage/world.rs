//! The stage as one life of one Durable Object sees it.

use std::rc::Rc;
use std::time::Duration;

use citfin::{Request, Response, Transport, Unreachable};
use edge::config::Config;
use edge::listing::Row;
use edge::merchant::Merchant;
use edge::problem::Problem;
use edge::time::{Millis, span};
use edge::token::Chance;
use edge::webhook::Message;
use edge::world::World;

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
            if crashes {
                self.life.end();
            }
            if !writes {
                return Err(Problem::internal("storage failed"));
            }
        }
        self.storage.write(record);
        self.storage.set_alarm(wake_at, stage);
        Ok(())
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
