//! An account that is accepted passes checks written apart from the parser's, and reads back as
//! itself. The input is an account, and on a second line a BIC.

#![no_main]

use libfuzzer_sys::fuzz_target;
use shared::{Account, Bic, CzechAccount, Debtor, Iban};

fuzz_target!(|input: &str| {
    let (text, bic) = input.split_once('\n').unwrap_or((input, input));
    let bic = Bic::parse(bic).ok();
    if let Some(bic) = &bic {
        check_bic(bic);
    }
    let account = Account::parse(text, bic.as_ref());
    if let Ok(iban) = Iban::parse(text) {
        assert_eq!(account, Ok(Account::Iban(iban)));
    }
    if let Ok(czech) = CzechAccount::parse(text) {
        assert_eq!(account.as_ref().unwrap().czech(), Some(czech));
    }
    match &account {
        Ok(Account::Iban(iban)) => check_iban(iban),
        Ok(Account::Other(number)) => {
            assert!(bic.as_ref().is_some_and(|bic| !bic.country().in_sepa()));
            check_other(number);
        }
        Err(_) => {}
    }
    if let Ok(account) = account {
        assert_eq!(Account::parse(account.as_str(), bic.as_ref()), Ok(account));
    }
    if let Ok(debtor) = Debtor::parse(text) {
        assert_eq!(debtor.is_iban, Iban::parse(&debtor.number).is_ok());
        if !debtor.is_iban {
            check_other(&debtor.number);
        }
        let familiar = Debtor::parse(&Account::familiar(&debtor.number));
        assert_eq!(familiar.map(|it| it.account()), Ok(debtor.account()));
        assert_eq!(Debtor::parse(&debtor.number), Ok(debtor));
    }
});

fn check_bic(bic: &Bic) {
    let text = bic.as_str();
    assert!(matches!(text.len(), 8 | 11) && is_capitals_and_digits(text));
    assert_eq!(&text[4..6], bic.country().as_str());
    assert_eq!(Bic::parse(text).as_ref(), Ok(bic));
}

fn check_iban(iban: &Iban) {
    let text = iban.as_str();
    assert!((15..=34).contains(&text.len()) && is_capitals_and_digits(text));
    let rearranged = text[4..].chars().chain(text[..4].chars());
    let number: String = rearranged
        .map(|c| c.to_digit(36).unwrap().to_string())
        .collect();
    let remainder = number
        .bytes()
        .fold(0, |sum, digit| (sum * 10 + u32::from(digit - b'0')) % 97);
    assert_eq!(remainder, 1);
    assert!(("02"..="98").contains(&&text[2..4]));
    assert_eq!(Iban::parse(&iban.grouped()).as_ref(), Ok(iban));

    assert_eq!(iban.czech().is_some(), text.starts_with("CZ"));
    if let Some(czech) = iban.czech() {
        assert!(passes_mod_11(&text[8..14]) && passes_mod_11(&text[14..]));
        assert_eq!(
            Iban::from(&CzechAccount::parse(&czech.to_string()).unwrap()),
            *iban
        );
    }
    for (place, digit) in text
        .char_indices()
        .filter_map(|(place, c)| Some((place, c.to_digit(10)?)))
    {
        let slip = format!(
            "{}{}{}",
            &text[..place],
            (digit + 1) % 10,
            &text[place + 1..]
        );
        assert!(
            Iban::parse(&slip).is_err(),
            "a mistyped digit goes unnoticed"
        );
    }
}

fn check_other(number: &str) {
    assert!((1..=34).contains(&number.len()));
    assert!(is_capitals_and_digits(&number.replace(['-', '/', '.'], "")));
    assert!(!number.starts_with('/') && !number.ends_with('/') && !number.contains("//"));
}

/// The weights are the powers of two.
fn passes_mod_11(digits: &str) -> bool {
    digits
        .bytes()
        .fold(0, |sum, digit| sum * 2 + u32::from(digit - b'0'))
        % 11
        == 0
}

fn is_capitals_and_digits(text: &str) -> bool {
    text.bytes()
        .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}
