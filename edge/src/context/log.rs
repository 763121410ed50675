//! One JSON object a line. Callers pass names and codes: never an id, a URL, a header or a body.

use std::cell::OnceCell;
use std::rc::Rc;

use serde_json::{Value, json};
use shared::time::Millis;

use super::{Level, Runtime};
use crate::http::{Request, Served};
use crate::problem::Problem;
use crate::store::token;

#[derive(Clone)]
pub struct Log {
    pub request_id: Rc<str>,
    /// The reference of the object that is at work, or of the first that a request asks.
    record: Rc<OnceCell<String>>,
    merchant: Rc<OnceCell<String>>,
    print: fn(Level, &Value),
}

impl Log {
    pub fn new<R: Runtime>() -> Self {
        Self::of::<R>(format!("req_{}", token::from_bytes(R::random_bytes())))
    }

    pub fn of<R: Runtime>(request_id: String) -> Self {
        Self {
            request_id: request_id.into(),
            record: Rc::default(),
            merchant: Rc::default(),
            print: R::print,
        }
    }

    pub fn set_record(&self, id: &str) {
        self.record.get_or_init(|| token::reference(id).to_owned());
    }

    pub(super) fn set_merchant(&self, id: &str) {
        if !id.is_empty() {
            self.merchant.get_or_init(|| id.to_owned());
        }
    }

    pub fn info(&self, event: &str, fields: Value) {
        self.write(Level::Info, event, fields);
    }

    pub fn error(&self, event: &str, fields: Value) {
        self.write(Level::Error, event, fields);
    }

    pub fn failure(&self, event: &str, cause: &str) {
        self.error(event, json!({ "cause": cause }));
    }

    /// `wasm_kib` is the size of the Worker's memory.
    pub fn request(&self, request: &Request, served: &Served, ms: Millis, wasm_kib: Option<usize>) {
        let (status, problem) = (served.reply.status, served.problem.as_ref());
        let fields = json!({
            "method": request.method,
            "route": served.route,
            "status": status,
            "code": problem.map(|problem| problem.code),
            "cause": problem.filter(|it| it.status >= 500).map(Problem::reason),
            "ms": ms,
            "wasm_kib": wasm_kib,
        });
        if status >= 500 {
            self.error("request", fields);
        } else {
            self.info("request", fields);
        }
    }

    fn write(&self, level: Level, event: &str, fields: Value) {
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
        (self.print)(level, &line);
    }
}
