//! The variable, specific and constant symbols, in the one spelling that every reader gives them.

use crate::value::significant;

const LABELS: [&str; 3] = ["VS", "SS", "KS"];
const SEPARATORS: [char; 5] = ['/', ':', ' ', ',', ';'];

/// Gives `VS:12` and the like. Banks disagree on leading zeros, so those are dropped.
pub(crate) fn references(variable: &str, specific: &str, constant: &str) -> Vec<String> {
    let symbols = LABELS.into_iter().zip([variable, specific, constant]);
    symbols
        .filter_map(|(label, digits)| reference(label, digits))
        .collect()
}

fn reference(label: &str, digits: &str) -> Option<String> {
    significant(digits).map(|digits| format!("{label}:{digits}"))
}

/// Reads a field that holds labelled symbols and nothing else, such as `VS:1SS:2`, `/VS/1/SS/2` or
/// the Slovak `?/VS1/SS/KS0308`.
pub(crate) fn labelled(field: &str) -> Option<Vec<String>> {
    let mut rest = field.trim_start_matches('?').trim_start_matches(SEPARATORS);
    let mut found = Vec::new();
    for _ in LABELS {
        let (label, tail) = rest.split_at_checked(2)?;
        let label = LABELS.iter().find(|it| it.eq_ignore_ascii_case(label))?;
        let tail = tail.trim_start_matches(SEPARATORS);
        let length = tail.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, tail) = tail.split_at_checked(length).filter(|_| length <= 10)?;
        found.extend(reference(label, digits));
        rest = tail.trim_start_matches(SEPARATORS);
        if rest.is_empty() {
            return Some(found);
        }
    }
    None
}
