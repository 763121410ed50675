//! The symbols and references of an entry, in all the spellings that banks and payers give them.

use serde::{Deserialize, Serialize};
use shared::statement::StatementEntry;
use shared::{Account, date};

use crate::match_key::{bare, grouping, reference_key, symbol_key};

/// A message of many words must not become as many look-ups.
const MOST_KEYS: usize = 24;
const SYMBOL_LENGTH: usize = 10;
/// Banks carry a message in lines of 35 characters or a multiple, and join them with a space. These
/// are the numbers of characters that may stand before such a space.
const LINE_ENDS: [usize; 7] = [35, 70, 71, 105, 106, 107, 140];
/// A shorter number in a message is as likely a count or a day as an order's.
const SHORTEST_MENTION: usize = 3;
/// A reference's number is tried with zeros up to this width, or to one more than was typed.
const PADDED_WIDTH: usize = 6;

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
const ANY_SYMBOL: &[&str] = &["VS", "SS", "KS"];
/// What may stand between that label and the digits.
const NUMBER_WORDS: &[&str] = &["C", "CISLO", "NO"];
const AFTER_LABEL: [char; 9] = [':', '/', ' ', '.', '=', '-', '_', '#', '\u{a0}'];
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
    /// The keys of payments that it only suggests, for a person to look at.
    pub suggested_keys: Vec<String>,
    /// The keys of the numbers in its message, which may contradict its symbol.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub mentioned_keys: Vec<String>,
    /// The [`grouping`] of each reference among its keys that has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub groupings: Vec<String>,
}

/// The keys of the symbols that the numbers in a text would be.
pub fn mentioned_keys(account: &Account, text: &str) -> Vec<String> {
    let numbers = Number::all_in(text).enumerate();
    // As in `12/2026`, it may be the end of a longer number.
    let own = numbers.filter(|(place, it)| *place == 0 || !["/", ".", "-"].contains(&it.before));
    let symbols = own.filter_map(|(_, it)| {
        let is_long = |digits: &String| digits.len() >= SHORTEST_MENTION;
        it.labelled(VARIABLE).or_else(|| it.whole().filter(is_long))
    });
    distinct(symbols.filter_map(|it| symbol_key(account, &it)))
}

impl Remittance {
    /// Whether any of its fields or texts has this key.
    pub fn mentions(&self, key: &String) -> bool {
        self.all_keys().any(|it| it == key)
    }

    pub fn all_keys(&self) -> impl Iterator<Item = &String> {
        let all = [
            &self.keys,
            &self.listed_keys,
            &self.suggested_keys,
            &self.mentioned_keys,
        ];
        all.into_iter().flatten()
    }

    /// Whether it lacks the symbol that `old` had or, if that had none, all its keys.
    pub fn has_lost_keys_of(&self, old: &Self) -> bool {
        let all = [&self.keys, &self.listed_keys, &self.suggested_keys];
        let count = if old.variable_symbol.is_some() {
            1
        } else {
            old.keys.len()
        };
        let mut keys = old.keys.iter().take(count);
        !old.keys.is_empty() && !keys.any(|key| all.iter().any(|it| it.contains(key)))
    }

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
        let references = end_to_end_id.into_iter().chain(structured);
        let mut keys: Vec<String> = variable_symbols
            .iter()
            .filter_map(|it| by_symbol(it))
            .collect();
        keys.extend(references.clone().filter_map(by_reference));

        let message = entry.message.unwrap_or_default();
        let (joined, description) = (
            unwrapped(message),
            unwrapped(entry.description.unwrap_or_default()),
        );
        // Czech banks copy the symbol into these fields, but a payer's own number stands there too.
        let bare_numbers = references
            .clone()
            .filter(|it| unlabelled(Some(it)).is_some());
        let generated = [joined.as_str(), &description]
            .into_iter()
            .chain(bare_numbers.clone())
            .flat_map(Number::all_in)
            .filter(Number::is_generated_symbol);
        let words = [message].into_iter().chain(message.split_whitespace());
        let in_texts = generated
            .filter_map(|number| by_symbol(number.digits))
            .chain(words.clone().filter_map(by_reference));
        let typed = words.clone().filter(|_| !has_symbol);
        let groupings = distinct(references.clone().chain(typed).filter_map(grouping));
        // The words of a message count only where the payer gave no symbol. A reference of digits
        // alone may as well be a bank's own number.
        let suggested_keys = if has_symbol {
            distinct(in_texts)
        } else {
            keys.extend(in_texts);
            let numbers = bare_numbers.chain([message]).flat_map(Number::all_in);
            let readings = numbers.flat_map(|number| number.readings());
            let paddings = references.chain(words).flat_map(other_paddings);
            let suggested = readings
                .filter_map(|digits| by_symbol(&digits))
                .chain(paddings.filter_map(|it| by_reference(&it)));
            distinct(suggested)
        };
        let listed = listed_symbols(&joined)
            .into_iter()
            .filter_map(|it| by_symbol(&it));
        Self {
            listed_keys: distinct(listed.filter(|key| !keys.contains(key))),
            keys: distinct(keys.into_iter()),
            suggested_keys,
            mentioned_keys: mentioned_keys(account, &joined),
            groupings,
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
    let lines = [entry.message, entry.description].map(|text| text.map(unwrapped));
    let texts = entry
        .end_to_end_id
        .into_iter()
        .chain(lines.iter().flatten().map(String::as_str));
    labelled(&mut entry.creditor_references.iter().map(String::as_str))
        .or_else(|| labelled(&mut texts.clone()))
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

/// The text without the spaces that the ends of lines have put into its symbols.
fn unwrapped(text: &str) -> String {
    let (mut joined, mut length, mut rest) = (String::new(), 0, text);
    let mut is_wrapped = false;
    for number in Number::all_in(text) {
        length += number.before.chars().count() + number.digits.len();
        joined.push_str(if is_wrapped { "" } else { number.before });
        joined.push_str(number.digits);
        is_wrapped = !is_wrapped && number.is_wrapped(LINE_ENDS.contains(&length));
        rest = number.after;
    }
    joined + rest
}

/// A reference such as `TABOR-0007` with more zeros before its last number, or fewer.
fn other_paddings(reference: &str) -> Vec<String> {
    let is_symbol = Number::all_in(reference).any(|it| it.has_label(ANY_SYMBOL));
    let is_named = reference.contains(|it: char| it.is_ascii_alphabetic());
    let is_short = reference.split_whitespace().nth(2).is_none();
    let last = Number::all_in(reference).last();
    let Some(last) =
        last.filter(|it| is_named && is_short && !is_symbol && it.digits.len() <= SYMBOL_LENGTH)
    else {
        return Vec::new();
    };
    let (typed, digits) = (last.digits.len(), last.digits.trim_start_matches('0'));
    let start = reference.get(..reference.len() - last.after.len() - typed);
    let widths = (digits.len().max(1)..=PADDED_WIDTH.max(typed + 1)).filter(|it| *it != typed);
    widths
        .filter_map(|width| Some(format!("{}{digits:0>width$}{}", start?, last.after)))
        .collect()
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
        self.whole().filter(|_| self.has_label(labels))
    }

    fn has_label(&self, labels: &[&str]) -> bool {
        let before = self.before.trim_end_matches(AFTER_LABEL);
        let before: String = before.chars().map(plain_capital).collect();
        let mut words = before
            .rsplit(|c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .skip_while(|word| NUMBER_WORDS.contains(word));
        let last = words.next().unwrap_or_default();
        let last_two = format!("{}{last}", words.next().unwrap_or_default());
        before.ends_with(char::is_alphabetic)
            && (labels.contains(&last) || labels.contains(&last_two.as_str()))
    }

    /// Its digits as a symbol, unless they are a part of a longer number.
    fn whole(&self) -> Option<String> {
        let is_whole = self.digits.len() <= SYMBOL_LENGTH && self.continuation().is_none();
        bare(self.digits).filter(|_| is_whole).map(str::to_owned)
    }

    /// The digits that may be the rest of it, as in `2026-00017`.
    fn continuation(&self) -> Option<&'a str> {
        let next = self.next_digits().filter(|_| !self.is_closed());
        next.filter(|_| self.digits.len() < SYMBOL_LENGTH)
    }

    /// The digits that follow with no word between, unless they start a date that stands apart.
    fn next_digits(&self) -> Option<&'a str> {
        let rest = self.after.trim_start_matches(WITHIN_NUMBER);
        let gap = self.after.strip_suffix(rest)?;
        let is_date = gap.contains(char::is_whitespace) && starts_with_date(rest);
        Some(leading_digits(rest)).filter(|digits| !digits.is_empty() && !is_date)
    }

    /// Our own SEPA code has the shop's message after `/VS/12` and a space.
    fn is_closed(&self) -> bool {
        self.before.ends_with('/') && self.after.starts_with(' ')
    }

    /// Whether it is the first part of a symbol that goes on after one space: at the end of a line,
    /// or wherever the two parts make one of ours.
    fn is_wrapped(&self, ends_line: bool) -> bool {
        let after_space = self.after.strip_prefix(' ').map(leading_digits);
        let Some(next) = self.next_digits().filter(|it| Some(*it) == after_space) else {
            return false;
        };
        let length = self.digits.len() + next.len();
        let is_generated = length == SYMBOL_LENGTH && self.digits.starts_with('9');
        if ends_line {
            is_generated || (length <= SYMBOL_LENGTH && self.has_label(VARIABLE))
        } else {
            is_generated && !self.is_closed()
        }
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

/// As in `25.12.2026`, `25. 12.` or `2026-12-25`.
fn starts_with_date(text: &str) -> bool {
    let mut parts = text.splitn(3, '.').map(str::trim_start);
    let mut is_up_to = |most: u8| {
        let part = parts.next().filter(|it| it.len() <= 2);
        part.and_then(|it| it.parse().ok())
            .is_some_and(|it| (1..=most).contains(&it))
    };
    let is_czech = is_up_to(31) && is_up_to(12) && parts.next().is_some();
    is_czech
        || text
            .get(..10)
            .is_some_and(|it| it.contains('-') && date::parse(it).is_ok())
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
