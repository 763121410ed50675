//! The life of a Durable Object, whatever it holds: loading, commands and alarms.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;

use super::handle::Shared;
use super::{Alarm, Host, Record, RecordHandle, RuleContext, Storage, decode};
use crate::problem::Problem;

pub type JsonResult = Result<Box<RawValue>, Problem>;

pub fn to_json(value: &impl Serialize) -> JsonResult {
    serde_json::value::to_raw_value(value).map_err(Problem::internal)
}

/// A record that takes commands.
pub trait Entity: Record {
    type Command: Serialize + DeserializeOwned;
    /// What the API calls it.
    const NAME: &str;
    /// Its Durable Object namespace in wrangler.toml.
    const BINDING: &str;
    const ID_PREFIXES: &[&str];

    /// The record that a command makes where there is none yet, if it is such a command.
    fn create_from(command: &Self::Command, at: RuleContext<'_>) -> Option<Result<Self, Problem>>;
}

/// What an entity does on the platform `P`.
#[expect(async_fn_in_trait, reason = "a Worker's futures are not Send")]
pub trait Handler<P>: Entity {
    async fn handle(
        handle: &RecordHandle<P, Self>,
        command: Self::Command,
        is_new: bool,
    ) -> JsonResult;
    async fn alarm(handle: &RecordHandle<P, Self>) -> Result<(), Problem>;
}

/// The memory of one Durable Object. A crash empties it.
pub struct ObjectCache<E>(RefCell<Option<Rc<Shared<E>>>>);

impl<E> Default for ObjectCache<E> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl<E: Entity> ObjectCache<E> {
    pub async fn handle<P: Host>(&self, platform: P, command: E::Command) -> JsonResult
    where
        E: Handler<P>,
    {
        let (handle, is_new) = match self.load(&platform)? {
            Some(shared) => (RecordHandle { platform, shared }, false),
            None => (self.create(platform, &command)?, true),
        };
        handle.platform.log_merchant(handle.record().merchant_id());
        let result = E::handle(&handle, command, is_new).await;
        handle.dispatch();
        result
    }

    pub async fn alarm<P: Host>(&self, platform: P) -> Result<(), Problem>
    where
        E: Handler<P>,
    {
        let Some(shared) = self.load(&platform)? else {
            return Ok(());
        };
        // Firing uses the alarm up.
        shared.alarm.set(Some(Alarm(None)));
        let handle = RecordHandle { platform, shared };
        handle.platform.log_merchant(handle.record().merchant_id());
        // After a failure, the runtime sets an alarm of its own.
        E::alarm(&handle)
            .await
            .inspect_err(|_| handle.shared.alarm.set(None))
    }

    fn load(&self, platform: &impl Host) -> Result<Option<Rc<Shared<E>>>, Problem> {
        let mut cached = self.0.borrow_mut();
        if cached.is_none()
            && let Some(stored) = platform.storage().load()?
        {
            *cached = Some(Shared::new(decode(E::FORMAT, &stored)?, true));
        }
        Ok(cached.clone())
    }

    /// Only a command that creates stores anything, so that guessing ids leaves no trace.
    fn create<P: Host>(
        &self,
        platform: P,
        command: &E::Command,
    ) -> Result<RecordHandle<P, E>, Problem> {
        let record = E::create_from(command, platform.rule_context());
        let shared = Shared::new(record.ok_or_else(|| Problem::not_found(E::NAME))??, false);
        let handle = RecordHandle { platform, shared };
        // The record is stored with its list row marked as written, which spares a second commit.
        // `created` then writes the row, or clears the mark if that fails, before it answers. A crash
        // in between keeps the record out of lists until it changes or the request is repeated,
        // but nobody has been told its id.
        handle.update(|record, _| {
            let outbox = record.outbox_mut();
            outbox.listed(outbox.version(), outbox.revision());
        })?;
        self.0.replace(Some(handle.shared.clone()));
        Ok(handle)
    }
}
