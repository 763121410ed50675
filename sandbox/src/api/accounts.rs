//! The account list (§2.9.1.6).

use serde_json::{Value, json};

use super::{Call, access::authorize, gateway::Outcome};
use crate::bank::{Account, BANK_CODE, BIC, Bank, Scope};

pub fn list(bank: &mut Bank, call: &Call) -> Outcome {
    let consent = authorize(bank, call, Scope::Aisp)?;
    let accounts: Vec<_> = consent.accounts().map(describe).collect();
    Ok(Some(json!({ "accounts": accounts })))
}

fn describe(account: &Account) -> Value {
    let mut identification = json!({ "other": account.number });
    if let Some(iban) = account.iban {
        identification["iban"] = iban.into();
    }
    json!({
        "id": account.id,
        "identification": identification,
        "currency": account.currency,
        // The manual's spelling; COBS has `nameI18N`.
        "name18N": format!("Účet {}", account.currency.code()),
        "product18N": if account.iban.is_some() { "Běžný účet" } else { "Klientský účet" },
        "servicer": { "bankCode": BANK_CODE, "countryCode": "CZ", "bic": BIC },
    })
}
