//! An amount is never read as another sum than its digits spell.

#![no_main]

use libfuzzer_sys::fuzz_target;
use shared::{Amount, Currency, Kind, Locale};

fuzz_target!(|text: &str| {
    for code in ["CZK", "EUR", "JPY"] {
        let currency = Currency::parse(code).unwrap();
        let typed = Amount::parse_typed(text, currency);
        if let Ok(amount) = Amount::parse(text, currency) {
            assert_eq!(
                typed,
                Ok(amount),
                "a person and a program are read differently"
            );
            assert_eq!(cents(text.trim()), cents(&amount.to_string()));
        }
        if let Ok(amount) = typed {
            check(text, amount, currency);
        }
    }
});

fn check(text: &str, amount: Amount, currency: Currency) {
    let plain = amount.to_string();
    assert!(cents(&plain) > 0);
    assert_eq!(amount.decimal().scale(), currency.decimals());
    assert_eq!(
        digits(text).trim_matches('0'),
        digits(&plain).trim_matches('0'),
        "a digit is lost or added"
    );
    // The digits that were typed are crowns, or end in one or two decimals.
    let typed: u128 = digits(text).parse().unwrap();
    assert!(
        [100, 10, 1]
            .iter()
            .any(|factor| typed * factor == cents(&plain)),
        "the point has moved"
    );

    assert_eq!(Amount::parse(&plain, currency), Ok(amount));
    for locale in [Locale::Cs, Locale::En] {
        // "JPY 1,000" is refused as ambiguous, but nothing that we show may read as another sum.
        let shown = Amount::parse_typed(&amount.local(currency, locale), currency);
        assert!(shown == Ok(amount) || (shown.is_err() && currency.decimals() == 0));
    }
    assert_eq!(
        amount.within_limit(Kind::Sepa).is_ok(),
        cents(&plain) <= 99_999_999_999
    );
}

fn cents(plain: &str) -> u128 {
    let (whole, fraction) = plain.split_once('.').unwrap_or((plain, ""));
    format!("{whole}{fraction:0<2}").parse().unwrap()
}

fn digits(text: &str) -> String {
    let digit = |c: char| match c {
        '0'..='9' => Some(c),
        '０'..='９' => char::from_digit(u32::from(c) - u32::from('０'), 10),
        _ => None,
    };
    text.chars().filter_map(digit).collect()
}
