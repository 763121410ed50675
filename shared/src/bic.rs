use crate::{Cause, Country, typed};

/// A bank's ISO 9362 code, of 8 or 11 characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bic {
    text: String,
    country: Country,
}

impl Bic {
    pub fn parse(input: &str) -> Result<Self, Cause> {
        let compact = typed::compact(input);
        let text = match compact.split_once(':') {
            Some(("BIC" | "SWIFT" | "BIC/SWIFT" | "SWIFT/BIC", code)) => code.to_owned(),
            _ => compact,
        };
        if !matches!(text.len(), 8 | 11) || !text.bytes().all(|b| b.is_ascii_alphanumeric()) {
            return Err(Cause::BicFormat);
        }
        let country = text.get(4..6).and_then(|code| Country::parse(code).ok());
        let country = country.ok_or(Cause::BicFormat)?;
        Ok(Self { text, country })
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub const fn country(&self) -> Country {
        self.country
    }
}
