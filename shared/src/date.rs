//! Days as the bank counts them: in Prague, whatever the zone of the server or the browser.

pub use jiff::civil::Date;
use jiff::{Timestamp, civil::Weekday, tz::TimeZone};

use crate::{Cause, Locale, typed};

/// Reads `2027-01-15`, `15. 1. 2027` or `15.01.27`. Slashes are refused: `1/2/2027` is two days.
pub fn parse(input: &str) -> Result<Date, Cause> {
    let mut text = typed::compact(input);
    // With points the day is first, so two last digits can only be this century's year.
    if let Some(point) = text.rfind('.').filter(|point| point + 3 == text.len()) {
        text.insert_str(point + 1, "20");
    }
    let year_first = text.contains('-');
    let parts: Vec<&str> = text.split(if year_first { '-' } else { '.' }).collect();
    let (year, month, day) = match *parts.as_slice() {
        [year, month, day] if year_first => (year, month, day),
        [day, month, year] => (year, month, day),
        _ => return Err(Cause::DateFormat),
    };
    let all_digits = parts.iter().all(|part| typed::is_digits(part));
    if !all_digits || year.len() != 4 || month.len() > 2 || day.len() > 2 {
        return Err(Cause::DateFormat);
    }
    match (year.parse(), month.parse(), day.parse()) {
        (Ok(year), Ok(month), Ok(day)) => {
            Date::new(year, month, day).map_err(|_| Cause::DateUnreal)
        }
        _ => Err(Cause::DateFormat),
    }
}

/// Reads a day on which a payment can be made: from today to a year ahead.
pub fn parse_upcoming(input: &str, today: Date) -> Result<Date, Cause> {
    let date = parse(input)?;
    if date < today {
        return Err(Cause::DatePast);
    }
    if (date.year() - 1, date.month(), date.day()) > (today.year(), today.month(), today.day()) {
        return Err(Cause::DateTooFar);
    }
    Ok(date)
}

pub fn iso(date: Date) -> String {
    date.to_string()
}

/// `15. 1. 2027` or `15 Jan 2027`.
pub fn local(date: Date, locale: Locale) -> String {
    const MONTHS: [&str; 12] = [
        "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
    ];
    let (year, month, day) = (date.year(), date.month(), date.day());
    match (locale, MONTHS.get(usize::from(month.unsigned_abs()) - 1)) {
        (Locale::En, Some(name)) => format!("{day}\u{a0}{name}\u{a0}{year}"),
        _ => format!("{day}.\u{a0}{month}.\u{a0}{year}"),
    }
}

fn prague() -> TimeZone {
    TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap_or(TimeZone::UTC)
}

/// The day in Prague at a moment given in Unix milliseconds.
pub fn in_prague(unix_ms: i64) -> Date {
    clock_in_prague(unix_ms).date()
}

/// The same, with the time of day.
pub fn clock_in_prague(unix_ms: i64) -> jiff::civil::DateTime {
    prague().to_datetime(Timestamp::from_millisecond(unix_ms).unwrap_or(Timestamp::MAX))
}

/// The moment at which a day begins in Prague, in Unix milliseconds.
pub fn start_in_prague(date: Date) -> i64 {
    let start = prague().to_timestamp(date.into());
    start.unwrap_or(Timestamp::MAX).as_millisecond()
}

/// The first day after `date` that is neither a weekend nor a Czech public holiday.
pub fn next_business_day(date: Date) -> Date {
    std::iter::successors(date.tomorrow().ok(), |day| day.tomorrow().ok())
        .find(|day| is_business_day(*day))
        .unwrap_or(date)
}

fn is_business_day(date: Date) -> bool {
    let weekend = matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday);
    let holiday = matches!(
        (date.month(), date.day()),
        (1, 1) | (5, 1 | 8) | (7, 5 | 6) | (9 | 10, 28) | (11, 17) | (12, 24..=26)
    );
    let good_friday_or_easter_monday = easter_sunday(date.year())
        .is_some_and(|easter| matches!(date.day_of_year() - easter.day_of_year(), -2 | 1));
    !(weekend || holiday || good_friday_or_easter_monday)
}

/// The anonymous Gregorian computus.
fn easter_sunday(year: i16) -> Option<Date> {
    let (golden, century, rest) = (year % 19, year / 100, year % 100);
    let lunar_shift = (century - (century + 8) / 25 + 1) / 3;
    let full_moon = (19 * golden + century - century / 4 - lunar_shift + 15) % 30;
    let to_sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - full_moon - rest % 4) % 7;
    let correction = (golden + 11 * full_moon + 22 * to_sunday) / 451;
    let days = full_moon + to_sunday - 7 * correction + 114;
    let (month, day) = (days / 31, days % 31 + 1);
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// Negative if `to` is the earlier.
pub fn days_between(from: Date, to: Date) -> i64 {
    to.duration_since(from).as_hours() / 24
}
