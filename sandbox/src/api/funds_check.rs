//! The funds check of a payment initiator (§2.9.2.4).

use serde_json::json;

use super::fields::Fields;
use super::fields::Need::{Mandatory, Optional};
use super::{Call, access::authorize, gateway::Outcome, instruction::largest_amount};
use crate::bank::{Bank, Scope, ServiceLevel};

/// §2.9.3.6.
const AUTHENTICATION_METHODS: [&str; 16] = [
    "NPIN", "PPSG", "PSWD", "SCRT", "SCNL", "SNCT", "CPSG", "ADDB", "BIOM", "CDHI", "CRYP", "CSCV",
    "PSVE", "CSEC", "ADDS", "TOKP",
];

pub fn check(bank: &mut Bank, call: &Call) -> Outcome {
    let consent = authorize(bank, call, Scope::Pisp)?;
    let body = call.json()?;
    let mut fields = Fields::new(&body, "field_invalid");

    let exchange_id = fields.identifier("exchangeIdentification", Mandatory, 18);
    let account = fields.debtor(&consent, "AC09");
    // This call's table has no AM11.
    let money = fields.money(
        "transactionDetails.totalAmount",
        "transactionDetails.currency",
        largest_amount(ServiceLevel::ForeignOutsideEea),
        "field_invalid",
    );
    check_card_fields(&mut fields);

    let (account, money) = fields.finish(account.zip(money))?;
    Ok(Some(json!({
        "responseIdentification": fastrand::u32(1..1_000_000_000),
        "exchangeIdentification": exchange_id,
        "response": if bank.covers(account, money) { "APPR" } else { "DECL" },
    })))
}

fn check_card_fields(fields: &mut Fields) {
    fields.matching(
        "authenticationMethod",
        Optional,
        "not a known method",
        |method| AUTHENTICATION_METHODS.contains(&method),
    );
    if fields.peek("card").is_some() {
        fields.string("card.maskedPAN", Mandatory);
    }
    if fields.peek("merchant").is_some() {
        fields.text("merchant.identification", Mandatory, 35);
        fields.text("merchant.shortName", Mandatory, 35);
        fields.text("merchant.commonName", Mandatory, 70);
        fields.text("merchant.address", Optional, 140);
        fields.capitals("merchant.countryCode", Optional, 2);
        fields.text("merchant.merchantCategoryCode", Mandatory, 4);
    }
}
