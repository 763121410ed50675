//! The formats of a request's fields.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde_json::{Map, Value, json};
use url::Url;

use super::request::merged;
use super::{Input, Request};
use crate::time::{DAY, Millis, SECOND};
use crate::{Amount, BankText, Canonical, Cause, Currency, Date, Draft, date};

const MAX_URL_LENGTH: usize = 2048;
const METADATA_KEYS: usize = 50;
const METADATA_BYTES: usize = 8192;
const METADATA_DEPTH: usize = 5;

/// How a field is read, and its JSON Schema. A build that never asks for a schema holds none.
pub trait Format<T> {
    fn read(&self, input: &mut Input, path: &str) -> Option<T>;
    fn schema(&self) -> Value;
}

impl<T, R: Fn(&mut Input, &str) -> Option<T>, S: Fn() -> Value> Format<T> for (R, S) {
    fn read(&self, input: &mut Input, path: &str) -> Option<T> {
        self.0(input, path)
    }

    fn schema(&self) -> Value {
        self.1()
    }
}

/// Reads as `format` does, and is described by another schema.
pub fn described<T>(format: impl Format<T>, schema: fn() -> Value) -> impl Format<T> {
    let read = move |input: &mut Input, path: &str| format.read(input, path);
    (read, schema)
}

pub fn any() -> impl Format<String> {
    string(Value::default)
}

/// Any string. `keywords` only describe it, and the request's rule checks it.
pub fn string(keywords: impl Fn() -> Value) -> impl Format<String> {
    (Input::string, move || string_schema(keywords()))
}

/// The same, or a number that is read from its digits.
pub fn digits(keywords: fn() -> Value) -> impl Format<String> {
    (Input::digits, move || string_schema(keywords()))
}

fn parsed<T>(
    parse: impl Fn(&str) -> Result<T, Cause>,
    keywords: impl Fn() -> Value,
) -> impl Format<T> {
    let read = move |input: &mut Input, path: &str| {
        let text = input.string(path);
        input.parse(path, text, &parse)
    };
    (read, move || string_schema(keywords()))
}

fn string_schema(keywords: Value) -> Value {
    merged(json!({ "type": "string" }), [keywords])
}

pub fn amount() -> impl Format<String> {
    digits(|| json!({ "pattern": r"^[0-9]{1,15}(\.[0-9]{1,2})?$", "examples": ["1245.44"] }))
}

pub fn currency() -> impl Format<String> {
    string(|| json!({ "pattern": "^[A-Z]{3}$", "description": "ISO 4217.", "examples": ["CZK"] }))
}

pub fn country() -> impl Format<String> {
    string(|| json!({ "pattern": "^[A-Z]{2}$", "description": "ISO 3166-1.", "examples": ["CZ"] }))
}

pub fn account() -> impl Format<String> {
    let meaning = "An IBAN or a Czech number. Any other number needs `bic`.";
    string(move || json!({ "description": meaning, "examples": ["19-2000145399/0800"] }))
}

pub fn bic() -> impl Format<String> {
    string(|| json!({ "pattern": "^[A-Z0-9]{8}([A-Z0-9]{3})?$", "examples": ["GIBACZPX"] }))
}

pub fn one_of(names: &'static [&'static str]) -> impl Format<String> {
    string(move || json!({ "enum": names }))
}

/// A text of a payment, which [`crate::Validation`] checks.
pub fn detail(max_length: usize) -> impl Format<String> {
    string(move || json!({ "maxLength": max_length }))
}

/// A text that is transliterated to the bank's characters.
pub fn bank_text(max_length: usize) -> impl Format<String> {
    let parse = move |text: &str| Ok(BankText::parse(text, max_length)?.to_text());
    parsed(parse, move || json!({ "maxLength": max_length }))
}

/// One line of text, kept exactly as it is.
pub fn text(max_length: usize) -> impl Format<String> {
    let read = move |input: &mut Input, path: &str| {
        let text = input.string(path)?;
        if text.chars().count() > max_length {
            let message = format!("Use at most {max_length} characters.");
            input.refuse(path, "too_long", &message);
        } else if text.contains(char::is_control) {
            let message = "Use no control characters or line breaks.";
            input.refuse(path, "unsupported_character", message);
        } else {
            return Some(text);
        }
        None
    };
    (read, move || detail(max_length).schema())
}

pub fn day() -> impl Format<Date> {
    parsed(date::parse, || json!({ "format": "date" }))
}

/// An absolute http or https URL, in its normal form.
pub fn url() -> impl Format<String> {
    let read = |input: &mut Input, path: &str| {
        let url = Url::parse(&text(MAX_URL_LENGTH).read(input, path)?);
        let url = url.ok().filter(is_web_url);
        if url.is_none() {
            let message = "Use an absolute http or https URL with no user name in it.";
            input.refuse(path, "invalid_format", message);
        }
        url.map(String::from)
    };
    let keywords = || json!({ "format": "uri", "maxLength": MAX_URL_LENGTH, "examples": ["https://shop.example"] });
    (read, move || string_schema(keywords()))
}

pub fn webhook_url() -> impl Format<String> {
    described(
        url(),
        || json!({ "type": ["string", "null"], "format": "uri", "maxLength": MAX_URL_LENGTH }),
    )
}

pub fn origins() -> impl Format<Vec<String>> {
    strings(0, 50, url())
}

pub fn day_or_moment() -> impl Format<String> {
    described(
        any(),
        || json!({ "anyOf": [day().schema(), { "type": "string", "format": "date-time" }] }),
    )
}

pub fn is_web_url(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
        && url.username().is_empty()
        && url.password().is_none()
}

pub fn flag() -> impl Format<bool> {
    let read = |input: &mut Input, path: &str| {
        let flag = input.take(path)?.as_bool();
        flag.or_else(|| input.wrong_type(path, "true or false"))
    };
    (read, || json!({ "type": "boolean" }))
}

/// A whole number. The request's rule applies the default.
pub fn integer(min: i64, max: i64, default: i64) -> impl Format<i64> {
    let read = move |input: &mut Input, path: &str| {
        let digits = input.digits(path)?;
        let number = digits.strip_suffix(".0").unwrap_or(&digits).parse().ok();
        let number = number.filter(|number| (min..=max).contains(number));
        if number.is_none() {
            let message = format!("Use a whole number from {min} to {max}.");
            input.refuse(path, "out_of_range", &message);
        }
        number
    };
    let schema =
        move || json!({ "type": "integer", "minimum": min, "maximum": max, "default": default });
    (read, schema)
}

/// A span of up to 30 days, in seconds.
pub fn seconds(min: i64, default: Millis) -> impl Format<i64> {
    integer(min, 30 * DAY / SECOND, default / SECOND)
}

/// How long a payment lives, in seconds. That is at most a year.
pub fn lifetime(default: Millis) -> impl Format<i64> {
    integer(10, 366 * DAY / SECOND, default / SECOND)
}

pub fn email() -> impl Format<String> {
    let read = |input: &mut Input, path: &str| {
        let address = text(254).read(input, path)?.trim().to_owned();
        let parts = address.rsplit_once('@');
        if address.contains(' ') || parts.is_none_or(|it| it.0.is_empty() || it.1.is_empty()) {
            let message = "Use one address, such as jana@example.com.";
            input.refuse(path, "invalid_format", message);
            return None;
        }
        Some(address)
    };
    let keywords = || json!({ "format": "email", "maxLength": 254 });
    (read, move || string_schema(keywords()))
}

/// An object from currencies to amounts. A currency whose amount is zero is left out.
pub fn sums_by_currency() -> impl Format<BTreeMap<String, Decimal>> {
    let read = |input: &mut Input, path: &str| {
        let Value::Object(given) = input.take_object(path)? else {
            return input.wrong_type(path, "an object");
        };
        let sum = |(code, value): (String, Value)| {
            let path = format!("{path}.{code}");
            let currency = input.parse(&path, Some(code), Currency::parse)?;
            let text = value.as_str().map_or(value.to_string(), str::to_owned);
            let text = Some(text).filter(|it| Decimal::from_str_exact(it) != Ok(Decimal::ZERO));
            let amount = input.parse(&path, text, |it| Amount::parse(it, currency))?;
            Some((currency.as_str().to_owned(), amount.decimal()))
        };
        Some(given.into_iter().filter_map(sum).collect())
    };
    let schema = || json!({ "type": "object", "propertyNames": currency().schema(), "additionalProperties": amount().schema(), "examples": [{ "CZK": "1.00" }] });
    (read, schema)
}

/// A list of strings that are described by `item`.
pub fn strings(min: usize, max: usize, item: impl Format<String>) -> impl Format<Vec<String>> {
    let read = move |input: &mut Input, path: &str| {
        let items = input.list(path, max)?;
        let texts: Option<_> = items
            .iter()
            .map(|it| Some(it.as_str()?.to_owned()))
            .collect();
        texts.or_else(|| input.wrong_type(path, "a list of strings"))
    };
    (read, move || list_schema(&item.schema(), min, max))
}

pub fn objects<T: Request>(min: usize, max: usize) -> impl Format<Vec<T>> {
    let read = move |input: &mut Input, path: &str| input.objects(path, max);
    (read, move || list_schema(&T::schema(), min, max))
}

fn list_schema(item: &Value, min: usize, max: usize) -> Value {
    json!({ "type": "array", "items": item, "minItems": min, "maxItems": max })
}

/// A nested object. One with no valid field counts as absent, and then requires nothing.
pub fn object<T: Request>() -> impl Format<T> {
    let read = |input: &mut Input, path: &str| {
        let object = T::read_at(input, path).non_empty();
        object.inspect(|object| object.require(input, path))
    };
    (read, T::schema)
}

pub fn draft() -> impl Format<Draft> {
    let read = |input: &mut Input, path: &str| {
        let expected = "an object of strings, named as a payment's fields are";
        let draft = serde_json::from_value(input.take_object(path)?).ok();
        draft.or_else(|| input.wrong_type(path, expected))
    };
    let schema = || json!({ "type": "object", "additionalProperties": { "type": "string" } });
    (read, schema)
}

pub fn metadata() -> impl Format<Map<String, Value>> {
    let read = |input: &mut Input, path: &str| {
        let value = input.take_object(path)?;
        let (bytes, levels) = (value.to_string().len(), depth(&value));
        let Value::Object(metadata) = value else {
            return input.wrong_type(path, "an object");
        };
        if metadata.len() > METADATA_KEYS || bytes > METADATA_BYTES {
            let message =
                format!("Use at most {METADATA_KEYS} keys and {METADATA_BYTES} bytes of JSON.");
            input.refuse(path, "too_long", &message);
        } else if levels > METADATA_DEPTH {
            let message = format!("Nest at most {METADATA_DEPTH} levels deep.");
            input.refuse(path, "too_deep", &message);
        }
        Some(metadata)
    };
    let meaning = "Kept and given back. At most 8,192 bytes of JSON, and 5 levels.";
    let schema = move || json!({ "type": "object", "additionalProperties": true, "maxProperties": METADATA_KEYS, "description": meaning });
    (read, schema)
}

/// The parser refuses more than 128 levels, which bounds this recursion.
fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
