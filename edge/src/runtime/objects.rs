//! The Durable Objects, which only store and perform, and the way to reach them.

use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde_json::json;
use wasm_bindgen::prelude::*;
use worker::js_sys::Promise;
use worker::{DurableObject, Env, Request, Response, ResponseBody, State, durable_object};

use super::cloud::Cloud;
use super::context::{Context, Log, bound, now};
use super::storage::Storage;
use crate::book::Book;
use crate::connection::Connection;
use crate::entity::{Answer, Entity, Seat};
use crate::link::Link;
use crate::payment::Payment;
use crate::problem::Problem;
use crate::time::MINUTE;
use crate::token;

/// The class names are in wrangler.toml, and what is stored belongs to them: they never change.
macro_rules! objects {
    ($($class:ident: $entity:ty,)+) => {
        pub const BINDINGS: &[&str] = &[$(<$entity>::BINDING,)+];
        $(
            #[durable_object]
            pub struct $class(Host<$entity>);

            impl DurableObject for $class {
                fn new(state: State, env: Env) -> Self {
                    Self(Host { state: Rc::new(state), env, seat: Seat::default() })
                }

                async fn fetch(&self, request: Request) -> worker::Result<Response> {
                    self.0.fetch(request).await
                }

                async fn alarm(&self) -> worker::Result<Response> {
                    self.0.alarm().await
                }
            }
        )+
    };
}

objects! {
    PaymentObject: Payment,
    ConnectionObject: Connection,
    LinkObject: Link,
    BookObject: Book,
}

impl Context {
    /// Sends a command to the Durable Object of `id`.
    pub async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        if !E::ID_PREFIXES.iter().any(|prefix| token::is_id(id, prefix)) {
            return Err(Problem::not_found(E::NAME));
        }
        let body =
            serde_json::to_string(&(&*self.log.request_id, command)).map_err(Problem::internal)?;
        let answer =
            serde_json::from_str::<Result<T, Problem>>(&self.relay(E::BINDING, id, body).await?);
        answer.map_err(|_| Problem::internal("an object's answer has another shape"))?
    }

    async fn relay(&self, binding: &str, id: &str, body: String) -> Result<String, Problem> {
        let stub = bound(binding, self.env.durable_object(binding))?.get_by_name(id)?;
        let exchange = async {
            let init = web_sys::RequestInit::new();
            init.set_method("POST");
            init.set_body(&body.into());
            let reply = stub.into_rpc::<Stub>().fetch("https://object/", &init)?;
            let reply: web_sys::Response = reply.await?.unchecked_into();
            reply.text()?.await
        };
        let text = exchange.await.map_err(worker::Error::from)?;
        Ok(text.as_string().unwrap_or_default())
    }
}

// `worker` would build the request twice, and copy the reply through a stream.
#[wasm_bindgen]
extern "C" {
    type Stub;
    #[wasm_bindgen(method, catch)]
    fn fetch(this: &Stub, url: &str, init: &web_sys::RequestInit) -> Result<Promise, JsValue>;
}

struct Host<E> {
    state: Rc<State>,
    env: Env,
    seat: Seat<E>,
}

impl<E: Entity> Host<E> {
    async fn fetch(&self, mut request: Request) -> worker::Result<Response> {
        let body = request.text().await?;
        let obeyed = async {
            let parsed = serde_json::from_str::<(String, E::Command)>(&body);
            let (request_id, command) =
                parsed.map_err(|_| Problem::internal("a command has another shape"))?;
            self.seat
                .obey(self.world(self.log(request_id.into()))?, command)
                .await
        };
        let answer: Answer = obeyed.await;
        Response::from_body(ResponseBody::Body(serde_json::to_vec(&answer)?))
    }

    /// Cloudflare retries a failed alarm only 6 times, so a failure sets the next one itself.
    async fn alarm(&self) -> worker::Result<Response> {
        let log = self.log(Log::new().request_id);
        let woken = async { self.seat.wake(self.world(log.clone())?).await };
        if let Err(problem) = woken.await {
            log.error(
                "alarm",
                json!({ "cause": problem.cause.unwrap_or(problem.detail) }),
            );
            let rearmed = Storage::of(&self.state).wake_at(Some(now() + MINUTE));
            rearmed.map_err(|problem| problem.cause.unwrap_or(problem.detail))?;
        }
        Response::empty()
    }

    fn log(&self, request_id: Rc<str>) -> Log {
        Log {
            request_id,
            object: self.state.id().name().map(Rc::from),
        }
    }

    fn world(&self, log: Log) -> Result<Cloud, Problem> {
        Ok(Cloud {
            context: Context::new(self.env.clone(), log)?,
            state: self.state.clone(),
            storage: Storage::of(&self.state),
        })
    }
}
