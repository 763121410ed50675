//! Lists: their queries and their pages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::format::{self, Format, described};
use super::request;

pub const DEFAULT_LIMIT: i64 = 25;
pub const MAX_LIMIT: i64 = 100;

request! {
    /// The query of a list of payments, refunds, connections or links.
    pub struct ListQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// The most items on a page.
        limit: i64 = format::integer(1, MAX_LIMIT, DEFAULT_LIMIT),
        /// Only those with this status, or with one of several that commas separate.
        status: String = format::any(),
        /// Only those with this reference.
        reference: String = format::text(255),
        /// Only payments and refunds with this variable symbol. Leading zeros do not count.
        variable_symbol: String = format::string(|| json!({ "pattern": "^[0-9]{1,10}$" })),
        /// Only payments that were made from this link.
        link: String = format::text(255),
        /// Created on or after this day in Prague, or moment.
        from: String = day_or_moment(),
        /// Created on or before this day in Prague, or moment.
        to: String = day_or_moment(),
    }

    /// The query of the list of credits.
    pub struct CreditQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// The most items on a page.
        limit: i64 = format::integer(1, MAX_LIMIT, DEFAULT_LIMIT),
        /// Only those with this status.
        status: String = format::any(),
    }
}

fn day_or_moment() -> impl Format<String> {
    described(
        format::any(),
        || json!({ "anyOf": [format::day().schema(), { "type": "string", "format": "date-time" }] }),
    )
}

/// One page of a list.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "{T}Page")]
pub struct Page<T> {
    pub data: Vec<T>,
    /// Pass it back as `cursor`. Null on the last page.
    pub next: Option<String>,
}

impl<T> Page<T> {
    pub const fn whole(data: Vec<T>) -> Self {
        Self { data, next: None }
    }
}
