use crate::{Cause, scripts, typed};

/// Text in the only characters that COBS allows: `a-z A-Z 0-9 / - ? : ( ) . , ' +` and space.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BankText(String);

impl BankText {
    /// Transliterates, and then checks the length. A letter is never dropped, and nothing is cut.
    pub fn parse(input: &str, max_length: usize) -> Result<Self, Cause> {
        let written = transliterate(input, "")?;
        if written.is_empty() {
            return Err(Cause::Required);
        }
        if written.len() > max_length {
            return Err(Cause::TooLong(max_length));
        }
        Ok(Self(written))
    }

    /// An identifier is text of 35 characters with no slash at either end and no double slash.
    pub fn identifier(input: &str) -> Result<Self, Cause> {
        let text = Self::parse(input, 35)?;
        if let Some(sign) = Self::lost_sign(input) {
            return Err(Cause::Character(sign));
        }
        if text.0.split('/').any(str::is_empty) {
            return Err(Cause::Slashes);
        }
        Ok(text)
    }

    /// The first emoji, arrow or other sign that the bank's text cannot have as it is.
    pub fn lost_sign(input: &str) -> Option<char> {
        typed::tidy(&decoded(input)).chars().find(|c| {
            let plain = typed::plain(*c);
            stand_in(plain).is_none() && spelt(plain).is_some()
        })
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Writes text in the bank's characters and those of `also`.
pub fn transliterate(input: &str, also: &str) -> Result<String, Cause> {
    let mut written = String::new();
    for c in typed::tidy(&decoded(input)).chars() {
        let plain = typed::plain(c);
        if plain.is_ascii_alphanumeric() || "/-?:().,'+ ".contains(plain) || also.contains(plain) {
            written.push(plain);
        } else if let Some(letters) = stand_in(plain).or_else(|| spelt(plain)) {
            written.push_str(letters);
        } else {
            written.push_str(&scripts::in_latin(plain).ok_or(Cause::Character(c))?);
        }
    }
    Ok(typed::tidy(&written))
}

/// A shop's database often holds text as HTML has it.
fn decoded(input: &str) -> String {
    let mut pieces = input.split('&');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let entity = piece
            .split_once(';')
            .and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (c, rest) = entity.unwrap_or(('&', piece));
        text.push(c);
        text.push_str(rest);
    }
    text
}

fn entity(name: &str) -> Option<char> {
    const ACCENTS: &[&str] = &[
        "acute", "caron", "cedil", "circ", "grave", "ring", "slash", "tilde", "uml",
    ];
    let code = match name.strip_prefix('#') {
        Some(code) => match code.strip_prefix(['x', 'X']) {
            Some(hex) => u32::from_str_radix(hex, 16).ok(),
            None => code.parse().ok(),
        },
        None => None,
    };
    Some(match name {
        "amp" => '&',
        "lt" => '<',
        "gt" => '>',
        "quot" | "apos" | "lsquo" | "rsquo" | "ldquo" | "rdquo" | "bdquo" => '\'',
        "nbsp" => ' ',
        "ndash" | "mdash" => '-',
        "hellip" => '…',
        "times" => '×',
        "euro" => '€',
        "szlig" => 'ß',
        _ if name.get(1..).is_some_and(|it| ACCENTS.contains(&it)) => name.chars().next()?,
        _ => char::from_u32(code?)?,
    })
}

/// A sign is no letter, so one with no spelling becomes a space.
fn spelt(c: char) -> Option<&'static str> {
    Some(match c {
        '¼' => " 1/4",
        '½' => " 1/2",
        '¾' => " 3/4",
        '⅓' => " 1/3",
        '⅔' => " 2/3",
        '±' => "+/-",
        '÷' => ":",
        '¥' => "JPY",
        '₴' => "UAH",
        '\u{2190}'..='\u{21ff}' | '\u{2794}'..='\u{27bf}' => "-",
        '\u{a1}'..='\u{bf}'
        | '\u{2016}'..='\u{2bff}'
        | '\u{2e00}'..='\u{2e7f}'
        | '\u{3001}'..='\u{3004}'
        | '\u{1f000}'..='\u{1faff}'
        | '\u{e0020}'..='\u{e007f}' => " ",
        _ => return None,
    })
}

fn stand_in(c: char) -> Option<&'static str> {
    Some(match c {
        // Combining marks: decomposed text gives the same letters as composed text.
        '\u{300}'..='\u{36f}' => "",
        'ß' => "ss",
        'ẞ' => "SS",
        'Æ' | 'Ǣ' | 'Ǽ' => "AE",
        'æ' | 'ǣ' | 'ǽ' => "ae",
        'Œ' => "OE",
        'œ' => "oe",
        'Þ' => "Th",
        'þ' => "th",
        'Ð' => "D",
        'ð' => "d",
        'Ĳ' => "IJ",
        'ĳ' => "ij",
        'Ŋ' => "N",
        'ŋ' => "n",
        'Ə' => "A",
        'ə' | 'ª' => "a",
        'º' | '°' => "o",
        'ı' => "i",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        '×' => "x",
        '²' => "2",
        '³' => "3",
        '&' => "+",
        '"' | '`' | '´' | 'ʼ' | 'ʻ' | '«' | '»' | '‹' | '›' | '\u{201a}'..='\u{201f}' => {
            "'"
        }
        '[' | '{' | '<' => "(",
        ']' | '}' | '>' => ")",
        '\\' | '|' => "/",
        '_' | '=' | '~' | '•' => "-",
        '!' | '*' | '·' | '^' => ".",
        '…' => "...",
        ';' => ",",
        '#' => " ",
        '№' => "No.",
        '§' => "par.",
        '%' => " pct",
        '@' => "(at)",
        '€' => "EUR",
        '£' => "GBP",
        '$' => "(dollar)",
        '©' => "(C)",
        '®' => "(R)",
        '™' => "(TM)",
        _ => return scripts::base_letter(c),
    })
}
