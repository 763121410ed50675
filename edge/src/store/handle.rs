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
    /// While a transaction is open, whether all those that joined it have succeeded.
    transaction: RefCell<Option<Result<(), Problem>>>,
    mutex: Mutex<()>,
}

impl<R> Shared<R> {
    pub fn new(record: R, is_stored: bool) -> Rc<Self> {
        Rc::new(Self {
            record: RefCell::new(record),
            is_stored: Cell::new(is_stored),
            alarm: Cell::new(None),
            transaction: RefCell::new(None),
            mutex: Mutex::new(()),
        })
    }
}

/// What differs from storage.
struct Changes {
    record: Option<String>,
    alarm: Option<Alarm>,
}

impl Changes {
    const fn is_empty(&self) -> bool {
        self.record.is_none() && self.alarm.is_none()
    }

    fn save(&self, storage: &impl Storage) -> Result<(), Problem> {
        if self.is_empty() {
            return Ok(());
        }
        storage.save(self.record.as_deref(), self.alarm)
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
    /// Inside [`Self::transaction`], it is stored when that ends.
    pub fn update<T>(&self, rule: impl FnOnce(&mut R, RuleContext<'_>) -> T) -> Result<T, Problem> {
        let (mut record, at) = (self.record().clone(), self.platform.rule_context());
        let outcome = rule(&mut record, at);
        let old = self.shared.record.replace(record);
        if self.shared.transaction.borrow().is_some() {
            return Ok(outcome);
        }
        let saved = self.changes_since(&old).and_then(|changes| {
            // On Cloudflare, even an empty transaction holds back the answer.
            if !changes.is_empty() {
                let storage = self.storage();
                storage.transaction(|| changes.save(storage))?;
            }
            Ok((outcome, changes))
        });
        self.end_transaction(old, saved)
    }

    /// The one way to write to an object's tables. What `work` writes, the record as `work` has
    /// updated it, and the alarm that follows from both are stored together. If anything fails,
    /// storage and memory are as before. A nested call joins the outer one, and fails it by failing.
    pub fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
        let (shared, storage) = (&self.shared, self.storage());
        if shared.transaction.borrow().is_some() {
            return work().inspect_err(|problem| {
                shared.transaction.replace(Some(Err(problem.clone())));
            });
        }
        let old = self.record().clone();
        let saved = storage.transaction(|| {
            shared.transaction.replace(Some(Ok(())));
            let (outcome, nested) = (work(), shared.transaction.take());
            let outcome = outcome?;
            nested.transpose()?;
            shared.record.borrow_mut().read_due_times(storage)?;
            let mut changes = self.changes_since(&old)?;
            // An alarm that is not known was stored with the record, and fits until that changes.
            if changes.record.is_none() && shared.alarm.get().is_none() {
                changes.alarm = None;
            }
            changes.save(storage)?;
            Ok((outcome, changes))
        });
        self.end_transaction(old, saved)
    }

    fn changes_since(&self, old: &R) -> Result<Changes, Problem> {
        let (shared, record) = (&self.shared, self.record());
        let is_changed = !shared.is_stored.get() || record.needs_storing_over(old);
        let alarm = Alarm(earliest([
            record.due_at(self.platform.config()),
            record.outbox().due_at(),
        ]));
        Ok(Changes {
            record: is_changed
                .then(|| encode(R::FORMAT, &*record))
                .transpose()?,
            alarm: (shared.alarm.get() != Some(alarm)).then_some(alarm),
        })
    }

    /// Brings the memory in line with what storage now holds, and tells the sockets of a change.
    fn end_transaction<T>(
        &self,
        old: R,
        saved: Result<(T, Changes), Problem>,
    ) -> Result<T, Problem> {
        let (shared, platform) = (&self.shared, &self.platform);
        let (outcome, saved) = match saved {
            Ok(saved) => saved,
            Err(problem) => {
                shared.record.replace(old);
                return Err(problem);
            }
        };
        shared.alarm.set(saved.alarm.or(shared.alarm.get()));
        if shared.is_stored.replace(true)
            && saved.record.is_some()
            && platform.open_sockets() > 0
            && self.record().looks_different_from(&old, platform.now())
        {
            platform.notify_sockets();
        }
        Ok(outcome)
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
