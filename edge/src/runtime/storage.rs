//! A Durable Object's synchronous storage. Writes with no `await` between them are one
//! transaction, and the runtime holds back all output until they are durable.

use std::rc::Rc;

use shared::time::Millis;
use wasm_bindgen::prelude::*;
use worker::{State, js_sys};

use super::context::now;
use super::database::number;
use crate::problem::Problem;
use crate::store::Storage;

const RECORD_KEY: &str = "record";

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    type RawStorage;
    #[wasm_bindgen(method, getter)]
    fn kv(this: &RawStorage) -> Pairs;
    #[wasm_bindgen(method, catch, js_name = setAlarm)]
    fn set_alarm(this: &RawStorage, at: JsValue) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch, js_name = deleteAlarm)]
    fn delete_alarm(this: &RawStorage) -> Result<(), JsValue>;

    #[wasm_bindgen(js_name = DurableObjectState)]
    type RawState;
    #[wasm_bindgen(method, catch)]
    fn abort(this: &RawState, reason: &str) -> Result<(), JsValue>;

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

#[derive(Clone)]
pub struct ObjectStorage {
    pub state: Rc<State>,
    raw: RawStorage,
}

impl ObjectStorage {
    pub fn of(state: &Rc<State>) -> Self {
        Self {
            state: state.clone(),
            raw: JsValue::clone(state.storage().as_raw()).unchecked_into(),
        }
    }

    /// An alarm that is set to the time of the one that is running may never fire (cloudflare/workerd
    /// issue 6866), and the clock stands still without I/O. So the soonest is a millisecond from now.
    pub fn set_alarm(&self, moment: Option<Millis>) -> Result<(), Problem> {
        let set = |at: Millis| self.raw.set_alarm(number(at.max(now() + 1)));
        let result = moment.map_or_else(|| self.raw.delete_alarm(), set);
        result.map_err(failed)
    }

    /// Resets the object after a failed write, so that the writes before it are not kept without it.
    fn abort(&self) {
        let state: &RawState = self.state.as_raw().unchecked_ref();
        // It "fails" by design: the exception that it throws is what stops the object.
        let _ = state.abort("a write failed");
    }
}

impl Storage for ObjectStorage {
    fn load(&self) -> Result<Option<String>, Problem> {
        self.get(RECORD_KEY)
    }

    fn save(&self, record: &str, alarm_at: Option<Millis>) -> Result<(), Problem> {
        self.put(RECORD_KEY, Some(record))?;
        self.set_alarm(alarm_at).inspect_err(|_| self.abort())
    }

    fn get(&self, key: &str) -> Result<Option<String>, Problem> {
        self.raw.kv().get(key).map_err(failed)
    }

    fn put(&self, key: &str, value: Option<&str>) -> Result<(), Problem> {
        let pairs = self.raw.kv();
        let result = value.map_or_else(|| pairs.delete(key), |value| pairs.put(key, value));
        result.map_err(failed).inspect_err(|_| self.abort())
    }

    fn keys(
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
        let pairs = js_sys::Array::from(&self.raw.kv().list(&options).map_err(failed)?);
        Ok(pairs
            .iter()
            .filter_map(|pair| pair.unchecked_into::<js_sys::Array>().get(0).as_string())
            .collect())
    }
}
