//! Reads a JSON body field by field, and gathers everything that is wrong with it.

use axum::http::StatusCode;
use rust_decimal::Decimal;
use serde_json::Value;

use super::{Problem, Refusal};
use crate::bank::{Account, Bank, Consent, Currency, Money};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Mandatory,
    Optional,
}

/// A reader returns `None` for a field that is absent or wrong. Fields that nobody reads are
/// ignored.
pub struct Fields<'a> {
    body: &'a Value,
    /// The manual spells this code differently from call to call.
    invalid_code: &'static str,
    problems: Vec<Problem>,
}

impl<'a> Fields<'a> {
    pub fn new(body: &'a Value, invalid_code: &'static str) -> Self {
        Self {
            body,
            invalid_code,
            problems: Vec::new(),
        }
    }

    /// Gives back what was read, unless something was wrong.
    pub fn finish<T>(self, read: Option<T>) -> Result<T, Refusal> {
        read.filter(|_| self.problems.is_empty()).ok_or(Refusal {
            status: StatusCode::BAD_REQUEST,
            problems: self.problems,
        })
    }

    /// Notes the first problem of each field.
    pub fn refuse(&mut self, code: &str, path: &str, message: &str) {
        if !self
            .problems
            .iter()
            .any(|problem| problem.scope.as_deref() == Some(path))
        {
            self.problems.push(Problem {
                error: code.to_owned(),
                scope: Some(path.to_owned()),
                message: message.to_owned(),
            });
        }
    }

    pub fn invalid(&mut self, path: &str, message: &str) {
        self.refuse(self.invalid_code, path, message);
    }

    /// Reads a field without validating it. `null` counts as absent.
    pub fn peek(&self, path: &str) -> Option<&'a Value> {
        let value = path
            .split('.')
            .try_fold(self.body, |value, key| value.get(key));
        value.filter(|value| !value.is_null())
    }

    pub fn value(&mut self, path: &str, presence: Presence) -> Option<&'a Value> {
        let value = self.peek(path);
        if value.is_none() {
            let mut parents = path.match_indices('.').map(|(end, _)| &path[..end]);
            if let Some(parent) = parents.find(|p| self.peek(p).is_some_and(|v| !v.is_object())) {
                self.invalid(parent, "must be an object");
            } else if presence == Presence::Mandatory {
                self.refuse("field_missing", path, "a mandatory field");
            }
        }
        value
    }

    pub fn string(&mut self, path: &str, presence: Presence) -> Option<&'a str> {
        let string = self.value(path, presence)?.as_str();
        if string.is_none() {
            self.invalid(path, "must be a string");
        }
        string
    }

    /// A string that `is_valid` accepts; `rule` says what that takes.
    pub fn matching(
        &mut self,
        path: &str,
        presence: Presence,
        rule: &str,
        is_valid: impl FnOnce(&str) -> bool,
    ) -> Option<&'a str> {
        let string = self.string(path, presence)?;
        if !is_valid(string) {
            self.invalid(path, rule);
            return None;
        }
        Some(string)
    }

    /// Text in the character set of COBS.
    pub fn text(&mut self, path: &str, presence: Presence, max: usize) -> Option<&'a str> {
        let rule = format!("must be 1 to {max} of a-z A-Z 0-9 / - ? : ( ) . , ' + and space");
        self.matching(path, presence, &rule, |text| {
            let allowed = |c: char| c.is_ascii_alphanumeric() || "/-?:().,'+ ".contains(c);
            !text.trim().is_empty() && text.len() <= max && text.chars().all(allowed)
        })
    }

    /// Text in any characters, for what is never sent on to another bank.
    pub fn free_text(&mut self, path: &str, presence: Presence, max: usize) -> Option<&'a str> {
        self.matching(
            path,
            presence,
            &format!("must be 1 to {max} characters"),
            |text| !text.trim().is_empty() && text.chars().count() <= max,
        )
    }

    pub fn identifier(&mut self, path: &str, presence: Presence, max: usize) -> Option<&'a str> {
        self.text(path, presence, max)?;
        self.matching(
            path,
            presence,
            "must not start or end with / or hold //",
            |id| !id.split('/').any(str::is_empty),
        )
    }

    /// A code of ISO 4217 or ISO 3166, by its form alone.
    pub fn capitals(&mut self, path: &str, presence: Presence, length: usize) -> Option<&'a str> {
        self.matching(
            path,
            presence,
            &format!("must be {length} capital letters"),
            |code| code.len() == length && code.bytes().all(|b| b.is_ascii_uppercase()),
        )
    }

    /// An amount read from its digits, from 0.01 to `max`, in a currency that the bank trades.
    pub fn money(
        &mut self,
        amount_path: &str,
        currency_path: &str,
        max: Decimal,
        unknown_currency_code: &str,
    ) -> Option<Money> {
        let currency = self
            .capitals(currency_path, Presence::Mandatory, 3)
            .and_then(|code| {
                let currency = Currency::parse(code);
                if currency.is_none() {
                    let why = "the bank does not trade this currency";
                    self.refuse(unknown_currency_code, currency_path, why);
                }
                currency
            });
        let decimals = currency.map_or(2, Currency::decimals);
        let amount = self
            .value(amount_path, Presence::Mandatory)?
            .as_number()
            .and_then(|number| Decimal::from_str_exact(number.as_str()).ok())
            .filter(|amount| amount.scale() <= 2 && amount.normalize().scale() <= decimals)
            .filter(|amount| Decimal::ZERO < *amount && *amount <= max);
        if amount.is_none() {
            let why = format!(
                "must be a number above 0 and up to {max}, with at most {decimals} decimals"
            );
            self.refuse("AM12", amount_path, &why);
        }
        Some(Money::new(amount?, currency?))
    }

    /// The payer's account, which the consent must cover (§2.5.1).
    pub fn debtor(
        &mut self,
        bank: &Bank,
        consent: &Consent,
        wrong_currency_code: &str,
    ) -> Option<&'static Account> {
        const IBAN: &str = "debtorAccount.identification.iban";
        const OTHER: &str = "debtorAccount.identification.other.identification";
        const CURRENCY: &str = "debtorAccount.currency";

        let has_iban = self.peek(IBAN).is_some();
        let iban = self.string(IBAN, Presence::Optional);
        let other = self.string(
            OTHER,
            if has_iban {
                Presence::Optional
            } else {
                Presence::Mandatory
            },
        );
        let currency = self.capitals(CURRENCY, Presence::Optional, 3);
        iban.or(other)?;

        let account = bank.accounts_in(consent).find(|account| {
            iban.is_none_or(|iban| account.iban == Some(iban))
                && other.is_none_or(|other| account.has_debtor_number(other))
        });
        match account {
            None => {
                let path = if has_iban { IBAN } else { OTHER };
                let named = iban.and_then(|iban| bank.account_with_iban(iban));
                let why = if named.is_some_and(|account| account.iban.is_none()) {
                    "an account at Citfin Financni trhy cannot be named by an IBAN"
                } else {
                    "not an account that the consent covers"
                };
                self.refuse("AC02", path, why);
            }
            Some(account)
                if currency
                    .is_some_and(|code| account.currencies().all(|held| held.code() != code)) =>
            {
                self.refuse(
                    wrong_currency_code,
                    CURRENCY,
                    "the account is in another currency",
                );
            }
            Some(_) => {}
        }
        account
    }
}
