//! The bank leaves out what it has no value for.

use serde_json::Value;

/// Drops each `null` field, and each object that has nothing else.
pub fn without_blanks(value: Value) -> Value {
    let Value::Object(fields) = value else {
        return value;
    };
    fields
        .into_iter()
        .map(|(name, value)| (name, without_blanks(value)))
        .filter(|(_, value)| !value.is_null() && value.as_object().is_none_or(|o| !o.is_empty()))
        .collect()
}
