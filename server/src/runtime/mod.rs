//! The edge's [`Runtime`] on one machine.

mod alarms;
mod client;
mod limiter;
mod objects;
mod sockets;
mod storage;

use std::cell::Cell;
use std::io::Write;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;
use std::time::Duration;

use edge::config::Config;
use edge::context::{Context, Incoming, Level, Log, Outgoing, Runtime};
use edge::http::{self, Limiter, Reply, Request};
use edge::problem::Problem;
use edge::store::SqlValue;
use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use serde_json::Value;
use shared::time::Millis;
use tokio::sync::OwnedSemaphorePermit;
use tokio_util::task::TaskTracker;

use self::alarms::Alarms;
use self::client::Clients;
use self::limiter::Limiters;
use self::objects::Objects;
pub use self::sockets::Subscription;
use self::sockets::Subscriptions;
use crate::database::{Database, Session, serials};
use crate::settings::Settings;

type Task<T> = LocalBoxFuture<'static, Result<T, Problem>>;

/// What all requests and alarms share.
pub struct Server {
    pub database: Rc<Database>,
    pub settings: Settings,
    objects: Objects,
    alarms: Alarms,
    subscriptions: Subscriptions,
    limiters: Limiters,
    clients: Clients,
    tasks: TaskTracker,
}

impl Server {
    pub fn new(database: Rc<Database>, settings: Settings) -> anyhow::Result<Rc<Self>> {
        Ok(Rc::new(Self {
            clients: Clients::new(settings.allow_private_webhooks)?,
            database,
            settings,
            objects: Objects::default(),
            alarms: Alarms::default(),
            subscriptions: Subscriptions::default(),
            limiters: Limiters::default(),
            tasks: TaskTracker::new(),
        }))
    }

    /// Has the edge answer a request, and waits until all that the answer tells of is on disk.
    pub async fn answer(
        self: &Rc<Self>,
        request: &Request,
        config: Result<Rc<Config>, Problem>,
    ) -> (Reply, Option<Subscription>) {
        let (started, log) = (Native::now(), Log::new::<Native>());
        let runtime = config.map(|config| self.runtime(config));
        let serve = |runtime: Result<Native, Problem>| {
            let context = runtime.map(|runtime| Context {
                runtime,
                log: log.clone(),
            });
            http::serve(request, &log.request_id, context).boxed_local()
        };
        let mut served = serve(runtime.clone()).await;
        let mut subscription = None;
        if let Ok(runtime) = runtime {
            match runtime.session.durable().await {
                Ok(()) => subscription = runtime.subscription.take(),
                Err(problem) => served = serve(Err(problem)).await,
            }
        }
        log.request(request, &served, Native::now() - started, None);
        (served.reply, subscription)
    }

    /// Waits until no object is at work.
    pub async fn drain(&self) {
        self.tasks.close();
        self.tasks.wait().await;
    }

    fn runtime(self: &Rc<Self>, config: Rc<Config>) -> Native {
        Native {
            server: self.clone(),
            session: self.database.session(),
            config,
            subscription: Rc::default(),
            alarm_permit: None,
        }
    }
}

/// One request's or alarm's access to the server.
#[derive(Clone)]
pub struct Native {
    server: Rc<Server>,
    session: Session,
    config: Rc<Config>,
    /// The one that this request has opened.
    subscription: Rc<Cell<Option<Subscription>>>,
    /// An alarm counts as running until the tasks that it has started have ended too.
    #[expect(dead_code, reason = "dropping it frees the permit")]
    alarm_permit: Option<Rc<OwnedSemaphorePermit>>,
}

impl Native {
    /// Starts a task that goes on if nobody waits for it, and ends with the session.
    fn start<T: 'static>(&self, task: LocalBoxFuture<'static, T>) -> Task<T> {
        self.detach(self.guard(task))
    }

    fn guard<T: 'static>(&self, task: LocalBoxFuture<'static, T>) -> Task<T> {
        let session = self.session.clone();
        Box::pin(async move {
            let task = AssertUnwindSafe(session.ended.run_until_cancelled(task));
            let outcome = task.catch_unwind().await.map_err(|_| {
                // It may have been in the middle of a transaction.
                session.database.roll_back("a task panicked");
                Problem::internal("a task panicked")
            });
            outcome?.ok_or_else(|| session.loss())
        })
    }

    fn detach<T: 'static>(&self, task: Task<T>) -> Task<T> {
        let task = self.server.tasks.spawn_local(task);
        Box::pin(async { task.await.map_err(Problem::internal)? })
    }
}

fn texts<'a>(values: &[&'a str]) -> Vec<SqlValue<'a>> {
    values.iter().map(|&value| value.into()).collect()
}

impl Runtime for Native {
    fn now() -> Millis {
        jiff::Timestamp::now().as_millisecond()
    }

    fn random_bytes() -> [u8; 32] {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes).expect("the system gives random bytes");
        bytes
    }

    fn print(_: Level, line: &Value) {
        // A log that cannot be written must not stop payments.
        let line = format!("{line}\n");
        std::io::stdout().write_all(line.as_bytes()).ok();
    }

    fn config(&self) -> &Config {
        &self.config
    }

    async fn sleep(&self, duration: Duration) {
        tokio::time::sleep(duration).await;
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        drop(self.start(task.boxed_local()));
    }

    async fn send(&self, outgoing: &Outgoing<'_>) -> Result<Incoming, String> {
        let stored = self.session.durable().await;
        stored.map_err(|problem| problem.detail)?;
        self.server.clients.send(outgoing).boxed_local().await
    }

    async fn relay(&self, _: &str, id: &str, command: String) -> Result<String, Problem> {
        self.deliver(id, command).await
    }

    async fn open_socket(&self, id: &str) -> Result<(), Problem> {
        self.subscription.set(Some(self.subscribe(id).await?));
        Ok(())
    }

    async fn read_merchants(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        self.session.select(sql, &texts(values))
    }

    /// The edge caches merchants, so a change must not be read before it is certain.
    async fn write_merchants(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        let rows = self.session.write(sql, &texts(values))?;
        self.session.commit_now().map(|()| rows)
    }

    async fn next_serial(&self) -> Result<u64, Problem> {
        serials::next(&self.session)
    }

    async fn is_over_limit(&self, limiter: Limiter, key: &str) -> Result<bool, Problem> {
        Ok(self.server.limiters.count(limiter, key, Self::now()))
    }

    async fn check_health(&self) -> Result<(), Problem> {
        self.session.check_writes(Self::now())
    }
}
