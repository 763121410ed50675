//! What a transaction keeps together, shown on a record that does nothing else.

use std::rc::Rc;

use edge::config::Config;
use edge::problem::Problem;
use edge::store::{
    Entity, Handler, Host, JsonResult, Record, RecordHandle, Row, RuleContext, Storage, to_json,
};
use edge::webhook::Outbox;
use serde::{Deserialize, Serialize};
use shared::time::{DAY, Millis};

use crate::harness::faults::FaultRates;
use crate::harness::object::Object;
use crate::harness::{Harness, START};

/// Each step adds a row to its table, counts it, and moves the alarm by a day.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Counter {
    count: i64,
    due_at: Option<Millis>,
    outbox: Outbox,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Command {
    Show,
    TwoSteps,
    StepAndFail,
    IgnoreNestedFailure,
    WriteOutside,
}

const TABLE: &str = "CREATE TABLE IF NOT EXISTS steps (due_at INTEGER)";

impl Record for Counter {
    const FORMAT: u32 = 1;

    fn id(&self) -> &'static str {
        "counter"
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
        Err(Problem::not_found("row"))
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        self.due_at
    }

    fn read_due_times(&mut self, storage: &impl Storage) -> Result<(), Problem> {
        let sql = "SELECT json_quote(max(due_at)) FROM steps";
        self.due_at = storage.select_json(sql, &[])?.remove(0);
        Ok(())
    }

    fn looks_different_from(&self, old: &Self, _: Millis) -> bool {
        self.count != old.count
    }
}

impl Entity for Counter {
    type Command = Command;
    const NAME: &str = "counter";
    const BINDING: &str = "";
    const ID_PREFIXES: &[&str] = &[];

    fn create_from(_: &Command, _: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        Some(Ok(Self::default()))
    }
}

impl<P: Host> Handler<P> for Counter {
    async fn handle(handle: &RecordHandle<P, Self>, command: Command, _: bool) -> JsonResult {
        let step = || {
            handle.transaction(|| {
                handle.storage().execute(TABLE, &[])?;
                handle.update(|counter, _| counter.count += 1)?;
                let due_at = START + handle.record().count * DAY;
                let sql = "INSERT INTO steps VALUES (?)";
                handle.storage().execute(sql, &[due_at.into()])
            })
        };
        let fail = || handle.transaction(|| step().and(Err(Problem::internal("on purpose"))));
        match command {
            Command::Show => Ok(()),
            Command::TwoSteps => handle.transaction(|| step().and_then(|()| step())),
            Command::StepAndFail => fail(),
            Command::IgnoreNestedFailure => handle.transaction(|| fail().or_else(|_| step())),
            Command::WriteOutside => handle.storage().execute(TABLE, &[]),
        }?;
        to_json(&handle.record().count)
    }

    async fn alarm(_: &RecordHandle<P, Self>) -> Result<(), Problem> {
        Ok(())
    }
}

/// A counter that has made two steps, and has a socket open.
struct Driver(Rc<Harness>, Rc<Object<Counter>>);

impl Driver {
    fn new() -> Self {
        let harness = Harness::new(1);
        let driver = Self(harness.clone(), harness.object("counter"));
        driver.call(Command::TwoSteps).unwrap();
        driver.1.storage.sockets.set(1);
        driver
    }

    fn call(&self, command: Command) -> Result<i64, Problem> {
        self.0.call_blocking(self.1.clone(), command)
    }

    /// The count, on which the memory, the stored record, the table and the alarm must agree.
    fn count(&self) -> i64 {
        let (count, storage) = (self.call(Command::Show).unwrap(), &self.1.storage);
        let stored = storage.record.borrow().clone().unwrap();
        assert!(stored.contains(&format!("\"count\":{count},")), "{stored}");
        let sql = "SELECT json_quote(count(*)) FROM steps";
        assert_eq!(storage.database.select(sql, &[]), [count.to_string()]);
        assert_eq!(storage.alarm_at.get(), Some(START + count * DAY));
        count
    }
}

#[test]
fn nested_transactions_store_the_record_once_and_tell_the_sockets_once() {
    let driver = Driver::new();
    let storage = &driver.1.storage;
    storage.writes.take();
    driver.call(Command::TwoSteps).unwrap();
    assert_eq!(driver.count(), 4);
    assert_eq!((storage.writes.take().len(), storage.pushes.get()), (1, 1));
}

#[test]
fn work_that_fails_leaves_no_trace_though_its_failure_is_ignored() {
    for command in [Command::StepAndFail, Command::IgnoreNestedFailure] {
        let driver = Driver::new();
        assert_eq!(driver.call(command).unwrap_err().reason(), "on purpose");
        assert_eq!((driver.count(), driver.1.storage.pushes.get()), (2, 0));
    }
}

#[test]
fn a_transaction_is_whole_or_absent_wherever_storage_fails() {
    let driver = Driver::new();
    for _ in 0..200 {
        let before = driver.count();
        driver.0.faults.set(FaultRates {
            storage: 70,
            ..FaultRates::default()
        });
        let is_answered = driver.call(Command::TwoSteps).is_ok();
        driver.0.faults.take();
        let (steps, pushes) = (driver.count() - before, driver.1.storage.pushes.take());
        assert!((steps, pushes) == (2, 1) || (steps, pushes, is_answered) == (0, 0, false));
    }
    let counts = driver.0.counts.borrow();
    assert!(counts.contains_key("a transaction fails between its writes"));
    assert!(counts.contains_key("a save fails"));
}

#[test]
#[should_panic = "a write outside a transaction"]
fn the_harness_catches_a_write_outside_a_transaction() {
    Driver::new().call(Command::WriteOutside).ok();
}
