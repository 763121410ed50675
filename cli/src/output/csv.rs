//! RFC 4180, made safe to open in a spreadsheet.

use serde_json::Value;

use super::{field, is_money};

pub fn header(fields: &[&str]) -> String {
    fields.join(",") + "\r\n"
}

pub fn row(fields: &[&str], record: &Value) -> String {
    let cells: Vec<_> = fields
        .iter()
        .map(|path| cell(path, field(record, path)))
        .collect();
    cells.join(",") + "\r\n"
}

fn cell(path: &str, value: &Value) -> String {
    let mut text = match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => String::new(),
        Value::Object(fields) if fields.is_empty() => String::new(),
        other => other.to_string(),
    };
    if is_formula(&text) && !(is_money(path) && is_negative_number(&text)) {
        text.insert(0, '\'');
    }
    // A Czech spreadsheet splits at semicolons, and others at tabs. The csv crate cannot quote both.
    if text.contains([',', '"', '\r', '\n', ';', '\t']) {
        return format!("\"{}\"", text.replace('"', "\"\""));
    }
    text
}

fn is_formula(text: &str) -> bool {
    let is_skipped = |c: char| (c.is_whitespace() || c.is_control()) && !matches!(c, '\t' | '\r');
    text.trim_start_matches(is_skipped)
        .starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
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
    fn separators_and_quotes_stay_inside_their_cell() {
        let record =
            json!({ "a": "x,y", "b": "say \"hi\"", "c": "1\n2", "d": ["VS:1", "KS:2"], "e": "ž" });
        assert_eq!(
            row(&["a", "b", "c", "d", "e", "absent.too"], &record),
            "\"x,y\",\"say \"\"hi\"\"\",\"1\n2\",\"[\"\"VS:1\"\",\"\"KS:2\"\"]\",ž,\r\n"
        );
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
