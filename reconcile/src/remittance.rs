//! The symbols and references of an entry, in all the spellings that banks and payers give them.

use serde::{Deserialize, Serialize};
use shared::Account;
use shared::statement::StatementEntry;

use crate::match_key::{bare, reference_key, symbol_key};

/// A message of many words must not become as many look-ups.
const MOST_KEYS: usize = 24;
const SYMBOL_LENGTH: usize = 10;

/// What may stand before a symbol, in capitals and with no accents, dots or spaces.
const VARIABLE: &[&str] = &[
    "VS",
    "VARS",
    "VARSYM",
    "VARSYMB",
    "VARSYMBOL",
    "VARIABILNISYMBOL",
    "VARIABILNYSYMBOL",
    "VARIABLESYMBOL",
];
const SPECIFIC: &[&str] = &["SS", "SPECSYMBOL", "SPECIFICKYSYMBOL"];
/// What may stand between that label and the digits.
const NUMBER_WORDS: &[&str] = &["C", "CISLO", "NO"];
const AFTER_LABEL: [char; 8] = [':', '/', ' ', '.', '=', '-', '#', '\u{a0}'];
/// What people put between the parts of one number.
const WITHIN_NUMBER: [char; 6] = [' ', '-', '/', '.', '_', '\u{a0}'];
const LIST_SEPARATORS: [&str; 6] = [",", ";", "+", "&", "a", "and"];

/// The fields of an entry in which a payer may say what it is for.
pub struct Texts<'a> {
    pub creditor_references: &'a [String],
    pub end_to_end_id: Option<&'a str>,
    pub payment_information_id: Option<&'a str>,
    pub message: Option<&'a str>,
    pub description: Option<&'a str>,
    /// Whether the source says that digits alone in those two ids are the symbols.
    pub has_symbols_as_ids: bool,
}

impl<'a> Texts<'a> {
    pub fn of(entry: &'a StatementEntry, has_symbols_as_ids: bool) -> Self {
        Self {
            creditor_references: &entry.creditor_references,
            end_to_end_id: entry.references.end_to_end_id.as_deref(),
            payment_information_id: entry.references.payment_information_id.as_deref(),
            message: entry.message.as_deref(),
            description: entry.description.as_deref(),
            has_symbols_as_ids,
        }
    }
}

/// What an entry says that it is for.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remittance {
    pub variable_symbol: Option<String>,
    pub specific_symbol: Option<String>,
    /// The keys of the payments that it may settle.
    pub keys: Vec<String>,
    /// The keys of further symbols that it lists, which count only if it equals all their sums.
    pub listed_keys: Vec<String>,
    /// The keys of payments that its message only suggests, for a person to look at.
    pub suggested_keys: Vec<String>,
}

impl Remittance {
    pub fn of(account: &Account, entry: &Texts<'_>) -> Self {
        let end_to_end_id = entry.end_to_end_id;
        let as_symbol = |id| unlabelled(id).filter(|_| entry.has_symbols_as_ids);
        let mut variable_symbols = symbols(entry, VARIABLE);
        let has_symbol = !variable_symbols.is_empty();
        variable_symbols.extend(as_symbol(end_to_end_id).filter(|_| !has_symbol));
        let specific_symbol = symbols(entry, SPECIFIC).into_iter().next();

        let by_symbol = |symbol: &str| symbol_key(account, symbol);
        let by_reference = |reference: &str| reference_key(account, reference);
        let structured = entry.creditor_references.iter().map(String::as_str);
        let mut keys: Vec<String> = variable_symbols
            .iter()
            .filter_map(|it| by_symbol(it))
            .collect();
        keys.extend(
            end_to_end_id
                .into_iter()
                .chain(structured)
                .filter_map(by_reference),
        );

        let message = entry.message.unwrap_or_default();
        let generated = Number::all_in(message).filter(Number::is_generated_symbol);
        let words = [message].into_iter().chain(message.split_whitespace());
        let in_message = generated
            .filter_map(|number| by_symbol(number.digits))
            .chain(words.filter_map(by_reference));
        // The words of a message count only where the payer gave no symbol. A reference of digits
        // alone may as well be a bank's own number.
        let suggested_keys = if has_symbol {
            distinct(in_message)
        } else {
            keys.extend(in_message);
            let readings = Number::all_in(message).flat_map(|number| number.readings());
            distinct(readings.filter_map(|digits| by_symbol(&digits)))
        };
        let listed = listed_symbols(message)
            .into_iter()
            .filter_map(|it| by_symbol(&it));
        Self {
            listed_keys: distinct(listed.filter(|key| !keys.contains(key))),
            keys: distinct(keys.into_iter()),
            suggested_keys,
            variable_symbol: variable_symbols.into_iter().next(),
            specific_symbol: specific_symbol.or_else(|| as_symbol(entry.payment_information_id)),
        }
    }
}

/// The structured field is the payer's own word. Texts count only where that is empty.
fn symbols(entry: &Texts<'_>, labels: &[&str]) -> Vec<String> {
    let labelled = |texts: &mut dyn Iterator<Item = &str>| {
        let numbers = texts.flat_map(Number::all_in);
        Some(distinct(
            numbers.filter_map(|number| number.labelled(labels)),
        ))
        .filter(|found| !found.is_empty())
    };
    let texts = [entry.end_to_end_id, entry.message, entry.description];
    labelled(&mut entry.creditor_references.iter().map(String::as_str))
        .or_else(|| labelled(&mut texts.into_iter().flatten()))
        .unwrap_or_default()
}

/// Every symbol of a message, also in a list under one label, as in `VS 11, 12 a 13`.
fn listed_symbols(message: &str) -> Vec<String> {
    let (mut found, mut is_in_list) = (Vec::new(), false);
    for number in Number::all_in(message) {
        let separator = number.before.trim();
        let continues = is_in_list && LIST_SEPARATORS.contains(&separator);
        let is_listed = continues || number.is_generated_symbol();
        let symbol = number
            .labelled(VARIABLE)
            .or_else(|| number.whole().filter(|_| is_listed));
        is_in_list = symbol.is_some();
        found.extend(symbol);
    }
    found
}

/// A field that holds a symbol and nothing else.
fn unlabelled(field: Option<&str>) -> Option<String> {
    let is_symbol =
        |text: &&str| text.len() <= SYMBOL_LENGTH && text.bytes().all(|it| it.is_ascii_digit());
    field.filter(is_symbol).and_then(bare).map(str::to_owned)
}

/// A run of digits in a text.
struct Number<'a> {
    before: &'a str,
    digits: &'a str,
    after: &'a str,
}

impl<'a> Number<'a> {
    fn all_in(text: &'a str) -> impl Iterator<Item = Self> {
        let mut rest = text;
        std::iter::from_fn(move || {
            let (before, tail) = rest.split_at_checked(rest.find(|c: char| c.is_ascii_digit())?)?;
            let (digits, after) = tail.split_at_checked(leading_digits(tail).len())?;
            rest = after;
            Some(Self {
                before,
                digits,
                after,
            })
        })
    }

    /// The symbol, as in `VS:12`, `/VS/12`, `vs12`, `v.s. 12` or `var. symbol č. 12`.
    fn labelled(&self, labels: &[&str]) -> Option<String> {
        let before = self.before.trim_end_matches(AFTER_LABEL);
        let before: String = before.chars().map(plain_capital).collect();
        let mut words = before
            .rsplit(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .skip_while(|word| NUMBER_WORDS.contains(word));
        let last = words
            .next()
            .filter(|_| before.ends_with(char::is_alphabetic))?;
        let last_two = format!("{}{last}", words.next().unwrap_or_default());
        let is_labelled = labels.contains(&last) || labels.contains(&last_two.as_str());
        self.whole().filter(|_| is_labelled)
    }

    /// Its digits as a symbol, unless they are a part of a longer number.
    fn whole(&self) -> Option<String> {
        let is_whole = self.digits.len() <= SYMBOL_LENGTH && self.continuation().is_none();
        bare(self.digits).filter(|_| is_whole).map(str::to_owned)
    }

    /// The digits that may be the rest of it, as in `2026-00017`.
    fn continuation(&self) -> Option<&'a str> {
        // Our own SEPA code has the shop's message after `/VS/12` and a space.
        let is_closed = self.before.ends_with('/') && self.after.starts_with(' ');
        let next = leading_digits(self.after.trim_start_matches(WITHIN_NUMBER));
        Some(next).filter(|_| !next.is_empty() && !is_closed && self.digits.len() < SYMBOL_LENGTH)
    }

    /// One of ours needs no label: no other number in a message is likely to equal it.
    fn is_generated_symbol(&self) -> bool {
        self.digits.len() == SYMBOL_LENGTH && self.digits.starts_with('9')
    }

    /// The symbols that it might be, alone or with its continuation.
    fn readings(&self) -> impl Iterator<Item = String> + use<> {
        let joined = self
            .continuation()
            .map(|rest| format!("{}{rest}", self.digits));
        let readings = joined.into_iter().chain([self.digits.to_owned()]);
        readings.filter(|digits| digits.len() <= SYMBOL_LENGTH)
    }
}

/// Only the accents that the labels have are dropped.
const fn plain_capital(letter: char) -> char {
    match letter {
        'č' | 'Č' => 'C',
        'í' | 'Í' => 'I',
        'ý' | 'Ý' => 'Y',
        _ => letter.to_ascii_uppercase(),
    }
}

fn leading_digits(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_digit())
        .next()
        .unwrap_or_default()
}

fn distinct(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut kept = Vec::new();
    for item in items {
        if kept.len() < MOST_KEYS && !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
