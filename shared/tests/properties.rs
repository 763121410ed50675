//! Seeded, so that a failure repeats on every machine.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use shared::{Account, Amount, BankText, Currency, CzechAccount, Iban, Locale, date};
use unicode_normalization::UnicodeNormalization;

/// Digits followed by the one that makes them pass the Czech check, if there is such a digit.
fn with_check_digit(digits: &str) -> Option<String> {
    let sum: u32 = (digits.chars().rev().zip(1..))
        .map(|(digit, place)| digit.to_digit(10).unwrap() * (1 << place))
        .sum();
    let check = (11 - sum % 11) % 11;
    (check < 10).then(|| format!("{digits}{check}"))
}

fn czech_account() -> impl Strategy<Value = String> {
    ("([1-9][0-9]{0,4})?", "[1-9]{2}[0-9]{0,7}", "[0-9]{4}").prop_filter_map(
        "no check digit fits",
        |(prefix, number, bank)| {
            let number = with_check_digit(&number)?;
            Some(match prefix.as_str() {
                "" => format!("{number}/{bank}"),
                _ => format!("{}-{number}/{bank}", with_check_digit(&prefix)?),
            })
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(2060),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn an_amount_keeps_its_digits(text in "[1-9][0-9]{0,14}\\.[0-9]{2}") {
        prop_assert_eq!(Amount::parse(&text, Currency::EUR).unwrap().to_string(), text);
    }

    #[test]
    fn an_amount_reads_back_from_every_local_form(text in "[1-9][0-9]{0,14}(\\.[0-9]{1,2})?") {
        for currency in [Currency::CZK, Currency::EUR, Currency::parse("USD").unwrap()] {
            let amount = Amount::parse(&text, currency).unwrap();
            for locale in Locale::ALL {
                let shown = amount.local(currency, *locale);
                prop_assert_eq!(Amount::parse_typed(&shown, currency), Ok(amount));
            }
        }
    }

    #[test]
    fn a_typed_amount_never_gains_or_loses_a_digit(text in "[0-9 ,.'-]{1,12}") {
        if let Ok(amount) = Amount::parse_typed(&text, Currency::CZK) {
            let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
            let (typed, read) = (digits(&text), digits(&amount.to_string()));
            prop_assert_eq!(typed.trim_matches('0'), read.trim_matches('0'));
        }
    }

    #[test]
    fn a_czech_account_survives_the_trip_through_its_iban(text in czech_account()) {
        let iban = Iban::from(&CzechAccount::parse(&text).unwrap());
        prop_assert_eq!(Account::familiar(&iban.grouped().to_lowercase()), text);
    }

    #[test]
    fn one_wrong_digit_in_an_iban_is_caught(
        text in czech_account(), place in 2usize..24, shift in 1u8..10,
    ) {
        let iban = Iban::from(&CzechAccount::parse(&text).unwrap());
        let mut bytes = iban.as_str().as_bytes().to_vec();
        bytes[place] = b'0' + (bytes[place] - b'0' + shift) % 10;
        prop_assert!(Iban::parse(&String::from_utf8(bytes).unwrap()).is_err());
    }

    #[test]
    fn one_wrong_digit_in_a_czech_number_is_caught(
        text in czech_account(), place: prop::sample::Index, shift in 1u8..10,
    ) {
        let mut bytes = text.into_bytes();
        let place = place.index(bytes.len() - "/0800".len());
        if bytes[place] != b'-' {
            bytes[place] = b'0' + (bytes[place] - b'0' + shift) % 10;
            prop_assert!(CzechAccount::parse(&String::from_utf8(bytes).unwrap()).is_err());
        }
    }

    #[test]
    fn written_text_is_in_the_banks_alphabet_and_stays_put(text in "[ -~\u{a0}-\u{17f}]{1,8}") {
        if let Ok(written) = BankText::parse(&text, 140) {
            let allowed = |c: char| c.is_ascii_alphanumeric() || "/-?:().,'+ ".contains(c);
            prop_assert!(written.as_str().chars().all(allowed));
            prop_assert_eq!(BankText::parse(written.as_str(), 140), Ok(written));
        }
    }

    #[test]
    fn composed_and_decomposed_letters_are_written_alike_and_none_is_dropped(
        text in "[a-zÀ-ÖØ-öø-ķĹ-ňŊ-žȘ-țƠơƯưẠ-ỹ]{1,30}",
    ) {
        let composed = BankText::parse(&text, 140).unwrap();
        prop_assert!(composed.as_str().len() >= text.chars().count());
        prop_assert!(composed.as_str().chars().all(|c| c.is_ascii_alphabetic()));
        prop_assert_eq!(BankText::parse(&text.nfd().collect::<String>(), 140), Ok(composed));
    }

    #[test]
    fn text_with_a_foreign_letter_is_no_amount_account_or_date(text in "\\PC{0,12}ж\\PC{0,12}") {
        prop_assert!(Amount::parse_typed(&text, Currency::CZK).is_err());
        prop_assert!(Account::parse(&text, None).is_err());
        prop_assert!(date::parse(&text).is_err());
    }
}
