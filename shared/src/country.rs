use crate::{Cause, typed};

/// ISO 3166-1 codes, and XK, which banks use for Kosovo.
const COUNTRIES: &[&str] = &[
    "AD", "AE", "AF", "AG", "AI", "AL", "AM", "AO", "AQ", "AR", "AS", "AT", "AU", "AW", "AX", "AZ",
    "BA", "BB", "BD", "BE", "BF", "BG", "BH", "BI", "BJ", "BL", "BM", "BN", "BO", "BQ", "BR", "BS",
    "BT", "BV", "BW", "BY", "BZ", "CA", "CC", "CD", "CF", "CG", "CH", "CI", "CK", "CL", "CM", "CN",
    "CO", "CR", "CU", "CV", "CW", "CX", "CY", "CZ", "DE", "DJ", "DK", "DM", "DO", "DZ", "EC", "EE",
    "EG", "EH", "ER", "ES", "ET", "FI", "FJ", "FK", "FM", "FO", "FR", "GA", "GB", "GD", "GE", "GF",
    "GG", "GH", "GI", "GL", "GM", "GN", "GP", "GQ", "GR", "GS", "GT", "GU", "GW", "GY", "HK", "HM",
    "HN", "HR", "HT", "HU", "ID", "IE", "IL", "IM", "IN", "IO", "IQ", "IR", "IS", "IT", "JE", "JM",
    "JO", "JP", "KE", "KG", "KH", "KI", "KM", "KN", "KP", "KR", "KW", "KY", "KZ", "LA", "LB", "LC",
    "LI", "LK", "LR", "LS", "LT", "LU", "LV", "LY", "MA", "MC", "MD", "ME", "MF", "MG", "MH", "MK",
    "ML", "MM", "MN", "MO", "MP", "MQ", "MR", "MS", "MT", "MU", "MV", "MW", "MX", "MY", "MZ", "NA",
    "NC", "NE", "NF", "NG", "NI", "NL", "NO", "NP", "NR", "NU", "NZ", "OM", "PA", "PE", "PF", "PG",
    "PH", "PK", "PL", "PM", "PN", "PR", "PS", "PT", "PW", "PY", "QA", "RE", "RO", "RS", "RU", "RW",
    "SA", "SB", "SC", "SD", "SE", "SG", "SH", "SI", "SJ", "SK", "SL", "SM", "SN", "SO", "SR", "SS",
    "ST", "SV", "SX", "SY", "SZ", "TC", "TD", "TF", "TG", "TH", "TJ", "TK", "TL", "TM", "TN", "TO",
    "TR", "TT", "TV", "TW", "TZ", "UA", "UG", "UM", "US", "UY", "UZ", "VA", "VC", "VE", "VG", "VI",
    "VN", "VU", "WF", "WS", "XK", "YE", "YT", "ZA", "ZM", "ZW",
];
const EEA: &[&str] = &[
    "AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU", "IE", "IS",
    "IT", "LI", "LT", "LU", "LV", "MT", "NL", "NO", "PL", "PT", "RO", "SE", "SI", "SK",
];
const SEPA_OUTSIDE_EEA: &[&str] = &[
    "AD", "AL", "CH", "GB", "GI", "MC", "MD", "ME", "MK", "RS", "SM", "VA",
];

/// France's territories that have its IBANs and are not in SEPA.
const FRENCH_OUTSIDE_SEPA: &[&str] = &["NC", "PF", "TF", "WF"];
/// Countries and territories whose banks may have each other's IBANs.
const SHARING_IBANS: &[&[&str]] = &[
    &[
        "FR", "BL", "GF", "GP", "MC", "MF", "MQ", "NC", "PF", "PM", "RE", "TF", "WF", "YT",
    ],
    &["GB", "GG", "IM", "JE"],
    &["FI", "AX"],
];

/// A two-letter country code. Stored payments name these, so none ever leaves `COUNTRIES`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Country(&'static str);

impl Country {
    pub const CZ: Self = Self("CZ");

    pub fn parse(input: &str) -> Result<Self, Cause> {
        let code = typed::compact(input);
        let found = Self::all().find(|each| each.0 == code);
        found.ok_or(Cause::CountryUnknown)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        COUNTRIES.iter().copied().map(Self)
    }

    pub const fn as_str(self) -> &'static str {
        self.0
    }

    pub fn in_eea(self) -> bool {
        self.is_among(EEA)
    }

    pub fn in_sepa(self) -> bool {
        self.in_eea() || self.is_among(SEPA_OUTSIDE_EEA)
    }

    pub fn is_french_outside_sepa(self) -> bool {
        self.is_among(FRENCH_OUTSIDE_SEPA)
    }

    pub fn shares_ibans_with(self, other: Self) -> bool {
        let has_both = |group: &&[&str]| self.is_among(group) && other.is_among(group);
        self == other || SHARING_IBANS.iter().any(has_both)
    }

    fn is_among(self, codes: &[&str]) -> bool {
        codes.contains(&self.0)
    }
}
