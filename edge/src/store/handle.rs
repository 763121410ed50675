//! The one way to change a record.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use futures_util::lock::{Mutex, MutexGuard};
use shared::time::earliest;

use super::{Alarm, Host, Record, RuleContext, Storage, encode};
use crate::problem::Problem;

/// What all the requests inside one Durable Object share.
pub(super) struct Shared<R> {
    record: RefCell<R>,
    is_stored: Cell<bool>,
    /// As it is in storage, where that is known.
    pub alarm: Cell<Option<Alarm>>,
    mutex: Mutex<()>,
}

impl<R> Shared<R> {
    pub fn new(record: R, is_stored: bool) -> Rc<Self> {
        Rc::new(Self {
            record: RefCell::new(record),
            is_stored: Cell::new(is_stored),
            alarm: Cell::new(None),
            mutex: Mutex::new(()),
        })
    }
}

/// Proof that the caller holds the record's lock. A function that needs the lock takes one.
pub struct Lock<'a>(#[expect(dead_code, reason = "dropping it unlocks")] MutexGuard<'a, ()>);

/// One request's access to a record and to the platform.
#[derive(Clone)]
pub struct RecordHandle<P, R> {
    pub platform: P,
    pub(super) shared: Rc<Shared<R>>,
}

impl<P: Host, R: Record> RecordHandle<P, R> {
    /// Must not be kept across an `await`, since other requests run there.
    pub fn record(&self) -> Ref<'_, R> {
        self.shared.record.borrow()
    }

    /// Applies a rule and stores the result with its alarm. If storing fails, nothing has changed.
    pub fn update<T>(&self, rule: impl FnOnce(&mut R, RuleContext<'_>) -> T) -> Result<T, Problem> {
        let (mut record, at) = (self.record().clone(), self.platform.rule_context());
        let outcome = rule(&mut record, at);
        self.store(record).map(|()| outcome)
    }

    /// Writes only what differs from what is stored.
    fn store(&self, record: R) -> Result<(), Problem> {
        let (shared, platform) = (&self.shared, &self.platform);
        let is_changed = !shared.is_stored.get() || record.needs_storing_over(&self.record());
        let text = is_changed.then(|| encode(R::FORMAT, &record)).transpose()?;
        let alarm = Alarm(earliest([
            record.due_at(platform.config()),
            record.outbox().due_at(),
        ]));
        let new_alarm = (shared.alarm.take() != Some(alarm)).then_some(alarm);
        self.storage().save(text.as_deref(), new_alarm)?;
        shared.alarm.set(Some(alarm));
        let (old, was_stored) = (
            shared.record.replace(record),
            shared.is_stored.replace(true),
        );
        if is_changed
            && was_stored
            && platform.open_sockets() > 0
            && self.record().looks_different_from(&old, platform.now())
        {
            platform.notify_sockets();
        }
        Ok(())
    }

    pub fn storage(&self) -> &impl Storage {
        self.platform.storage()
    }

    /// A Durable Object takes other requests while it awaits the bank, so a flow that acts there
    /// holds this lock. A crash releases it, which is why a flow stores its intent before it calls.
    pub async fn lock(&self) -> Lock<'_> {
        Lock(self.shared.mutex.lock().await)
    }

    /// For work whose failure nobody is waiting to hear of.
    pub fn logged<T>(&self, what: &str, result: Result<T, Problem>) -> Option<T> {
        let warn = |problem: Problem| self.platform.warn(what, problem.reason());
        result.map_err(warn).ok()
    }
}
