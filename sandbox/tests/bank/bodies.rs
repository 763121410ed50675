//! Valid request bodies, and the means to change them.

use jiff::{Timestamp, ToSpan, tz::TimeZone};
use serde_json::{Value, json};

pub const VALUE: &str = "amount.instructedAmount.value";
pub const CURRENCY: &str = "amount.instructedAmount.currency";
pub const DEBTOR: &str = "debtorAccount.identification.iban";
pub const IBAN: &str = "creditorAccount.identification.iban";
pub const OTHER: &str = "creditorAccount.identification.other.identification";
pub const BIC: &str = "creditorAgent.financialInstitutionIdentification.bic";
pub const MESSAGE: &str = "remittanceInformation.unstructured";
pub const SYMBOLS: &str = "remittanceInformation.structured.creditorReferenceInformation.reference";
pub const DATE: &str = "requestedExecutionDate";

pub const SINGLE: &str = "CZ7820600000001000000013";
pub const SHOP: &str = "CZ6508000000192000145399";
pub const POOR: &str = "CZ2920600000004000000017";

pub fn prague_date(days_from_now: i64) -> Value {
    let prague = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    (prague.to_datetime(Timestamp::now()).date() + days_from_now.days())
        .to_string()
        .into()
}

/// A JSON number with exactly these digits.
pub fn number(digits: &str) -> Value {
    serde_json::from_str(digits).unwrap()
}

/// `body` with the fields at these dotted paths replaced.
pub fn edit<const N: usize>(mut body: Value, changes: [(&str, Value); N]) -> Value {
    for (path, value) in changes {
        *path
            .split('.')
            .fold(&mut body, |parent, key| &mut parent[key]) = value;
    }
    body
}

pub fn domestic() -> Value {
    edit(
        json!({}),
        [
            (
                "paymentIdentification.instructionIdentification",
                json!("Order1042"),
            ),
            (VALUE, number("1245.44")),
            (CURRENCY, json!("CZK")),
            (DATE, prague_date(0)),
            (DEBTOR, json!(SINGLE)),
            (IBAN, json!("CZ0708000000001019382023")),
        ],
    )
}

pub fn sepa() -> Value {
    edit(
        domestic(),
        [
            (
                "paymentIdentification.endToEndIdentification",
                json!("NOTPROVIDED"),
            ),
            (CURRENCY, json!("EUR")),
            (IBAN, json!("DE89370400440532013000")),
            (BIC, json!("COBADEFFXXX")),
            ("creditor.name", json!("Beispiel GmbH")),
        ],
    )
}

pub fn within_eea() -> Value {
    edit(
        sepa(),
        [
            (CURRENCY, json!("USD")),
            (OTHER, json!("370400440532013000")),
        ],
    )
}

pub fn outside_eea() -> Value {
    edit(
        within_eea(),
        [
            (IBAN, Value::Null),
            (OTHER, json!("123456789")),
            (BIC, json!("CHASUS33")),
        ],
    )
}

pub fn funds_check(iban: &str, amount: &str) -> Value {
    json!({
        "exchangeIdentification": "Check1",
        "debtorAccount": { "identification": { "iban": iban } },
        "transactionDetails": { "totalAmount": number(amount), "currency": "CZK" },
    })
}
