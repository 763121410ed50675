//! The one Durable Object of the whole deployment. It keeps a copy of each merchant, from which D1
//! can be filled again, and counts how the calls to the bank go.

mod bank_calls;

use serde::{Deserialize, Serialize};
use shared::time::Millis;

use self::bank_calls::BankCalls;
pub use self::bank_calls::{Calls, Unreported};
use crate::config::Config;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Entity, Handler, JsonResult, Record, RecordHandle, Row, RuleContext, Storage, to_json,
};
use crate::webhook::Outbox;

pub const ID: &str = "dep_00000000000000000000000000";

pub const SCHEMA: &str = "CREATE TABLE merchants (id TEXT PRIMARY KEY, changed_at INTEGER NOT NULL, record TEXT NOT NULL)";

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deployment {
    has_table: bool,
    bank_calls: BankCalls,
    /// Always empty.
    outbox: Outbox,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Command {
    /// Keeps a merchant's record, unless it has a later one.
    Copy {
        id: String,
        changed_at: Millis,
        record: String,
    },
    /// Gives each merchant's id and `changed_at`, oldest merchant first.
    ListCopies,
    ShowCopy(String),
    Count(Calls),
    BankStatus,
}

impl Record for Deployment {
    const FORMAT: u32 = 1;

    fn id(&self) -> &'static str {
        ID
    }

    fn merchant_id(&self) -> &'static str {
        ""
    }

    fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    fn outbox_mut(&mut self) -> &mut Outbox {
        &mut self.outbox
    }

    fn row(&self, _: &Config) -> Result<Row, Problem> {
        Err(Problem::internal("the deployment is in no list"))
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        None
    }
}

impl Entity for Deployment {
    type Command = Command;
    const NAME: &str = "deployment";
    const BINDING: &str = "DEPLOYMENT";
    const ID_PREFIXES: &[&str] = &["dep_"];

    fn create_from(_: &Command, _: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        Some(Ok(Self::default()))
    }
}

impl<P: Platform> Handler<P> for Deployment {
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, _: bool) -> JsonResult {
        let (storage, now) = (handle.storage(), handle.platform.now());
        if !handle.record().has_table {
            handle.transaction(|| {
                storage.execute(SCHEMA, &[])?;
                handle.update(|deployment, _| deployment.has_table = true)
            })?;
        }
        match command {
            Command::Copy {
                id,
                changed_at,
                record,
            } => {
                let sql = "INSERT INTO merchants VALUES (?, ?, ?) ON CONFLICT DO UPDATE
                    SET changed_at = excluded.changed_at, record = excluded.record WHERE excluded.changed_at > changed_at";
                let values = [(&id).into(), changed_at.into(), (&record).into()];
                to_json(&handle.transaction(|| storage.execute(sql, &values))?)
            }
            Command::ListCopies => {
                let sql = "SELECT json_array(id, changed_at) FROM merchants ORDER BY record ->> '$.record.created_at'";
                to_json(&storage.select_json::<(String, Millis)>(sql, &[])?)
            }
            Command::ShowCopy(id) => {
                let mut found =
                    storage.select("SELECT record FROM merchants WHERE id = ?", &[(&id).into()])?;
                to_json(&found.pop().ok_or_else(|| Problem::not_found("merchant"))?)
            }
            Command::Count(calls) => {
                handle.update(|deployment, _| deployment.bank_calls.add(calls, now))?;
                let status = handle.record().bank_calls.status(now);
                if status.failing && calls.failures > 0 {
                    let (failures, calls) = (status.failures, status.calls);
                    let cause = format!(
                        "{failures} of {calls} calls to the bank failed in the last 15 minutes."
                    );
                    handle.platform.warn("bank_failing", &cause);
                }
                to_json(&())
            }
            Command::BankStatus => to_json(&handle.record().bank_calls.status(now)),
        }
    }

    async fn alarm(_: &RecordHandle<P, Self>) -> Result<(), Problem> {
        Ok(())
    }
}
