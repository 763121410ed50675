use std::fmt;

use crate::{Cause, CzechBank, typed};

/// A Czech account number that passes the national checks: `19-2000145399/0800`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CzechAccount {
    /// Without leading zeros, as is `number`.
    prefix: String,
    number: String,
    bank: String,
}

impl CzechAccount {
    pub fn parse(input: &str) -> Result<Self, Cause> {
        let compact = typed::compact(input);
        let (account, bank) = compact.split_once('/').unwrap_or((&compact, ""));
        let (prefix, number) = account.split_once('-').unwrap_or(("0", account));
        let is_digits = |part: &str, max: usize| typed::is_digits(part) && part.len() <= max;
        if !is_digits(prefix, 6) || !is_digits(number, 10) {
            return Err(Cause::AccountFormat);
        }
        if !typed::is_digits(bank) || bank.len() != 4 {
            return Err(Cause::AccountBankCode);
        }
        Self::checked(prefix, number, bank)
    }

    /// Reads the 20 digits inside a Czech IBAN: bank, prefix, number.
    pub(crate) fn from_bban(bban: &str) -> Result<Self, Cause> {
        match (bban.get(..4), bban.get(4..10), bban.get(10..)) {
            (Some(bank), Some(prefix), Some(number)) if typed::is_digits(bban) => {
                Self::checked(prefix, number, bank)
            }
            _ => Err(Cause::AccountFormat),
        }
    }

    fn checked(prefix: &str, number: &str, bank: &str) -> Result<Self, Cause> {
        let significant_digits = number.bytes().filter(|digit| *digit != b'0').count();
        if significant_digits < 2 || !passes_mod_11(prefix) || !passes_mod_11(number) {
            return Err(Cause::AccountChecksum);
        }
        Ok(Self {
            prefix: prefix.trim_start_matches('0').to_owned(),
            number: number.trim_start_matches('0').to_owned(),
            bank: bank.to_owned(),
        })
    }

    pub(crate) fn bban(&self) -> String {
        format!("{}{:0>6}{:0>10}", self.bank, self.prefix, self.number)
    }

    pub fn bank(&self) -> CzechBank {
        CzechBank::find(&self.bank)
    }
}

impl fmt::Display for CzechAccount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let dash = if self.prefix.is_empty() { "" } else { "-" };
        write!(f, "{}{dash}{}/{}", self.prefix, self.number, self.bank)
    }
}

fn passes_mod_11(digits: &str) -> bool {
    const WEIGHTS_FROM_RIGHT: [u32; 10] = [1, 2, 4, 8, 5, 10, 9, 7, 3, 6];
    let digits = digits.chars().rev().filter_map(|c| c.to_digit(10));
    let products = digits.zip(WEIGHTS_FROM_RIGHT).map(|(d, weight)| d * weight);
    products.sum::<u32>() % 11 == 0
}
