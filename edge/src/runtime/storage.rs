//! A Durable Object's synchronous storage. Writes with no `await` between them are one
//! transaction, and the runtime holds back all output until they are durable.

use wasm_bindgen::prelude::*;
use worker::{State, js_sys};

use super::context::now;
use super::database::number;
use crate::problem::Problem;
use crate::time::Millis;

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    pub type Storage;
    #[wasm_bindgen(method, getter)]
    fn kv(this: &Storage) -> Pairs;
    #[wasm_bindgen(method, catch, js_name = setAlarm)]
    fn set_alarm(this: &Storage, at: JsValue) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch, js_name = deleteAlarm)]
    fn delete_alarm(this: &Storage) -> Result<(), JsValue>;

    #[wasm_bindgen(js_name = DurableObjectState)]
    type Lifeline;
    #[wasm_bindgen(method, catch)]
    fn abort(this: &Lifeline, reason: &str) -> Result<(), JsValue>;

    type Pairs;
    #[wasm_bindgen(method, catch)]
    fn get(this: &Pairs, key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn put(this: &Pairs, key: &str, value: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch)]
    fn delete(this: &Pairs, key: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch)]
    fn list(this: &Pairs, options: &JsValue) -> Result<JsValue, JsValue>;
}

fn failed(error: JsValue) -> Problem {
    worker::Error::from(error).into()
}

impl Storage {
    pub fn of(state: &State) -> Self {
        JsValue::clone(state.storage().as_raw()).unchecked_into()
    }

    pub fn read(&self, key: &str) -> Result<Option<String>, Problem> {
        self.kv().get(key).map_err(failed)
    }

    pub fn write(&self, key: &str, value: Option<&str>) -> Result<(), Problem> {
        let pairs = self.kv();
        value
            .map_or_else(|| pairs.delete(key), |value| pairs.put(key, value))
            .map_err(failed)
    }

    pub fn keys(
        &self,
        prefix: &str,
        after: Option<&str>,
        limit: usize,
    ) -> Result<Vec<String>, Problem> {
        let options = js_sys::Object::new();
        let after = after.map_or(JsValue::UNDEFINED, JsValue::from);
        for (name, value) in [
            ("prefix", prefix.into()),
            ("startAfter", after),
            ("limit", limit.into()),
        ] {
            js_sys::Reflect::set(&options, &name.into(), &value).map_err(failed)?;
        }
        let pairs = js_sys::Array::from(&self.kv().list(&options).map_err(failed)?);
        Ok(pairs
            .iter()
            .filter_map(|pair| pair.unchecked_into::<js_sys::Array>().get(0).as_string())
            .collect())
    }

    pub fn wake_at(&self, moment: Option<Millis>) -> Result<(), Problem> {
        moment
            .map_or_else(
                || self.delete_alarm(),
                |at| self.set_alarm(number(at.max(now()))),
            )
            .map_err(failed)
    }
}

/// Resets the object after a failed write, so that the writes before it are not kept without it.
pub fn abandon(state: &State) {
    // It "fails" by design: the exception that it throws is what stops the object.
    let _ = state
        .as_raw()
        .unchecked_ref::<Lifeline>()
        .abort("a write failed");
}
