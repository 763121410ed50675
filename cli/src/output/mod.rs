//! Results, on standard output.

mod csv;
mod table;

use std::io::{self, BufWriter, StdoutLock, Write};

use serde_json::Value;

use crate::failure::Result;
use crate::terminal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

/// How one kind of record is laid out. A field is named by its path, such as `creditor.iban`.
pub struct View {
    /// The heading and the field of each column in a table.
    pub columns: &'static [(&'static str, &'static str)],
    /// The fields in CSV, which a single record shows first. Scripts depend on their order, so a new one goes last.
    pub csv_header: &'static str,
}

impl View {
    pub fn fields(&self) -> Vec<&'static str> {
        self.csv_header.split(',').collect()
    }
}

impl Format {
    pub fn record(self, view: &View, record: &Value) -> Result {
        let fields = &view.fields();
        let text = match self {
            Self::Table => table::details(fields, record),
            Self::Json => format!("{record:#}\n"),
            Self::Csv => csv::header(fields) + &csv::row(fields, record),
        };
        print(&text)
    }

    pub fn list(self, view: &'static View, rows: &[Value]) -> Result {
        let mut writer = ListWriter::stdout(self, view);
        writer.write_page(rows)?;
        writer.finish(None)
    }
}

pub fn print(text: &str) -> Result {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

/// A list that is printed as its pages arrive. Its JSON is valid only once it is finished, so a
/// list that broke off cannot pass for a whole one.
pub struct ListWriter<W> {
    out: W,
    format: Format,
    view: &'static View,
    widths: Vec<u16>,
    count: usize,
}

impl ListWriter<BufWriter<StdoutLock<'static>>> {
    pub fn stdout(format: Format, view: &'static View) -> Self {
        Self::new(BufWriter::new(io::stdout().lock()), format, view)
    }
}

impl<W: Write> ListWriter<W> {
    fn new(out: W, format: Format, view: &'static View) -> Self {
        Self {
            out,
            format,
            view,
            widths: Vec::new(),
            count: 0,
        }
    }

    pub const fn count(&self) -> usize {
        self.count
    }

    pub fn write_page(&mut self, rows: &[Value]) -> Result {
        if rows.is_empty() {
            return Ok(());
        }
        let prefix = match (self.count, self.format) {
            (0, _) => self.header(),
            (_, Format::Json) => ",".to_owned(),
            _ => String::new(),
        };
        let json = |row| format!("\n{row:#}").replace('\n', "\n    ");
        let fields = self.view.fields();
        let csv = |row| csv::row(&fields, row);
        let page = match self.format {
            Format::Table => table::page(self.view.columns, rows, &mut self.widths),
            Format::Json => rows.iter().map(json).collect::<Vec<_>>().join(","),
            Format::Csv => rows.iter().map(csv).collect(),
        };
        write!(self.out, "{prefix}{page}")?;
        self.count += rows.len();
        Ok(self.out.flush()?)
    }

    pub fn finish(mut self, next: Option<&str>) -> Result {
        match (self.count, self.format) {
            (0, Format::Table) => terminal::message("There are none."),
            (0, _) => write!(self.out, "{}", self.header())?,
            _ => {}
        }
        if self.format == Format::Json {
            let indent = if self.count == 0 { "" } else { "\n  " };
            write!(
                self.out,
                "{indent}],\n  \"next\": {}\n}}\n",
                Value::from(next)
            )?;
        }
        Ok(self.out.flush()?)
    }

    fn header(&self) -> String {
        match self.format {
            // It comes with the first page, which sets its widths.
            Format::Table => String::new(),
            Format::Json => "{\n  \"data\": [".to_owned(),
            Format::Csv => csv::header(&self.view.fields()),
        }
    }
}

fn field<'a>(record: &'a Value, path: &str) -> &'a Value {
    path.split('.').fold(record, |parent, name| &parent[name])
}

fn is_money(path: &str) -> bool {
    path.ends_with("amount") || ["balance", "difference", "money_in", "money_out"].contains(&path)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const VIEW: View = View {
        columns: &[("ID", "id")],
        csv_header: "id,a.b",
    };

    fn printed(format: Format, pages: &[&[Value]], next: Option<&str>) -> String {
        let mut out = Vec::new();
        let mut writer = ListWriter::new(&mut out, format, &VIEW);
        for page in pages {
            writer.write_page(page).unwrap();
        }
        writer.finish(next).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn pages_join_into_one_json_document() {
        let rows = [
            json!({ "id": "a\nb" }),
            json!({ "id": 2 }),
            json!({ "id": [] }),
        ];
        let whole = json!({ "data": rows, "next": "c" });
        assert_eq!(
            printed(Format::Json, &[&[], &rows[..2], &[], &rows[2..]], Some("c")),
            format!("{whole:#}\n")
        );
    }

    #[test]
    fn an_empty_list_is_still_json_or_csv() {
        assert_eq!(
            printed(Format::Json, &[&[]], None),
            "{\n  \"data\": [],\n  \"next\": null\n}\n"
        );
        assert_eq!(printed(Format::Csv, &[&[]], None), "id,a.b\r\n");
    }

    #[test]
    fn the_header_is_printed_once() {
        let row = [json!({ "id": "x", "a": { "b": true } })];
        assert_eq!(
            printed(Format::Csv, &[&row, &row], None),
            "id,a.b\r\nx,true\r\nx,true\r\n"
        );
        assert_eq!(printed(Format::Table, &[&row, &row], None), "ID\nx\nx\n");
    }
}
