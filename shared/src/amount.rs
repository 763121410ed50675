use std::fmt;

use rust_decimal::Decimal;

use crate::{Cause, Currency, Kind, Locale, typed};

/// A positive sum of money, with exactly the decimal places of its currency.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amount(Decimal);

impl Amount {
    /// Reads the form that programs write: digits, with an optional decimal point.
    pub fn parse(input: &str, currency: Currency) -> Result<Self, Cause> {
        let input = input.trim();
        let unsigned = input.strip_prefix('-').unwrap_or(input);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        if !typed::is_digits(whole) || !typed::is_digits(fraction) {
            return Err(Cause::AmountNotDecimal);
        }
        if unsigned != input {
            return Err(Cause::AmountNotPositive);
        }
        // A database pads with zeros, but `1.500` may as well be fifteen hundred.
        if is_first_group(whole) && fraction.len() == 3 {
            return Err(Cause::AmountDecimals);
        }
        Self::from_digits(whole, fraction.trim_end_matches('0'), currency)
    }

    /// Reads the forms that people type: `1 245,44`, `1,245.44`, `1245,-`, `1245.44 Kč`.
    pub fn parse_typed(input: &str, currency: Currency) -> Result<Self, Cause> {
        Self::parse_typed_in(input, Some(currency))
    }

    /// With no currency yet, any currency's sign may stand beside the digits.
    pub(crate) fn parse_typed_in(input: &str, named: Option<Currency>) -> Result<Self, Cause> {
        let currency = named.unwrap_or(Currency::CZK);
        let text: String = typed::tidy(input).chars().map(typed::plain).collect();
        let number = without_currency(&text, named)?;
        if number.starts_with('-') {
            return Err(Cause::AmountNotPositive);
        }
        let (whole, fraction) = split_decimals(number)?;
        if !fraction.is_empty() && !typed::is_digits(fraction) {
            return Err(Cause::AmountFormat);
        }
        let whole = if whole.is_empty() && !fraction.is_empty() {
            String::new()
        } else {
            ungroup(whole)?
        };
        Self::from_digits(&whole, fraction, currency)
    }

    /// Reads what `to_string` wrote, which has its currency's decimal places already.
    pub(crate) fn from_stored(text: &str) -> Result<Self, Cause> {
        let has_decimals = text.contains('.');
        Self::parse(
            text,
            if has_decimals {
                Currency::CZK
            } else {
                Currency::JPY
            },
        )
    }

    fn from_digits(whole: &str, fraction: &str, currency: Currency) -> Result<Self, Cause> {
        if fraction.len() > 2 {
            return Err(Cause::AmountDecimals);
        }
        let whole = whole.trim_start_matches('0');
        if whole.len() > 15 {
            return Err(Cause::AmountTooLarge);
        }
        let cents = whole
            .bytes()
            .chain(fraction.bytes().chain(*b"00").take(2))
            .fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
        match currency.decimals() {
            _ if cents == 0 => Err(Cause::AmountNotPositive),
            0 if cents % 100 != 0 => Err(Cause::AmountWholeOnly),
            0 => Ok(Self(Decimal::new(cents / 100, 0))),
            _ => Ok(Self(Decimal::new(cents, 2))),
        }
    }

    /// Refuses an amount above what COBS allows for the kind.
    pub fn within_limit(self, kind: Kind) -> Result<Self, Cause> {
        let limit_in_cents = match kind {
            Kind::Domestic => 100_000_000_000_000,
            Kind::Sepa => 99_999_999_999,
            Kind::Foreign => 99_999_999_999_999_999,
        };
        let to_cents = if self.0.scale() == 0 { 100 } else { 1 };
        if self.0.mantissa() * to_cents > limit_in_cents {
            return Err(Cause::AmountTooLarge);
        }
        Ok(self)
    }

    pub const fn decimal(self) -> Decimal {
        self.0
    }

    /// The amount as a reader expects it: `1 245,44 Kč` or `CZK 1,245.44`.
    pub fn local(self, currency: Currency, locale: Locale) -> String {
        local_sum(self.0, currency.as_str(), locale)
    }
}

/// Writes any sum that is not negative as [`Amount::local`] does.
pub fn local_sum(sum: Decimal, currency: &str, locale: Locale) -> String {
    const SPACE: &str = "\u{a0}";
    let digits = sum.to_string();
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let mut number = String::new();
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            number.push_str(locale.pick(SPACE, SPACE, ","));
        }
        number.push(digit);
    }
    if !fraction.is_empty() {
        number.push(locale.pick(',', ',', '.'));
        number.push_str(fraction);
    }
    match (locale, currency) {
        (Locale::En, "EUR") => format!("€{number}"),
        (Locale::En, code) => format!("{code}{SPACE}{number}"),
        (_, "CZK") => format!("{number}{SPACE}Kč"),
        (_, "EUR") => format!("{number}{SPACE}€"),
        (_, code) => format!("{number}{SPACE}{code}"),
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Takes off a currency sign or code on either side, which must be the payment's own.
fn without_currency(text: &str, currency: Option<Currency>) -> Result<&str, Cause> {
    let is_number = |c: char| c.is_ascii_digit() || matches!(c, ',' | '.' | '-');
    let number = text.trim_matches(|c| !is_number(c));
    let before = text.split(is_number).next();
    let after = text.rsplit(is_number).next();
    for mark in [before, after].into_iter().flatten().map(str::trim) {
        match (
            currency.unwrap_or(Currency::CZK).is_meant_by(mark),
            currency,
        ) {
            _ if mark.is_empty() => {}
            (Some(false), Some(own)) => return Err(Cause::AmountOtherCurrency(own.as_str())),
            (Some(_), _) => {}
            (None, _) => return Err(Cause::AmountFormat),
        }
    }
    Ok(number)
}

/// Finds the decimal mark: the last comma or point, unless that one separates thousands.
fn split_decimals(number: &str) -> Result<(&str, &str), Cause> {
    let undashed = number.trim_end_matches('-');
    if undashed != number {
        let whole = undashed.strip_suffix([',', '.']);
        return whole.map(|whole| (whole, "")).ok_or(Cause::AmountFormat);
    }
    let Some(mark) = number.chars().rfind(|c| matches!(c, ',' | '.')) else {
        return Ok((number, ""));
    };
    let (whole, fraction) = number.rsplit_once(mark).ok_or(Cause::AmountFormat)?;
    if whole.contains(mark) {
        return Ok((number, ""));
    }
    if is_first_group(whole) && fraction.len() == 3 && typed::is_digits(fraction) {
        return Err(Cause::AmountAmbiguous);
    }
    Ok((whole, fraction))
}

fn is_first_group(digits: &str) -> bool {
    typed::is_digits(digits) && digits.len() <= 3 && !digits.starts_with('0')
}

/// Joins groups of three digits. Any other grouping is a slip, such as a space for a comma.
fn ungroup(whole: &str) -> Result<String, Cause> {
    if typed::is_digits(whole) {
        return Ok(whole.to_owned());
    }
    let separator = whole.chars().find(|c| matches!(c, ' ' | ',' | '.' | '\''));
    let groups = whole.split(separator.ok_or(Cause::AmountFormat)?);
    let mut digits = String::new();
    for group in groups {
        let fits = if digits.is_empty() {
            is_first_group(group)
        } else {
            group.len() == 3 && typed::is_digits(group)
        };
        if !fits {
            return Err(Cause::AmountFormat);
        }
        digits.push_str(group);
    }
    Ok(digits)
}
