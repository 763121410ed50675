//! On the server, an object's tables have other names. Each statement that a test runs is also
//! compiled against those, so that a form of SQL which the server does not rename fails here.

#[path = "../../../server/src/database/table_names.rs"]
mod table_names;

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::Path;

use rusqlite::Connection;

use self::table_names::TableNames;

struct ServerTables {
    connection: Connection,
    names: TableNames,
    checked: HashSet<String>,
}

thread_local! {
    static TABLES: RefCell<ServerTables> = RefCell::new(ServerTables::new());
}

pub fn check(sql: &str) {
    TABLES.with_borrow_mut(|tables| tables.check(sql));
}

impl ServerTables {
    /// A test may start from a fixture, and then never makes the tables.
    fn new() -> Self {
        let mut tables = Self {
            connection: Connection::open_in_memory().unwrap(),
            names: TableNames::new(Vec::new()),
            checked: HashSet::new(),
        };
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/ledger/store");
        let changes = (2..).map(|number| format!("schema-{number}.sql"));
        let files = std::iter::once("schema.sql".to_owned()).chain(changes);
        for sql in files.map_while(|name| std::fs::read_to_string(folder.join(name)).ok()) {
            tables.check(&sql);
        }
        tables.check(edge::deployment::SCHEMA);
        tables
    }

    fn check(&mut self, sql: &str) {
        if self.checked.contains(sql) {
            return;
        }
        self.checked.insert(sql.to_owned());
        let renamed = self.names.qualify("object", sql);
        let result = if sql.contains("CREATE ") || sql.contains("ALTER ") {
            self.connection.execute_batch(&renamed)
        } else {
            self.connection.prepare(&renamed).map(drop)
        };
        result.unwrap_or_else(|error| panic!("the server could not run this: {error}\n{renamed}"));
        let sql = "SELECT count(*) FROM sqlite_schema WHERE NOT instr(name, 'object.')";
        let shared = self.connection.query_row(sql, [], |row| row.get(0));
        assert_eq!(shared, Ok(0), "objects would share a name:\n{renamed}");
    }
}
