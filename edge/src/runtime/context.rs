//! What one request or alarm has to hand: bindings, settings, the clock, randomness and the log.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use serde_json::{Value, json};
use shared::time::Millis;
use worker::{Env, WebSocket, js_sys};

use crate::config::{Config, misconfigured};
use crate::problem::Problem;
use crate::store::{Environment, Random, token};

#[derive(Clone)]
pub struct Context {
    pub env: Env,
    pub config: Rc<Config>,
    pub log: Log,
    /// The one that this request has opened.
    pub socket: Rc<Cell<Option<WebSocket>>>,
}

impl Context {
    /// Settings are read for each request: a running instance can outlive a change to them.
    pub fn new(env: Env, log: Log) -> Result<Self, Problem> {
        let config = Config::read(&|name| setting(&env, name), env.service("BANK").is_ok())
            .map_err(|faults| misconfigured(&faults))?;
        Ok(Self {
            env,
            config: Rc::new(config),
            log,
            socket: Rc::default(),
        })
    }
}

impl Environment for Context {
    fn config(&self) -> &Config {
        &self.config
    }

    fn now(&self) -> Millis {
        now()
    }

    fn log_merchant(&self, id: &str) {
        if !id.is_empty() {
            self.log.merchant.get_or_init(|| id.to_owned());
        }
    }
}

impl Random for Context {
    fn bytes(&self) -> [u8; 32] {
        SecureRandom.bytes()
    }
}

/// Names a binding that is missing or of another type.
pub fn bound<T>(name: &str, binding: worker::Result<T>) -> Result<T, Problem> {
    binding.map_err(|_| misconfigured(&[format!("The binding {name} is missing.")]))
}

/// wrangler.toml can give a setting as a string, a number, a boolean or a table.
fn setting(env: &Env, name: &str) -> Option<String> {
    let value = js_sys::Reflect::get(env, &name.into()).ok()?;
    if value.is_undefined() {
        return None;
    }
    value
        .as_string()
        .or_else(|| js_sys::JSON::stringify(&value).ok()?.as_string())
}

pub fn now() -> Millis {
    worker::Date::now()
        .as_millis()
        .try_into()
        .unwrap_or(Millis::MAX)
}

/// The runtime's secure generator.
struct SecureRandom;

impl Random for SecureRandom {
    fn bytes(&self) -> [u8; 32] {
        let mut bytes = [0; 32];
        if getrandom::fill(&mut bytes).is_err() {
            // No input leads here, and going on would make keys and ids guessable.
            wasm_bindgen::throw_str("the runtime gave no random bytes");
        }
        bytes
    }
}

/// One JSON object a line. Callers pass names and codes: never an id, a URL, a header or a body.
#[derive(Clone)]
pub struct Log {
    pub request_id: Rc<str>,
    /// The reference of the object that is at work, or of the first that the Worker asks.
    record: Rc<OnceCell<String>>,
    merchant: Rc<OnceCell<String>>,
}

impl Log {
    pub fn new() -> Self {
        Self::of(format!("req_{}", SecureRandom.token()))
    }

    pub fn of(request_id: String) -> Self {
        Self {
            request_id: request_id.into(),
            record: Rc::default(),
            merchant: Rc::default(),
        }
    }

    pub fn set_record(&self, id: &str) {
        self.record.get_or_init(|| token::reference(id).to_owned());
    }

    pub fn info(&self, event: &str, fields: Value) {
        worker::console_log!("{}", self.line("info", event, fields));
    }

    pub fn error(&self, event: &str, fields: Value) {
        worker::console_error!("{}", self.line("error", event, fields));
    }

    fn line(&self, level: &str, event: &str, fields: Value) -> Value {
        let mut line = json!({ "level": level, "event": event, "request_id": *self.request_id });
        if let (Value::Object(line), Value::Object(fields)) = (&mut line, fields) {
            let names = [("record", &self.record), ("merchant", &self.merchant)];
            let names = names.map(|(name, value)| (name.to_owned(), json!(value.get())));
            line.extend(
                fields
                    .into_iter()
                    .chain(names)
                    .filter(|(_, value)| !value.is_null()),
            );
        }
        line
    }
}

impl From<worker::Error> for Problem {
    fn from(error: worker::Error) -> Self {
        Self::internal(error)
    }
}
