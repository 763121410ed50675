//! Whether a party's account number is one, and of which country.
//!
//! Czech and Slovak numbers have the same form and the same check digits, and the rest of the
//! product takes `19-2000145399/0900` for a Czech account. A refund goes to that account, so a
//! number keeps this form only where it is Czech.

use shared::statement::Party;
use shared::{Account, Bic, Country, CzechAccount, Iban};

use crate::account::{NationalNumber, written_number};

pub(crate) fn clean_account(party: &mut Party) {
    party.iban = party.iban.as_deref().and_then(written_number);
    party.number = party.number.as_deref().and_then(written_number);
    party
        .bank_code
        .take_if(|code| code.eq_ignore_ascii_case("null"));
}

/// Gives a Slovak number its IBAN, and takes the bank's code from one whose country is not known.
pub(crate) fn place_in_country(party: &mut Party, statement_account: &Account) {
    let written = party.account_number();
    let Some(as_czech) = written.and_then(|it| CzechAccount::parse(&it).ok()) else {
        return;
    };
    let Some(number) = NationalNumber::parse(&as_czech.to_string()) else {
        return;
    };
    let bic = party.bic.as_deref().and_then(|it| Bic::parse(it).ok());
    let of_bic = bic.as_ref().map(Bic::country);
    let of_statement = statement_account.iban().map_or(Country::CZ, Iban::country);
    // Fio shows payments between its two countries in the national form, so the statement's
    // country counts only where the bank's code does not contradict it.
    let bank = as_czech.bank();
    let is_czech_code = bank.listed || bank.bic.is_some();
    match (of_bic.map(Country::as_str), of_statement.as_str()) {
        (Some("CZ"), _) => {}
        (None, "CZ") if is_czech_code => {}
        (Some("SK"), _) => party.iban = Some(slovak_iban(&number)),
        (None, "SK") if !is_czech_code => party.iban = Some(slovak_iban(&number)),
        _ => (party.number, party.bank_code) = (number.without_bank(), None),
    }
}

/// ISO 13616: the check digits are MOD 97-10 of the national part, `SK` as 2820, and `00`.
fn slovak_iban(number: &NationalNumber) -> String {
    let bban = [number.bank.as_deref().unwrap_or_default(), &number.digits].concat();
    let digits = bban.chars().chain("282000".chars());
    let digits = digits.filter_map(|it| it.to_digit(10));
    let remainder = digits.fold(0, |sum, digit| (sum * 10 + digit) % 97);
    format!("SK{:02}{bban}", 98 - remainder)
}
