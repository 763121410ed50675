//! The keys under which a payment's money is looked for: an account, with a variable symbol or a
//! reference. Keys are stored, so their form stays.

use shared::{Account, Details, Money};

/// The one key under which a payment's money is expected.
pub fn of_payment(details: &Details) -> Option<String> {
    let (account, symbol) = (details.account.as_ref()?, details.variable_symbol.as_ref());
    let by_symbol = symbol.and_then(|symbol| symbol_key(account, symbol.as_str()));
    by_symbol.or_else(|| reference_key(account, details.end_to_end_id.as_ref()?.as_str()))
}

/// Leading zeros do not count, and a symbol of zeros alone is how banks write none.
pub fn bare(symbol: &str) -> Option<&str> {
    Some(symbol.trim_start_matches('0')).filter(|digits| !digits.is_empty())
}

/// The key under which a refund is looked for.
pub fn refund_key(money: &Money) -> String {
    format!("REFUND {} {}", money.amount.normalize(), money.currency.0)
}

/// The key under which the entries with an account on their other side are looked for.
pub fn party_key(account: &Account) -> String {
    format!("FROM {}", account.as_str())
}

/// The digits of a symbol's key.
pub fn symbol_in(key: &str) -> Option<&str> {
    Some(key.rsplit_once(" VS ")?.1)
}

/// A reference with a hyphen wherever anything parts two of its digits, if anything does. Its key
/// has no separators, so only this tells `FV-1-23` from `FV-12-3`.
pub fn grouping(reference: &str) -> Option<String> {
    let mut grouped = String::new();
    for word in reference.split(|it: char| !it.is_ascii_alphanumeric()) {
        let is_digit = |it: char| it.is_ascii_digit();
        if grouped.ends_with(is_digit) && word.starts_with(is_digit) {
            grouped.push('-');
        }
        grouped.push_str(word);
    }
    (grouped.contains('-') && grouped.len() <= 70).then(|| grouped.to_ascii_uppercase())
}

pub fn symbol_key(account: &Account, symbol: &str) -> Option<String> {
    Some(format!("{} VS {}", account.as_str(), bare(symbol)?))
}

pub fn reference_key(account: &Account, reference: &str) -> Option<String> {
    let letters: String = reference
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .collect();
    let letters = letters.to_ascii_uppercase();
    let is_usable = (1..=35).contains(&letters.len()) && letters != "NOTPROVIDED";
    is_usable.then(|| format!("{} REF {letters}", account.as_str()))
}
