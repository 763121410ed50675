use crate::{Cause, Country, CzechAccount, bban, typed};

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
        let shape = bban::shape(code).ok_or(Cause::IbanCountry)?;
        if bban.len() != shape.len() {
            return Err(Cause::IbanLength(shape.len() + 4));
        }
        if !bban
            .bytes()
            .zip(shape)
            .all(|(byte, class)| class.holds(byte))
        {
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
            text: format!("CZ{}{bban}", check_digits("CZ", &bban)),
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
