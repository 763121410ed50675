//! Texts as every encoding and every way of wrapping them leaves them.

use shared::{BankText, transliterate};

/// In capitals and with no accents, for a search.
pub fn folded(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_ascii() {
            folded.push(letter);
        } else if let Ok(plain) = transliterate(letter.encode_utf8(&mut [0; 4]), "") {
            folded.push_str(if letter.is_whitespace() { " " } else { &plain });
        } else {
            folded.extend(letter.to_uppercase());
        }
    }
    folded.make_ascii_uppercase();
    folded
}

/// Only the letters and digits that survive a Czech encoding, which Cyrillic and Greek do not.
pub(crate) fn letters(text: &str) -> String {
    let is_kept = |it: &char| {
        it.is_ascii()
            || !('\u{370}'..='\u{52f}').contains(it)
                && BankText::lost_sign(it.encode_utf8(&mut [0; 4])).is_none()
    };
    let mut letters = folded(&text.chars().filter(is_kept).collect::<String>());
    letters.retain(|it| it.is_ascii_alphanumeric());
    letters
}

/// Whether one holds the start of the other. Formats cut a message at different lengths.
pub(crate) fn share_their_start(one: &str, other: &str) -> bool {
    const COMPARED_LETTERS: usize = 35;
    let holds_start_of =
        |text: &str, other: &str| text.contains(other.get(..COMPARED_LETTERS).unwrap_or(other));
    holds_start_of(one, other) || holds_start_of(other, one)
}
