//! The envelope that names the format of what is stored.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::problem::Problem;

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u32,
    record: T,
}

/// Wraps a record with the version of its format.
pub fn encode(format: u32, record: &impl Serialize) -> Result<String, Problem> {
    serde_json::to_string(&Envelope { format, record }).map_err(Problem::internal)
}

/// Opens a stored record. One from a later release is left alone: saving it would lose fields.
pub fn decode<T: DeserializeOwned>(format: u32, stored: &str) -> Result<T, Problem> {
    let envelope: Envelope<&serde_json::value::RawValue> = from_stored_json(stored)?;
    if envelope.format > format {
        let found = envelope.format;
        return Err(Problem::internal(format!(
            "stored format {found} needs a later release"
        )));
    }
    from_stored_json(envelope.record.get())
}

pub fn from_stored_json<'a, T: Deserialize<'a>>(stored: &'a str) -> Result<T, Problem> {
    // serde's messages quote values, which may be account numbers.
    serde_json::from_str(stored).map_err(|error| {
        let column = error.column();
        Problem::internal(format!("a stored record is damaged at column {column}"))
    })
}
