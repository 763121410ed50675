//! A file reads the same however an editor or another system saved it.

use encoding_rs::{Encoding, ISO_8859_2, WINDOWS_1250, WINDOWS_1252};
use statements::{Cause, MAX_FILE_BYTES};
use unicode_normalization::UnicodeNormalization;

use crate::writers::{Movement, camt, every_format, gpc, movement};
use crate::{FIO, read, refusal};

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    let (bytes, _, is_lossy) = encoding.encode(text);
    assert!(!is_lossy);
    bytes.into_owned()
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut files = vec![encoded(text, WINDOWS_1250), encoded(text, ISO_8859_2)];
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.into_bytes());
    }
    files
}

fn layouts(text: &str) -> Vec<String> {
    let lines: Vec<&str> = text.lines().collect();
    let trimmed: Vec<&str> = text.lines().map(str::trim_end).collect();
    let mut files = vec![
        trimmed.join("\n"),
        format!("\n \n{text}\n\n"),
        format!("{text}\u{1a}"),
    ];
    for end in ["\n", "\r\n", "\r", "\r\r\n", "\n\n", "  \n"] {
        files.extend([
            lines.join(end),
            lines.join(end) + end,
            trimmed.join(end) + end,
        ]);
    }
    files
}

#[test]
fn no_encoding_or_layout_changes_the_entries() {
    let long = Movement {
        message: "Žluťoučký kůň úpěl ďábelské ódy. ".repeat(4),
        ..movement(2, -990)
    };
    for clean in every_format(FIO, &[movement(1, 12_550), long]) {
        let expected = read(&clean, FIO).unwrap();
        assert_eq!(expected.entries.len(), 2);
        for text in layouts(&clean) {
            for (index, file) in encodings(&text).iter().enumerate() {
                let reading = read(file, FIO).unwrap_or_else(|it| panic!("{it} {index} {text:?}"));
                assert_eq!(reading.plain(), expected.plain(), "{index} {text:?}");
                assert_eq!(reading.warnings, [], "{index} {text:?}");
            }
        }
    }
}

#[test]
fn line_numbers_are_those_of_an_editor() {
    for (clean, line) in every_format(FIO, &[movement(1, 100)]).iter().zip([2, 5, 4]) {
        for end in ["\n", "\r\n", "\r"] {
            let file = end.to_owned() + &clean.lines().collect::<Vec<_>>().join(end);
            assert_eq!(read(file, FIO).unwrap().entries[0].line, line + 1);
        }
    }
}

#[test]
fn a_declared_code_page_decides_where_the_bytes_cannot() {
    for (label, encoding, name) in [
        ("windows-1250", WINDOWS_1250, "Wąs"),
        ("ISO-8859-2", ISO_8859_2, "Božena"),
        ("ISO-8859-2", WINDOWS_1250, "Šárka"),
        ("US-ASCII", WINDOWS_1250, "Dvořák"),
        ("windows-1252", WINDOWS_1252, "Søren"),
    ] {
        let payer = Movement {
            name: name.to_owned(),
            message: String::new(),
            ..movement(1, 100)
        };
        let text = camt(FIO, &[payer]).replace("UTF-8", label);
        for file in [encoded(&text, encoding), text.into_bytes()] {
            assert_eq!(
                read(file, FIO).unwrap().only().debtor.name.as_deref(),
                Some(name)
            );
        }
    }
}

#[test]
fn a_lone_accented_name_is_read_as_windows_1250() {
    for name in ["MÍŠA", "TĚŠÍK", "plášť", "Kráľ"] {
        let payer = Movement {
            name: name.to_owned(),
            message: String::new(),
            ..movement(1, 100)
        };
        let text = gpc(FIO, false, &[payer]).replace("Čajovna U Žáby", "Cajovna U Zaby");
        let reading = read(encoded(&text, WINDOWS_1250), FIO).unwrap();
        assert_eq!(reading.only().debtor.name.as_deref(), Some(name));
    }
}

#[test]
fn an_accent_that_is_stored_apart_shifts_no_column() {
    let clean = gpc(FIO, false, &[movement(1, 100)]);
    let reading = read(clean.replace('Š', "S\u{30c}").replace('Č', "C\u{30c}"), FIO).unwrap();
    assert_eq!(reading.only().booking_date, Some(movement(1, 0).day));
    assert_eq!(reading.warnings, []);
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_a_code_page() {
    let text = camt(FIO, &[movement(1, 100)]);
    let (start, rest) = text.split_at(text.find("<Stmt>").unwrap());
    let file = [start.as_bytes(), b"\xe9", rest.as_bytes()].concat();
    assert_eq!(refusal(file, FIO), (4, Cause::DamagedText("UTF-8")));
}

#[test]
fn padding_with_nul_is_no_part_of_a_text() {
    let clean = gpc(FIO, false, &[movement(1, 100)]);
    assert_eq!(
        read(clean.replace("kůň  ", "kůň\0\0"), FIO),
        read(clean, FIO)
    );
}

#[test]
fn what_is_no_statement_is_refused_with_its_cause() {
    assert_eq!(refusal(" \r\n", FIO), (1, Cause::Empty));
    assert_eq!(refusal("\nDatum;Objem\n", FIO), (2, Cause::UnknownFormat));
    assert_eq!(
        refusal(b"%PDF-1.7\n\xe2\xe3", FIO),
        (1, Cause::UnknownFormat)
    );
    assert_eq!(
        refusal(vec![b' '; MAX_FILE_BYTES + 1], FIO),
        (1, Cause::TooLarge)
    );
    assert_eq!(
        refusal(b"\xff\xfe0\0\n\x007", FIO),
        (2, Cause::DamagedText("UTF-16"))
    );
    let text = camt(FIO, &[movement(1, 100)]).replace("UTF-8", "IBM852");
    assert_eq!(
        refusal(encoded(&text, WINDOWS_1250), FIO),
        (1, Cause::UnknownEncoding)
    );
}

#[test]
fn accents_that_are_stored_apart_read_as_composed_ones() {
    for clean in every_format(FIO, &[movement(1, 100)]) {
        assert_eq!(
            read(clean.nfd().collect::<String>(), FIO),
            read(&clean, FIO)
        );
    }
}
