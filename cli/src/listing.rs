//! Following a list's cursors.

use serde::Serialize;
use serde_json::{Value, json};
use shared::api::{CursorQuery, ListQuery, MAX_LIMIT, Page};

use crate::edge::Edge;
use crate::failure::{Failure, Result};
use crate::output::{Format, ListWriter, View};
use crate::terminal;

/// Parses the page that was asked for with `cursor`.
pub fn parse_page(reply: Value, cursor: Option<&str>) -> Result<Page<Value>> {
    let page: Page<Value> = serde_json::from_value(reply)
        .map_err(|_| Failure::failed("The edge's reply is not a list."))?;
    if page.next.is_some() && page.next.as_deref() == cursor {
        return Err(Failure::failed("The edge gave the same cursor twice."));
    }
    Ok(page)
}

/// Hands over each page of a list that takes no filter, as it comes.
pub fn for_each_page(
    edge: &Edge,
    path: &[&str],
    mut take: impl FnMut(Vec<Value>) -> Result,
) -> Result {
    let mut query = CursorQuery::default();
    loop {
        let page = parse_page(edge.query(path, &query)?, query.cursor.as_deref())?;
        take(page.data)?;
        query.cursor = page.next;
        if query.cursor.is_none() {
            return Ok(());
        }
    }
}

/// Every row of such a list.
pub fn fetch_all(edge: &Edge, path: &[&str]) -> Result<Vec<Value>> {
    let mut rows = Vec::new();
    for_each_page(edge, path, |page| {
        rows.extend(page);
        Ok(())
    })?;
    Ok(rows)
}

#[derive(clap::Args)]
pub struct Pagination {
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

impl Pagination {
    pub fn print(
        self,
        edge: &Edge,
        path: &[&str],
        filter: &impl Serialize,
        view: &'static View,
        format: Format,
    ) -> Result {
        self.print_laid_out(edge, path, filter, view, format, |row| row)
    }

    /// `lay_out` makes each row into what is printed.
    pub fn print_laid_out(
        self,
        edge: &Edge,
        path: &[&str],
        filter: &impl Serialize,
        view: &'static View,
        format: Format,
        lay_out: impl Fn(Value) -> Value,
    ) -> Result {
        let mut writer = ListWriter::stdout(format, view);
        let mut remaining = if self.all {
            usize::MAX
        } else {
            self.limit.get()
        };
        let mut cursor = self.cursor;
        loop {
            let mut query = json!(filter);
            query["limit"] = i64::try_from(remaining)
                .unwrap_or(MAX_LIMIT)
                .min(MAX_LIMIT)
                .into();
            if let Some(cursor) = &cursor {
                query["cursor"] = json!(cursor);
            }
            let page = parse_page(edge.query(path, &query)?, cursor.as_deref())?;
            let rows: Vec<_> = page.data.into_iter().map(&lay_out).collect();
            writer.write_page(&rows)?;
            remaining = remaining.saturating_sub(rows.len());
            cursor = page.next;
            if remaining == 0 || cursor.is_none() {
                break;
            }
        }
        writer.finish(cursor.as_deref())?;
        if let Some(cursor) = cursor.filter(|_| format != Format::Json) {
            terminal::hint(&[&format!("There are more. Use --all, or --cursor {cursor}")]);
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub struct ListFilter {
    /// Only those with this status, or with one of several, as in executed,settled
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
    pagination: Pagination,
}

impl ListFilter {
    pub fn print(self, edge: &Edge, path: &[&str], view: &'static View, format: Format) -> Result {
        self.print_with(ListQuery::default(), edge, path, view, format)
    }

    /// `others` holds the filters that only this list has.
    pub fn print_with(
        self,
        others: ListQuery,
        edge: &Edge,
        path: &[&str],
        view: &'static View,
        format: Format,
    ) -> Result {
        let filter = ListQuery {
            status: self.status,
            reference: self.reference,
            from: self.from,
            to: self.to,
            ..others
        };
        self.pagination.print(edge, path, &filter, view, format)
    }
}
