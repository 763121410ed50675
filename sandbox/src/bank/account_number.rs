//! Czech account numbers, and IBANs.

use std::fmt;

use iban::{Iban, IbanLike};

pub const BANK_CODE: &str = "2060";
pub const BIC: &str = "CITFCZPP";

/// The banks that the sandbox clears with. Some have closed since the manual was written.
const BANK_CODES: &str = "0100 0300 0600 0710 0800 2010 2020 2030 2060 2070 2100 2200 2220 2250 \
    2260 2275 2600 2700 3030 3050 3060 3500 4000 4300 5500 5800 6000 6100 6200 6210 6300 6363 \
    6700 6800 7910 7940 7950 7960 7970 7980 7990 8030 8040 8060 8090 8150 8190 8198 8199 8200 \
    8220 8230 8240 8250 8255 8265 8270 8280 8293 8299 8500 8610 8660";

/// Held as a BBAN: 4 digits of bank code, 6 of prefix and 10 of number.
#[derive(PartialEq, Eq)]
pub struct CzechAccount(String);

impl CzechAccount {
    /// Reads `prefix-number/bank` or a BBAN, since the manual names both. It applies no checksum:
    /// the bank checks only its own accounts (§2.9.2.5, AC03), and some of those have none.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = |part: &str, lengths: std::ops::RangeInclusive<usize>| {
            lengths.contains(&part.len()) && part.bytes().all(|b| b.is_ascii_digit())
        };
        if digits(text, 20..=20) {
            return Some(Self(text.to_owned()));
        }
        let (local, bank) = text.split_once('/')?;
        let (prefix, number) = local.split_once('-').unwrap_or(("0", local));
        (digits(bank, 4..=4) && digits(prefix, 1..=6) && digits(number, 2..=10))
            .then(|| Self(format!("{bank}{prefix:0>6}{number:0>10}")))
    }

    pub fn from_iban(iban: &str) -> Option<Self> {
        Self::parse(iban.strip_prefix("CZ")?.get(2..)?)
    }

    pub fn iban(&self) -> String {
        // ISO 13616 moves `CZ00` to the end, where its letters read as 12 and 35.
        let digits = self.0.bytes().chain(*b"123500");
        let remainder = digits.fold(0, |sum, digit| (sum * 10 + u32::from(digit - b'0')) % 97);
        format!("CZ{:02}{}", 98 - remainder, self.0)
    }

    pub fn is_of_this_bank(&self) -> bool {
        self.bank_code() == BANK_CODE
    }

    pub fn bank_code(&self) -> &str {
        &self.0[..4]
    }

    pub fn has_known_bank(&self) -> bool {
        BANK_CODES.split(' ').any(|code| code == self.bank_code())
    }
}

impl fmt::Display for CzechAccount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [prefix, number] =
            [&self.0[4..10], &self.0[10..]].map(|part| part.trim_start_matches('0'));
        let hyphen = if prefix.is_empty() { "" } else { "-" };
        write!(f, "{prefix}{hyphen}{number:0>2}/{}", self.bank_code())
    }
}

/// The parser alone also takes the printed form, and check digits that ISO 13616 never gives out.
pub fn parse_iban(text: &str) -> Option<Iban> {
    let iban = text.parse::<Iban>().ok()?;
    (iban.electronic_str() == text && (2..=98).contains(&iban.check_digits())).then_some(iban)
}
