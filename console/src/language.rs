//! Czech or English, and how each writes sums and times. A change of language loads the page again.

use std::sync::OnceLock;

use leptos::prelude::{document, window};
use rust_decimal::Decimal;
use shared::time::Timestamp;
use shared::{Date, Direction, Locale, api, date};

const STORAGE_KEY: &str = "pbb-console-language";

static LOCALE: OnceLock<Locale> = OnceLock::new();

/// The one that was last chosen here, or else the browser's. Slovaks get Czech.
pub fn choose() {
    let storage = window().local_storage().ok().flatten();
    let stored = storage.and_then(|it| it.get_item(STORAGE_KEY).ok()?);
    let tag = stored.or_else(|| window().navigator().language());
    let locale = match tag.as_deref().and_then(Locale::from_tag) {
        Some(Locale::Cs | Locale::Sk) => Locale::Cs,
        _ => Locale::En,
    };
    LOCALE.get_or_init(|| locale);
    if let Some(root) = document().document_element() {
        root.set_attribute("lang", locale.as_str()).ok();
    }
}

pub fn switch() {
    if let Ok(Some(storage)) = window().local_storage() {
        storage.set_item(STORAGE_KEY, t("en", "cs")).ok();
    }
    window().location().reload().ok();
}

pub fn locale() -> Locale {
    LOCALE.get().copied().unwrap_or(Locale::En)
}

/// A text in both languages.
pub fn t(cs: &'static str, en: &'static str) -> &'static str {
    locale().pick(cs, cs, en)
}

pub fn sum(amount: Decimal, currency: &str) -> String {
    let sign = if amount < Decimal::ZERO { "−" } else { "" };
    sign.to_owned() + &shared::local_sum(amount.abs(), currency, locale())
}

/// Money out has a minus.
pub fn directed_sum(amount: Decimal, direction: Direction, currency: &str) -> String {
    match direction {
        Direction::Credit => sum(amount, currency),
        Direction::Debit => sum(-amount, currency),
    }
}

pub fn sum_of(payment: &api::Payment) -> String {
    match payment.amount.zip(payment.currency) {
        Some((amount, currency)) => amount.local(currency, locale()),
        None => t("Částku zadá plátce", "The payer chooses").to_owned(),
    }
}

pub fn day(day: Date) -> String {
    date::local(day, locale())
}

/// Both ends are included.
pub fn period(from: Date, to: Date) -> String {
    if from == to {
        day(from)
    } else {
        format!("{} – {}", day(from), day(to))
    }
}

/// In Prague, as the API's days and the bank's are.
pub fn moment(Timestamp(at): Timestamp) -> String {
    let clock = date::clock_in_prague(at);
    format!(
        "{} {}:{:02}",
        day(clock.date()),
        clock.hour(),
        clock.minute()
    )
}
