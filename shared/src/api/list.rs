//! Lists: their queries and their pages.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::format::{self, Format, day_or_moment};
use super::{Flag, request};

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
        /// Only those whose id, reference, variable symbol or amount is this. An amount may be
        /// written as people do.
        search: String = format::text(255),
        /// Only those with which this is amiss.
        flag: String = format::one_of(Flag::NAMES),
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
        /// Only those that this uploaded statement was the first to show.
        statement: String = format::text(255),
    }

    /// The query of the list of events.
    pub struct EventQuery {
        /// The `next` of the page before.
        cursor: String = format::any(),
        /// The most items on a page.
        limit: i64 = format::integer(1, MAX_LIMIT, DEFAULT_LIMIT),
        /// Only those of this type, such as `payment.settled`.
        r#type: String = format::text(255),
        /// Only those whose last attempt failed, and which can be replayed.
        failing: String = format::one_of(&["true"]),
        /// Created on or after this day in Prague, or moment.
        from: String = day_or_moment(),
    }
}

/// One page of a list.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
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
