//! Lists in D1: the rows that records write there, and the queries that merchants make.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{ConnectionStatus, DEFAULT_LIMIT, Input, LinkStatus, ListQuery};
use shared::time::Millis;
use shared::{Account, Cause, Date, Money, Status, Symbol, date, named};
use url::Url;

use super::Resource;
use crate::config::Config;
use crate::problem::Problem;

named! {
    /// Which list a row belongs to.
    pub enum Collection {
        Payments = "payments",
        Refunds = "refunds",
        Connections = "connections",
        Links = "links",
    }
}

impl Collection {
    pub const fn statuses(self) -> &'static [&'static str] {
        match self {
            Self::Payments | Self::Refunds => Status::NAMES,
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

/// What the matcher knows of a payment. It is stored in D1, so fields are only ever added.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Candidate {
    pub id: String,
    pub key: String,
    #[serde(flatten)]
    pub money: Money,
    pub specific_symbol: Option<Symbol>,
    pub created_on: Date,
    /// Whether its payer signed an order or asked for the transfer details.
    pub is_awaited: bool,
    pub is_settled: bool,
    /// Always that of the row's own column, which older rows have too.
    pub status: Status,
    #[serde(default)]
    pub is_reversed: bool,
    /// The day on which it failed, expired or was cancelled.
    #[serde(default)]
    pub ended_on: Option<Date>,
    #[serde(default)]
    pub order: Option<CandidateOrder>,
}

/// An order that the bank has not ended, signed as far as we know or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CandidateOrder {
    /// Absent once the payer's data is erased.
    pub debtor: Option<Account>,
    pub execution_date: Date,
}

impl Row {
    pub fn of(
        entity: &impl Resource,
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

/// The last row that was shown. Rows come newest first, so new ones never shift a later page.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position(pub Millis, pub String);

pub fn encode_cursor(position: &impl Serialize) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(position).unwrap_or_default())
}

pub fn read_cursor<T: DeserializeOwned>(input: &mut Input, cursor: Option<String>) -> Option<T> {
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(cursor?).unwrap_or_default();
    let position = serde_json::from_slice(&bytes).ok();
    if position.is_none() {
        let message = "Pass the `next` of the page before, unchanged.";
        input.refuse("cursor", "invalid_format", message);
    }
    position
}

pub fn page_size(limit: Option<i64>) -> usize {
    usize::try_from(limit.unwrap_or(DEFAULT_LIMIT)).unwrap_or(1)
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
        let (given, statuses) = (input.read::<ListQuery>(), collection.statuses());
        let status = input.parse("status", given.status, |text| {
            let found = statuses.iter().find(|status| **status == text);
            found.copied().ok_or(Cause::NotOneOf(statuses))
        });
        let query = Self {
            collection,
            status,
            reference: given.reference,
            from: input
                .parse("from", given.from, period)
                .map(|(start, _)| start),
            before: input.parse("to", given.to, period).map(|(_, end)| end),
            after: read_cursor(&mut input, given.cursor),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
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
