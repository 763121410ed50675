//! A Durable Object's synchronous storage. The runtime holds back all output until what has been
//! written is durable.

use std::rc::Rc;

use shared::time::Millis;
use wasm_bindgen::prelude::*;
use worker::{SqlCursor, SqlStorageValue, State, js_sys};

use super::cloudflare::now;

use crate::problem::Problem;
use crate::store::{Alarm, SqlValue, Storage};

const RECORD_KEY: &str = "record";
/// Thrown out of a transaction to have it rolled back.
const ROLL_BACK: &str = "roll back";

#[wasm_bindgen]
extern "C" {
    #[derive(Clone)]
    type RawStorage;
    #[wasm_bindgen(method, getter)]
    fn kv(this: &RawStorage) -> Pairs;
    #[wasm_bindgen(method, catch, js_name = transactionSync)]
    fn transaction_sync(
        this: &RawStorage,
        work: &mut dyn FnMut() -> Result<(), JsValue>,
    ) -> Result<(), JsValue>;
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

/// The runtime takes no `BigInt`.
#[expect(
    clippy::cast_precision_loss,
    reason = "moments and counts stay below 2^53, and a bound may be rounded"
)]
fn number(value: i64) -> JsValue {
    JsValue::from_f64(value as f64)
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

    /// Resets the object where a rollback cannot be trusted, which drops all that is not yet durable.
    fn abort(&self) {
        let state: &RawState = self.state.as_raw().unchecked_ref();
        // It "fails" by design: the exception that it throws is what stops the object.
        let _ = state.abort("a write failed");
    }

    pub fn get(&self, key: &str) -> Result<Option<String>, Problem> {
        self.raw.kv().get(key).map_err(failed)
    }

    pub fn put(&self, key: &str, value: &str) -> Result<(), Problem> {
        self.raw.kv().put(key, value).map_err(failed)
    }

    fn run(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<SqlCursor, Problem> {
        let values = values.iter().map(|value| match *value {
            SqlValue::Null => JsValue::NULL,
            SqlValue::Integer(value) => number(value),
            SqlValue::Text(text) => text.into(),
        });
        Ok(self
            .state
            .storage()
            .sql()
            .exec_raw(sql, values.collect::<Vec<_>>())?)
    }

    /// The first keys with `prefix` if `half` is 0, and their values if it is 1.
    fn list(&self, prefix: &str, limit: usize, half: u32) -> Result<Vec<String>, Problem> {
        if limit == 0 {
            return Ok(Vec::new());
        }
        let options = js_sys::Object::new();
        for (name, value) in [("prefix", prefix.into()), ("limit", limit.into())] {
            js_sys::Reflect::set(&options, &name.into(), &value).map_err(failed)?;
        }
        let pairs = js_sys::Array::from(&self.raw.kv().list(&options).map_err(failed)?);
        let text = |pair: JsValue| pair.unchecked_into::<js_sys::Array>().get(half).as_string();
        Ok(pairs
            .iter()
            .map(|pair| text(pair).unwrap_or_default())
            .collect())
    }
}

impl Storage for ObjectStorage {
    /// It is a savepoint in the object's SQLite database, which holds its keys and its alarm too.
    fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
        let (mut work, mut outcome) = (Some(work), None);
        let ended = self.raw.transaction_sync(&mut || {
            outcome = work.take().map(|work| work());
            match outcome {
                Some(Ok(_)) => Ok(()),
                _ => Err(ROLL_BACK.into()),
            }
        });
        match (ended, outcome) {
            (Ok(()), Some(outcome)) => outcome,
            (Err(thrown), Some(outcome)) if thrown == ROLL_BACK => outcome,
            // The savepoint itself failed, or `work` panicked and left the memory half changed.
            (ended, _) => {
                self.abort();
                Err(failed(ended.err().unwrap_or_default()))
            }
        }
    }

    fn load(&self) -> Result<Option<String>, Problem> {
        self.get(RECORD_KEY)
    }

    fn save(&self, record: Option<&str>, alarm: Option<Alarm>) -> Result<(), Problem> {
        record.map_or(Ok(()), |record| self.put(RECORD_KEY, record))?;
        // No rollback makes the runtime forget that a running alarm was set anew, so this comes last.
        let set = alarm.map_or(Ok(()), |Alarm(at)| self.set_alarm(at));
        set.inspect_err(|_| self.abort())
    }

    fn select(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<Vec<String>, Problem> {
        let text = |row: worker::Result<Vec<SqlStorageValue>>| match row?.pop() {
            Some(SqlStorageValue::String(text)) => Ok(text),
            _ => Err(Problem::internal("a query gave no text")),
        };
        self.run(sql, values)?.raw().map(text).collect()
    }

    fn execute(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<(), Problem> {
        self.run(sql, values).map(drop)
    }

    fn values(&self, prefix: &str, limit: usize) -> Result<Vec<String>, Problem> {
        self.list(prefix, limit, 1)
    }

    fn delete_values(&self, prefix: &str, limit: usize) -> Result<usize, Problem> {
        let keys = self.list(prefix, limit, 0)?;
        for key in &keys {
            self.raw.kv().delete(key).map_err(failed)?;
        }
        Ok(keys.len())
    }
}
