//! A payment's details in words, as the bank will get them.

use shared::{Account, Amount, ChargeBearer, Currency, Date, Field, Iban, Kind, Locale, date};

use crate::{layout::Layout, phrase::Phrase};

pub const ROWS: [Field; 13] = [
    Field::Name,
    Field::Account,
    Field::Bic,
    Field::Town,
    Field::VariableSymbol,
    Field::ConstantSymbol,
    Field::SpecificSymbol,
    Field::EndToEndId,
    Field::Message,
    Field::ExecutionDate,
    Field::Priority,
    Field::ChargeBearer,
    Field::Kind,
];

pub fn amount(layout: &Layout, locale: Locale) -> Option<String> {
    let sent = &layout.validation.sent;
    amount_of(sent.get(Field::Amount), sent.get(Field::Currency), locale)
}

/// A stored sum as a reader expects it.
pub fn amount_of(amount: &str, currency: &str, locale: Locale) -> Option<String> {
    let currency = Currency::parse(currency).ok()?;
    Some(
        Amount::parse(amount, currency)
            .ok()?
            .local(currency, locale),
    )
}

/// The class of the box around a sum, by which a long one is set smaller and so never breaks.
pub fn total_class(amount: &str) -> &'static str {
    match amount.chars().count() {
        ..=11 => "total",
        12..=16 => "total wide",
        _ => "total long",
    }
}

/// Says that the due date has passed, if it has.
pub fn due_notice(due: Date, today: Date, locale: Locale) -> Option<String> {
    (due < today).then(|| Phrase::Overdue.with(&date::local(due, locale), locale))
}

/// A stored amount as a person would type it: digits and the language's decimal mark.
pub fn plain_amount(stored: &str, locale: Locale) -> String {
    match stored.split_once('.') {
        Some((whole, cents)) => format!("{whole}{}{cents}", locale.pick(",", ",", ".")),
        None => stored.to_owned(),
    }
}

pub fn day(layout: &Layout, locale: Locale) -> Option<String> {
    let day = date::parse(layout.whole.get(Field::ExecutionDate)).ok()?;
    Some(date::local(day, locale))
}

/// The forms' own labels would wrap on a phone.
pub const fn short_label(field: Field, locale: Locale) -> &'static str {
    match field {
        Field::Account => Phrase::ToAccount.text(locale),
        Field::Message => Phrase::Message.text(locale),
        _ => label(field, locale),
    }
}

pub const fn label(field: Field, locale: Locale) -> &'static str {
    match field {
        Field::Name => Phrase::Recipient.text(locale),
        Field::Town => Phrase::Address.text(locale),
        _ => field.label(locale),
    }
}

pub fn value(layout: &Layout, field: Field, locale: Locale) -> Option<String> {
    // A stored detail is shown even if today's checks would refuse it.
    let sent = |field| {
        layout
            .validation
            .sent
            .given(field)
            .or(layout.whole.given(field))
    };
    let text = sent(field)?;
    let is_domestic = layout.kind == Kind::Domestic;
    let phrase = match field {
        Field::Kind | Field::Bic | Field::Town if is_domestic => return None,
        Field::Kind => Phrase::kind(layout.kind),
        Field::Priority if text == "express" => Phrase::Express,
        Field::Priority => return None,
        Field::ChargeBearer => Phrase::charges(ChargeBearer::from_name(text)?),
        Field::ExecutionDate => return day(layout, locale),
        Field::Account if is_domestic => return Some(Account::familiar(text)),
        Field::Account => return Some(Iban::parse(text).map_or(text.into(), |i| i.grouped())),
        Field::Town => {
            let parts: Vec<&str> = Field::ADDRESS.into_iter().filter_map(sent).collect();
            return Some(parts.join(", "));
        }
        _ => return Some(text.to_owned()),
    };
    Some(phrase.text(locale).to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::fixed;

    #[test]
    fn a_stored_payment_shows_its_amount_with_an_odd_account_or_none() {
        for account in ["1234567890/2060", ""] {
            let mut view = fixed();
            view.details.set(Field::Account, account);
            let layout = Layout::of(&view, &view.details);
            assert_eq!(
                value(&layout, Field::Account, Locale::En).unwrap_or_default(),
                account
            );
            assert_eq!(layout.validation.errors.is_empty(), !account.is_empty());
            assert!(amount(&layout, Locale::En).is_some());
        }
    }

    #[test]
    fn details_show_as_they_are_sent_even_after_their_date() {
        let mut view = fixed();
        view.details.set(Field::ExecutionDate, "2026-12-01");
        let layout = Layout::of(&view, &view.details);
        let values: Vec<_> = ROWS
            .into_iter()
            .filter_map(|it| value(&layout, it, Locale::Cs))
            .collect();
        let day = "1.\u{a0}12.\u{a0}2026";
        assert_eq!(values, ["19-2000145399/0800", "Objednavka 1042", day]);
        assert_eq!(amount(&layout, Locale::En).unwrap(), "CZK\u{a0}1,245.44");
    }
}
