//! A date that is accepted is the day that was written, and the calendar around it holds together.

#![no_main]

use libfuzzer_sys::fuzz_target;
use shared::{Date, Locale, date};

fuzz_target!(|text: &str| {
    let Ok(day) = date::parse(text) else { return };
    if text.is_ascii() {
        let bare = text.replace(char::is_whitespace, "");
        let mut parts: Vec<i16> = bare
            .split(['-', '.'])
            .map(|part| part.parse().unwrap())
            .collect();
        if !bare.contains('-') {
            parts.reverse();
        }
        assert_eq!(parts, [day.year(), day.month().into(), day.day().into()]);
    }
    assert_eq!(date::parse(&date::iso(day)), Ok(day));

    let today = Date::constant(2027, 1, 11);
    let is_upcoming = (today..=Date::constant(2028, 1, 11)).contains(&day);
    assert_eq!(date::parse_upcoming(text, today).is_ok(), is_upcoming);

    let (start, next) = (date::start_in_prague(day), date::next_business_day(day));
    // Outside these, a year has other than four digits or the calendar ends.
    if (1000..9999).contains(&day.year()) {
        assert_eq!(date::parse(&date::local(day, Locale::Cs)), Ok(day));
        assert_eq!(date::in_prague(start), day);
        assert_eq!(date::in_prague(start - 1), day.yesterday().unwrap());
        // Christmas and a weekend make the longest break.
        assert!((1..=6).contains(&(next - day).get_days()));
        assert!(next.weekday().to_monday_one_offset() <= 5);
    }
});
