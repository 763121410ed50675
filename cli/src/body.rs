//! A request's JSON, with only the fields that were given.

use serde_json::{Value, json};

pub struct Body(Value);

impl Body {
    pub fn new() -> Self {
        Self(json!({}))
    }

    /// Sets the field at a path such as `creditor.address.town`, if there is a value.
    pub fn with(mut self, path: &str, value: Option<impl Into<Value>>) -> Self {
        if let Some(value) = value {
            *path
                .split('.')
                .fold(&mut self.0, |parent, name| &mut parent[name]) = value.into();
        }
        self
    }

    pub fn with_list(self, path: &str, items: Vec<impl Into<Value>>) -> Self {
        self.with(path, Some(items).filter(|items| !items.is_empty()))
    }

    pub fn is_empty(&self) -> bool {
        self.0 == json!({})
    }

    pub fn text(&self) -> String {
        self.0.to_string()
    }
}
