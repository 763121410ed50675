//! The edge's routes over the harness, driven a request at a time.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use edge::bank::{BankAccess, Request, Response, Transport, Unreachable};
use edge::config::Config;
use edge::connection::{Connection, FioToken};
use edge::deployment::Deployment;
use edge::http::{self, Limiter, Services};
use edge::ledger::Ledger;
use edge::link::Link;
use edge::merchant::{Merchant, MerchantTable};
use edge::payment::Payment;
use edge::problem::Problem;
use edge::store::{Entity, Environment, Random, RuleContext, decode, encode};
use edge::webhook::{self, Message, WebhookClient};
use futures_util::FutureExt;
use serde::de::DeserializeOwned;
use serde_json::Value;
use shared::time::{Millis, span};

use crate::harness::object::TestEntity;
use crate::harness::settings::{EDGE, MERCHANT};
use crate::harness::{Harness, WebhookAttempt};

pub struct HttpDriver {
    pub harness: Rc<Harness>,
    /// What requests send as their bearer token: at first, the merchant's secret key.
    pub key: RefCell<String>,
    serial: Rc<Cell<u64>>,
}

pub struct Answer {
    pub status: u16,
    pub text: String,
    headers: Vec<(&'static str, String)>,
}

impl Answer {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap()
    }

    pub fn has_header(&self, name: &str) -> bool {
        self.headers.iter().any(|(each, _)| *each == name)
    }

    pub fn header(&self, name: &str) -> &str {
        let found = self.headers.iter().find(|(each, _)| *each == name);
        &found
            .unwrap_or_else(|| panic!("no {name}: {}", self.text))
            .1
    }
}

impl Drop for HttpDriver {
    fn drop(&mut self) {
        self.harness.tear_down();
    }
}

impl HttpDriver {
    pub fn new(config: Config) -> Self {
        let harness = Harness::new(1);
        let context = RuleContext {
            now: harness.now(),
            config: &config,
        };
        let (merchant, shown) = Merchant::create(MERCHANT, context, &harness.random).unwrap();
        harness.merchant.replace(merchant);
        harness.config.replace(Rc::new(config));
        let key = serde_json::json!(shown)["secret_key"]
            .as_str()
            .unwrap()
            .to_owned();
        Self {
            harness,
            key: key.into(),
            serial: Rc::default(),
        }
    }

    pub fn deploy(&self, config: Config) {
        self.harness.config.replace(Rc::new(config));
    }

    pub fn get(&self, url: &str) -> Answer {
        self.send("GET", url, "")
    }

    pub fn post(&self, url: &str, body: &str) -> Answer {
        self.send("POST", url, body)
    }

    /// `url` may be a path.
    pub fn send(&self, method: &str, url: &str, body: &str) -> Answer {
        let bearer = format!("Bearer {}", self.key.borrow());
        self.send_with(&[("authorization", &bearer)], method, url, body)
    }

    /// Adds a merchant with another account, and gives its key.
    pub fn add_merchant(&self) -> String {
        let (harness, config) = (&self.harness, self.harness.config());
        let context = RuleContext {
            now: harness.now(),
            config: &config,
        };
        let body = r#"{"name":"Other","accounts":[{"account":"1019382023/0800"}]}"#;
        let (merchant, shown) = Merchant::create(body, context, &harness.random).unwrap();
        harness.other_merchants.borrow_mut().push(merchant);
        shown.secret_key.unwrap()
    }

    /// Sends these headers and no others.
    pub fn send_with(
        &self,
        headers: &[(&str, &str)],
        method: &str,
        url: &str,
        body: &str,
    ) -> Answer {
        let headers: BTreeMap<String, String> = headers
            .iter()
            .map(|(name, value)| ((*name).into(), (*value).into()))
            .collect();
        let body = std::future::ready(Some(body.as_bytes().to_vec()));
        let request = http::Request {
            method: method.to_owned(),
            url: url::Url::parse(EDGE).unwrap().join(url).unwrap(),
            headers: Box::new(move |name| headers.get(name).cloned()),
            declared_length: None,
            body: Cell::new(Some(Box::new(|_| body.boxed_local()))),
        };
        let worker = Worker {
            harness: self.harness.clone(),
            config: self.harness.config(),
            serial: self.serial.clone(),
        };
        let served = http::serve(&request, "req_test", Ok(worker)).now_or_never();
        let reply = served.expect("the Worker waits for nothing").reply;
        Answer {
            status: reply.status,
            text: String::from_utf8_lossy(&reply.body.unwrap_or_default()).into_owned(),
            headers: reply.headers,
        }
    }
}

/// Each of its calls to an object runs the executor until that is answered.
struct Worker {
    harness: Rc<Harness>,
    config: Rc<Config>,
    serial: Rc<Cell<u64>>,
}

impl Worker {
    fn relay<E: TestEntity>(&self, id: &str, command: &str) -> Result<Value, Problem> {
        let command = serde_json::from_str(command).unwrap();
        self.harness
            .call_blocking(self.harness.object::<E>(id), command)
    }
}

impl Services for Worker {
    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        let command = serde_json::to_string(&command).unwrap();
        let answer = match E::BINDING {
            Payment::BINDING => self.relay::<Payment>(id, &command),
            Link::BINDING => self.relay::<Link>(id, &command),
            Connection::BINDING => self.relay::<Connection>(id, &command),
            FioToken::BINDING => self.relay::<FioToken>(id, &command),
            Ledger::BINDING => self.relay::<Ledger>(id, &command),
            Deployment::BINDING => self.relay::<Deployment>(id, &command),
            other => unimplemented!("{other}"),
        };
        Ok(serde_json::from_str(&answer?.to_string()).unwrap())
    }

    async fn open_socket(&self, id: &str) -> Result<(), Problem> {
        self.ask::<Payment, ()>(id, edge::payment::Command::SocketOpening)
            .await?;
        self.harness
            .object::<Payment>(id)
            .storage
            .sockets
            .update(|count| count + 1);
        Ok(())
    }

    async fn next_serial(&self) -> Result<u64, Problem> {
        Ok(self.serial.replace(self.serial.get() + 1))
    }

    async fn is_over_limit(&self, _: Limiter, _: &str) -> Result<bool, Problem> {
        Ok(false)
    }

    async fn check_health(&self) -> Result<(), Problem> {
        Ok(())
    }

    async fn sleep(&self, duration: Duration) {
        self.harness.executor.run_for(span(duration));
    }
}

impl WebhookClient for Worker {
    async fn post(&self, message: &Message, _: Duration) -> Result<webhook::Response, String> {
        let accepted = self.harness.faults.get().endpoint == 0;
        let (at, message) = (self.harness.now(), message.clone());
        self.harness.webhooks.borrow_mut().push(WebhookAttempt {
            at,
            message,
            accepted,
        });
        Ok(webhook::Response {
            status: if accepted { 204 } else { 500 },
            body: b"Database\r\n  down".to_vec(),
        })
    }
}

impl MerchantTable for Worker {
    async fn select_merchant(&self, id: &str) -> Result<Option<String>, Problem> {
        let (first, others) = (
            self.harness.merchant.borrow(),
            self.harness.other_merchants.borrow(),
        );
        let found = others.iter().chain([&*first]).find(|it| it.id == id);
        found.map(|it| encode(Merchant::FORMAT, it)).transpose()
    }

    async fn select_merchants(&self) -> Result<Vec<String>, Problem> {
        let (first, others) = (
            self.harness.merchant.borrow(),
            self.harness.other_merchants.borrow(),
        );
        std::iter::once(&*first)
            .chain(&*others)
            .map(|it| encode(Merchant::FORMAT, it))
            .collect()
    }

    async fn insert_merchant(&self, _: &str, record: &str) -> Result<(), Problem> {
        self.harness
            .other_merchants
            .borrow_mut()
            .push(decode(Merchant::FORMAT, record)?);
        Ok(())
    }

    async fn update_merchant(&self, id: &str, _: &str, new: &str) -> Result<bool, Problem> {
        let (mut first, mut others) = (
            self.harness.merchant.borrow_mut(),
            self.harness.other_merchants.borrow_mut(),
        );
        let found = others
            .iter_mut()
            .chain([&mut *first])
            .find(|it| it.id == id);
        *found.unwrap() = decode(Merchant::FORMAT, new)?;
        Ok(true)
    }
}

impl Environment for Worker {
    fn config(&self) -> &Config {
        &self.config
    }

    fn now(&self) -> Millis {
        self.harness.now()
    }
}

impl Random for Worker {
    fn bytes(&self) -> [u8; 32] {
        self.harness.random.bytes()
    }
}

impl BankAccess for Worker {
    type Transport = Self;

    fn transport(&self) -> &Self {
        self
    }
}

impl Transport for Worker {
    async fn send(&self, _: &Request) -> Result<Response, Unreachable> {
        unimplemented!("only the objects reach the harness's bank")
    }

    async fn pause(&self, _: Duration) {}

    fn now(&self) -> Millis {
        self.harness.now()
    }

    fn random(&self) -> u32 {
        0
    }
}
