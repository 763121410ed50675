//! Liberal reading of the bank's JSON.

use rust_decimal::Decimal;

use serde_json::{Number, Value};
use shared::{Amount, Currency, CurrencyCode, Date, Direction, Money, date};

use crate::Error;

/// A place in a reply, which may hold nothing.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a>(Option<&'a Value>);

impl<'a> Node<'a> {
    pub const fn new(value: &'a Value) -> Self {
        Self(Some(value))
    }

    /// Follows a dotted path in any letter case. `a|b` tries each spelling in turn.
    pub fn at(self, paths: &str) -> Self {
        Self(paths.split('|').find_map(|path| {
            let found = path.split('.').try_fold(self.0?, |value, name| {
                let mut entries = value.as_object()?.iter();
                entries.find_map(|(key, value)| key.eq_ignore_ascii_case(name).then_some(value))
            });
            found.filter(|value| !value.is_null())
        }))
    }

    /// The items of an array, or a lone value as the only item.
    pub fn items(self) -> impl Iterator<Item = Self> {
        let items = match self.0 {
            Some(Value::Array(items)) => items.as_slice(),
            Some(lone) => std::slice::from_ref(lone),
            None => &[],
        };
        items.iter().map(Self::new)
    }

    /// Like [`Self::items`], for a list that the reply must have, though it may be empty.
    pub fn list(self, path: &'static str) -> Result<impl Iterator<Item = Self>, Error> {
        let list = self.at(path);
        list.0.map(|_| list.items()).ok_or(Error::Unreadable(path))
    }

    /// A string that is not blank, or a number's digits: banks mix the two up.
    pub fn scalar(self) -> Option<String> {
        match self.0? {
            Value::String(text) if !text.trim().is_empty() => Some(text.trim().to_owned()),
            Value::Number(number) => Some(number.to_string()),
            Value::Bool(flag) => Some(flag.to_string()),
            _ => None,
        }
    }

    pub fn text(self, paths: &str) -> Option<String> {
        paths.split('|').find_map(|path| self.at(path).scalar())
    }

    pub fn code(self, paths: &str) -> Option<String> {
        self.text(paths).map(|text| text.to_ascii_uppercase())
    }

    pub fn required(self, path: &'static str) -> Result<String, Error> {
        self.text(path).ok_or(Error::Unreadable(path))
    }

    pub fn decimal(self, path: &str) -> Option<Decimal> {
        let text = self.text(path)?;
        let decimal = Decimal::from_str_exact(&text).or_else(|_| Decimal::from_scientific(&text));
        decimal.ok()
    }

    /// `{ "value", "currency" }`.
    pub fn money(self, path: &str) -> Option<Money> {
        let node = self.at(path);
        let mut amount = node.decimal("value")?.normalize();
        let currency = CurrencyCode(node.code("currency")?);
        let decimals = currency.payable().map_or(2, Currency::decimals);
        amount.rescale(amount.scale().max(decimals));
        Some(Money { amount, currency })
    }

    pub fn direction(self) -> Result<Direction, Error> {
        match self.code("creditDebitIndicator").as_deref() {
            Some("CRDT") => Ok(Direction::Credit),
            Some("DBIT") => Ok(Direction::Debit),
            _ => Err(Error::Unreadable("creditDebitIndicator")),
        }
    }

    /// The day in Prague, from a date or a date and time. Offsets may be as short as `+01`.
    pub fn day(self, paths: &str) -> Option<Date> {
        let text = self.text(paths)?;
        match text.parse::<jiff::Timestamp>() {
            Ok(moment) => Some(date::in_prague(moment.as_millisecond())),
            Err(_) => date::parse(text.get(..10)?).ok(),
        }
    }
}

/// An amount as a JSON number with its own digits.
pub(crate) fn number(amount: Amount) -> Value {
    amount
        .to_string()
        .parse::<Number>()
        .map_or(Value::Null, Value::Number)
}

/// Leaves out what is absent: the bank expects no nulls and no empty objects.
pub(crate) fn pruned(value: Value) -> Value {
    let Value::Object(entries) = value else {
        return value;
    };
    let entries = entries.into_iter().map(|(key, value)| (key, pruned(value)));
    let kept: serde_json::Map<_, _> = entries.filter(|(_, value)| !value.is_null()).collect();
    if kept.is_empty() {
        Value::Null
    } else {
        Value::Object(kept)
    }
}
