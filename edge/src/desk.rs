//! A stored record, and the one way to change it.

use std::cell::{Ref, RefCell};
use std::rc::Rc;

use futures_util::lock::{Mutex, MutexGuard};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::config::Config;
use crate::listing::Row;
use crate::merchant::Merchant;
use crate::outbox::Outbox;
use crate::problem::Problem;
use crate::time::{Millis, earliest};
use crate::world::World;

/// What a pure rule may know of the world.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub now: Millis,
    pub config: &'a Config,
}

/// The whole state of one Durable Object.
pub trait Record: Clone + Serialize + DeserializeOwned + 'static {
    /// The stored format that this release writes.
    const FORMAT: u32;

    fn id(&self) -> &str;
    fn merchant_id(&self) -> &str;
    fn outbox(&self) -> &Outbox;
    fn outbox_mut(&mut self) -> &mut Outbox;
    fn row(&self, config: &Config) -> Result<Row, Problem>;
    /// When the record itself, its outbox aside, next has something to do.
    fn due_at(&self, config: &Config) -> Option<Millis>;
}

/// The part of [`Record`] that only reads the fields `id`, `merchant_id` and `outbox`.
macro_rules! record_fields {
    () => {
        fn id(&self) -> &str {
            &self.id
        }

        fn merchant_id(&self) -> &str {
            &self.merchant_id
        }

        fn outbox(&self) -> &Outbox {
            &self.outbox
        }

        fn outbox_mut(&mut self) -> &mut Outbox {
            &mut self.outbox
        }
    };
}
pub(crate) use record_fields;

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u32,
    record: T,
}

/// Wraps a record with the version of its format.
pub fn encode(format: u32, record: &impl Serialize) -> Result<String, Problem> {
    serde_json::to_string(&Envelope { format, record }).map_err(Problem::internal)
}

/// Opens a stored record. One from a later release is left alone: saving it would lose fields.
pub fn decode<T: DeserializeOwned>(format: u32, stored: &str) -> Result<T, Problem> {
    // serde's messages quote values, which may be account numbers.
    let damaged = |error: serde_json::Error| {
        Problem::internal(format!(
            "a stored record is damaged at column {}",
            error.column()
        ))
    };
    let envelope: Envelope<&serde_json::value::RawValue> =
        serde_json::from_str(stored).map_err(damaged)?;
    if envelope.format > format {
        let found = envelope.format;
        return Err(Problem::internal(format!(
            "stored format {found} needs a later release"
        )));
    }
    serde_json::from_str(envelope.record.get()).map_err(damaged)
}

/// What all the requests inside one Durable Object share.
pub struct Held<R> {
    record: RefCell<R>,
    turn: Mutex<()>,
}

impl<R: Record> Held<R> {
    pub fn new(record: R) -> Rc<Self> {
        Rc::new(Self {
            record: RefCell::new(record),
            turn: Mutex::new(()),
        })
    }

    pub fn open(stored: &str) -> Result<Rc<Self>, Problem> {
        decode(R::FORMAT, stored).map(Self::new)
    }
}

/// One request's access to a record and to the world.
#[derive(Clone)]
pub struct Desk<W, R> {
    pub world: W,
    held: Rc<Held<R>>,
}

impl<W: World, R: Record> Desk<W, R> {
    pub const fn new(world: W, held: Rc<Held<R>>) -> Self {
        Self { world, held }
    }

    /// Must not be kept across an `await`, since other requests run there.
    pub fn record(&self) -> Ref<'_, R> {
        self.held.record.borrow()
    }

    pub fn moment(&self) -> Moment<'_> {
        Moment {
            now: self.world.now(),
            config: self.world.config(),
        }
    }

    pub async fn merchant(&self) -> Result<Merchant, Problem> {
        let id = self.record().merchant_id().to_owned();
        self.world.merchant(&id).await
    }

    /// Applies a rule and stores the result with its alarm. If storing fails, nothing has changed.
    pub fn update<T>(&self, rule: impl FnOnce(&mut R, Moment<'_>) -> T) -> Result<T, Problem> {
        let mut record = self.record().clone();
        let outcome = rule(&mut record, self.moment());
        let wake_at = earliest([record.due_at(self.world.config()), record.outbox().due_at()]);
        self.world.save(&encode(R::FORMAT, &record)?, wake_at)?;
        self.held.record.replace(record);
        Ok(outcome)
    }

    /// A Durable Object takes other requests while it awaits the bank. Flows that act there take
    /// turns; a crash ends the turn, which is why each stores its intent before it calls.
    pub async fn turn(&self) -> MutexGuard<'_, ()> {
        self.held.turn.lock().await
    }
}
