use crate::{Cause, Country, CzechAccount, typed};

/// The BBAN of each country in SWIFT's IBAN registry (release 101), as runs of digits (n), capital
/// letters (a) or either (c).
const FORMATS: &str = "\
AD8n12c AE19n AL8n16c AT16n AZ4a20c BA16n BE12n BG4a6n8c BH4a14c BI23n BR23n1a1c BY4c4n16c \
CH5n12c CR18n CY8n16c CZ20n DE18n DJ23n DK14n DO4c20n EE16n EG25n ES20n FI14n FK2a12n FO14n \
FR10n11c2n GB4a14n GE2a16n GI4a15c GL14n GR7n16c GT24c HN4a20n HR17n HU24n IE4a14n IL19n IQ4a15n \
IS22n IT1a10n12c JO4a4n18c KW4a22c KZ3n13c LB4n20c LC4a24c LI5n12c LT16n LU3n13c LV4a13c LY21n \
MC10n11c2n MD20c ME18n MK3n10c2n MN16n MR23n MT4a5n18c MU4a19n3a NI4a20n NL4a10n NO11n OM3n16c \
PK4a16c PL24n PS4a21c PT21n QA4a21c RO4a16c RS18n RU14n15c SA2n18c SC4a20n3a SD14n SE20n SI15n \
SK20n SM1a10n12c SO19n ST21n SV4a20n TL19n TN20n TR6n16c UA6n19c VA18n VG4a16n XK16n YE4a4n18c";

/// An IBAN in its electronic form, with the right length, shape and check digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Iban {
    text: String,
    country: Country,
}

impl Iban {
    pub fn parse(input: &str) -> Result<Self, Cause> {
        let text = electronic(input);
        if !has_iban_head(&text) || !text.bytes().all(|b| b.is_ascii_alphanumeric()) {
            return Err(Cause::AccountFormat);
        }
        let (head, bban) = text.split_at_checked(4).ok_or(Cause::AccountFormat)?;
        let (code, check) = head.split_at_checked(2).ok_or(Cause::AccountFormat)?;
        let format = FORMATS.split(' ').find_map(|each| each.strip_prefix(code));
        let shape = expand(format.ok_or(Cause::IbanCountry)?);
        if bban.len() != shape.len() {
            return Err(Cause::IbanLength(shape.len() + 4));
        }
        let fits =
            |(byte, class): (u8, u8)| class == b'c' || byte.is_ascii_digit() == (class == b'n');
        if !bban.bytes().zip(shape).all(fits) {
            return Err(Cause::IbanFormat);
        }
        // Comparing the digits, rather than testing mod 97, also refuses the aliases 00, 01 and 99.
        if check != check_digits(code, bban) {
            return Err(Cause::IbanChecksum);
        }
        let country = Country::parse(code)?;
        if country == Country::CZ {
            CzechAccount::from_bban(bban)?;
        }
        Ok(Self { text, country })
    }

    /// Whether the input starts as an IBAN does, so that a slip in it is never taken for an
    /// account number of another form.
    pub(crate) fn is_meant(input: &str) -> bool {
        has_iban_head(&electronic(input))
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub const fn country(&self) -> Country {
        self.country
    }

    /// The national part.
    pub fn bban(&self) -> &str {
        self.text.get(4..).unwrap_or_default()
    }

    pub fn czech(&self) -> Option<CzechAccount> {
        let account = CzechAccount::from_bban(self.bban()).ok();
        account.filter(|_| self.country == Country::CZ)
    }

    /// The paper form, in groups of four.
    pub fn grouped(&self) -> String {
        let mut grouped = String::new();
        for (index, c) in self.text.chars().enumerate() {
            if index > 0 && index % 4 == 0 {
                grouped.push(' ');
            }
            grouped.push(c);
        }
        grouped
    }
}

impl From<&CzechAccount> for Iban {
    fn from(account: &CzechAccount) -> Self {
        let bban = account.bban();
        Self {
            text: ["CZ", &check_digits("CZ", &bban), &bban].concat(),
            country: Country::CZ,
        }
    }
}

fn electronic(input: &str) -> String {
    let compact = typed::compact(input);
    let unlabelled = compact.strip_prefix("IBAN").unwrap_or(&compact);
    let characters = unlabelled.trim_start_matches(':').chars();
    characters.filter(|c| !matches!(c, '-' | '.')).collect()
}

fn has_iban_head(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9', ..]
    )
}

/// Turns `2a3n` into `aannn`.
fn expand(format: &str) -> Vec<u8> {
    let mut shape = Vec::new();
    let mut count = 0;
    for byte in format.bytes() {
        if byte.is_ascii_digit() {
            count = count * 10 + usize::from(byte - b'0');
        } else {
            shape.resize(shape.len() + std::mem::take(&mut count), byte);
        }
    }
    shape
}

/// ISO 7064 MOD 97-10.
fn check_digits(country: &str, bban: &str) -> String {
    let characters = bban.chars().chain(country.chars()).chain(['0', '0']);
    let remainder = characters
        .filter_map(|c| c.to_digit(36))
        .fold(0, |sum, value| {
            (sum * if value < 10 { 10 } else { 100 } + value) % 97
        });
    format!("{:02}", 98 - remainder)
}
