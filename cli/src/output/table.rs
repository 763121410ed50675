//! Aligned text, for people.

use comfy_table::{CellAlignment, ColumnConstraint, Table, Width, presets};
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::{field, is_money};
use crate::terminal::sanitize;

const GAP: u16 = 2;

/// One page of a list. `widths` starts empty, and carries the columns' widths from page to page:
/// they only grow, so nothing is ever cut short.
pub fn page(columns: &[(&str, &str)], rows: &[Value], widths: &mut Vec<u16>) -> String {
    let mut table = Table::new();
    if widths.is_empty() {
        table.set_header(columns.iter().map(|(heading, _)| heading));
        widths.resize(columns.len(), 0);
    }
    for row in rows {
        table.add_row(columns.iter().map(|(_, path)| cell(field(row, path))));
    }
    let needed = table.column_max_content_widths();
    for (index, column) in table.column_iter_mut().enumerate() {
        widths[index] = widths[index].max(needed[index].saturating_add(GAP));
        column.set_constraint(ColumnConstraint::Absolute(Width::Fixed(widths[index])));
        column.set_padding((0, GAP));
        if is_money(columns[index].1) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.load_style(presets::NOTHING).trim_fmt() + "\n"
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
        Value::String(text) => sanitize(text),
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
                flatten(format!("{path}{dot}{}", sanitize(name)), value, lines);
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
        let columns = [("NAME", "name"), ("AMOUNT", "amount")];
        let text = page(&columns, &rows, &mut Vec::new());
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        assert_eq!(lines[0], "NAME         AMOUNT\n");
        assert_eq!(lines[1], "Žluťoučký      5.00\n");
        assert_eq!(lines[2], "東京       -1245.44\n");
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
