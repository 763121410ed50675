//! What differs between banks. The file does not say which bank wrote it, so the account does.

use shared::{Account, Currency, Direction};

use crate::Cause;
use crate::account::NationalNumber;

/// ISO 4217's numbers of the currencies in which Czech and Slovak banks keep accounts.
const CURRENCY_NUMBERS: &[(&str, &str)] = &[
    ("0036", "AUD"),
    ("0124", "CAD"),
    ("0156", "CNY"),
    ("0203", "CZK"),
    ("0208", "DKK"),
    ("0348", "HUF"),
    ("0392", "JPY"),
    ("0578", "NOK"),
    ("0643", "RUB"),
    ("0752", "SEK"),
    ("0756", "CHF"),
    ("0826", "GBP"),
    ("0840", "USD"),
    ("0946", "RON"),
    ("0949", "TRY"),
    ("0978", "EUR"),
    ("0985", "PLN"),
];

const UNREADABLE_CURRENCY: Cause = Cause::Field("currency (columns 119 to 122)");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Fio,
    CeskaSporitelna,
    KomercniBanka,
    Citfin,
    Other,
}

impl Dialect {
    pub fn of(account: &Account) -> Self {
        let country = account.iban().map(shared::Iban::country);
        let is_slovak = country.is_some_and(|it| it.as_str() == "SK");
        let bank = NationalNumber::of(account).and_then(|it| it.bank);
        match (is_slovak, bank.as_deref()) {
            (false, Some("2010")) | (true, Some("8330")) => Self::Fio,
            (false, Some("0800")) => Self::CeskaSporitelna,
            (false, Some("0100")) | (true, Some("8100")) => Self::KomercniBanka,
            // Clients of Citfin Finanční trhy have accounts with no bank code.
            (false, Some("2060") | None) => Self::Citfin,
            _ => Self::Other,
        }
    }

    /// The way that the money moves, and whether that is a reversal.
    ///
    /// Code 4 is money out in Česká spořitelna's specification (075, note 4), and money in in those
    /// of Komerční banka (075, field 9) and Fio.
    pub const fn posting(self, code: char) -> Option<(Direction, bool)> {
        match (self, code) {
            (_, '1') => Some((Direction::Debit, false)),
            (_, '2') => Some((Direction::Credit, false)),
            (Self::Fio | Self::KomercniBanka, '4') | (Self::CeskaSporitelna, '3') => {
                Some((Direction::Credit, true))
            }
            (Self::Fio | Self::KomercniBanka, '5') | (Self::CeskaSporitelna, '4') => {
                Some((Direction::Debit, true))
            }
            _ => None,
        }
    }

    /// Citfin keeps several currencies under one number, and starts a statement's name with its own.
    pub fn currency_in_name(self, name: &str) -> Option<Currency> {
        let (code, _) = name.split_once(' ').filter(|_| self == Self::Citfin)?;
        let is_kept = CURRENCY_NUMBERS.iter().any(|(_, each)| *each == code);
        Currency::parse(code).ok().filter(|_| is_kept)
    }

    /// The currency of an entry, from its columns 119 to 122 and from what the caller stated.
    ///
    /// Those columns hold a currency's number or letters at some banks, and at others a kind of data, which
    /// never starts with 0. The number of CZK proves nothing, since a bank may write it as a
    /// constant. An account at Fio has one currency, so there the caller's word decides.
    pub fn currency(self, columns: &str, stated: Option<Currency>) -> Result<Currency, Cause> {
        let columns = columns.trim();
        let letters = columns.trim_start_matches('0');
        if letters.len() == 3 && letters.bytes().all(|it| it.is_ascii_alphabetic()) {
            return match (Currency::parse(letters), stated) {
                (Ok(Currency::CZK), Some(stated)) if stated != Currency::CZK => {
                    Err(Cause::OtherCurrency(stated.as_str()))
                }
                (named, _) => named.map_err(|_| UNREADABLE_CURRENCY),
            };
        }
        let columns = match columns.len() {
            3 => format!("0{columns}"),
            _ => columns.to_owned(),
        };
        let known = CURRENCY_NUMBERS
            .iter()
            .find(|(number, _)| *number == columns);
        let code = known.map(|(_, code)| *code);
        let is_other_currency = code.is_none() && columns.starts_with('0') && columns != "0000";
        match (code.and_then(|it| Currency::parse(it).ok()), stated) {
            _ if is_other_currency => Err(UNREADABLE_CURRENCY),
            (Some(Currency::CZK), Some(stated)) if stated != Currency::CZK && self != Self::Fio => {
                Err(Cause::OtherCurrency(stated.as_str()))
            }
            (Some(Currency::CZK) | None, stated) => stated.ok_or(Cause::CurrencyNeeded),
            (Some(named), _) => Ok(named),
        }
    }
}

/// The order of an account's 16 digits. At Česká spořitelna a setting chooses it, so it is found by
/// comparing both readings with the merchant's account.
#[derive(Clone, Copy)]
pub(super) enum DigitOrder {
    Plain,
    /// The "vnitřní formát" of the specifications.
    Permuted,
}

impl DigitOrder {
    pub fn read(self, digits: &str, bank: Option<&str>) -> Option<NationalNumber> {
        const PLACES: [usize; 16] = [10, 11, 12, 13, 14, 15, 4, 5, 6, 7, 8, 3, 9, 1, 2, 0];
        let mut number = NationalNumber::parse(digits)?;
        if matches!(self, Self::Permuted) {
            let places = PLACES
                .iter()
                .map(|place| number.digits.get(*place..=*place));
            number.digits = places.collect::<Option<String>>()?;
        }
        number.bank = bank.map(str::to_owned);
        Some(number)
    }
}
