//! JSON read in place. A value stays a slice of the text, so a number keeps its digits.

use std::fmt;

use rust_decimal::Decimal;
use serde::Deserializer as _;
use serde::de::{MapAccess, Visitor};
use serde_json::Deserializer;
use serde_json::value::RawValue;
use shared::{Date, date};

use crate::{Cause, Error, value};

/// No field of a statement comes near this.
const MOST_TEXT_BYTES: usize = 10_000;

/// A well-formed value. One that is missing is `null`.
#[derive(Clone, Copy)]
pub(super) struct Json<'a>(&'a str);

impl<'a> Json<'a> {
    pub const NULL: Self = Self("null");

    pub fn parse(text: &'a str) -> Result<Self, Error> {
        match serde_json::from_str::<&RawValue>(text) {
            Ok(raw) => Ok(Self(raw.get())),
            Err(error) if error.is_eof() => Err(Cause::Cut.at(error.line())),
            Err(error) => Err(Cause::Syntax("JSON").at(error.line())),
        }
    }

    pub fn is_null(self) -> bool {
        self.0 == "null"
    }

    /// Where it starts in the text that it is a part of.
    pub fn offset_in(self, text: &str) -> usize {
        let offset = self.0.as_ptr().addr().checked_sub(text.as_ptr().addr());
        offset.filter(|it| *it < text.len()).unwrap_or_default()
    }

    /// The named members of an object, in one pass over it. `None` if it is no object.
    pub fn members<const N: usize>(self, names: [&str; N]) -> Option<[Self; N]> {
        let mut found = [Self::NULL; N];
        let visitor = Members {
            names: &names,
            found: &mut found,
        };
        let object = Some(self.0).filter(|text| text.starts_with('{'))?;
        let read = Deserializer::from_str(object).deserialize_map(visitor);
        read.ok().map(|()| found)
    }

    pub fn member(self, name: &str) -> Self {
        self.members([name]).map_or(Self::NULL, |[member]| member)
    }

    /// An array's items. `null` has none.
    pub fn items(self) -> Option<Items<'a>> {
        let inside = self.0.strip_prefix('[').or(self.is_null().then_some(""));
        inside.map(Items)
    }

    /// A string, or a number as it is written: Fio sends a message of digits as a number.
    pub fn text(self) -> Option<String> {
        match self.0.as_bytes() {
            bytes if bytes.len() > MOST_TEXT_BYTES => None,
            [b'"', ..] => value::tidy(&serde_json::from_str::<String>(self.0).ok()?),
            [b'-' | b'0'..=b'9', ..] => Some(self.0.to_owned()),
            _ => None,
        }
    }

    /// A signed amount, which JSON may write as `1.25E7`.
    pub fn amount(self) -> Option<Decimal> {
        let text = self.text()?;
        let unsigned = text.strip_prefix('-');
        let number = unsigned.unwrap_or(&text);
        let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
        let amount = value::shifted_amount(digits, exponent.parse().ok()?)?;
        Some(if unsigned.is_some() { -amount } else { amount })
    }

    /// The bank sends `2016-08-03+0200`, and its manual shows Unix milliseconds.
    pub fn day(self) -> Option<Date> {
        match self.0.parse() {
            Ok(milliseconds @ 0..100_000_000_000_000) => Some(date::in_prague(milliseconds)),
            _ => value::iso_day(&self.text()?),
        }
    }
}

/// The rest of a well-formed array.
pub(super) struct Items<'a>(&'a str);

impl<'a> Iterator for Items<'a> {
    type Item = Json<'a>;

    fn next(&mut self) -> Option<Json<'a>> {
        let rest = self.0.trim_start().trim_start_matches(',');
        let mut values = Deserializer::from_str(rest).into_iter::<&RawValue>();
        let item = values.next()?.ok()?;
        self.0 = rest.get(values.byte_offset()..)?;
        Some(Json(item.get()))
    }
}

struct Members<'a, 'b> {
    names: &'b [&'b str],
    found: &'b mut [Json<'a>],
}

impl<'a> Visitor<'a> for Members<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some((key, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            let key = key.get().trim_matches('"');
            let place = self.names.iter().position(|name| *name == key);
            if let Some(slot) = place.and_then(|place| self.found.get_mut(place)) {
                *slot = Json(value.get());
            }
        }
        Ok(())
    }
}
