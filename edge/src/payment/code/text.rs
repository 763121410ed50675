//! The texts that the formats have in common.

use shared::{BankText, Canonical, Date, Details, date};

/// For the message of a transfer, since few banks let a payer set its end-to-end id.
pub fn reference(details: &Details) -> String {
    let symbols = details.symbols();
    match symbols.variable {
        Some(_) => format!("/{}", symbols.tagged("/").join("/")),
        None => details.end_to_end_id.iter().map(BankText::as_str).collect(),
    }
}

/// The shop's message, unless it would hide the end-to-end id by which the money is recognised: the
/// matcher finds an id among other words only if it is one word, and the text names no symbol.
pub(super) fn message(details: &Details) -> Option<BankText> {
    let message = BankText::from_text(details.message.as_deref()?)?;
    let capitals = message.as_str().to_ascii_uppercase().replace('.', "");
    let mut words = capitals.split(|c: char| !c.is_ascii_alphabetic());
    let hides_id = reference(details).contains(' ')
        || words.any(|word| {
            matches!(word, "VS" | "VAR") || word.starts_with("VARS") || word.starts_with("VARIAB")
        });
    (details.variable_symbol.is_some() || !hides_id).then_some(message)
}

/// As many whole words of an ASCII text as fit. Only a first word that is too long is cut.
pub(super) fn whole_words(text: &str, max_length: usize) -> &str {
    let Some((start, rest)) = text.split_at_checked(max_length) else {
        return text;
    };
    let is_whole = rest.is_empty() || rest.starts_with(' ');
    let cut = start.rsplit_once(' ').filter(|_| !is_whole);
    cut.map_or(start, |(words, _)| words).trim_end()
}

/// YYYYMMDD.
pub(super) fn compact_date(day: Date) -> String {
    date::iso(day).replace('-', "")
}
