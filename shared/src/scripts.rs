//! Latin, Cyrillic and Greek letters in ASCII, one letter at a time.

/// Each letter with its accented, stroked and hooked forms.
const LATIN: &[(&str, &str)] = &[
    ("A", "ÀÁÂÃÄÅĀĂĄǍǞǠǺȀȂȦȺḀẠẢẤẦẨẪẬẮẰẲẴẶ"),
    ("a", "àáâãäåāăąǎǟǡǻȁȃȧḁẚạảấầẩẫậắằẳẵặ"),
    ("B", "ƁƂɃḂḄḆ"),
    ("b", "ƀƃḃḅḇ"),
    ("C", "ÇĆĈĊČƇȻḈ"),
    ("c", "çćĉċčƈȼḉ"),
    ("D", "ĎĐƊƋḊḌḎḐḒ"),
    ("d", "ďđƌȡḋḍḏḑḓ"),
    ("E", "ÈÉÊËĒĔĖĘĚȄȆȨɆḔḖḘḚḜẸẺẼẾỀỂỄỆ"),
    ("e", "èéêëēĕėęěȅȇȩɇḕḗḙḛḝẹẻẽếềểễệ"),
    ("F", "ƑḞ"),
    ("f", "ƒḟ"),
    ("G", "ĜĞĠĢƓǤǦǴḠ"),
    ("g", "ĝğġģǥǧǵḡ"),
    ("H", "ĤĦȞḢḤḦḨḪ"),
    ("h", "ĥħȟḣḥḧḩḫẖ"),
    ("I", "ÌÍÎÏĨĪĬĮİƗǏȈȊḬḮỈỊ"),
    ("i", "ìíîïĩīĭįǐȉȋḭḯỉị"),
    ("J", "ĴɈ"),
    ("j", "ĵǰɉ"),
    ("K", "ĶƘǨḰḲḴ"),
    ("k", "ķƙǩḱḳḵ"),
    ("L", "ĹĻĽĿŁȽḶḸḺḼ"),
    ("l", "ĺļľŀłƚȴḷḹḻḽ"),
    ("M", "ḾṀṂ"),
    ("m", "ḿṁṃ"),
    ("N", "ÑŃŅŇƝǸȠṄṆṈṊ"),
    ("n", "ñńņňƞǹȵṅṇṉṋ"),
    ("O", "ÒÓÔÕÖØŌŎŐƟƠǑǪǬǾȌȎȪȬȮȰṌṎṐṒỌỎỐỒỔỖỘỚỜỞỠỢ"),
    ("o", "òóôõöøōŏőơǒǫǭǿȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợ"),
    ("P", "ƤṔṖ"),
    ("p", "ƥṕṗ"),
    ("q", "ɋ"),
    ("R", "ŔŖŘȐȒɌṘṚṜṞ"),
    ("r", "ŕŗřȑȓɍṙṛṝṟ"),
    ("S", "ŚŜŞŠȘṠṢṤṦṨ"),
    ("s", "śŝşšșȿṡṣṥṧṩ"),
    ("T", "ŢŤŦƬƮȚȾṪṬṮṰ"),
    ("t", "ţťŧƫƭțȶṫṭṯṱẗ"),
    ("U", "ÙÚÛÜŨŪŬŮŰŲƯǓǕǗǙǛȔȖṲṴṶṸṺỤỦỨỪỬỮỰ"),
    ("u", "ùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự"),
    ("V", "ƲṼṾ"),
    ("v", "ṽṿ"),
    ("W", "ŴẀẂẄẆẈ"),
    ("w", "ŵẁẃẅẇẉẘ"),
    ("X", "ẊẌ"),
    ("x", "ẋẍ"),
    ("Y", "ÝŶŸƳȲɎẎỲỴỶỸỾ"),
    ("y", "ýÿŷƴȳɏẏẙỳỵỷỹỿ"),
    ("Z", "ŹŻŽƵȤẐẒẔ"),
    ("z", "źżžƶȥɀẑẓẕ"),
];

/// The letters that Ukrainian has follow its national system, except in that a letter reads the same
/// at the start of a word.
#[rustfmt::skip]
const CYRILLIC: &[(char, &str)] = &[
    ('а', "a"), ('б', "b"), ('в', "v"), ('г', "h"), ('д', "d"), ('е', "e"), ('ж', "zh"),
    ('з', "z"), ('и', "y"), ('й', "i"), ('к', "k"), ('л', "l"), ('м', "m"), ('н', "n"),
    ('о', "o"), ('п', "p"), ('р', "r"), ('с', "s"), ('т', "t"), ('у', "u"), ('ф', "f"),
    ('х', "kh"), ('ц', "ts"), ('ч', "ch"), ('ш', "sh"), ('щ', "shch"), ('ъ', ""), ('ы', "y"),
    ('ь', ""), ('э', "e"), ('ю', "iu"), ('я', "ia"), ('ѐ', "e"), ('ё', "e"), ('ђ', "dj"),
    ('ѓ', "gj"), ('є', "ie"), ('ѕ', "dz"), ('і', "i"), ('ї', "i"), ('ј', "j"), ('љ', "lj"),
    ('њ', "nj"), ('ћ', "c"), ('ќ', "kj"), ('ѝ', "i"), ('ў', "u"), ('џ', "dz"), ('ґ', "g"),
];

/// By ELOT 743, without its rules for pairs of letters.
#[rustfmt::skip]
const GREEK: &[(char, &str)] = &[
    ('ά', "a"), ('έ', "e"), ('ή', "i"), ('ί', "i"), ('ΰ', "y"), ('α', "a"), ('β', "v"),
    ('γ', "g"), ('δ', "d"), ('ε', "e"), ('ζ', "z"), ('η', "i"), ('θ', "th"), ('ι', "i"),
    ('κ', "k"), ('λ', "l"), ('μ', "m"), ('ν', "n"), ('ξ', "x"), ('ο', "o"), ('π', "p"),
    ('ρ', "r"), ('ς', "s"), ('σ', "s"), ('τ', "t"), ('υ', "y"), ('φ', "f"), ('χ', "ch"),
    ('ψ', "ps"), ('ω', "o"), ('ϊ', "i"), ('ϋ', "y"), ('ό', "o"), ('ύ', "y"), ('ώ', "o"),
    ('ΐ', "i"),
];

/// A Latin letter without its accents. `None` for one that has none, and for any other character.
pub(crate) fn base_letter(letter: char) -> Option<&'static str> {
    if letter.is_ascii() {
        return None;
    }
    let (base, _) = LATIN.iter().find(|(_, forms)| forms.contains(letter))?;
    Some(base)
}

/// Spells a Cyrillic or a Greek letter.
pub(crate) fn in_latin(letter: char) -> Option<String> {
    let small = letter.to_lowercase().next()?;
    let (_, latin) = CYRILLIC.iter().chain(GREEK).find(|(it, _)| *it == small)?;
    let mut latin = (*latin).to_owned();
    if let Some(first) = latin.get_mut(..1).filter(|_| small != letter) {
        first.make_ascii_uppercase();
    }
    Some(latin)
}
