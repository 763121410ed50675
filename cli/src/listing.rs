//! Following a list's cursors.

use serde_json::Value;

use crate::edge::Edge;
use crate::failure::{Failure, Outcome};
use crate::output::{Format, Sheet, View};
use crate::terminal;

/// The most that the edge puts on a page.
const PAGE_SIZE: usize = 100;

pub struct Page {
    pub rows: Vec<Value>,
    pub next: Option<String>,
}

impl Page {
    /// Reads the page that was asked for with `cursor`.
    pub fn read(mut reply: Value, cursor: Option<&str>) -> Outcome<Self> {
        let next = reply["next"].as_str().map(str::to_owned);
        if next.is_some() && next.as_deref() == cursor {
            return Err(Failure::failed("The edge gave the same cursor twice."));
        }
        match reply["data"].take() {
            Value::Array(rows) => Ok(Self { rows, next }),
            _ => Err(Failure::failed("The edge's reply is not a list.")),
        }
    }
}

/// Every row of a list that takes no filter.
pub fn whole(edge: &Edge, path: &[&str]) -> Outcome<Vec<Value>> {
    let (mut rows, mut cursor) = (Vec::new(), None);
    loop {
        let page = Page::read(
            edge.query(path, &[("cursor", cursor.clone())])?,
            cursor.as_deref(),
        )?;
        rows.extend(page.rows);
        cursor = page.next;
        if cursor.is_none() {
            return Ok(rows);
        }
    }
}

#[derive(clap::Args)]
pub struct Extent {
    /// Print at most this many, newest first
    #[arg(long, value_name = "N", default_value = "25")]
    limit: std::num::NonZeroUsize,
    /// Print every one
    #[arg(long, conflicts_with = "limit")]
    all: bool,
    /// Go on from where an earlier list stopped
    #[arg(long, allow_hyphen_values = true)]
    cursor: Option<String>,
}

impl Extent {
    pub fn print(
        self,
        edge: &Edge,
        path: &[&str],
        filter: &[(&str, Option<String>)],
        view: &'static View,
        format: Format,
    ) -> Outcome {
        let mut sheet = Sheet::on_stdout(format, view);
        let mut left = if self.all {
            usize::MAX
        } else {
            self.limit.get()
        };
        let mut cursor = self.cursor;
        loop {
            let limit = Some(left.min(PAGE_SIZE).to_string());
            let query = [filter, &[("limit", limit), ("cursor", cursor.clone())]].concat();
            let page = Page::read(edge.query(path, &query)?, cursor.as_deref())?;
            sheet.add(&page.rows)?;
            left = left.saturating_sub(page.rows.len());
            cursor = page.next;
            if left == 0 || cursor.is_none() {
                break;
            }
        }
        sheet.finish(cursor.as_deref())?;
        if let Some(cursor) = cursor.filter(|_| format != Format::Json) {
            terminal::advise(&[&format!("There are more. Use --all, or --cursor {cursor}")]);
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct Search {
    /// Only those with this status
    #[arg(long)]
    status: Option<String>,
    /// Only those with exactly this reference
    #[arg(long, value_name = "TEXT")]
    reference: Option<String>,
    /// Only those created since this day in Prague, or this RFC 3339 moment
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// Only those created up to this day or moment, which is included
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
    #[command(flatten)]
    extent: Extent,
}

impl Search {
    pub fn print(self, edge: &Edge, path: &[&str], view: &'static View, format: Format) -> Outcome {
        let filter = [
            ("status", self.status),
            ("reference", self.reference),
            ("from", self.from),
            ("to", self.to),
        ];
        self.extent.print(edge, path, &filter, view, format)
    }
}
