//! Who is paid, and the kind of order that follows from how the request names them (§2.9.2.5).

use iban::{Iban, IbanLike};
use serde_json::Value;

use super::countries;
use super::fields::Fields;
use super::fields::Presence::{Mandatory, Optional};
use crate::bank::{Account, Bank, CzechAccount, ForeignIban, ServiceLevel, parse_iban};

const IBAN: &str = "creditorAccount.identification.iban";
const OTHER: &str = "creditorAccount.identification.other.identification";
const BIC: &str = "creditorAgent.financialInstitutionIdentification.bic";

pub struct Creditor<'a> {
    pub account: &'a str,
    pub in_house: Option<&'static Account>,
    pub name: Option<&'a str>,
    pub bic: Option<&'a str>,
}

/// A request does not name its kind. Of the manual's three tables, only the domestic one has no
/// `creditorAgent`, and only the foreign one has both `iban` and `other`.
pub fn service_level(fields: &Fields) -> ServiceLevel {
    let string = |path| fields.peek(path).and_then(Value::as_str);
    let currency = string("amount.instructedAmount.currency").unwrap_or("CZK");
    let iban_country = string(IBAN).and_then(|iban| iban.get(..2));
    let bic_country = string(BIC).and_then(|bic| bic.get(4..6));

    let is_czech = iban_country.is_none_or(|country| country == "CZ");
    let is_sepa = iban_country.is_some_and(countries::in_sepa);
    if currency == "CZK" && is_czech && fields.peek("creditorAgent").is_none() {
        ServiceLevel::Domestic
    } else if currency == "EUR" && is_sepa && fields.peek(OTHER).is_none() {
        ServiceLevel::Sepa
    } else if iban_country.or(bic_country).is_some_and(countries::in_eea) {
        ServiceLevel::ForeignInEea
    } else {
        ServiceLevel::ForeignOutsideEea
    }
}

pub fn read<'a>(bank: &Bank, fields: &mut Fields<'a>, level: ServiceLevel) -> Option<Creditor<'a>> {
    let needs_iban = level.is_foreign() && bank.settings.foreign_iban == ForeignIban::Mandatory;
    let iban_text = fields.string(IBAN, if needs_iban { Mandatory } else { Optional });
    let iban = iban_text.and_then(|text| read_iban(fields, text));
    let other_presence = match level {
        ServiceLevel::Domestic | ServiceLevel::Sepa if fields.peek(IBAN).is_some() => Optional,
        _ => Mandatory,
    };
    let other = fields.text(OTHER, other_presence, 34);

    let in_house = match (&iban, other) {
        (Some(iban), _) if iban.country_code() == "CZ" => {
            read_czech(bank, fields, IBAN, iban.bban())
        }
        (Some(iban), _) => bank.account_with_iban(iban.electronic_str()),
        (None, Some(other)) if level == ServiceLevel::Domestic => {
            read_czech(bank, fields, OTHER, other)
        }
        _ => None,
    };

    let (name, bic) = if level == ServiceLevel::Domestic {
        fields.capitals("creditorAccount.currency", Optional, 3);
        (None, None)
    } else {
        fields.text("creditor.postalAddress.streetName", Optional, 70);
        fields.text("creditor.postalAddress.buildingNumber", Optional, 16);
        fields.text("creditor.postalAddress.townName", Optional, 35);
        fields.text("creditor.postalAddress.postCode", Optional, 16);
        fields.capitals("creditor.postalAddress.country", Optional, 2);
        (
            fields.text("creditor.name", Mandatory, 70),
            read_bic(fields, iban.as_ref()),
        )
    };
    Some(Creditor {
        account: iban_text.or(other)?,
        in_house,
        name,
        bic,
    })
}

fn read_iban(fields: &mut Fields, text: &str) -> Option<Iban> {
    let iban = parse_iban(text);
    if iban.is_none() {
        fields.refuse("AC03", IBAN, "not a valid IBAN");
    }
    iban
}

/// Returns the account if this bank keeps it. Of another bank it knows only the code.
fn read_czech(
    bank: &Bank,
    fields: &mut Fields,
    path: &str,
    text: &str,
) -> Option<&'static Account> {
    let Some(number) = CzechAccount::parse(text) else {
        fields.refuse("AC03", path, "not a Czech account number");
        return None;
    };
    let account = bank.accounts().find(|account| account.has_number(text));
    if account.is_none() && !number.has_known_bank() {
        fields.refuse("RC10", path, "no bank has this code");
    } else if account.is_none() && number.is_of_this_bank() {
        fields.refuse("AC03", path, "this bank keeps no such account");
    }
    account
}

fn read_bic<'a>(fields: &mut Fields<'a>, iban: Option<&Iban>) -> Option<&'a str> {
    let bic = fields.string(BIC, Mandatory)?;
    // The pattern of COBS: [A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?
    let well_formed = matches!(bic.len(), 8 | 11)
        && bic.bytes().enumerate().all(|(index, byte)| match index {
            0..=5 => byte.is_ascii_uppercase(),
            6 => matches!(byte, b'A'..=b'Z' | b'2'..=b'9'),
            7 => matches!(byte, b'A'..=b'N' | b'P'..=b'Z' | b'0'..=b'9'),
            _ => matches!(byte, b'A'..=b'Z' | b'0'..=b'9'),
        });
    if !well_formed {
        fields.refuse("RC07", BIC, "not a valid BIC");
    } else if iban.is_some_and(|iban| !countries::bic_fits_iban(&bic[4..6], iban.country_code())) {
        fields.refuse("RC07", BIC, "the BIC is of another country than the IBAN");
    }
    Some(bic)
}
