//! One Durable Object: its storage, its alarm and its memory.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::{Poll, Waker};

use edge::entity::{Entity, Seat};
use edge::problem::Problem;
use edge::time::{DAY, MINUTE, Millis, SECOND};
use futures_channel::oneshot;
use serde::de::DeserializeOwned;

use super::Stage;
use super::executor::Life;
use super::world::Site;

/// How many alarms in a row may ask to ring again at once.
const RESTLESS_ALARMS: u32 = 20;

/// What outlives a crash.
#[derive(Default)]
pub struct Storage {
    pub record: RefCell<Option<Rc<str>>>,
    pub shelf: RefCell<BTreeMap<String, String>>,
    /// What the shelf held before the writes that no saved record has sealed yet.
    undo: RefCell<Vec<(String, Option<String>)>>,
    pub wake_at: Cell<Option<Millis>>,
    /// Each write that changed the record, until a checker takes it.
    pub writes: RefCell<Vec<Rc<str>>>,
    rings_at: Cell<Option<Millis>>,
    /// Counts the settings of the alarm.
    settings: Cell<u64>,
    asked_at: Cell<Millis>,
    alarm: RefCell<Option<Waker>>,
}

impl Storage {
    pub fn shelve(&self, key: &str, value: Option<&str>) {
        let before = self.put(key, value.map(str::to_owned));
        self.undo.borrow_mut().push((key.to_owned(), before));
    }

    fn put(&self, key: &str, value: Option<String>) -> Option<String> {
        let mut items = self.shelf.borrow_mut();
        match value {
            Some(value) => items.insert(key.to_owned(), value),
            None => items.remove(key),
        }
    }

    pub fn is_mid_transaction(&self) -> bool {
        !self.undo.borrow().is_empty()
    }

    pub fn roll_back(&self) {
        for (key, before) in self.undo.take().into_iter().rev() {
            self.put(&key, before);
        }
    }

    pub fn write(&self, record: &str) {
        self.undo.take();
        if self.record.borrow().as_deref() != Some(record) {
            let record = Rc::<str>::from(record);
            self.writes.borrow_mut().push(record.clone());
            self.record.replace(Some(record));
        }
    }

    pub fn set_alarm(&self, wake_at: Option<Millis>, stage: &Stage) {
        let (weather, dice, now) = (stage.weather.get(), &stage.dice, stage.now());
        let skewed = |at: Millis| {
            if dice.percent(weather.early_alarms) {
                dice.within(now..=at)
            } else if dice.percent(weather.late_alarms) {
                at + dice.within(0..=(2 * (now - self.asked_at.get())).min(5 * DAY))
            } else {
                at
            }
        };
        self.wake_at.set(wake_at);
        self.rings_at.set(wake_at.map(|at| skewed(at.max(now))));
        self.settings.set(self.settings.get() + 1);
        if let Some(alarm) = self.alarm.take() {
            alarm.wake();
        }
    }
}

pub struct Object<E> {
    pub storage: Rc<Storage>,
    stage: Rc<Stage>,
    memory: RefCell<(Life, Rc<Seat<E>>)>,
    /// Requests and alarms that have begun and not ended.
    pub busy: Cell<u32>,
}

impl<E: Entity> Object<E> {
    pub fn new(stage: &Rc<Stage>) -> Rc<Self> {
        let object = Rc::new(Self {
            storage: Rc::default(),
            stage: stage.clone(),
            memory: RefCell::default(),
            busy: Cell::new(0),
        });
        object.storage.asked_at.set(stage.now());
        stage.executor.spawn(object.clone().keep_alarm());
        object
    }

    /// Drops every task of the object, and empties its memory.
    pub fn crash(&self) {
        self.memory.borrow().0.end();
    }

    /// Sends a command as the Worker does, in JSON both ways.
    pub async fn ask<T: DeserializeOwned>(&self, command: &E::Command) -> Result<T, Problem> {
        let sent = serde_json::to_string(command).unwrap();
        self.stage.trace(|| format!("ask: {sent}"));
        self.storage.asked_at.set(self.stage.now());
        let command = serde_json::from_str(&sent).unwrap();
        let answer = self
            .run(async |seat, site| seat.obey(site, command).await)
            .await;
        let answer = answer.unwrap_or_else(|| Err(Problem::internal("the object was reset")));
        self.stage
            .trace(|| format!("answer: {:.300}", format!("{answer:?}")));
        answer.map(|json| serde_json::from_str(json.get()).unwrap())
    }

    /// `None` if the object crashed first. An answer leaves only if all its writes were durable.
    async fn run<T: 'static>(
        &self,
        work: impl AsyncFnOnce(&Seat<E>, Site) -> T + 'static,
    ) -> Option<T> {
        if self.memory.borrow().0.is_over() {
            self.memory.take();
        }
        let (life, seat) = self.memory.borrow().clone();
        let site = Site::new(&self.stage, &self.storage, &life);
        let (sender, outcome) = oneshot::channel();
        self.stage.executor.spawn_in(&life.clone(), async move {
            let result = work(&seat, site).await;
            if !life.is_over() {
                sender.send(result).ok();
            }
        });
        self.busy.set(self.busy.get() + 1);
        let result = outcome.await.ok();
        self.busy.set(self.busy.get() - 1);
        result
    }

    /// Rings one alarm at a time, and only one that is stored.
    async fn keep_alarm(self: Rc<Self>) {
        let (stage, storage) = (&self.stage, &self.storage);
        let mut restless = 0;
        loop {
            poll_fn(|context| {
                storage.alarm.replace(Some(context.waker().clone()));
                let rings_at = storage.rings_at.get();
                rings_at.map_or(Poll::Pending, |at| stage.executor.poll_until(at))
            })
            .await;
            let (rang_at, settings) = (stage.now(), storage.settings.get());
            stage.trace(|| "alarm".into());
            let woken = self.run(async |seat, site| seat.wake(site).await).await;
            let is_unchanged = storage.settings.get() == settings;
            match woken {
                Some(Ok(())) if is_unchanged => storage.set_alarm(None, stage),
                Some(Ok(())) => {}
                Some(Err(_)) => storage.set_alarm(Some(stage.now() + MINUTE), stage),
                None => {
                    stage.count("an alarm crashes");
                    stage.sleep(2 * SECOND).await;
                }
            }
            let is_due_again = storage.wake_at.get().is_some_and(|at| at <= rang_at);
            restless = if is_due_again && woken == Some(Ok(())) {
                restless + 1
            } else {
                0
            };
            assert!(
                restless < RESTLESS_ALARMS,
                "the alarm loops and lets no time pass"
            );
        }
    }
}
