//! Texts that only name the kind of a transfer, as in `Příchozí úhrada`.
//!
//! The fields in which some banks put the payer's message hold such a label at others.

use shared::transliterate;

const WORDS: &[&str] = &[
    "banky",
    "bezhotovostna",
    "bezhotovostni",
    "bezhotovostny",
    "credit",
    "debet",
    "debit",
    "domaca",
    "domaci",
    "dosla",
    "europlatba",
    "incoming",
    "instant",
    "kredit",
    "na",
    "odchadzajuca",
    "odchozi",
    "odoslana",
    "okamzita",
    "outgoing",
    "payment",
    "platba",
    "prevod",
    "prevodem",
    "prichadzajuca",
    "prichozi",
    "prijata",
    "prijem",
    "prospech",
    "sepa",
    "standardni",
    "transfer",
    "tuzemska",
    "ucet",
    "uctu",
    "uhrada",
    "uvnitr",
    "v",
    "ve",
    "z",
    "zahranicna",
    "zahranicni",
    "ze",
];

pub(crate) fn is_label(text: &str) -> bool {
    let Ok(text) = transliterate(text, "").map(|it| it.to_ascii_lowercase()) else {
        return false;
    };
    let words = text.split(|it: char| !it.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .all(|word| WORDS.contains(&word))
}
