//! Reads the queries of the lists of credits, entries and uploads. No I/O.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::Cause;
use shared::api::{CreditQuery, CreditStatus, EntryQuery, EntryStatus, Input, UploadQuery};
use url::Url;

use super::store::credits::CreditFilter;
use super::store::entries::EntryFilter;
use super::store::imports::UploadFilter;
use crate::problem::Problem;
use crate::store::{page_size, read_cursor};

/// A credit's serial. In a cursor it is text that starts with the serial's distance from `u64::MAX`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct CreditPosition(pub u64);

impl TryFrom<String> for CreditPosition {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let distance: u64 = text.split('/').next().unwrap_or_default().parse()?;
        Ok(Self(u64::MAX - distance))
    }
}

impl From<CreditPosition> for String {
    fn from(CreditPosition(serial): CreditPosition) -> Self {
        (u64::MAX - serial).to_string()
    }
}

impl CreditFilter {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let given: CreditQuery = input.read();
        let query = Self {
            status: input.parse("status", given.status, |name| {
                CreditStatus::from_name(name).ok_or(Cause::NotOneOf(CreditStatus::NAMES))
            }),
            import: given.statement,
            after: read_cursor(&mut input, given.cursor).map(|CreditPosition(serial)| serial),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
    }
}

impl EntryFilter {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let given: EntryQuery = input.read();
        let query = Self {
            is_unexplained: read_flag(&mut input, "unexplained", given.unexplained),
            days: (given.from, given.to),
            amounts: (
                input.parse("amount_min", given.amount_min, bound),
                input.parse("amount_max", given.amount_max, bound),
            ),
            text: given.q,
            status: input.parse("status", given.status, |name| {
                EntryStatus::from_name(name).ok_or(Cause::NotOneOf(EntryStatus::NAMES))
            }),
            after: read_cursor(&mut input, given.cursor),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
    }
}

fn read_flag(input: &mut Input, name: &str, given: Option<String>) -> bool {
    let parse = |text: &str| {
        (text == "true")
            .then_some(())
            .ok_or(Cause::NotOneOf(&["true"]))
    };
    input.parse(name, given, parse).is_some()
}

/// An amount as the API writes it. Unlike a payment's, it may be zero.
fn bound(text: &str) -> Result<Decimal, Cause> {
    match shared::Amount::parse(text, shared::Currency::CZK) {
        Err(_) if Decimal::from_str_exact(text).is_ok_and(|it| it.is_zero()) => Ok(Decimal::ZERO),
        amount => amount.map(shared::Amount::decimal),
    }
}

impl UploadFilter {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let given: UploadQuery = input.read();
        let query = Self {
            is_taken_back: read_flag(&mut input, "taken_back", given.taken_back),
            after: read_cursor(&mut input, given.cursor),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
    }
}
