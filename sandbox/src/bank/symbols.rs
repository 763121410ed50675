//! The variable, constant and specific symbols of a Czech payment, each kept like `VS:123`.

pub fn is_symbol(digits: &str) -> bool {
    (1..=10).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit())
}

/// The digits of the symbol of this kind, such as `VS`.
pub fn find_symbol<'a>(symbols: &'a [String], kind: &str) -> Option<&'a str> {
    symbols
        .iter()
        .find_map(|symbol| symbol.strip_prefix(kind)?.strip_prefix(':'))
}
