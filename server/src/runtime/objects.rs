//! The objects that are in memory. One that is idle leaves it, and is read again when it is asked.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use edge::connection::{Connection, FioToken};
use edge::context::{Context, Log, ObjectContext, encode_answer, read_command};
use edge::deployment::Deployment;
use edge::ledger::Ledger;
use edge::link::Link;
use edge::payment::Payment;
use edge::problem::Problem;
use edge::store::{Handler, JsonResult, ObjectCache, token};
use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;

use super::storage::ObjectStorage;
use super::{Native, Server};
use crate::database::Session;

/// As long as Cloudflare keeps one.
const IDLE: Duration = Duration::from_secs(10);
/// In a burst, idle objects leave as soon as this many have come.
const MOST_IDLE: usize = 2000;

type Platform = ObjectContext<Native, ObjectStorage>;

/// An [`ObjectCache`] of any entity.
pub trait AnyCache {
    fn handle(&self, storage: ObjectStorage, command: String) -> LocalBoxFuture<'_, JsonResult>;
    fn alarm(&self, storage: ObjectStorage, log: Log) -> LocalBoxFuture<'_, Result<(), Problem>>;
}

impl<E: Handler<Platform>> AnyCache for ObjectCache<E> {
    fn handle(&self, storage: ObjectStorage, command: String) -> LocalBoxFuture<'_, JsonResult> {
        Box::pin(async move {
            let (log, command) = read_command::<Native, E>(&{ command })?;
            Self::handle(self, platform(storage, log), command).await
        })
    }

    fn alarm(&self, storage: ObjectStorage, log: Log) -> LocalBoxFuture<'_, Result<(), Problem>> {
        Box::pin(Self::alarm(self, platform(storage, log)))
    }
}

fn platform(state: ObjectStorage, log: Log) -> Platform {
    log.set_record(&state.object.id);
    let runtime = state.runtime.clone();
    Platform {
        context: Context { runtime, log },
        state,
    }
}

fn empty_cache(id: &str) -> Option<Box<dyn AnyCache>> {
    fn of<E: Handler<Platform>>(id: &str) -> Option<Box<dyn AnyCache>> {
        let is_its_id = E::ID_PREFIXES.iter().any(|prefix| token::is_id(id, prefix));
        is_its_id.then(|| Box::new(ObjectCache::<E>::default()) as _)
    }
    let entities = [
        of::<Payment>,
        of::<Ledger>,
        of::<Connection>,
        of::<Link>,
        of::<FioToken>,
        of::<Deployment>,
    ];
    entities.iter().find_map(|of| of(id))
}

pub struct Object {
    pub id: String,
    pub cache: Box<dyn AnyCache>,
    /// Whether its alarm has been set since it last fired.
    pub is_alarm_set: Cell<bool>,
    session: Session,
    asked_at: Cell<Instant>,
}

#[derive(Default)]
pub struct Objects {
    by_id: RefCell<HashMap<String, Rc<Object>>>,
    /// How many have come since the last eviction.
    arrivals: Cell<usize>,
}

impl Objects {
    fn get(&self, id: &str, session: &Session) -> Result<Rc<Object>, Problem> {
        session.check()?;
        if let Some(object) = self.by_id.borrow().get(id)
            && object.session.check().is_ok()
        {
            object.asked_at.set(Instant::now());
            return Ok(object.clone());
        }
        self.arrivals.update(|count| count + 1);
        if self.arrivals.get() > MOST_IDLE {
            self.evict(Duration::ZERO);
        }
        let object = Rc::new(Object {
            id: id.to_owned(),
            cache: empty_cache(id).ok_or_else(|| Problem::internal("an id names no entity"))?,
            is_alarm_set: Cell::new(false),
            session: session.clone(),
            asked_at: Cell::new(Instant::now()),
        });
        let mut by_id = self.by_id.borrow_mut();
        by_id.insert(id.to_owned(), object.clone());
        Ok(object)
    }

    /// Every task of an object holds it, so one that is at work stays, and there is never a second.
    fn evict(&self, idle: Duration) {
        self.arrivals.set(0);
        self.by_id.borrow_mut().retain(|_, object| {
            Rc::strong_count(object) > 1 || object.asked_at.get().elapsed() < idle
        });
    }
}

impl Server {
    pub async fn evict_idle_objects(self: Rc<Self>) {
        loop {
            tokio::time::sleep(IDLE).await;
            self.objects.evict(IDLE);
        }
    }
}

impl Native {
    pub(super) fn storage_of(&self, id: &str) -> Result<ObjectStorage, Problem> {
        Ok(ObjectStorage {
            object: self.server.objects.get(id, &self.session)?,
            runtime: self.clone(),
        })
    }

    /// The command begins at once, so that no commit comes between what the sender has written and
    /// what follows from it. A backup then has a new payment with its row in the ledger, or neither.
    pub(super) async fn deliver(&self, id: &str, command: String) -> Result<String, Problem> {
        let storage = self.storage_of(id)?;
        let task = async move { encode_answer(&storage.handle(command).await) };
        let mut task = self.guard(task.boxed_local());
        match (&mut task).now_or_never() {
            Some(answer) => {
                tokio::task::yield_now().await;
                answer
            }
            None => self.detach(task).await,
        }
    }
}
