//! The groups of countries that decide the kind of a payment.

const EEA: &str = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT \
    RO SE SI SK";
const SEPA_OUTSIDE_EEA: &str = "AD AL CH GB GI MC MD ME MK RS SM VA";

fn lists(countries: &str, country: &str) -> bool {
    countries.split_whitespace().any(|code| code == country)
}

pub fn in_eea(country: &str) -> bool {
    lists(EEA, country)
}

pub fn in_sepa(country: &str) -> bool {
    in_eea(country) || lists(SEPA_OUTSIDE_EEA, country)
}

/// Some territories have their own code in a BIC, but use another country's IBANs.
pub fn bic_fits_iban(bic_country: &str, iban_country: &str) -> bool {
    let territories = match iban_country {
        "FI" => "AX",
        "FR" => "BL GF GP MF MQ NC PF PM RE TF WF YT",
        "GB" => "GG IM JE",
        _ => "",
    };
    bic_country == iban_country || lists(territories, bic_country)
}
