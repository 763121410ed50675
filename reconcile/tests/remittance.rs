//! Which keys an entry's texts give, and which they only suggest.

use reconcile::remittance::{Remittance, Texts};
use shared::Account;

const EMPTY: Texts<'_> = Texts {
    creditor_references: &[],
    end_to_end_id: None,
    payment_information_id: None,
    message: None,
    description: None,
    has_symbols_as_ids: false,
};

fn read(texts: &Texts<'_>) -> Remittance {
    Remittance::of(&Account::unchecked("A"), texts)
}

fn of_message(message: &str) -> Remittance {
    read(&Texts {
        message: Some(message),
        ..EMPTY
    })
}

fn symbols(keys: &[String]) -> Vec<&str> {
    keys.iter()
        .filter_map(|it| it.strip_prefix("A VS "))
        .collect()
}

fn has(keys: &[String], key: &str) -> bool {
    keys.contains(&format!("A {key}"))
}

#[test]
fn a_labelled_symbol_settles_whatever_joins_it_and_whichever_date_follows() {
    for message in [
        "VS_1042",
        "platba_vs_1042_KS_308",
        "VS 1042 25.12.2026",
        "VS 1042 - 5. 1. 27",
        "VS 1042 25.12.",
        "VS 1042 2026-12-25",
        "/VS/1042 2 tickets",
    ] {
        assert_eq!(symbols(&of_message(message).keys), ["1042"], "{message}");
    }
}

#[test]
fn a_part_of_a_number_never_settles() {
    for message in [
        "VS 2026-00017",
        "VS 2026 00017",
        "VS_2026_00017",
        "VS 2026 17",
        "VS 2026 17.50",
        "VS 2026 17.10",
        "VS 2026.12.25.1",
        "VS 25.12.2026",
    ] {
        assert!(symbols(&of_message(message).keys).is_empty(), "{message}");
    }
}

#[test]
fn a_symbol_that_is_wrapped_at_the_end_of_a_line_is_whole() {
    let wrapped = |width: usize, first: &str, second: &str| {
        of_message(&format!("{first:ž>width$} {second}")).keys
    };
    for width in [35, 70, 71, 140] {
        assert_eq!(
            symbols(&wrapped(width, " VS 2026", "00017 díky")),
            ["202600017"]
        );
    }
    assert!(symbols(&wrapped(34, " VS 2026", "00017")).is_empty());
    assert_eq!(symbols(&wrapped(35, " VS 1042", "25.12.2026")), ["1042"]);
    assert_eq!(
        symbols(&wrapped(35, " VS 9123456789", "2 ks")),
        ["9123456789"]
    );
}

#[test]
fn our_own_symbol_needs_no_label_and_may_be_split_anywhere() {
    let (own, structured) = (Some("9123456789"), ["9123456789".to_owned()]);
    for texts in [
        Texts {
            message: Some("objednavka 91234 56789"),
            ..EMPTY
        },
        Texts {
            message: Some("VS 912345678 9"),
            ..EMPTY
        },
        Texts {
            message: Some("Díky"),
            description: own,
            ..EMPTY
        },
        Texts {
            end_to_end_id: own,
            ..EMPTY
        },
        Texts {
            creditor_references: &structured,
            ..EMPTY
        },
    ] {
        assert_eq!(symbols(&read(&texts).keys), ["9123456789"]);
    }
    assert_eq!(symbols(&of_message("/VS/9001 123456").keys), ["9001"]);
}

#[test]
fn a_bare_end_to_end_id_is_a_symbol_only_where_the_source_says_so() {
    let texts = |has_symbols_as_ids| Texts {
        end_to_end_id: Some("115"),
        message: Some("Order 116"),
        has_symbols_as_ids,
        ..EMPTY
    };
    let in_file = read(&texts(false));
    assert!(symbols(&in_file.keys).is_empty() && in_file.variable_symbol.is_none());
    assert_eq!(symbols(&in_file.suggested_keys), ["115", "116"]);
    assert!(has(&in_file.keys, "REF 115"));
    assert_eq!(symbols(&read(&texts(true)).keys), ["115"]);
}

#[test]
fn a_bare_structured_reference_suggests_a_symbol_unless_there_is_one() {
    let references = ["001042", "KS:308", "VS:7"].map(str::to_owned);
    let with = |creditor_references| {
        read(&Texts {
            creditor_references,
            ..EMPTY
        })
    };
    assert!(symbols(&with(&references[..2]).keys).is_empty());
    assert_eq!(with(&references[..2]).suggested_keys, ["A VS 1042"]);
    assert!(with(&references).suggested_keys.is_empty());
}

#[test]
fn a_reference_with_other_zeros_is_only_suggested() {
    for typed in [
        "TABOR-0007",
        "tabor 7",
        "TABOR-0000007",
        "Za TABOR-0007, díky",
    ] {
        let remittance = of_message(typed);
        assert!(has(&remittance.suggested_keys, "REF TABOR00007"), "{typed}");
        assert!(!has(&remittance.keys, "REF TABOR00007"), "{typed}");
    }
    let in_id = read(&Texts {
        end_to_end_id: Some("TABOR-0007"),
        ..EMPTY
    });
    assert!(has(&in_id.suggested_keys, "REF TABOR00007"));
}
