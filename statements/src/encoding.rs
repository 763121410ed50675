//! From a file's bytes to its text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250};
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::lines::last_line;
use crate::{Cause, Error, MAX_FILE_BYTES};

/// A byte can become three in UTF-8, but no statement grows by a quarter. This bounds the memory.
const MAX_TEXT_BYTES: usize = MAX_FILE_BYTES / 4 * 5;
/// The detector weighs each byte in some twenty encodings, so it gets only so many.
const SAMPLE_BYTES: usize = 32_000;

/// Borrows UTF-8, and copies any other encoding once.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(Cause::TooLarge.at(1));
    }
    // The mark of UTF-32 would pass for that of UTF-16.
    if let [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] = bytes {
        return Err(Cause::UnknownEncoding.at(1));
    }
    let (encoding, mark_length) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None => (unmarked(bytes)?, 0),
    };
    let bytes = bytes.get(mark_length..).unwrap_or_default();
    let damaged = |name, before: &[u8]| Cause::DamagedText(name).at(last_line(before));
    if encoding == UTF_8 {
        return str::from_utf8(bytes)
            .map(Cow::Borrowed)
            .map_err(|error| damaged("UTF-8", bytes.get(..error.valid_up_to()).unwrap_or(bytes)));
    }
    let mut text = String::with_capacity((3 * bytes.len() + 4).min(MAX_TEXT_BYTES));
    let mut decoder = encoding.new_decoder_without_bom_handling();
    match decoder
        .decode_to_string_without_replacement(bytes, &mut text, true)
        .0
    {
        DecoderResult::InputEmpty => Ok(text.into()),
        DecoderResult::OutputFull => Err(Cause::TooLarge.at(1)),
        DecoderResult::Malformed(..) if [UTF_16LE, UTF_16BE].contains(&encoding) => {
            Err(damaged("UTF-16", text.as_bytes()))
        }
        DecoderResult::Malformed(..) => Err(damaged(encoding.name(), text.as_bytes())),
    }
}

/// An editor changes a file's encoding and leaves its declaration, so the bytes speak first.
fn unmarked(bytes: &[u8]) -> Result<&'static Encoding, Error> {
    let label = declared_label(bytes).unwrap_or_default();
    let declared = Encoding::for_label_no_replacement(label.as_bytes());
    Ok(match bytes {
        // Every format starts with an ASCII character, so a zero beside it shows the byte order.
        [1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, ..] => UTF_16BE,
        _ if is_meant_as_utf8(bytes, declared == Some(UTF_8)) => UTF_8,
        _ if label.is_empty() || label.eq_ignore_ascii_case("us-ascii") => code_page(bytes),
        _ => match declared.ok_or(Cause::UnknownEncoding.at(1))? {
            it if [UTF_8, UTF_16LE].contains(&it) => code_page(bytes),
            // ISO-8859-2 has only control codes here.
            it if it == ISO_8859_2 && bytes.iter().any(|byte| matches!(byte, 0x80..=0x9f)) => {
                WINDOWS_1250
            }
            it => it,
        },
    })
}

/// The encoding that an XML declaration names.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let start = bytes.trim_ascii_start();
    let start = String::from_utf8_lossy(start.get(..200).unwrap_or(start));
    match Reader::from_str(&start).read_event() {
        Ok(Event::Decl(declaration)) => Some(declaration.encoding()?.ok()?.into_owned()),
        _ => None,
    }
}

/// The detector takes all valid UTF-8 for UTF-8 and nothing else. That would misspell `MÍŠA` in a
/// code page, and let one damaged byte turn each letter of a UTF-8 file into two.
fn is_meant_as_utf8(bytes: &[u8], is_declared: bool) -> bool {
    if let Ok(text) = str::from_utf8(bytes) {
        let mut beyond_ascii = text.chars().filter(|it| !it.is_ascii());
        return is_declared || text.is_ascii() || !beyond_ascii.all(is_utf8_by_accident);
    }
    let (mut letters, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().matches(|it| matches!(it, 'À'..='ž')).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    letters >= faults
}

/// In both Czech code pages, an accented letter before š, ť or ž can be valid UTF-8. It then reads
/// as a character of no Latin alphabet.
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

/// Of Czech and Slovak letters, the two code pages differ only in š, ť, ž and ľ. A wrong choice can
/// therefore misspell a text, but never changes a number or a column.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    let accented = words.filter(|word| !word.is_ascii());
    let spaced = accented.flat_map(|word| word.iter().chain(b" "));
    let sample: Vec<u8> = spaced.take(SAMPLE_BYTES).copied().collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    match detector.guess(Some(b"cz"), Utf8Detection::Deny) {
        it if it == ISO_8859_2 => it,
        _ => WINDOWS_1250,
    }
}
