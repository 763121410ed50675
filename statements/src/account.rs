//! The account that a file is read for, and whether a file means it.

use std::fmt;

use shared::{Account, Currency, Iban};

use crate::value::{is_digits, significant};
use crate::{Cause, Error};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MerchantAccount {
    /// Its bank decides the dialect of a GPC file.
    pub account: Account,
    /// The account's currency as the merchant or the bank stated it, and never a default. Only GPC
    /// needs it: a file that does not prove its own is otherwise refused.
    pub currency: Option<Currency>,
}

/// A Czech or Slovak account number. Its check digits are not tested, since it is only compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NationalNumber {
    /// Six of the prefix and ten of the number.
    pub digits: String,
    pub bank: Option<String>,
}

impl NationalNumber {
    pub fn of(account: &Account) -> Option<Self> {
        match account {
            Account::Iban(iban) if is_czech_or_slovak(iban) => {
                let (bank, digits) = iban.bban().split_at_checked(4)?;
                Self::parse(&format!("{digits}/{bank}"))
            }
            Account::Iban(_) => None,
            Account::Other(number) => Self::parse(number),
        }
    }

    /// Reads `19-123/0800` or up to 16 digits, with or without the bank.
    pub fn parse(text: &str) -> Option<Self> {
        let parts = text.split_once('/');
        let (account, bank) = parts.map_or((text, None), |(account, bank)| (account, Some(bank)));
        let digits = match account.split_once('-') {
            Some((prefix, number)) => format!("{prefix:0>6}{number:0>10}"),
            None => format!("{account:0>16}"),
        };
        (digits.len() == 16 && is_digits(&digits)).then(|| Self {
            digits,
            bank: bank.map(str::to_owned),
        })
    }

    /// The prefix and the number as people write them. Zeros alone are no account.
    pub fn without_bank(&self) -> Option<String> {
        let (prefix, number) = self.digits.split_at_checked(6)?;
        let number = significant(number)?;
        Some(significant(prefix).map_or_else(|| number.to_owned(), |it| format!("{it}-{number}")))
    }

    /// The same number at two banks is two accounts, where both banks are known.
    pub fn may_be(&self, other: &Self) -> bool {
        let banks = self.bank.as_ref().zip(other.bank.as_ref());
        self.digits == other.digits && banks.is_none_or(|(one, other)| one == other)
    }
}

impl fmt::Display for NationalNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.without_bank().as_deref().unwrap_or("0"))?;
        self.bank.iter().try_for_each(|bank| write!(f, "/{bank}"))
    }
}

/// An account number without the `null` that some exports write for a missing prefix or bank.
/// A word such as `NOTPROVIDED` is no account, and neither are zeros.
pub(crate) fn written_number(text: &str) -> Option<String> {
    let is_missing = |part: &str| part.is_empty() || part.eq_ignore_ascii_case("null");
    let prefixless = text
        .split_once('-')
        .filter(|(prefix, _)| is_missing(prefix));
    let text = prefixless.map_or(text, |(_, rest)| rest);
    let (number, bank) = text.split_once('/').unwrap_or((text, ""));
    let kept = if is_missing(bank) { number } else { text };
    let has_digits = number.contains(|it| matches!(it, '1'..='9'));
    has_digits.then(|| kept.to_owned())
}

pub(crate) fn is_czech_or_slovak(iban: &Iban) -> bool {
    matches!(iban.country().as_str(), "CZ" | "SK")
}

/// Whether a statement's number, with the BIC of its bank if it gives one, is the asked account.
pub(crate) fn is_named(asked: &Account, number: &str, bic: Option<&str>) -> bool {
    let named = Account::canonical(number);
    if named == *asked {
        return true;
    }
    // A Slovak account in its national form can pass for a Czech one, so only IBANs decide here.
    if asked.iban().is_some() && Iban::parse(number).is_ok() {
        return false;
    }
    let (Some(ours), Some(theirs)) = (NationalNumber::of(asked), NationalNumber::of(&named)) else {
        return false;
    };
    let our_bic = asked.czech().and_then(|it| it.bank().bic);
    let bics = our_bic.as_ref().zip(bic).filter(|_| theirs.bank.is_none());
    ours.may_be(&theirs)
        && bics.is_none_or(|(ours, theirs)| ours.as_str().get(..4) == theirs.get(..4))
}

/// Which accounts a file has shown so far.
#[derive(Default)]
pub(crate) struct AccountsSeen {
    has_asked: bool,
    first_other: Option<(usize, String)>,
}

impl AccountsSeen {
    pub fn note(&mut self, is_asked: bool, line: usize, number: &str) {
        self.has_asked |= is_asked;
        if !is_asked && self.first_other.is_none() {
            self.first_other = Some((line, number.chars().take(40).collect()));
        }
    }

    /// Refuses a file that has nothing of the asked account.
    pub fn require(&self, asked: &Account) -> Result<(), Error> {
        match &self.first_other {
            _ if self.has_asked => Ok(()),
            Some((line, found)) => Err(Cause::OtherAccount {
                found: Account::familiar(found),
                asked: Account::familiar(asked.as_str()),
            }
            .at(*line)),
            None => Err(Cause::Field("statement's account").at(1)),
        }
    }
}
