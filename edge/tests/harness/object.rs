//! One Durable Object: its storage, its alarm and its memory.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, Waker};

use edge::problem::Problem;
use edge::store::{Handler, ObjectCache};
use futures_channel::oneshot;
use serde::de::DeserializeOwned;
use shared::time::{DAY, MINUTE, Millis, SECOND};

use super::Harness;
use super::database::Database;
use super::executor::TaskGroup;
use super::platform::TestPlatform;
use super::storage::Transaction;

/// How many alarms in a row may reschedule themselves with no delay.
const MAX_IMMEDIATE_ALARMS: u32 = 20;

/// What outlives a crash.
#[derive(Default)]
pub struct Storage {
    pub record: RefCell<Option<Rc<str>>>,
    pub database: Database,
    /// The keys and values that earlier formats stored beside the record.
    pub entries: RefCell<BTreeMap<String, String>>,
    pub(super) transaction: RefCell<Option<Transaction>>,
    pub alarm_at: Cell<Option<Millis>>,
    /// Each write that changed the record, until a checker takes it.
    pub writes: RefCell<Vec<Rc<str>>>,
    /// How many sockets are open, and how often they have been told of a change.
    pub sockets: Cell<usize>,
    pub pushes: Cell<usize>,
    /// When the alarm really fires: `alarm_at`, or earlier or later under an injected fault.
    fires_at: Cell<Option<Millis>>,
    /// Incremented each time the alarm is set.
    alarm_version: Cell<u64>,
    last_request_at: Cell<Millis>,
    alarm_waker: RefCell<Option<Waker>>,
}

impl Storage {
    pub fn first_entries(&self, prefix: &str, limit: usize) -> Vec<(String, String)> {
        let entries = self.entries.borrow();
        let found = entries.iter().filter(|(key, _)| key.starts_with(prefix));
        found
            .take(limit)
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect()
    }

    pub fn write(&self, record: &str) {
        if self.record.borrow().as_deref() != Some(record) {
            let record = Rc::<str>::from(record);
            self.writes.borrow_mut().push(record.clone());
            self.record.replace(Some(record));
        }
    }

    pub fn set_alarm(&self, alarm_at: Option<Millis>, harness: &Harness) {
        let (faults, random, now) = (harness.faults.get(), &harness.random, harness.now());
        let skewed = |at: Millis| {
            if random.percent(faults.early_alarms) {
                random.within(now..=at)
            } else if random.percent(faults.late_alarms) {
                at + random.within(0..=(2 * (now - self.last_request_at.get())).min(5 * DAY))
            } else {
                at
            }
        };
        self.alarm_at.set(alarm_at);
        self.fires_at.set(alarm_at.map(|at| skewed(at.max(now))));
        self.alarm_version.set(self.alarm_version.get() + 1);
        if let Some(alarm_waker) = self.alarm_waker.take() {
            alarm_waker.wake();
        }
    }
}

/// An entity that runs on the harness.
pub trait TestEntity: Handler<TestPlatform> {}

impl<E: Handler<TestPlatform>> TestEntity for E {}

pub struct Object<E> {
    pub storage: Rc<Storage>,
    harness: Rc<Harness>,
    memory: RefCell<(TaskGroup, Rc<ObjectCache<E>>)>,
    /// Requests and alarms that have begun and not ended.
    pub busy: Cell<u32>,
}

impl<E: TestEntity> Object<E> {
    pub fn new(harness: &Rc<Harness>) -> Rc<Self> {
        let object = Rc::new(Self {
            storage: Rc::default(),
            harness: harness.clone(),
            memory: RefCell::default(),
            busy: Cell::new(0),
        });
        object.storage.last_request_at.set(harness.now());
        harness.executor.spawn(object.clone().run_alarms());
        object
    }

    /// Drops every task of the object, and empties its memory.
    pub fn crash(&self) {
        self.memory.borrow().0.abort();
    }

    /// Sends a command as the Worker does, in JSON both ways.
    pub async fn call<T: DeserializeOwned>(&self, command: &E::Command) -> Result<T, Problem> {
        let sent = serde_json::to_string(command).unwrap();
        self.harness.trace(|| format!("call: {sent}"));
        self.storage.last_request_at.set(self.harness.now());
        let command = serde_json::from_str(&sent).unwrap();
        let answer = self
            .run(async |cache, platform| cache.handle(platform, command).await)
            .await;
        let answer = answer.unwrap_or_else(|| Err(Problem::internal("the object was reset")));
        self.harness
            .trace(|| format!("answer: {:.300}", format!("{answer:?}")));
        answer.map(|json| serde_json::from_str(json.get()).unwrap())
    }

    /// `None` if the object crashed first. An answer is sent only if all its writes were durable.
    async fn run<T: 'static>(
        &self,
        work: impl AsyncFnOnce(&ObjectCache<E>, TestPlatform) -> T + 'static,
    ) -> Option<T> {
        self.harness.work.object_requests.update(|count| count + 1);
        if self.memory.borrow().0.is_aborted() {
            self.memory.take();
        }
        let (task_group, cache) = self.memory.borrow().clone();
        let platform = TestPlatform::new(&self.harness, &self.storage, &task_group);
        let (sender, outcome) = oneshot::channel();
        self.harness
            .executor
            .spawn_in(&task_group.clone(), async move {
                let result = work(&cache, platform).await;
                if !task_group.is_aborted() {
                    sender.send(result).ok();
                }
            });
        self.busy.set(self.busy.get() + 1);
        let result = outcome.await.ok();
        self.busy.set(self.busy.get() - 1);
        result
    }

    /// Fires one alarm at a time, and only one that is stored.
    async fn run_alarms(self: Rc<Self>) {
        let (harness, storage) = (&self.harness, &self.storage);
        let mut immediate_alarms = 0;
        loop {
            poll_fn(|context| {
                storage.alarm_waker.replace(Some(context.waker().clone()));
                let fires_at = storage.fires_at.get();
                fires_at.map_or(Poll::Pending, |at| harness.executor.poll_until(at))
            })
            .await;
            let (fired_at, alarm_version) = (harness.now(), storage.alarm_version.get());
            harness.trace(|| "alarm".into());
            let woken = self
                .run(async |cache, platform| cache.alarm(platform).await)
                .await;
            let is_unchanged = storage.alarm_version.get() == alarm_version;
            match woken {
                Some(Ok(())) if is_unchanged => storage.set_alarm(None, harness),
                Some(Ok(())) => {}
                Some(Err(_)) => storage.set_alarm(Some(harness.now() + MINUTE), harness),
                None => {
                    harness.count("an alarm crashes");
                    harness.sleep(2 * SECOND).await;
                }
            }
            let is_due_again = storage.alarm_at.get().is_some_and(|at| at <= fired_at);
            immediate_alarms = if is_due_again && woken == Some(Ok(())) {
                immediate_alarms + 1
            } else {
                0
            };
            assert!(
                immediate_alarms < MAX_IMMEDIATE_ALARMS,
                "the alarm loops and lets no time pass"
            );
        }
    }
}
