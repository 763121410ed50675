//! A Durable Object has a database to itself. Here all objects share one, so that one commit and one
//! snapshot cover them all. An object's tables and indexes therefore get its id before their names.
//!
//! The edge's tests check that each statement which they run still compiles with these names.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex::{Captures, Regex};

/// Stands for the id in a statement that is kept for all objects.
const ID: &str = "\0";
/// Statements are put together from a few parts, so there are fewer than this.
const MOST_KEPT: usize = 4096;

static CREATED: LazyLock<Regex> = LazyLock::new(|| {
    let pattern =
        r"(?x-u) \b CREATE \s+ (?:UNIQUE\s+)? (?:TABLE|INDEX) \s+ (?:IF\s+NOT\s+EXISTS\s+)? (\w+)";
    Regex::new(pattern).expect("it is valid")
});

/// Each place where a table or an index can be named, after the text and comments that cannot. A
/// column may have a table's name, so the place counts and not the word alone.
static NAMED: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?x-u) '(?u:[^'])*' | --(?u:.)*
        | \b (?:FROM|JOIN|INTO|UPDATE|TABLE|INDEX|INDEXED\s+BY|REFERENCES) \s+
            (?:IF\s+(?:NOT\s+)?EXISTS\s+)? (\w+)
        | \b ON \s+ (\w+) \s* \(
        | \b (\w+) \.";
    Regex::new(pattern).expect("it is valid")
});

pub struct TableNames {
    /// What any object has created.
    names: HashSet<String>,
    statements: HashMap<String, String>,
}

impl TableNames {
    pub fn new(names: Vec<String>) -> Self {
        Self {
            names: names.into_iter().collect(),
            statements: HashMap::new(),
        }
    }

    /// `id` has only letters, digits and `_`.
    pub fn qualify(&mut self, id: &str, sql: &str) -> String {
        if let Some(known) = self.statements.get(sql) {
            return known.replace(ID, id);
        }
        let count = self.names.len();
        let created = CREATED.captures_iter(sql).map(|found| found[1].to_owned());
        self.names.extend(created);
        if self.names.len() > count || self.statements.len() >= MOST_KEPT {
            self.statements.clear();
        }
        let statement = NAMED.replace_all(sql, |found: &Captures<'_>| {
            let whole = found.get_match();
            match found.iter().skip(1).flatten().next() {
                Some(name) if self.names.contains(name.as_str()) => {
                    let before = &sql[whole.start()..name.start()];
                    let after = &sql[name.end()..whole.end()];
                    format!("{before}\"{ID}.{}\"{after}", name.as_str())
                }
                _ => whole.as_str().to_owned(),
            }
        });
        let qualified = statement.replace(ID, id);
        self.statements.insert(sql.to_owned(), statement.into());
        qualified
    }
}
