//! A seeded world in virtual time, for any kind of record: a bank, a shop's endpoint, D1 and the
//! storage of Durable Objects. All of it runs on one thread, so a seed always gives the same run.

pub mod bank;
pub mod executor;
pub mod network;
pub mod object;
pub mod settings;
pub mod weather;
mod world;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

use edge::config::Config;
use edge::desk::Moment;
use edge::entity::Entity;
use edge::listing::Row;
use edge::merchant::Merchant;
use edge::problem::Problem;
use edge::time::{HOUR, Millis, rfc3339};
use edge::token::Chance;
use edge::webhook::Message;
use fastrand::Rng;
use serde::de::DeserializeOwned;

use self::bank::Bank;
use self::executor::Executor;
use self::network::Fault;
use self::object::Object;
use self::weather::Weather;

/// Monday 11 January 2027, 10:00 in Prague.
pub const START: Millis = 1_799_658_000_000;

pub struct Stage {
    pub executor: Executor,
    pub dice: Dice,
    pub config: RefCell<Rc<Config>>,
    pub weather: Cell<Weather>,
    pub bank: RefCell<Bank>,
    pub merchant: RefCell<Merchant>,
    /// All that reached the shop's endpoint, oldest first.
    pub posts: RefCell<Vec<Post>>,
    /// D1's lists, by id.
    pub rows: RefCell<BTreeMap<String, Row>>,
    pub warnings: RefCell<Vec<String>>,
    /// How often each noteworthy thing has happened.
    pub counts: RefCell<BTreeMap<&'static str, u64>>,
    pub is_traced: Cell<bool>,
    last_fault: Cell<Option<Fault>>,
    /// The objects that other objects can reach, by id.
    objects: RefCell<BTreeMap<String, Rc<dyn Any>>>,
}

pub struct Post {
    pub at: Millis,
    pub message: Message,
    /// Whether the endpoint took it, though its answer may have been lost.
    pub accepted: bool,
}

impl Stage {
    /// A world in which nothing fails, until its weather is changed.
    pub fn new(seed: u64) -> Rc<Self> {
        let dice = Dice(RefCell::new(Rng::with_seed(seed)));
        let config = settings::config(&[]);
        let at = Moment {
            now: START,
            config: &config,
        };
        let (merchant, _) = Merchant::create(settings::MERCHANT, at, &dice).unwrap();
        let order = dice.0.borrow_mut().fork();
        Rc::new(Self {
            executor: Executor::new(START, order),
            config: RefCell::new(Rc::new(config)),
            weather: Cell::default(),
            bank: RefCell::default(),
            merchant: RefCell::new(merchant),
            posts: RefCell::default(),
            rows: RefCell::default(),
            warnings: RefCell::default(),
            counts: RefCell::default(),
            is_traced: Cell::new(false),
            last_fault: Cell::new(None),
            objects: RefCell::default(),
            dice,
        })
    }

    pub fn object<E: Entity>(self: &Rc<Self>, id: &str) -> Rc<Object<E>> {
        let mut objects = self.objects.borrow_mut();
        let object = objects
            .entry(id.to_owned())
            .or_insert_with(|| Object::<E>::new(self));
        object.clone().downcast().unwrap()
    }

    /// Tasks and objects hold the stage that holds them, so nothing is freed without this.
    pub fn strike(&self) {
        self.executor.clear();
        self.objects.take();
    }

    /// Sends a command from outside, and runs the stage until it is answered.
    pub fn ask_now<E: Entity, T: DeserializeOwned + 'static>(
        &self,
        object: Rc<Object<E>>,
        command: E::Command,
    ) -> Result<T, Problem> {
        let answer = Rc::new(Cell::new(None));
        let slot = answer.clone();
        self.executor
            .spawn(async move { slot.set(Some(object.ask(&command).await)) });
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

pub struct Dice(RefCell<Rng>);

impl Dice {
    pub fn percent(&self, chance: u32) -> bool {
        chance > 0 && self.0.borrow_mut().u32(..100) < chance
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

impl Chance for Dice {
    fn bytes(&self) -> [u8; 32] {
        let mut bytes = [0; 32];
        self.0.borrow_mut().fill(&mut bytes);
        bytes
    }
}
