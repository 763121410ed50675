//! From a file's bytes to its text.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::lines::last_line;
use crate::{Cause, Error, MAX_FILE_BYTES};

/// The characters of the bytes from 0x80 up.
type CodePage = [char; 128];
include!(concat!(env!("OUT_DIR"), "/code_pages.rs"));

/// A byte can become three in UTF-8, but no statement grows by a quarter. This bounds the memory.
const MAX_TEXT_BYTES: usize = MAX_FILE_BYTES / 4 * 5;

/// Borrows UTF-8, and copies any other encoding once.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    match bytes {
        _ if bytes.len() > MAX_FILE_BYTES => Err(Cause::TooLarge.at(1)),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(Cause::UnknownEncoding.at(1)),
        [0xef, 0xbb, 0xbf, rest @ ..] => match utf8_prefix(rest) {
            text if text.len() == rest.len() => Ok(text.into()),
            text => Err(damaged("UTF-8", text)),
        },
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Every format starts with an ASCII character, so a zero beside it shows the byte order.
        [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => unmarked(bytes),
    }
}

/// An editor changes a file's encoding and leaves its declaration, so the bytes speak first.
fn unmarked(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let (text, declared) = (utf8_prefix(bytes), declared_encoding(bytes));
    if text.len() == bytes.len() {
        let mut beyond_ascii = text.chars().filter(|it| !it.is_ascii());
        if text.is_ascii() || declared == "utf8" || !beyond_ascii.all(is_utf8_by_accident) {
            return Ok(text.into());
        }
    } else if is_mostly_utf8(bytes) {
        return Err(damaged("UTF-8", text));
    }
    let code_page = match declared.as_str() {
        "" | "utf8" | "utf16" | "usascii" => likely_code_page(bytes),
        "windows1250" | "cp1250" => &WINDOWS_1250,
        "iso88592" | "latin2" if has_windows_bytes(bytes) => &WINDOWS_1250,
        "iso88592" | "latin2" => &ISO_8859_2,
        "windows1252" | "iso88591" | "latin1" => &WINDOWS_1252,
        _ => return Err(Cause::UnknownEncoding.at(1)),
    };
    let character = |byte: &u8| {
        let upper = byte.checked_sub(0x80).map(usize::from);
        let upper = upper.and_then(|index| code_page.get(index));
        upper.copied().unwrap_or(char::from(*byte))
    };
    collect(bytes.iter().map(character)).map(Cow::Owned)
}

/// Text in a code page has many bytes that are not UTF-8, and hardly a letter that is.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut letters, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().matches(|it| matches!(it, 'À'..='ž')).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    letters >= faults
}

fn utf8_prefix(bytes: &[u8]) -> &str {
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// The encoding in an XML declaration, in small letters and digits alone. Empty if there is none.
fn declared_encoding(bytes: &[u8]) -> String {
    let start = bytes.trim_ascii_start();
    let start = utf8_prefix(start.get(..200).unwrap_or(start));
    let Ok(Event::Decl(declaration)) = Reader::from_str(start).read_event() else {
        return String::new();
    };
    let label = declaration.encoding().and_then(Result::ok);
    let mut label = label.unwrap_or_default().to_ascii_lowercase();
    label.retain(|it| it.is_ascii_alphanumeric());
    label
}

/// In both Czech code pages, an accented letter before š, ť or ž can be valid UTF-8, as in `MÍŠA`
/// and `plášť`. It then reads as a character of no Latin alphabet.
fn is_utf8_by_accident(character: char) -> bool {
    const S_T_Z_WITH_CARON: &[u8] = b"\x8a\x8d\x8e\x9a\x9d\x9e\xa9\xab\xae\xb9\xbb\xbe";
    let mut buffer = [0; 4];
    match character.encode_utf8(&mut buffer).as_bytes() {
        [0xc8..=0xe1 | 0xe8..=0xef, rest @ ..] => {
            rest.iter().all(|byte| S_T_Z_WITH_CARON.contains(byte))
        }
        _ => false,
    }
}

/// ISO-8859-2 has only control codes here.
fn has_windows_bytes(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| matches!(byte, 0x80..=0x9f))
}

/// Of Czech and Slovak letters, the two code pages differ only in š, ť, ž and ľ. A wrong choice can
/// therefore misspell a text, but never changes a number or a column.
fn likely_code_page(bytes: &[u8]) -> &'static CodePage {
    let has_any = |wanted: &[u8]| bytes.iter().any(|byte| wanted.contains(byte));
    // 0xBE is ž in ISO-8859-2 and the Slovak ľ in windows-1250. Only Czech has ě, ř and ů.
    let has_czech_z = has_any(b"\xbe") && has_any(b"\xcc\xd8\xd9\xec\xf8\xf9");
    let has_iso_letters = has_any(b"\xa9\xab\xae\xb5\xb9\xbb") || has_czech_z;
    if has_iso_letters && !has_windows_bytes(bytes) {
        &ISO_8859_2
    } else {
        &WINDOWS_1250
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, Error> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    let text = collect(characters.clone().map_while(Result::ok))?;
    if !odd_byte.is_empty() || text.encode_utf16().count() < pairs.len() {
        return Err(damaged("UTF-16", &text));
    }
    Ok(text.into())
}

/// Measures first, because a string that grows by doubling would need twice the memory.
fn collect(characters: impl Iterator<Item = char> + Clone) -> Result<String, Error> {
    let length = characters.clone().map(char::len_utf8).sum();
    if length > MAX_TEXT_BYTES {
        return Err(Cause::TooLarge.at(1));
    }
    let mut text = String::with_capacity(length);
    text.extend(characters);
    Ok(text)
}

fn damaged(encoding: &'static str, text_before: &str) -> Error {
    Cause::DamagedText(encoding).at(last_line(text_before.as_bytes()))
}
