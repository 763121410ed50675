//! Aligned text, for people.

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::{field, is_money};
use crate::terminal::harmless;

pub struct Table {
    columns: &'static [(&'static str, &'static str)],
    widths: Vec<usize>,
}

impl Table {
    pub fn new(columns: &'static [(&'static str, &'static str)]) -> Self {
        let widths = columns.iter().map(|(heading, _)| heading.width()).collect();
        Self { columns, widths }
    }

    /// Widens the columns for rows that are about to be printed. Nothing is ever cut short.
    pub fn fit(&mut self, rows: &[Value]) {
        for ((_, path), width) in self.columns.iter().zip(&mut self.widths) {
            let needs = rows.iter().map(|row| cell(field(row, path)).width());
            *width = needs.fold(*width, usize::max);
        }
    }

    pub fn header(&self) -> String {
        self.line(|heading, _| heading.to_owned())
    }

    pub fn row(&self, row: &Value) -> String {
        self.line(|_, path| cell(field(row, path)))
    }

    fn line(&self, text_of: impl Fn(&str, &str) -> String) -> String {
        let mut line = String::new();
        for ((heading, path), width) in self.columns.iter().zip(&self.widths) {
            let text = text_of(heading, path);
            let gap = " ".repeat(width.saturating_sub(text.width()));
            line.extend(if is_money(path) {
                [&gap, &text, "  "]
            } else {
                [&text, &gap, "  "]
            });
        }
        format!("{}\n", line.trim_end())
    }
}

fn cell(value: &Value) -> String {
    let join = |parts: Vec<&Value>, separator| {
        let cells: Vec<_> = parts
            .into_iter()
            .map(cell)
            .filter(|text| !text.is_empty())
            .collect();
        cells.join(separator)
    };
    match value {
        Value::Null => String::new(),
        Value::Bool(true) => "yes".to_owned(),
        Value::Bool(false) => "no".to_owned(),
        Value::Number(number) => number.to_string(),
        Value::String(text) => harmless(text),
        Value::Array(items) => join(items.iter().collect(), ", "),
        Value::Object(fields) => join(fields.values().collect(), " "),
    }
}

/// One record, a field on each line: those of `order` first, then any other that has a value.
pub fn details(order: &[&str], record: &Value) -> String {
    let mut lines = Vec::new();
    flatten(String::new(), record, &mut lines);
    let rank = |path: &str| {
        let covers = |known: &&str| {
            path.strip_prefix(known)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        order.iter().position(covers).unwrap_or(usize::MAX)
    };
    lines.sort_by_key(|(path, _)| rank(path));
    let width = lines
        .iter()
        .map(|(path, _)| path.width())
        .max()
        .unwrap_or(0);
    let (mut text, mut previous) = (String::new(), "");
    for (path, value) in &lines {
        let label = if path == previous { "" } else { path };
        text.extend([label, &" ".repeat(width + 2 - label.width()), value, "\n"]);
        previous = path;
    }
    text
}

fn flatten(path: String, value: &Value, lines: &mut Vec<(String, String)>) {
    match value {
        Value::Null => {}
        Value::Array(items) => lines.extend(items.iter().map(|item| (path.clone(), cell(item)))),
        Value::Object(fields) => {
            let dot = if path.is_empty() { "" } else { "." };
            for (name, value) in fields {
                flatten(format!("{path}{dot}{}", harmless(name)), value, lines);
            }
        }
        value => lines.push((path, cell(value))),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn columns_line_up_by_their_width_on_screen_with_amounts_to_the_right() {
        let rows = [
            json!({ "name": "Žluťoučký", "amount": "5.00" }),
            json!({ "name": "東京", "amount": "-1245.44" }),
        ];
        let mut table = Table::new(&[("NAME", "name"), ("AMOUNT", "amount")]);
        table.fit(&rows);
        assert_eq!(table.header(), "NAME         AMOUNT\n");
        assert_eq!(table.row(&rows[0]), "Žluťoučký      5.00\n");
        assert_eq!(table.row(&rows[1]), "東京       -1245.44\n");
    }

    #[test]
    fn no_value_or_name_can_steer_the_terminal() {
        let record = json!({ "a\u{7}": "\u{1b}[2J\u{9b}x\r\ny\u{202e}" });
        assert_eq!(details(&[], &record), "a�  �[2J�x  y�\n");
        assert_eq!(cell(&json!([{ "a": "\u{1b}" }])), "�");
    }

    #[test]
    fn details_keep_the_order_and_show_fields_that_are_new() {
        let record = json!({ "added": true, "id": "x", "none": null, "meta": { "k": 1 }, "uris": ["a", "b"] });
        assert_eq!(
            details(&["id", "uris", "meta", "none"], &record),
            "id      x\nuris    a\n        b\nmeta.k  1\nadded   yes\n"
        );
    }
}
