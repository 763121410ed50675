//! A seeded test harness in virtual time. It simulates a bank, a shop's webhook endpoint, D1 and
//! Durable Object storage. All of it runs on one thread, so a seed always gives the same run.

pub mod bank;
mod database;
pub mod executor;
pub mod faults;
pub mod fio;
pub mod network;
pub mod object;
mod platform;
pub mod runs;
mod server_tables;
pub mod settings;
mod storage;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use edge::config::Config;
use edge::store::RuleContext;

use edge::ledger::{self, Ledger};
use edge::merchant::Merchant;
use edge::platform::D1Row;
use edge::problem::Problem;
use edge::store::Random;

use edge::webhook::Message;
use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde_json::Value;
use shared::time::{HOUR, Millis, rfc3339};

use self::bank::Bank;
use self::executor::Executor;
use self::faults::FaultRates;
use self::fio::Fio;
use self::network::Fault;
use self::object::{Object, TestEntity};

/// Monday 11 January 2027, 10:00 in Prague.
pub const START: Millis = 1_799_658_000_000;

pub struct Harness {
    pub executor: Executor,
    pub random: SeededRandom,
    pub config: RefCell<Rc<Config>>,
    pub faults: Cell<FaultRates>,
    pub bank: RefCell<Bank>,
    pub fio: RefCell<Fio>,
    pub merchant: RefCell<Merchant>,
    pub other_merchants: RefCell<Vec<Merchant>>,
    /// While this is set, D1 answers, and has no merchant.
    pub is_d1_empty: Cell<bool>,
    /// Every webhook that reached the shop's endpoint, oldest first.
    pub webhooks: RefCell<Vec<WebhookAttempt>>,
    /// What earlier releases left in D1's `listings`.
    pub d1_rows: RefCell<Vec<D1Row>>,
    /// While this is set, no record reaches its ledger with a row.
    pub are_rows_held_up: Cell<bool>,
    pub warnings: RefCell<Vec<String>>,
    /// Coverage counters: how often each labelled situation has occurred.
    pub counts: RefCell<BTreeMap<&'static str, u64>>,
    pub is_traced: Cell<bool>,
    pub work: Work,
    last_fault: Cell<Option<Fault>>,
    /// The objects that other objects can reach, by id.
    objects: RefCell<BTreeMap<String, Rc<dyn Any>>>,
}

/// What Cloudflare would bill.
#[derive(Default)]
pub struct Work {
    /// Counting the rows of SQL statements is slow, so it is done only on request.
    pub is_counted: Cell<bool>,
    pub rows: Cell<usize>,
    /// Alarms too.
    pub object_requests: Cell<usize>,
}

impl Work {
    fn count_rows(&self, rows: usize) {
        self.rows.update(|count| count + rows);
    }
}

pub struct WebhookAttempt {
    pub at: Millis,
    pub message: Message,
    /// Whether the endpoint took it, though its answer may have been lost.
    pub accepted: bool,
}

impl Harness {
    /// A harness in which nothing fails until `faults` is set.
    pub fn new(seed: u64) -> Rc<Self> {
        let random = SeededRandom::new(seed);
        let config = settings::config(&[]);
        let context = RuleContext {
            now: START,
            config: &config,
        };
        let (merchant, _) = Merchant::create(settings::MERCHANT, context, &random).unwrap();
        let scheduler_rng = random.0.borrow_mut().fork();
        Rc::new(Self {
            executor: Executor::new(START, scheduler_rng),
            config: RefCell::new(Rc::new(config)),
            faults: Cell::default(),
            bank: RefCell::default(),
            fio: RefCell::default(),
            merchant: RefCell::new(merchant),
            is_d1_empty: Cell::new(false),
            webhooks: RefCell::default(),
            d1_rows: RefCell::default(),
            are_rows_held_up: Cell::new(false),
            other_merchants: RefCell::default(),
            warnings: RefCell::default(),
            counts: RefCell::default(),
            is_traced: Cell::new(false),
            work: Work::default(),
            last_fault: Cell::new(None),
            objects: RefCell::default(),
            random,
        })
    }

    pub fn object<E: TestEntity>(self: &Rc<Self>, id: &str) -> Rc<Object<E>> {
        let mut objects = self.objects.borrow_mut();
        let object = objects
            .entry(id.to_owned())
            .or_insert_with(|| Object::<E>::new(self));
        object.clone().downcast().unwrap()
    }

    /// The records in the first merchant's lists, as the ledger stores them.
    pub fn listed(self: &Rc<Self>) -> Vec<Value> {
        let ledger = self.object::<Ledger>(&ledger::id_of(&self.merchant.borrow().id));
        let database = &ledger.storage.database;
        if !database.exists() {
            return Vec::new();
        }
        let sql = "SELECT json FROM resources JOIN records USING (id)
            WHERE (status, version) = (json ->> 'status', json ->> 'version') ORDER BY created_at";
        let rows = database.select(sql, &[]);
        rows.iter()
            .map(|it| serde_json::from_str(it).unwrap())
            .collect()
    }

    /// Drops every task and object, which breaks their `Rc` cycles with the harness.
    pub fn tear_down(&self) {
        self.executor.clear();
        self.objects.take();
    }

    /// Sends a command from outside, and runs the executor until it is answered.
    pub fn call_blocking<E: TestEntity, T: DeserializeOwned + 'static>(
        &self,
        object: Rc<Object<E>>,
        command: E::Command,
    ) -> Result<T, Problem> {
        let answer = Rc::new(Cell::new(None));
        let slot = answer.clone();
        self.executor
            .spawn(async move { slot.set(Some(object.call(&command).await)) });
        let limit = self.now() + HOUR;
        loop {
            assert!(self.executor.step(limit), "no answer comes");
            if let Some(answer) = answer.take() {
                return answer;
            }
        }
    }

    pub fn now(&self) -> Millis {
        self.executor.now()
    }

    pub fn config(&self) -> Rc<Config> {
        self.config.borrow().clone()
    }

    pub async fn sleep(&self, span: Millis) {
        self.executor.sleep_until(self.now() + span).await;
    }

    pub fn count(&self, what: &'static str) {
        *self.counts.borrow_mut().entry(what).or_default() += 1;
        self.trace(|| format!("* {what}"));
    }

    pub fn trace(&self, line: impl FnOnce() -> String) {
        if self.is_traced.get() {
            println!("{} {}", rfc3339(self.now()), line());
        }
    }
}

pub struct SeededRandom(RefCell<Rng>);

impl SeededRandom {
    pub fn new(seed: u64) -> Self {
        Self(RefCell::new(Rng::with_seed(seed)))
    }
    pub fn percent(&self, rate: u32) -> bool {
        rate > 0 && self.0.borrow_mut().u32(..100) < rate
    }

    pub fn within(&self, range: RangeInclusive<i64>) -> i64 {
        self.0.borrow_mut().i64(range)
    }

    pub fn pick<T: Clone>(&self, items: &[T]) -> T {
        items[self.0.borrow_mut().usize(..items.len())].clone()
    }

    pub fn any<T: Clone>(&self, items: &[T]) -> Option<T> {
        (!items.is_empty()).then(|| self.pick(items))
    }
}

impl Random for SeededRandom {
    fn bytes(&self) -> [u8; 32] {
        let mut bytes = [0; 32];
        self.0.borrow_mut().fill(&mut bytes);
        bytes
    }
}

/// A decision of the merchant's, as the Worker passes it on.
pub fn decide(id: String, decision: edge::ledger::Decision) -> edge::ledger::Command {
    let key = "key_tests".to_owned();
    edge::ledger::Command::Decide { id, key, decision }
}
