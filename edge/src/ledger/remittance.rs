//! The symbols and references of an entry, in all the spellings that banks give them.

use shared::Account;
use shared::statement::StatementEntry;

use crate::payment::match_key::{bare, reference_key, symbol_key};

/// A message of many words must not become as many look-ups.
const MOST_KEYS: usize = 24;

/// What an entry says that it is for.
pub(super) struct RemittanceInfo {
    pub variable_symbols: Vec<String>,
    pub specific_symbol: Option<String>,
    pub keys: Vec<String>,
}

impl RemittanceInfo {
    pub fn of(account: &Account, entry: &StatementEntry) -> Self {
        let end_to_end_id = entry.references.end_to_end_id.as_deref();
        let mut variable_symbols = symbols(entry, "VS");
        // The bank's manual, §2.9.1.5.2: the end-to-end id may be the variable symbol itself.
        if variable_symbols.is_empty() {
            variable_symbols.extend(untagged(end_to_end_id));
        }
        // By the same section, the specific symbol may stand as the payment information's id.
        let specific_symbol = symbols(entry, "SS").into_iter().next();
        let specific_symbol = specific_symbol
            .or_else(|| untagged(entry.references.payment_information_id.as_deref()));
        let message = entry.message.as_deref().unwrap_or_default();
        let structured = entry.creditor_references.iter().map(String::as_str);
        let references = end_to_end_id
            .into_iter()
            .chain(structured)
            .chain([message])
            .chain(message.split_whitespace());
        let by_symbol = variable_symbols
            .iter()
            .filter_map(|symbol| symbol_key(account, symbol));
        let keys =
            by_symbol.chain(references.filter_map(|reference| reference_key(account, reference)));
        Self {
            keys: distinct(keys).into_iter().take(MOST_KEYS).collect(),
            specific_symbol,
            variable_symbols,
        }
    }
}

/// The structured field is the payer's own word. Free text counts only where that is empty.
fn symbols(entry: &StatementEntry, tag: &str) -> Vec<String> {
    let structured = distinct(
        entry
            .creditor_references
            .iter()
            .flat_map(|text| tagged(text, tag)),
    );
    if !structured.is_empty() {
        return structured;
    }
    let texts = [
        &entry.references.end_to_end_id,
        &entry.message,
        &entry.description,
    ];
    distinct(
        texts
            .into_iter()
            .flatten()
            .flat_map(|text| tagged(text, tag)),
    )
}

/// Finds `VS:12`, `/VS/12`, `VS12`, `vs 12` and `VS: 12`, but not the end of a word or a longer number.
fn tagged(text: &str, tag: &str) -> Vec<String> {
    let text = text.to_ascii_uppercase();
    let symbol = |(place, _): (usize, &str)| {
        let (before, after) = (text.get(..place)?, text.get(place + tag.len()..)?);
        let rest = after.trim_start_matches([':', '/', ' ', '.', '=', '-', '\u{a0}']);
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        let is_whole = !before.ends_with(char::is_alphabetic) && digits.len() <= 10;
        bare(digits).filter(|_| is_whole).map(str::to_owned)
    };
    text.match_indices(tag).filter_map(symbol).collect()
}

/// A field that holds a symbol and nothing else.
fn untagged(field: Option<&str>) -> Option<String> {
    let is_symbol = |text: &&str| text.len() <= 10 && text.bytes().all(|it| it.is_ascii_digit());
    field.filter(is_symbol).and_then(bare).map(str::to_owned)
}

fn distinct(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
