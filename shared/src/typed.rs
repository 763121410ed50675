//! What keyboards, PDFs and chat apps add to text, and how to take it out again.

/// Characters that take no room: direction marks, joiners, the soft hyphen, the byte-order mark.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}')
}

/// Takes out the marks that turn text round, so that it cannot disguise itself or its neighbours.
pub fn without_direction_marks(text: &str) -> String {
    let is_mark = |c: &char| matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().filter(|c| !is_mark(c)).collect()
}

/// The ASCII twin of a dash, a slash, an apostrophe or a full-width character.
pub(crate) fn plain(c: char) -> char {
    match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{2044}' | '\u{2215}' => '/',
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        _ => c,
    }
}

/// Drops invisible characters and outer spaces, and turns each run of spaces into one.
pub(crate) fn tidy(input: &str) -> String {
    let mut tidied = String::new();
    let mut gap = false;
    for c in input.chars().filter(|c| !is_invisible(*c)) {
        if c.is_whitespace() {
            gap = !tidied.is_empty();
        } else {
            if std::mem::take(&mut gap) {
                tidied.push(' ');
            }
            tidied.push(c);
        }
    }
    tidied
}

/// An identifier as it was meant: no spaces, plain dashes, capital ASCII letters.
pub(crate) fn compact(input: &str) -> String {
    input
        .chars()
        .filter(|c| !c.is_whitespace() && !is_invisible(*c))
        .map(|c| plain(c).to_ascii_uppercase())
        .collect()
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

/// Whether a spreadsheet would run a cell with this text.
pub fn is_formula(text: &str) -> bool {
    let is_skipped = |c: char| (c.is_whitespace() || c.is_control()) && !matches!(c, '\t' | '\r');
    text.trim_start_matches(is_skipped)
        .starts_with(['=', '+', '-', '@', '\t', '\r', '＝', '＋', '－', '＠'])
}
