//! The national part of an IBAN.

use Class::{Digits, Either, Letters};

#[derive(Clone, Copy)]
pub(crate) enum Class {
    Digits,
    Letters,
    Either,
}

impl Class {
    pub fn holds(self, byte: u8) -> bool {
        match self {
            Digits => byte.is_ascii_digit(),
            Letters => byte.is_ascii_uppercase(),
            Either => byte.is_ascii_alphanumeric(),
        }
    }
}

/// The class of each character in turn. `None` for a country that has no IBANs.
pub(crate) fn shape(country: &str) -> Option<Vec<Class>> {
    let (_, runs) = FORMATS.iter().find(|(code, _)| *code == country)?;
    let classes = runs
        .iter()
        .flat_map(|&(length, class)| std::iter::repeat_n(class, length));
    Some(classes.collect())
}

/// Each country of SWIFT's IBAN registry (release 101), with its runs of characters.
const FORMATS: &[(&str, &[(usize, Class)])] = &[
    ("AD", &[(8, Digits), (12, Either)]),
    ("AE", &[(19, Digits)]),
    ("AL", &[(8, Digits), (16, Either)]),
    ("AT", &[(16, Digits)]),
    ("AZ", &[(4, Letters), (20, Either)]),
    ("BA", &[(16, Digits)]),
    ("BE", &[(12, Digits)]),
    ("BG", &[(4, Letters), (6, Digits), (8, Either)]),
    ("BH", &[(4, Letters), (14, Either)]),
    ("BI", &[(23, Digits)]),
    ("BR", &[(23, Digits), (1, Letters), (1, Either)]),
    ("BY", &[(4, Either), (4, Digits), (16, Either)]),
    ("CH", &[(5, Digits), (12, Either)]),
    ("CR", &[(18, Digits)]),
    ("CY", &[(8, Digits), (16, Either)]),
    ("CZ", &[(20, Digits)]),
    ("DE", &[(18, Digits)]),
    ("DJ", &[(23, Digits)]),
    ("DK", &[(14, Digits)]),
    ("DO", &[(4, Either), (20, Digits)]),
    ("EE", &[(16, Digits)]),
    ("EG", &[(25, Digits)]),
    ("ES", &[(20, Digits)]),
    ("FI", &[(14, Digits)]),
    ("FK", &[(2, Letters), (12, Digits)]),
    ("FO", &[(14, Digits)]),
    ("FR", &[(10, Digits), (11, Either), (2, Digits)]),
    ("GB", &[(4, Letters), (14, Digits)]),
    ("GE", &[(2, Letters), (16, Digits)]),
    ("GI", &[(4, Letters), (15, Either)]),
    ("GL", &[(14, Digits)]),
    ("GR", &[(7, Digits), (16, Either)]),
    ("GT", &[(24, Either)]),
    ("HN", &[(4, Letters), (20, Digits)]),
    ("HR", &[(17, Digits)]),
    ("HU", &[(24, Digits)]),
    ("IE", &[(4, Letters), (14, Digits)]),
    ("IL", &[(19, Digits)]),
    ("IQ", &[(4, Letters), (15, Digits)]),
    ("IS", &[(22, Digits)]),
    ("IT", &[(1, Letters), (10, Digits), (12, Either)]),
    ("JO", &[(4, Letters), (4, Digits), (18, Either)]),
    ("KW", &[(4, Letters), (22, Either)]),
    ("KZ", &[(3, Digits), (13, Either)]),
    ("LB", &[(4, Digits), (20, Either)]),
    ("LC", &[(4, Letters), (24, Either)]),
    ("LI", &[(5, Digits), (12, Either)]),
    ("LT", &[(16, Digits)]),
    ("LU", &[(3, Digits), (13, Either)]),
    ("LV", &[(4, Letters), (13, Either)]),
    ("LY", &[(21, Digits)]),
    ("MC", &[(10, Digits), (11, Either), (2, Digits)]),
    ("MD", &[(20, Either)]),
    ("ME", &[(18, Digits)]),
    ("MK", &[(3, Digits), (10, Either), (2, Digits)]),
    ("MN", &[(16, Digits)]),
    ("MR", &[(23, Digits)]),
    ("MT", &[(4, Letters), (5, Digits), (18, Either)]),
    ("MU", &[(4, Letters), (19, Digits), (3, Letters)]),
    ("NI", &[(4, Letters), (20, Digits)]),
    ("NL", &[(4, Letters), (10, Digits)]),
    ("NO", &[(11, Digits)]),
    ("OM", &[(3, Digits), (16, Either)]),
    ("PK", &[(4, Letters), (16, Either)]),
    ("PL", &[(24, Digits)]),
    ("PS", &[(4, Letters), (21, Either)]),
    ("PT", &[(21, Digits)]),
    ("QA", &[(4, Letters), (21, Either)]),
    ("RO", &[(4, Letters), (16, Either)]),
    ("RS", &[(18, Digits)]),
    ("RU", &[(14, Digits), (15, Either)]),
    ("SA", &[(2, Digits), (18, Either)]),
    ("SC", &[(4, Letters), (20, Digits), (3, Letters)]),
    ("SD", &[(14, Digits)]),
    ("SE", &[(20, Digits)]),
    ("SI", &[(15, Digits)]),
    ("SK", &[(20, Digits)]),
    ("SM", &[(1, Letters), (10, Digits), (12, Either)]),
    ("SO", &[(19, Digits)]),
    ("ST", &[(21, Digits)]),
    ("SV", &[(4, Letters), (20, Digits)]),
    ("TL", &[(19, Digits)]),
    ("TN", &[(20, Digits)]),
    ("TR", &[(6, Digits), (16, Either)]),
    ("UA", &[(6, Digits), (19, Either)]),
    ("VA", &[(18, Digits)]),
    ("VG", &[(4, Letters), (16, Digits)]),
    ("XK", &[(16, Digits)]),
    ("YE", &[(4, Letters), (4, Digits), (18, Either)]),
];
