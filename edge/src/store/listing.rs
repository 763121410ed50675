//! The lists that a merchant can ask for: their filters and their cursors.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use shared::api::{ConnectionStatus, DEFAULT_LIMIT, Flag, Input, LinkStatus, ListQuery};
use shared::time::Millis;
use shared::{Cause, Status, Symbol, date, named};
use url::Url;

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

/// The last row that was shown. Rows come newest first, so new ones never shift a later page.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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

/// Cuts a page to its limit, and gives its last item if another page follows.
pub fn cut_to<T>(items: &mut Vec<T>, limit: usize) -> Option<&T> {
    let has_more = items.len() > limit;
    items.truncate(limit);
    items.last().filter(|_| has_more)
}

pub fn page_size(limit: Option<i64>) -> usize {
    usize::try_from(limit.unwrap_or(DEFAULT_LIMIT)).unwrap_or(1)
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub collection: Collection,
    /// Any, if empty.
    pub statuses: Vec<String>,
    pub reference: Option<String>,
    /// Without its leading zeros.
    pub variable_symbol: Option<String>,
    pub link: Option<String>,
    pub search: Option<String>,
    pub flag: Option<Flag>,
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
        let asked = input.parse("status", given.status, |text| {
            let asked: Vec<&str> = text.split(',').collect();
            if !asked.iter().all(|status| statuses.contains(status)) {
                return Err(Cause::NotOneOf(statuses));
            }
            let each_once = statuses.iter().filter(|status| asked.contains(status));
            Ok(each_once.map(|status| (*status).to_owned()).collect())
        });
        let symbol = input.parse("variable_symbol", given.variable_symbol, Symbol::parse);
        let query = Self {
            collection,
            statuses: asked.unwrap_or_default(),
            reference: given.reference,
            variable_symbol: symbol.map(|it| it.as_str().trim_start_matches('0').to_owned()),
            link: given.link,
            search: given.search,
            flag: input.parse("flag", given.flag, |name| {
                Flag::from_name(name).ok_or(Cause::NotOneOf(Flag::NAMES))
            }),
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
pub fn period(text: &str) -> Result<(Millis, Millis), Cause> {
    // An unescaped plus in a query arrives as a space.
    if let Ok(moment) = text.replace(' ', "+").parse::<jiff::Timestamp>() {
        return Ok((moment.as_millisecond(), moment.as_millisecond() + 1));
    }
    let day = date::parse(text)?;
    let next = day.tomorrow().unwrap_or(day);
    Ok((date::start_in_prague(day), date::start_in_prague(next)))
}
