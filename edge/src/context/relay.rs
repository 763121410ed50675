//! A command and its answer, as they travel between objects.

use super::{Log, Runtime};
use crate::problem::Problem;
use crate::store::{Entity, JsonResult};

/// Writes what [`Runtime::relay`] is given.
pub fn encode_command<E: Entity>(log: &Log, command: &E::Command) -> Result<String, Problem> {
    serde_json::to_string(&(&*log.request_id, command)).map_err(Problem::internal)
}

/// Reads what [`Runtime::relay`] was given. The log goes on under the id of the request that asked.
pub fn read_command<R: Runtime, E: Entity>(sent: &str) -> Result<(Log, E::Command), Problem> {
    let (request_id, command) =
        serde_json::from_str(sent).map_err(|_| Problem::internal("a command has another shape"))?;
    Ok((Log::of::<R>(request_id), command))
}

/// Writes what [`Runtime::relay`] gives back.
pub fn encode_answer(answer: &JsonResult) -> String {
    serde_json::to_string(answer).unwrap_or_default()
}
