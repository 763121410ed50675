use crate::{Cause, typed};

/// The base letter of each code point from U+00C0, or a dot where there is none.
const LATIN: &str = "\
AAAAAA.CEEEEIIII.NOOOOO.OUUUUY..aaaaaa.ceeeeiiii.nooooo.ouuuuy.yAaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGg\
GgGgHhHhIiIiIiIiI...JjKk.LlLlLlLlLlNnNnNn...OoOoOo..RrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZz.\
bBBb...Cc.DDd....FfG...IKkl..NnOOo..Pp.....tTtTUu.VYyZz......................AaIiOoUuUuUuUuUu.Aa\
Aa..GgGgKkOoOo..j...Gg..NnAa..OoAaAaEeEeIiIiOoOoRrRrUuUuSsTt..HhNd..ZzAaEeOoOoOoOoYylnt...ACcLTs\
z..B..EeJj.qRrYy";
/// The same from U+1E00, where most Vietnamese letters are.
const LATIN_ADDITIONAL: &str = "\
AaBbBbBbCcDdDdDdDdDdEeEeEeEeEeFfGgHhHhHhHhHhIiIiKkKkKkLlLlLlLlMmMmMmNnNnNnNnOoOoOoOoPpPpRrRrRrRr\
SsSsSsSsSsTtTtTtTtUuUuUuUuUuVvVvWwWwWwWwWwXxXxYyZzZzZzhtwya.....AaAaAaAaAaAaAaAaAaAaAaAaEeEeEeEe\
EeEeEeEeIiIiOoOoOoOoOoOoOoOoOoOoOoOoUuUuUuUuUuUuUuYyYyYyYy....Yy";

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
        if text.0.split('/').any(str::is_empty) {
            return Err(Cause::Slashes);
        }
        Ok(text)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Writes text in the bank's characters and those of `also`.
pub fn transliterate(input: &str, also: &str) -> Result<String, Cause> {
    let mut written = String::new();
    for c in typed::tidy(input).chars() {
        let plain = typed::plain(c);
        if plain.is_ascii_alphanumeric() || "/-?:().,'+ ".contains(plain) || also.contains(plain) {
            written.push(plain);
        } else {
            written.push_str(stand_in(plain).ok_or(Cause::Character(c))?);
        }
    }
    Ok(typed::tidy(&written))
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
        _ => return base_letter(c),
    })
}

fn base_letter(c: char) -> Option<&'static str> {
    let code = usize::try_from(u32::from(c)).ok()?;
    let (table, first) = if code < 0x1e00 {
        (LATIN, 0xc0)
    } else {
        (LATIN_ADDITIONAL, 0x1e00)
    };
    let index = code.checked_sub(first)?;
    table.get(index..=index).filter(|letter| *letter != ".")
}
