//! What a message and a statement say before their entries: their ids, and the days covered.

use shared::statement::Period;
use shared::{CurrencyCode, Date};

use super::balance::Balances;
use super::xml::Element;
use crate::summary::period;
use crate::{Summary, value};

/// The schema allows 35 characters. Each statement keeps a copy of its message's ids.
const MOST_ID_BYTES: usize = 64;

#[derive(Default)]
pub(super) struct Heading {
    id: String,
    electronic_number: String,
    legal_number: String,
    page: String,
    created: String,
    /// One page of several declares the days of them all.
    is_one_of_pages: bool,
    /// `FrDtTm` and `ToDtTm`.
    span: Option<(String, String)>,
    pub account_currency: Option<CurrencyCode>,
}

impl Heading {
    pub fn of_message(group_header: &Element) -> Self {
        let mut heading = Self::default();
        for child in &group_header.children {
            heading.note(child);
        }
        heading
    }

    pub fn takes(name: &str) -> bool {
        matches!(
            name,
            "Id" | "ElctrncSeqNb" | "LglSeqNb" | "CreDtTm" | "FrToDt"
        ) || name.ends_with("Pgntn")
    }

    pub fn note(&mut self, element: &Element) {
        let bounded = |text: Option<String>| {
            let mut text = text.unwrap_or_default();
            text.truncate(text.floor_char_boundary(MOST_ID_BYTES));
            text
        };
        match element.name() {
            "Id" | "MsgId" => self.id = bounded(element.own_text()),
            "ElctrncSeqNb" => self.electronic_number = bounded(element.own_text()),
            "LglSeqNb" => self.legal_number = bounded(element.own_text()),
            "CreDtTm" => self.created = bounded(element.own_text()),
            "FrToDt" => self.span = element.text("FrDtTm").zip(element.text("ToDtTm")),
            name if name.ends_with("Pgntn") => {
                self.page = bounded(element.text("PgNb"));
                let has_next = matches!(element.text("LastPgInd").as_deref(), Some("false" | "0"));
                self.is_one_of_pages = has_next || self.page.parse().is_ok_and(|it: u32| it > 1);
            }
            _ => {}
        }
    }

    pub fn summary(&self, message: &Self, balances: &Balances, place: usize) -> Summary {
        let ids = [
            &message.id,
            &message.created,
            &message.page,
            &self.id,
            &self.electronic_number,
            &self.legal_number,
            &self.created,
            &self.page,
        ];
        let (opening, closing) = (balances.opening(), balances.closing());
        let currency = opening.or(closing).map(|it| &it.currency);
        let closing = closing.filter(|it| Some(&it.currency) == currency);
        let is_whole = !self.is_one_of_pages && !message.is_one_of_pages;
        Summary {
            place,
            identity: ids.map(String::as_str).join("|"),
            currency: currency.or(self.account_currency.as_ref()).cloned(),
            period: self.period(balances).filter(|_| is_whole),
            may_start_mid_day: (self.span.iter())
                .any(|(from, _)| value::day_starting_at(from).is_none()),
            ends_mid_day: self.span.iter().any(|(_, to)| is_in_daytime(to)),
            opening: opening.map(|it| it.amount),
            closing: closing.map(|it| it.amount),
            created_on: value::iso_day(&self.created).or_else(|| value::iso_day(&message.created)),
        }
    }

    fn period(&self, balances: &Balances) -> Option<Period> {
        let Some((from, to)) = &self.span else {
            return balances.period();
        };
        let from = value::day_starting_at(from).or_else(|| value::iso_day(from))?;
        period(from, last_day(to, from, balances)?)
    }
}

/// The hours around midnight may be the end of a day in another time zone.
fn is_in_daytime(time: &str) -> bool {
    let hour = time.get(11..13).filter(|_| time.get(10..11) == Some("T"));
    hour.is_some_and(|it| ("03".."21").contains(&it))
}

/// A period that ends at 00:00 ends the day before. Some banks write every day with that time, and
/// then the closing balance is dated with the same day.
fn last_day(end: &str, first_day: Date, balances: &Balances) -> Option<Date> {
    let day = value::written_day(end)?;
    let is_left_out =
        value::is_at_midnight(end) && day > first_day && balances.closing_day() != Some(day);
    if is_left_out {
        day.yesterday().ok()
    } else {
        Some(day)
    }
}
