//! Amounts, days and texts, as more than one format writes them.

use rust_decimal::Decimal;
use shared::{Currency, CurrencyCode, Date, Money, date};
use unicode_normalization::UnicodeNormalization;

/// ISO 20022's bounds on an amount. Within them, no sum of a file's amounts is ever rounded.
const MOST_DIGITS: u32 = 18;
const MOST_DECIMALS: u32 = 5;

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number without its leading zeros. Zeros alone mean that there is none.
pub(crate) fn significant(number: &str) -> Option<&str> {
    Some(number.trim().trim_start_matches('0')).filter(|digits| !digits.is_empty())
}

/// A text with single spaces and composed accents, so that how a file was saved makes no
/// difference to it.
pub(crate) fn tidy(text: &str) -> Option<String> {
    let words = text.split(|it: char| it.is_whitespace() || it.is_control());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    (!words.is_empty()).then(|| words.join(" ").nfc().collect())
}

/// Reads `12`, `12.5` or `.5`, with no sign.
pub(crate) fn amount(text: &str) -> Option<Decimal> {
    shifted_amount(text, 0)
}

/// An amount times ten to the power of `exponent`.
pub(crate) fn shifted_amount(text: &str, exponent: i8) -> Option<Decimal> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if text.len() > 40 || !is_digits(&[whole, fraction].concat()) {
        return None;
    }
    let fraction = fraction.trim_end_matches('0');
    let digits: i64 = ["0", whole, fraction].concat().parse().ok()?;
    let scale = i32::try_from(fraction.len()).ok()? - i32::from(exponent);
    let digits = digits.checked_mul(10_i64.checked_pow(scale.min(0).unsigned_abs())?)?;
    let scale = scale.max(0).unsigned_abs();
    (digits < 10_i64.pow(MOST_DIGITS) && scale <= MOST_DECIMALS)
        .then(|| Decimal::new(digits, scale))
}

/// Gives the amount at least the decimal places of its currency.
pub(crate) fn money(mut amount: Decimal, code: &str) -> Option<Money> {
    if code.len() != 3 || !code.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    let decimals = Currency::parse(code).map_or(2, Currency::decimals);
    amount.rescale(amount.scale().max(decimals));
    Some(Money {
        amount,
        currency: CurrencyCode(code.to_ascii_uppercase()),
    })
}

/// The day that an ISO 8601 date or time is written with, whatever its zone.
pub(crate) fn written_day(text: &str) -> Option<Date> {
    date::parse(text.get(..10)?).ok()
}

pub(crate) fn is_at_midnight(text: &str) -> bool {
    text.get(10..16) == Some("T00:00")
}

/// The day that starts at a date or time, by the clock as it is written or by that of Prague.
pub(crate) fn day_starting_at(text: &str) -> Option<Date> {
    let day = written_day(text)?;
    if is_at_midnight(text) || text.get(10..11) != Some("T") {
        return Some(day);
    }
    let start = utc_hour(text).filter(|_| text.get(13..16) == Some(":00"))?;
    Some(date::in_prague(start)).filter(|day| date::start_in_prague(*day) == start)
}

/// The day of an ISO 8601 date or time. A time in UTC is moved to Prague, and any other is taken as
/// the bank's own local time.
pub(crate) fn iso_day(text: &str) -> Option<Date> {
    if is_utc_time(text) {
        utc_hour(text).map(date::in_prague)
    } else {
        written_day(text)
    }
}

fn is_utc_time(text: &str) -> bool {
    text.get(10..11) == Some("T") && (text.ends_with('Z') || text.ends_with("+00:00"))
}

/// The start of the hour of a time in UTC, in Unix milliseconds.
fn utc_hour(text: &str) -> Option<i64> {
    let hour: u8 = text
        .get(11..13)
        .filter(|_| is_utc_time(text))?
        .parse()
        .ok()?;
    let days = date::days_between(Date::constant(1970, 1, 1), written_day(text)?);
    Some((days * 24 + i64::from(hour)) * 3_600_000)
}
