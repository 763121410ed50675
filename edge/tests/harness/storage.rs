//! An object's transactions, and the faults that hit them.

use std::cell::RefMut;

use edge::problem::Problem;
use edge::store::{Alarm, SqlValue, Storage};

use super::platform::TestPlatform;
use super::server_tables;

/// What an open transaction has done, beside its statements in the database.
#[derive(Default)]
pub struct Transaction {
    record: Option<String>,
    alarm: Option<Alarm>,
    deleted: Vec<(String, String)>,
    has_written: bool,
    fault: Option<Fault>,
    /// How many calls succeed before the fault. If there are no more than that, it hits the commit.
    calls_before_fault: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    Failure,
    Crash,
    CrashAfterCommit,
}

fn failure() -> Problem {
    Problem::internal("storage failed")
}

impl TestPlatform {
    fn begin(&self) -> Transaction {
        let (random, faults) = (&self.harness.random, self.harness.faults.get());
        let mut transaction = Transaction::default();
        if random.percent(faults.storage) {
            let faults = [Fault::Failure, Fault::Crash, Fault::CrashAfterCommit];
            transaction.fault = Some(random.pick(&faults));
            transaction.calls_before_fault = random.pick(&[0, 1, 2, 3, 4, 6, 9, 14, 30, 200]);
        }
        transaction
    }

    /// Comes before each call, and fails the one that the fault hits.
    fn before_call(&self) -> Result<(), Problem> {
        if self.task_group.is_aborted() {
            return Err(Problem::internal("the object was reset"));
        }
        let mut open = self.storage.transaction.borrow_mut();
        let Some(open) = open.as_mut() else {
            return Ok(());
        };
        if open.calls_before_fault > 0 {
            open.calls_before_fault -= 1;
            return Ok(());
        }
        let what = match (open.fault, open.has_written) {
            (None | Some(Fault::CrashAfterCommit), _) => return Ok(()),
            (Some(Fault::Failure), true) => "a transaction fails between its writes",
            (Some(Fault::Crash), true) => "a crash between a transaction's writes",
            (Some(_), false) => "a transaction ends before its first write",
        };
        self.harness.count(what);
        if open.fault == Some(Fault::Crash) {
            self.task_group.abort();
        }
        Err(failure())
    }

    fn before_write(&self) -> Result<RefMut<'_, Transaction>, Problem> {
        self.before_call()?;
        Ok(RefMut::map(self.storage.transaction.borrow_mut(), |open| {
            let open = open.as_mut().expect("a write outside a transaction");
            open.has_written = true;
            open
        }))
    }

    fn commit(&self, transaction: &Transaction) -> Result<(), Problem> {
        let (harness, storage) = (&self.harness, &self.storage);
        if let Some(fault) = transaction.fault {
            harness.count(match fault {
                Fault::Failure => "a save fails",
                Fault::Crash => "a crash that loses a write",
                Fault::CrashAfterCommit => "a crash after a write",
            });
            if fault != Fault::Failure {
                self.task_group.abort();
            }
            if fault != Fault::CrashAfterCommit {
                return Err(failure());
            }
        }
        storage.database.end_transaction("COMMIT");
        if let Some(record) = &transaction.record {
            storage.write(record);
        }
        if let Some(Alarm(at)) = transaction.alarm {
            storage.set_alarm(at, harness);
        }
        Ok(())
    }
}

impl Storage for TestPlatform {
    fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
        let storage = &self.storage;
        if storage.transaction.borrow().is_some() {
            return work();
        }
        self.before_call()?;
        storage.transaction.replace(Some(self.begin()));
        let outcome = work();
        let transaction = storage.transaction.take().unwrap();
        let outcome = outcome.and_then(|outcome| self.commit(&transaction).map(|()| outcome));
        if outcome.is_err() {
            storage.database.end_transaction("ROLLBACK");
            storage.entries.borrow_mut().extend(transaction.deleted);
        }
        outcome
    }

    fn load(&self) -> Result<Option<String>, Problem> {
        Ok(self.storage.record.borrow().as_deref().map(str::to_owned))
    }

    fn save(&self, record: Option<&str>, alarm: Option<Alarm>) -> Result<(), Problem> {
        let mut open = self.before_write()?;
        let rows = usize::from(record.is_some()) + usize::from(alarm.is_some());
        self.harness.work.count_rows(rows);
        open.record = record.map(str::to_owned).or(open.record.take());
        open.alarm = alarm.or(open.alarm);
        Ok(())
    }

    fn select(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<Vec<String>, Problem> {
        self.before_call()?;
        server_tables::check(sql);
        Ok(self.storage.database.select(sql, values))
    }

    fn execute(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<(), Problem> {
        self.before_write()?;
        server_tables::check(sql);
        let (database, work) = (&self.storage.database, &self.harness.work);
        if work.is_counted.get() {
            work.count_rows(database.execute_and_count(sql, values));
        } else {
            database.execute(sql, values);
        }
        Ok(())
    }

    fn values(&self, prefix: &str, limit: usize) -> Result<Vec<String>, Problem> {
        let entries = self.storage.first_entries(prefix, limit);
        Ok(entries.into_iter().map(|(_, value)| value).collect())
    }

    fn delete_values(&self, prefix: &str, limit: usize) -> Result<usize, Problem> {
        let mut open = self.before_write()?;
        let entries = self.storage.first_entries(prefix, limit);
        for (key, _) in &entries {
            self.storage.entries.borrow_mut().remove(key);
        }
        let count = entries.len();
        open.deleted.extend(entries);
        Ok(count)
    }
}
