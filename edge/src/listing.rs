//! Lists in D1: the rows that records write there, and the queries that merchants make.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::{Cause, date};
use url::Url;

use crate::book::Candidate;
use crate::config::Config;
use crate::connection::ConnectionStatus;
use crate::entity::Published;
use crate::input::Input;
use crate::link::LinkStatus;
use crate::problem::Problem;
use crate::time::Millis;

/// Which list a row belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Payments,
    Refunds,
    Connections,
    Links,
}

impl Collection {
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Payments => "payments",
            Self::Refunds => "refunds",
            Self::Connections => "connections",
            Self::Links => "links",
        }
    }

    pub const fn statuses(self) -> &'static [&'static str] {
        match self {
            Self::Payments | Self::Refunds => shared::Status::NAMES,
            Self::Connections => ConnectionStatus::NAMES,
            Self::Links => LinkStatus::NAMES,
        }
    }
}

/// A copy of a record as the API shows it. The Durable Object keeps the truth.
#[derive(Clone, Debug)]
pub struct Row {
    pub collection: Collection,
    pub id: String,
    pub merchant_id: String,
    pub version: u32,
    pub created_at: Millis,
    pub status: &'static str,
    pub reference: Option<String>,
    pub resource: Box<RawValue>,
    /// How a credit finds this payment.
    pub candidate: Option<Candidate>,
}

impl Row {
    pub fn of(
        entity: &impl Published,
        collection: Collection,
        created_at: Millis,
        status: &'static str,
        reference: Option<&str>,
        config: &Config,
    ) -> Result<Self, Problem> {
        Ok(Self {
            collection,
            id: entity.id().to_owned(),
            merchant_id: entity.merchant_id().to_owned(),
            version: entity.outbox().version(),
            created_at,
            status,
            reference: reference.map(str::to_owned),
            resource: entity.show(config)?,
            candidate: None,
        })
    }
}

/// One page of a list.
#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "{T}Page")
)]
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

/// The last row that was shown. Rows come newest first, so new ones never shift a later page.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position(pub Millis, pub String);

pub fn encode_cursor(position: &impl Serialize) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(position).unwrap_or_default())
}

/// Takes the `cursor` parameter.
pub fn read_cursor<T: serde::de::DeserializeOwned>(input: &mut Input) -> Option<T> {
    let bytes = BASE64_URL_SAFE_NO_PAD
        .decode(input.string("cursor")?)
        .unwrap_or_default();
    let position = serde_json::from_slice(&bytes).ok();
    if position.is_none() {
        input.refuse(
            "cursor",
            "invalid_format",
            "Pass the `next` of the page before, unchanged.",
        );
    }
    position
}

pub fn read_limit(input: &mut Input) -> usize {
    let limit = input.integer("limit", 1..=100);
    limit.and_then(|limit| limit.try_into().ok()).unwrap_or(25)
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub collection: Collection,
    pub status: Option<&'static str>,
    pub reference: Option<String>,
    /// Included.
    pub from: Option<Millis>,
    /// Excluded.
    pub before: Option<Millis>,
    pub after: Option<Position>,
    pub limit: usize,
}

impl Query {
    pub fn read(collection: Collection, url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let statuses = collection.statuses();
        let status = input.parsed("status", |text| {
            let found = statuses.iter().find(|status| **status == text);
            found.copied().ok_or(Cause::NotOneOf(statuses))
        });
        let query = Self {
            collection,
            status,
            reference: input.text("reference", 255),
            from: input.parsed("from", period).map(|(start, _)| start),
            before: input.parsed("to", period).map(|(_, end)| end),
            after: read_cursor(&mut input),
            limit: read_limit(&mut input),
        };
        input.finish(Some(query))
    }
}

/// The start and the end of a day in Prague, or of the millisecond of a timestamp.
fn period(text: &str) -> Result<(Millis, Millis), Cause> {
    // An unescaped plus in a query arrives as a space.
    if let Ok(moment) = text.replace(' ', "+").parse::<jiff::Timestamp>() {
        return Ok((moment.as_millisecond(), moment.as_millisecond() + 1));
    }
    let day = date::parse(text)?;
    let next = day.tomorrow().unwrap_or(day);
    Ok((date::start_in_prague(day), date::start_in_prague(next)))
}
