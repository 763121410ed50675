//! The Durable Objects.

use std::rc::Rc;

use worker::{
    DurableObject, Env, Request, Response, ResponseBody, State, WebSocket,
    WebSocketIncomingMessage, durable_object,
};

use super::cloudflare::{Cloudflare, now};
use super::sockets;
use super::storage::ObjectStorage;
use crate::connection::{Connection, FioToken};
use crate::context::{ALARM_RETRY, Log, ObjectContext, encode_answer, read_command};
use crate::deployment::Deployment;
use crate::ledger::Ledger;
use crate::link::Link;
use crate::payment::{self, Payment};
use crate::problem::Problem;
use crate::store::{Entity, Handler, JsonResult, ObjectCache};

type Platform = ObjectContext<Cloudflare, ObjectStorage>;

pub const BINDINGS: [&str; 6] = [
    Payment::BINDING,
    Connection::BINDING,
    Link::BINDING,
    Ledger::BINDING,
    FioToken::BINDING,
    Deployment::BINDING,
];

/// The class names are in wrangler.toml, and what is stored belongs to them: they never change.
macro_rules! objects {
    ($($class:ident: $entity:ty,)+) => {$(
        #[durable_object]
        pub struct $class(Object<$entity>);

        impl DurableObject for $class {
            fn new(state: State, env: Env) -> Self {
                Self(Object::new(state, env))
            }

            async fn fetch(&self, request: Request) -> worker::Result<Response> {
                self.0.fetch(request).await
            }

            async fn alarm(&self) -> worker::Result<Response> {
                self.0.alarm().await
            }
        }
    )+};
}

objects! {
    ConnectionObject: Connection,
    LinkObject: Link,
    BookObject: Ledger,
    FioTokenObject: FioToken,
    DeploymentObject: Deployment,
}

/// The same, with sockets.
#[durable_object]
pub struct PaymentObject(Object<Payment>);

impl DurableObject for PaymentObject {
    fn new(state: State, env: Env) -> Self {
        Self(Object::new(state, env))
    }

    async fn fetch(&self, request: Request) -> worker::Result<Response> {
        if request.method() == worker::Method::Post {
            return self.0.fetch(request).await;
        }
        match self
            .0
            .handle(Log::new::<Cloudflare>(), payment::Command::SocketOpening)
            .await
        {
            Ok(_) => sockets::accept(&self.0.state),
            refusal => reply(&refusal),
        }
    }

    async fn alarm(&self) -> worker::Result<Response> {
        self.0.alarm().await
    }

    /// A page has nothing to say but its heartbeat, which never comes here.
    async fn websocket_message(
        &self,
        socket: WebSocket,
        _: WebSocketIncomingMessage,
    ) -> worker::Result<()> {
        self.close(socket).await
    }

    async fn websocket_close(
        &self,
        socket: WebSocket,
        _: usize,
        _: String,
        _: bool,
    ) -> worker::Result<()> {
        self.close(socket).await
    }

    async fn websocket_error(&self, socket: WebSocket, _: worker::Error) -> worker::Result<()> {
        self.close(socket).await
    }
}

impl PaymentObject {
    async fn close(&self, socket: WebSocket) -> worker::Result<()> {
        if sockets::close(&self.0.state, &socket) {
            let told = self
                .0
                .handle(Log::new::<Cloudflare>(), payment::Command::LastSocketClosed)
                .await;
            told.map_err(|problem| problem.reason().to_owned())?;
        }
        Ok(())
    }
}

fn reply(answer: &JsonResult) -> worker::Result<Response> {
    Response::from_body(ResponseBody::Body(encode_answer(answer).into_bytes()))
}

struct Object<E> {
    state: Rc<State>,
    env: Env,
    cache: ObjectCache<E>,
}

impl<E: Handler<Platform>> Object<E> {
    fn new(state: State, env: Env) -> Self {
        Self {
            state: Rc::new(state),
            env,
            cache: ObjectCache::default(),
        }
    }

    async fn fetch(&self, mut request: Request) -> worker::Result<Response> {
        let body = request.text().await?;
        reply(&match read_command::<Cloudflare, E>(&body) {
            Ok((log, command)) => self.handle(log, command).await,
            Err(problem) => Err(problem),
        })
    }

    async fn handle(&self, log: Log, command: E::Command) -> JsonResult {
        self.cache.handle(self.platform(log)?, command).await
    }

    /// Cloudflare retries a failed alarm only 6 times, so a failure sets the next one itself.
    async fn alarm(&self) -> worker::Result<Response> {
        let log = Log::new::<Cloudflare>();
        let handled = async { self.cache.alarm(self.platform(log.clone())?).await };
        if let Err(problem) = handled.await {
            log.failure("alarm", problem.reason());
            let rearmed = ObjectStorage::of(&self.state).set_alarm(Some(now() + ALARM_RETRY));
            rearmed.map_err(|problem| problem.reason().to_owned())?;
        }
        Response::empty()
    }

    fn platform(&self, log: Log) -> Result<Platform, Problem> {
        log.set_record(&self.state.id().name().unwrap_or_default());
        Ok(Platform {
            context: Cloudflare::context(self.env.clone(), log)?,
            state: ObjectStorage::of(&self.state),
        })
    }
}
