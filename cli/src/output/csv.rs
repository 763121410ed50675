//! RFC 4180, made safe to open in a spreadsheet.

use csv::{QuoteStyle, Terminator, WriterBuilder};
use serde_json::Value;

use super::{field, is_money};

pub fn header(fields: &[&str]) -> String {
    line(fields)
}

pub fn row(fields: &[&str], record: &Value) -> String {
    let cells = fields.iter().map(|path| cell(path, field(record, path)));
    line(&cells.collect::<Vec<_>>())
}

/// A Czech spreadsheet splits at semicolons, and others at tabs, so a cell with either is quoted.
/// The writer can be told of one such character. A line with the other is quoted whole.
fn line(cells: &[impl AsRef<[u8]>]) -> String {
    let mut builder = WriterBuilder::new();
    builder.terminator(Terminator::CRLF).comment(Some(b';'));
    if cells.iter().any(|cell| cell.as_ref().contains(&b'\t')) {
        builder.quote_style(QuoteStyle::Always);
    }
    let mut line = Vec::new();
    let written = builder.from_writer(&mut line).write_record(cells);
    written.expect("a Vec takes every write");
    String::from_utf8_lossy(&line).into_owned()
}

fn cell(path: &str, value: &Value) -> String {
    let mut text = match value {
        Value::Null => String::new(),
        Value::String(text) => shared::without_direction_marks(text),
        Value::Array(items) if items.is_empty() => String::new(),
        Value::Object(fields) if fields.is_empty() => String::new(),
        other => other.to_string(),
    };
    if shared::is_formula(&text) && !(is_money(path) && is_negative_number(&text)) {
        text.insert(0, '\'');
    }
    text
}

fn is_negative_number(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    text.strip_prefix('-')
        .is_some_and(|number| number.splitn(2, '.').all(is_digits))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_direction_mark_neither_turns_a_row_round_nor_hides_a_formula() {
        assert_eq!(cell("reference", &Value::from("\u{202e}=1042")), "'=1042");
    }

    #[test]
    fn separators_and_quotes_stay_inside_their_cell() {
        let record =
            json!({ "a": "x,y", "b": "say \"hi\"", "c": "1\n2", "d": ["VS:1", "KS:2"], "e": "ž" });
        assert_eq!(
            row(&["a", "b", "c", "d", "e", "absent.too"], &record),
            "\"x,y\",\"say \"\"hi\"\"\",\"1\n2\",\"[\"\"VS:1\"\",\"\"KS:2\"\"]\",ž,\r\n"
        );
    }

    #[test]
    fn a_semicolon_or_a_tab_cannot_start_a_formula_in_a_new_cell() {
        assert_eq!(line(&["a", "x;=1"]), "a,\"x;=1\"\r\n");
        assert_eq!(line(&["a", "x\t=1"]), "\"a\",\"x\t=1\"\r\n");
    }

    #[test]
    fn a_formula_stays_text() {
        for text in [
            "=1+1",
            "+1",
            "-1",
            "@A1",
            "\tx",
            "\rx",
            "  =1",
            " \tx",
            "\u{a0}\n=1",
            "＝1",
        ] {
            let written = cell("message", &json!(text));
            assert_eq!(written.trim_matches('"'), format!("'{text}"));
        }
        assert_eq!(cell("message", &json!("a=b-c")), "a=b-c");
    }

    #[test]
    fn only_a_real_negative_amount_stays_a_number() {
        assert_eq!(cell("signed_amount", &json!("-1245.44")), "-1245.44");
        assert_eq!(cell("instructed.amount", &json!("-5")), "-5");
        for text in ["-1+1", "-1.2.3", "-", "-A1"] {
            assert_eq!(cell("amount", &json!(text)), format!("'{text}"));
        }
    }
}
