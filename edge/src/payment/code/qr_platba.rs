//! QR Platba: the Czech Banking Association's Short Payment Descriptor.

use rust_decimal::Decimal;
use shared::{Canonical, Date, Details, Domestic, Symbol, transliterate};

use super::text::{compact_date, whole_words};

/// The largest instant payment that every bank in the Czech National Bank's scheme must accept.
const INSTANT_LIMIT_CZK: u32 = 2_500_000;

pub(super) fn payload(domestic: &Domestic, details: &Details, due: Option<Date>) -> Option<String> {
    // The format has ten characters for the amount.
    let amount = Some(domestic.amount.to_string()).filter(|amount| amount.len() <= 10)?;
    let symbol = |symbol: &Option<Symbol>| symbol.as_ref().map(Symbol::to_text);
    // `PT:IP` asks for an instant payment, which leaves at once and so can have no later date. The
    // header stays 1.0 with it, as in the banks' own examples.
    let is_instant = due.is_none() && domestic.amount.decimal() <= Decimal::from(INSTANT_LIMIT_CZK);
    let fields = [
        ("ACC", Some(domestic.account.iban()?.as_str().to_owned())),
        ("AM", Some(amount)),
        ("CC", Some("CZK".to_owned())),
        ("X-VS", symbol(&domestic.symbols.variable)),
        ("X-KS", symbol(&domestic.symbols.constant)),
        ("X-SS", symbol(&domestic.symbols.specific)),
        ("DT", due.map(compact_date)),
        ("PT", is_instant.then(|| "IP".to_owned())),
        ("RN", escaped(details.name.as_deref(), 35)),
        ("MSG", escaped(details.message.as_deref(), 60)),
    ];
    let given = fields
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key}:{}", value?)));
    Some(format!("SPD*1.0*{}", given.collect::<Vec<_>>().join("*")))
}

/// As much of a text as fits, with the format's two special characters percent-encoded.
fn escaped(text: Option<&str>, max_length: usize) -> Option<String> {
    let escaped = transliterate(text?, "*%")
        .ok()?
        .replace('%', "%25")
        .replace('*', "%2A");
    let fitting = whole_words(&escaped, max_length);
    // A word that had to be cut must not end in half an escape.
    let half = fitting.rfind('%').filter(|start| start + 3 > fitting.len());
    let fitting = fitting.get(..half.unwrap_or(fitting.len()))?;
    (!fitting.is_empty()).then(|| fitting.to_owned())
}
