//! The world as a Durable Object sees it.

use std::rc::Rc;
use std::time::Duration;

use citfin::{Transport, Unreachable};
use serde::de::DeserializeOwned;
use serde_json::json;
use worker::State;

use super::context::{Context, Dice};
use super::fetch::Outgoing;
use super::storage::{Storage, abandon};
use crate::book::Candidate;
use crate::config::Config;
use crate::entity::Entity;
use crate::listing::Row;
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::time::Millis;
use crate::token::Chance;
use crate::webhook::Message;
use crate::world::World;

const RECORD_KEY: &str = "record";

#[derive(Clone)]
pub struct Cloud {
    pub context: Context,
    pub state: Rc<State>,
    pub storage: Storage,
}

impl Chance for Cloud {
    fn bytes(&self) -> [u8; 32] {
        Dice.bytes()
    }
}

impl Transport for Cloud {
    async fn send(&self, request: &citfin::Request) -> Result<citfin::Response, Unreachable> {
        self.context.send(request).await
    }

    async fn pause(&self, duration: Duration) {
        self.context.pause(duration).await;
    }

    fn now(&self) -> Millis {
        self.context.now()
    }

    fn random(&self) -> u32 {
        self.context.random()
    }
}

impl World for Cloud {
    fn config(&self) -> &Config {
        &self.context.config
    }

    fn load(&self) -> Result<Option<String>, Problem> {
        self.storage.read(RECORD_KEY)
    }

    fn save(&self, record: &str, wake_at: Option<Millis>) -> Result<(), Problem> {
        self.shelf_put(RECORD_KEY, Some(record))?;
        self.storage
            .wake_at(wake_at)
            .inspect_err(|_| abandon(&self.state))
    }

    fn shelf_get(&self, key: &str) -> Result<Option<String>, Problem> {
        self.storage.read(key)
    }

    fn shelf_put(&self, key: &str, value: Option<&str>) -> Result<(), Problem> {
        self.storage
            .write(key, value)
            .inspect_err(|_| abandon(&self.state))
    }

    fn shelf_keys(
        &self,
        prefix: &str,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<String>, Problem> {
        self.storage.keys(prefix, after, limit)
    }

    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.context.ask::<E, T>(id, command).await
    }

    async fn candidates(
        &self,
        merchant_id: &str,
        keys: &[String],
    ) -> Result<Vec<Candidate>, Problem> {
        self.context.candidates(merchant_id, keys).await
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.state.wait_until(task);
    }

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem> {
        self.context.merchant(id).await
    }

    async fn post(&self, message: &Message, timeout: Duration) -> Result<u16, String> {
        let outgoing = Outgoing {
            method: "POST",
            url: message.url.as_str(),
            headers: &message.headers,
            body: Some(&message.body),
            timeout,
        };
        let result = outgoing
            .send(None, async |response| Ok(response.status_code()))
            .await;
        let fields = json!({ "status": result.as_ref().ok(), "cause": result.as_ref().err() });
        self.context.log.info("webhook", fields);
        result
    }

    async fn list(&self, row: &Row) -> Result<(), Problem> {
        self.context.write_row(row).await
    }

    fn warn(&self, what: &str, cause: &str) {
        self.context.log.error(what, json!({ "cause": cause }));
    }
}
