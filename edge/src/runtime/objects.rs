//! The Durable Objects, which only store and perform, and the Worker's way to reach them.

use std::rc::Rc;
use std::time::Duration;

use citfin::{Transport, Unreachable};
use serde::de::DeserializeOwned;
use serde_json::json;
use wasm_bindgen::prelude::*;
use worker::{
    Delay, DurableObject, Env, Method, Request, RequestInit, Response, State, durable_object,
};

use super::context::{Context, Dice, Log, bound, now};
use super::database::number;
use super::fetch::Outgoing;
use crate::config::Config;
use crate::entity::{Answer, Entity, Seat};
use crate::listing::Row;
use crate::merchant::Merchant;
use crate::payment::Payment;
use crate::problem::Problem;
use crate::time::{MINUTE, Millis};
use crate::token::{self, Chance};
use crate::webhook::Message;
use crate::world::World;

const RECORD_KEY: &str = "record";

/// An entity with a namespace of Durable Objects.
pub trait Bound: Entity {
    const BINDING: &str;
    const ID_PREFIX: &str;
}

impl Bound for Payment {
    const BINDING: &str = "PAYMENTS";
    const ID_PREFIX: &str = crate::payment::ID_PREFIX;
}

#[durable_object]
pub struct PaymentObject(Host<Payment>);

impl DurableObject for PaymentObject {
    fn new(state: State, env: Env) -> Self {
        Self(Host::new(state, env))
    }

    async fn fetch(&self, request: Request) -> worker::Result<Response> {
        self.0.fetch(request).await
    }

    async fn alarm(&self) -> worker::Result<Response> {
        self.0.alarm().await
    }
}

impl Context {
    /// Sends a command to the Durable Object of `id`.
    pub async fn ask<E: Bound, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        if !token::is_id(id, E::ID_PREFIX) {
            return Err(Problem::not_found(E::NAME));
        }
        let stub = bound(E::BINDING, self.env.durable_object(E::BINDING))?.get_by_name(id)?;
        let body =
            serde_json::to_string(&(&*self.log.request_id, command)).map_err(Problem::internal)?;
        let mut init = RequestInit::new();
        init.with_method(Method::Post).with_body(Some(body.into()));
        let mut response = stub
            .fetch_with_request(Request::new_with_init("https://object/", &init)?)
            .await?;
        let answer = serde_json::from_str::<Result<T, Problem>>(&response.text().await?);
        answer.map_err(|_| Problem::internal("an object's answer has another shape"))?
    }
}

struct Host<E> {
    state: Rc<State>,
    env: Env,
    seat: Seat<E>,
}

impl<E: Entity> Host<E> {
    fn new(state: State, env: Env) -> Self {
        Self {
            state: Rc::new(state),
            env,
            seat: Seat::default(),
        }
    }

    async fn fetch(&self, mut request: Request) -> worker::Result<Response> {
        let answer: Answer =
            match serde_json::from_str::<(String, E::Command)>(&request.text().await?) {
                Ok((request_id, command)) => match self.world(Log {
                    request_id: request_id.into(),
                }) {
                    Ok(world) => self.seat.obey(world, command).await,
                    Err(problem) => Err(problem),
                },
                Err(_) => Err(Problem::internal("a command has another shape")),
            };
        Response::ok(serde_json::to_string(&answer)?)
    }

    /// Cloudflare retries a failed alarm only 6 times, so a failure sets the next one itself.
    async fn alarm(&self) -> worker::Result<Response> {
        let log = Log::new();
        let woken = async { self.seat.wake(self.world(log.clone())?).await };
        if let Err(problem) = woken.await {
            let cause = problem.cause.unwrap_or(problem.detail);
            log.error(
                "alarm",
                json!({ "object": self.state.id().name(), "cause": cause }),
            );
            storage(&self.state).set_alarm(number(now() + MINUTE))?;
        }
        Response::empty()
    }

    fn world(&self, log: Log) -> Result<Cloud, Problem> {
        Ok(Cloud {
            context: Context::new(self.env.clone(), log)?,
            state: self.state.clone(),
        })
    }
}

// The synchronous storage API. Writes with no `await` between them are one transaction, and the
// runtime holds back all output until they are durable.
#[wasm_bindgen]
extern "C" {
    type Storage;
    #[wasm_bindgen(method, getter)]
    fn kv(this: &Storage) -> Pairs;
    #[wasm_bindgen(method, catch, js_name = setAlarm)]
    fn set_alarm(this: &Storage, at: JsValue) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch, js_name = deleteAlarm)]
    fn delete_alarm(this: &Storage) -> Result<(), JsValue>;

    type Pairs;
    #[wasm_bindgen(method, catch)]
    fn get(this: &Pairs, key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn put(this: &Pairs, key: &str, value: &str) -> Result<(), JsValue>;
}

fn storage(state: &State) -> Storage {
    JsValue::clone(state.storage().as_raw()).unchecked_into()
}

/// The world as a Durable Object sees it.
#[derive(Clone)]
struct Cloud {
    context: Context,
    state: Rc<State>,
}

impl Chance for Cloud {
    fn bytes(&self) -> [u8; 32] {
        Dice.bytes()
    }
}

impl Transport for Cloud {
    async fn send(&self, request: &citfin::Request) -> Result<citfin::Response, Unreachable> {
        let binding = bound("BANK", self.context.env.service("BANK"));
        let binding = binding.map_err(|problem| Unreachable(problem.detail))?;
        let outgoing = Outgoing {
            method: request.method.as_str(),
            url: request.url.as_str(),
            headers: &request.headers,
            body: request.body.as_deref(),
            timeout: request.timeout,
        };
        let started = now();
        let read = async |mut response: Response| {
            Ok(citfin::Response {
                status: response.status_code(),
                retry_after: response.headers().get("retry-after")?,
                body: response.text().await?,
            })
        };
        let result = outgoing.send(Some(&binding), read).await;
        let fields = json!({
            "object": self.state.id().name(),
            "operation": request.operation,
            "status": result.as_ref().ok().map(|response| response.status),
            "cause": result.as_ref().err(),
            "ms": now() - started,
        });
        self.context.log.info("bank_call", fields);
        result.map_err(Unreachable)
    }

    async fn pause(&self, duration: Duration) {
        Delay::from(duration).await;
    }

    fn now(&self) -> Millis {
        now()
    }

    fn random(&self) -> u32 {
        let [a, b, c, d, ..] = Dice.bytes();
        u32::from_le_bytes([a, b, c, d])
    }
}

impl World for Cloud {
    fn config(&self) -> &Config {
        &self.context.config
    }

    fn load(&self) -> Result<Option<String>, Problem> {
        Ok(storage(&self.state)
            .kv()
            .get(RECORD_KEY)
            .map_err(worker::Error::from)?)
    }

    fn save(&self, record: &str, wake_at: Option<Millis>) -> Result<(), Problem> {
        let storage = storage(&self.state);
        let saved = storage
            .kv()
            .put(RECORD_KEY, record)
            .and_then(|()| match wake_at {
                Some(at) => storage.set_alarm(number(at.max(now()))),
                None => storage.delete_alarm(),
            });
        Ok(saved.map_err(worker::Error::from)?)
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        self.state.wait_until(task);
    }

    async fn merchant(&self, id: &str) -> Result<Merchant, Problem> {
        let merchant = self.context.find_merchant(id).await?;
        merchant.ok_or_else(|| Problem::internal(format!("the merchant {id} is missing from D1")))
    }

    async fn post(&self, message: &Message, timeout: Duration) -> Result<u16, String> {
        let outgoing = Outgoing {
            method: "POST",
            url: message.url.as_str(),
            headers: &message.headers,
            body: Some(&message.body),
            timeout,
        };
        let result = outgoing
            .send(None, async |response| Ok(response.status_code()))
            .await;
        let (status, cause) = (result.as_ref().ok(), result.as_ref().err());
        let fields = json!({ "object": self.state.id().name(), "status": status, "cause": cause });
        self.context.log.info("webhook", fields);
        result
    }

    async fn list(&self, row: &Row) -> Result<(), Problem> {
        self.context.write_row(row).await
    }

    fn warn(&self, what: &str, cause: &str) {
        self.context.log.error(
            what,
            json!({ "object": self.state.id().name(), "cause": cause }),
        );
    }
}
