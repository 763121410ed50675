//! Fires the objects' alarms. One stays in the database until it has run to its end, so a kill loses none.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use edge::context::{ALARM_RETRY, Log, Runtime};
use edge::problem::Problem;
use edge::store::{Alarm, Storage};
use futures_util::FutureExt;
use shared::time::{Millis, SECOND};
use tokio::sync::{Notify, Semaphore};
use tokio::task::{spawn_local, yield_now};
use tokio::time::{sleep, timeout};

use super::{Native, Server};

/// Most of them only wait for a bank or a webhook's endpoint.
const MOST_RUNNING: usize = 256;
/// How many start from each end of the queue before requests have their turn.
const PER_TURN: usize = 2;
/// The system's clock can be set while we sleep.
const LONGEST_SLEEP: Millis = 5 * SECOND;
/// After a failure that could not even be stored.
const PAUSE: Duration = Duration::from_secs(5);

pub struct Alarms {
    running: RefCell<HashSet<String>>,
    permits: Arc<Semaphore>,
    /// When the database is next looked at, unless `changed` comes first.
    next_look: Cell<Millis>,
    changed: Notify,
}

impl Default for Alarms {
    fn default() -> Self {
        Self {
            running: RefCell::default(),
            permits: Arc::new(Semaphore::new(MOST_RUNNING)),
            next_look: Cell::new(0),
            changed: Notify::new(),
        }
    }
}

impl Alarms {
    pub fn expect(&self, moment: Option<Millis>) {
        if moment.is_some_and(|at| at < self.next_look.get()) {
            self.changed.notify_one();
        }
    }
}

impl Server {
    pub async fn run_alarms(self: Rc<Self>) {
        loop {
            if let Err(problem) = self.run_due_alarms().await {
                Log::new::<Native>().failure("alarm", problem.reason());
                sleep(PAUSE).await;
            }
        }
    }

    /// Starts a few, or else waits for the next.
    async fn run_due_alarms(self: &Rc<Self>) -> Result<(), Problem> {
        let (alarms, now) = (&self.alarms, Native::now());
        let due = self.due_alarms(now)?;
        if due.is_empty() {
            let sql =
                "SELECT alarm_at || '' FROM objects WHERE alarm_at > ? ORDER BY alarm_at LIMIT 1";
            let next = self.database.session().select(sql, &[now.into()])?.pop();
            let next = next.and_then(|at| at.parse().ok()).unwrap_or(Millis::MAX);
            let next = next.min(now + LONGEST_SLEEP);
            alarms.next_look.set(next);
            let span = Duration::from_millis((next - now).unsigned_abs());
            timeout(span, alarms.changed.notified()).await.ok();
        }
        for id in due {
            let permit = alarms.permits.clone().acquire_owned().await;
            let runtime = Native {
                alarm_permit: permit.ok().map(Rc::new),
                ..self.runtime(self.settings.config()?)
            };
            if alarms.running.borrow_mut().insert(id.clone()) {
                spawn_local(runtime.run_alarm(id));
            }
        }
        yield_now().await;
        Ok(())
    }

    /// The oldest and the newest, so that what falls due now does not wait behind a backlog.
    fn due_alarms(&self, now: Millis) -> Result<Vec<String>, Problem> {
        let (session, running) = (self.database.session(), self.alarms.running.borrow());
        let mut due = Vec::new();
        for order in ["ASC", "DESC"] {
            let sql = format!(
                "SELECT id FROM objects WHERE alarm_at <= ? ORDER BY alarm_at {order} LIMIT ?"
            );
            let mut ids = session.select(&sql, &[now.into(), (running.len() + PER_TURN).into()])?;
            ids.retain(|id| !running.contains(id) && !due.contains(id));
            due.extend(ids.into_iter().take(PER_TURN));
        }
        Ok(due)
    }
}

impl Native {
    async fn run_alarm(self, id: String) {
        let log = Log::new::<Self>();
        let fired = self.start(self.clone().fire(id.clone(), log.clone()).boxed_local());
        if let Err(problem) = fired.await.flatten() {
            log.failure("alarm", problem.reason());
            sleep(PAUSE).await;
        }
        let alarms = &self.server.alarms;
        alarms.running.borrow_mut().remove(&id);
        alarms.changed.notify_one();
    }

    async fn fire(self, id: String, log: Log) -> Result<(), Problem> {
        let storage = self.storage_of(&id)?;
        let object = &storage.object;
        object.is_alarm_set.set(false);
        let next = match object.cache.alarm(storage.clone(), log.clone()).await {
            Ok(()) => (!object.is_alarm_set.get()).then_some(Alarm(None)),
            Err(problem) => {
                log.failure("alarm", problem.reason());
                Some(Alarm(Some(Self::now() + ALARM_RETRY)))
            }
        };
        storage.transaction(|| storage.save(None, next))?;
        // On a full disk it would be due again at once.
        self.session.durable().await
    }
}
