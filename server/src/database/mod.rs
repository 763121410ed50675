//! The one SQLite database, and the rule that nothing leaves before it is on disk.
//!
//! Every object's transaction is a savepoint within one open batch. Whoever is about to answer or to
//! send waits in [`Session::durable`], and the first to do so commits the batch for all. Objects talk
//! to each other without waiting, since one log keeps their writes in order.
//!
//! If a batch is lost, memory holds things that the disk does not. Every session then ends, and with
//! it each object and task, as in a crash.

mod merchants;
mod properties;
pub mod serials;
mod table_names;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use edge::problem::Problem;
use edge::store::SqlValue;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, Params, params_from_iter};
use shared::api;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

pub use self::properties::Property;
use self::table_names::TableNames;

pub const SCHEMA: &str = include_str!("schema.sql");

/// `secure_delete` overwrites a payer's data when it is erased. The cache is 8 MiB. A longer log
/// than the default lets a checkpoint write each busy page of an index once for more commits.
const PRAGMAS: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; PRAGMA cache_size = -8192;
    PRAGMA wal_autocheckpoint = 4000; PRAGMA journal_size_limit = 33554432";
/// The longest that a write which nobody waits for stays in memory.
const LONGEST_BATCH: Duration = Duration::from_millis(20);

pub struct Database {
    connection: Connection,
    table_names: RefCell<TableNames>,
    /// Cancelled and replaced when a batch is lost.
    sessions: RefCell<CancellationToken>,
    /// How many batches have ended.
    batches: Cell<u64>,
    batch_began: Notify,
    /// Why the last batch was lost, until a write succeeds again.
    failure: RefCell<Option<String>>,
}

impl Database {
    pub fn open(connection: Connection) -> rusqlite::Result<Rc<Self>> {
        connection.execute_batch(PRAGMAS)?;
        connection.set_prepared_statement_cache_capacity(256);
        let names: Vec<String> = connection
            .prepare("SELECT DISTINCT substr(name, instr(name, '.') + 1) FROM sqlite_schema WHERE instr(name, '.')")?
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?;
        Ok(Rc::new(Self {
            connection,
            table_names: RefCell::new(TableNames::new(names)),
            sessions: RefCell::default(),
            batches: Cell::new(0),
            batch_began: Notify::new(),
            failure: RefCell::default(),
        }))
    }

    pub fn session(self: &Rc<Self>) -> Session {
        Session {
            database: self.clone(),
            ended: self.sessions.borrow().clone(),
        }
    }

    pub async fn commit_unawaited(self: Rc<Self>) {
        loop {
            self.batch_began.notified().await;
            let batch = self.batches.get();
            tokio::time::sleep(LONGEST_BATCH).await;
            self.commit(batch);
        }
    }

    /// Commits what is left, and lets no task write after it.
    pub fn close(&self) {
        self.commit(self.batches.get());
        self.sessions.borrow().cancel();
    }

    fn is_in_batch(&self) -> bool {
        !self.connection.is_autocommit()
    }

    /// Does nothing if that batch has ended.
    fn commit(&self, batch: u64) {
        if self.batches.get() != batch || !self.is_in_batch() {
            return;
        }
        match self.run("COMMIT") {
            Ok(()) => self.batches.set(batch + 1),
            Err(error) => self.roll_back(&error.to_string()),
        }
    }

    /// Gives up the batch, and ends every session.
    pub fn roll_back(&self, cause: &str) {
        if self.is_in_batch() && self.run("ROLLBACK").is_err() {
            // A later commit would keep half a transaction. A new process starts from the disk.
            std::process::abort();
        }
        self.batches.update(|count| count + 1);
        self.failure.replace(Some(cause.to_owned()));
        self.sessions.take().cancel();
    }

    fn run(&self, sql: &str) -> rusqlite::Result<()> {
        self.connection.prepare_cached(sql)?.execute([]).map(drop)
    }
}

/// Access to the database until a batch is lost.
#[derive(Clone)]
pub struct Session {
    pub database: Rc<Database>,
    pub ended: CancellationToken,
}

impl Session {
    pub fn check(&self) -> Result<(), Problem> {
        if self.ended.is_cancelled() {
            return Err(self.loss());
        }
        Ok(())
    }

    /// What a request gets whose session has ended.
    pub fn loss(&self) -> Problem {
        unavailable(self.database.failure.borrow().clone())
    }

    /// Waits until all that has been written so far is on disk, and fails if any of it is lost.
    pub async fn durable(&self) -> Result<(), Problem> {
        if self.database.is_in_batch() {
            let batch = self.database.batches.get();
            // Whatever else is ready joins this batch.
            tokio::task::yield_now().await;
            self.database.commit(batch);
        }
        self.check()
    }

    /// For the rare write that must never be read before it is on disk.
    pub fn commit_now(&self) -> Result<(), Problem> {
        self.database.commit(self.database.batches.get());
        self.check()
    }

    /// Fails for as long as writes do. Nothing else may be writing, so it tries one itself.
    pub fn check_writes(&self, now: i64) -> Result<(), Problem> {
        if self.database.failure.borrow().is_some() {
            self.set(Property::RecoveredAt, Some(&now.to_string()))?;
            self.commit_now()?;
            self.database.failure.take();
        }
        Ok(())
    }

    /// All or nothing. It may be nested.
    pub fn transaction<T>(&self, work: impl FnOnce() -> Result<T, Problem>) -> Result<T, Problem> {
        self.begin()?;
        self.attempt(|database| database.run("SAVEPOINT work"))?;
        let result = work();
        self.end_savepoint(result.is_ok())?;
        result
    }

    fn end_savepoint(&self, keeps_writes: bool) -> Result<(), Problem> {
        self.check()?;
        let database = &self.database;
        let undone = if keeps_writes {
            Ok(())
        } else {
            database.run("ROLLBACK TO work")
        };
        if let Err(error) = undone.and_then(|()| database.run("RELEASE work")) {
            database.roll_back(&error.to_string());
        }
        self.check()
    }

    fn begin(&self) -> Result<(), Problem> {
        if !self.database.is_in_batch() {
            self.attempt(|database| database.run("BEGIN IMMEDIATE"))?;
            self.database.batch_began.notify_one();
        }
        Ok(())
    }

    /// Runs a query whose rows have one column, of text.
    pub fn select(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<Vec<String>, Problem> {
        self.attempt(|database| {
            let mut statement = database.connection.prepare_cached(sql)?;
            let rows = statement.query_map(bound(values), |row| row.get(0))?;
            rows.collect()
        })
    }

    /// Runs a statement that writes, and gives what it returns.
    pub fn write(&self, sql: &str, values: &[SqlValue<'_>]) -> Result<Vec<String>, Problem> {
        self.begin()?;
        self.select(sql, values)
    }

    /// Runs several statements, which have no parameters.
    pub fn write_all(&self, sql: &str) -> Result<(), Problem> {
        self.begin()?;
        self.attempt(|database| database.connection.execute_batch(sql))
    }

    /// An object's statement, with the names that its tables have here.
    pub fn in_tables_of(&self, id: &str, sql: &str) -> String {
        self.database.table_names.borrow_mut().qualify(id, sql)
    }

    fn attempt<T>(
        &self,
        call: impl FnOnce(&Database) -> rusqlite::Result<T>,
    ) -> Result<T, Problem> {
        self.check()?;
        let database = &self.database;
        let was_in_batch = database.is_in_batch();
        call(database).map_err(|error| {
            let is_the_disk = matches!(
                error.sqlite_error_code(),
                Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure | ErrorCode::ReadOnly)
            );
            // After some errors SQLite gives up the whole batch by itself.
            if was_in_batch && (is_the_disk || !database.is_in_batch()) {
                database.roll_back(&error.to_string());
                return self.loss();
            }
            if is_the_disk || error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) {
                return unavailable(Some(error.to_string()));
            }
            Problem::internal(error)
        })
    }
}

fn unavailable(cause: Option<String>) -> Problem {
    let detail = "The server cannot store anything at the moment. Its disk may be full.";
    Problem {
        cause,
        retry_after: Some(10),
        ..Problem::new(api::ErrorCode::DatabaseUnavailable, detail)
    }
}

fn bound<'a>(values: &'a [SqlValue<'_>]) -> impl Params + 'a {
    params_from_iter(values.iter().map(|value| match *value {
        SqlValue::Null => ValueRef::Null,
        SqlValue::Integer(number) => ValueRef::Integer(number),
        SqlValue::Text(text) => ValueRef::Text(text.as_bytes()),
    }))
}

#[cfg(test)]
mod tests;
