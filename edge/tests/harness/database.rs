//! A Durable Object's SQLite database. Its writes form one transaction until that is committed.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use edge::store::SqlValue;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Params, params_from_iter};

#[derive(Default)]
pub struct Database {
    connection: OnceCell<Connection>,
}

fn bound<'a>(values: &'a [SqlValue<'_>]) -> impl Params + 'a {
    params_from_iter(values.iter().map(|value| match *value {
        SqlValue::Null => ValueRef::Null,
        SqlValue::Integer(number) => ValueRef::Integer(number),
        SqlValue::Text(text) => ValueRef::Text(text.as_bytes()),
    }))
}

impl Database {
    pub fn connection(&self) -> &Connection {
        self.connection.get_or_init(|| {
            let connection = Connection::open_in_memory().unwrap();
            connection.set_prepared_statement_cache_capacity(128);
            connection
        })
    }

    pub fn exists(&self) -> bool {
        self.connection.get().is_some()
    }

    pub fn select(&self, sql: &str, values: &[SqlValue<'_>]) -> Vec<String> {
        let mut statement = self.connection().prepare_cached(sql).unwrap();
        let rows = statement.query_map(bound(values), |row| row.get(0));
        rows.unwrap().map(Result::unwrap).collect()
    }

    pub fn execute(&self, sql: &str, values: &[SqlValue<'_>]) {
        let connection = self.connection();
        if connection.is_autocommit() {
            connection.execute_batch("BEGIN").unwrap();
        }
        if values.is_empty() {
            return connection.execute_batch(sql).unwrap();
        }
        let mut statement = connection.prepare_cached(sql).unwrap();
        statement.execute(bound(values)).unwrap();
    }

    /// Gives the rows that it wrote, with one for each entry that it added to an index.
    pub fn execute_and_count(&self, sql: &str, values: &[SqlValue<'_>]) -> usize {
        let (before, entries) = (self.connection().total_changes(), self.index_entries());
        self.execute(sql, values);
        let changed = usize::try_from(self.connection().total_changes() - before).unwrap();
        changed + self.index_entries().difference(&entries).count()
    }

    /// A table with no rowid is its own primary index.
    fn index_entries(&self) -> BTreeSet<String> {
        let queries = "SELECT format('SELECT json_array(%Q, %s) FROM %s %s', i.name,
                (SELECT group_concat(coalesce(name, 'rowid')) FROM pragma_index_xinfo(i.name)), i.tbl_name,
                iif(instr(i.sql, 'WHERE'), substr(i.sql, instr(i.sql, 'WHERE')), ''))
            FROM sqlite_schema i WHERE type = 'index'";
        let queries = self.select(queries, &[]);
        queries
            .iter()
            .flat_map(|sql| self.select(sql, &[]))
            .collect()
    }

    /// `how` is `COMMIT` or `ROLLBACK`.
    pub fn end_transaction(&self, how: &str) {
        if self.connection.get().is_some_and(|it| !it.is_autocommit()) {
            self.connection().execute_batch(how).unwrap();
        }
    }

    pub fn clear(&self) {
        for table in self.tables() {
            self.connection()
                .execute_batch(&format!("DROP TABLE {table}"))
                .unwrap();
        }
    }

    fn tables(&self) -> Vec<String> {
        self.select("SELECT name FROM sqlite_schema WHERE type = 'table'", &[])
    }

    /// Statements that make this database again.
    pub fn dump(&self) -> String {
        let mut statements = self.select(
            "SELECT sql || ';' FROM sqlite_schema WHERE sql IS NOT NULL",
            &[],
        );
        for table in self.tables() {
            let sql = "SELECT 'quote(' || name || ')' FROM pragma_table_info(?)";
            let values = self.select(sql, &[(&table).into()]).join(" || ', ' || ");
            let sql =
                format!("SELECT 'INSERT INTO {table} VALUES (' || {values} || ');' FROM {table}");
            statements.extend(self.select(&sql, &[]));
        }
        statements.join("\n")
    }
}
