//! What Cloudflare gives a request: its environment, the settings and the clock.

use std::cell::Cell;
use std::rc::Rc;

use shared::time::Millis;
use worker::{Env, WebSocket, js_sys};

use crate::config::{Config, misconfigured};
use crate::context::{Context, Log};
use crate::problem::Problem;

#[derive(Clone)]
pub struct Cloudflare {
    pub env: Env,
    pub config: Rc<Config>,
    /// The one that this request has opened.
    pub socket: Rc<Cell<Option<WebSocket>>>,
}

impl Cloudflare {
    /// Settings are read for each request: a running instance can outlive a change to them.
    pub fn context(env: Env, log: Log) -> Result<Context<Self>, Problem> {
        let config = Config::read(&|name| setting(&env, name), env.service("BANK").is_ok())
            .map_err(|faults| misconfigured(&faults))?;
        let runtime = Self {
            env,
            config: Rc::new(config),
            socket: Rc::default(),
        };
        Ok(Context { runtime, log })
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

impl From<worker::Error> for Problem {
    fn from(error: worker::Error) -> Self {
        Self::internal(error)
    }
}
