//! The three request bodies of §2.9.2.5.

use serde_json::{Value, json};
use shared::{Account, BankText, Creditor, Debtor, Order, Priority, Transfer, date};

use crate::reply::{number, pruned};

pub(crate) fn order_body(order: &Order) -> Value {
    let (amount, currency) = order.transfer.money();
    let own = OwnFields::of(&order.transfer);
    let address = own.creditor.and_then(|creditor| creditor.address.as_ref());
    pruned(json!({
        "paymentIdentification": {
            "instructionIdentification": order.instruction_id,
            "endToEndIdentification": text(own.end_to_end_id),
        },
        "paymentTypeInformation": {
            "instructionPriority": match own.priority {
                Priority::Normal => "NORM",
                Priority::Express => "HIGH",
            },
        },
        "amount": {
            "instructedAmount": { "value": number(amount), "currency": currency.as_str() },
        },
        "requestedExecutionDate": date::iso(order.execution_date),
        "chargeBearer": own.charge_bearer,
        "debtorAccount": debtor_account(&order.debtor),
        "creditorAccount": {
            "identification": { "iban": own.iban, "other": { "identification": own.other } },
            "currency": own.account_currency,
        },
        "creditorAgent": {
            "financialInstitutionIdentification": {
                "bic": own.creditor.map(|creditor| creditor.bic.as_str()),
            },
        },
        "creditor": {
            "name": own.creditor.map(|creditor| creditor.name.as_str()),
            "postalAddress": address.map(|address| json!({
                "streetName": text(address.street.as_ref()),
                "buildingNumber": text(address.building_number.as_ref()),
                "townName": address.town.as_str(),
                "postCode": text(address.post_code.as_ref()),
                "country": address.country.as_str(),
            })),
        },
        "remittanceInformation": {
            "unstructured": text(own.message),
            "structured": {
                "creditorReferenceInformation": {
                    "reference": Some(own.symbols).filter(|symbols| !symbols.is_empty()),
                },
            },
        },
    }))
}

pub(crate) fn debtor_account(debtor: &Debtor) -> Value {
    let identification = if debtor.is_iban {
        json!({ "iban": debtor.number })
    } else {
        json!({ "other": { "identification": debtor.number } })
    };
    json!({ "identification": identification, "currency": debtor.currency })
}

fn text(text: Option<&BankText>) -> Option<&str> {
    text.map(BankText::as_str)
}

/// The fields in which the kinds differ.
#[derive(Default)]
struct OwnFields<'a> {
    end_to_end_id: Option<&'a BankText>,
    priority: Priority,
    charge_bearer: Option<&'a str>,
    iban: Option<&'a str>,
    other: Option<&'a str>,
    account_currency: Option<&'a str>,
    creditor: Option<&'a Creditor>,
    message: Option<&'a BankText>,
    symbols: Vec<String>,
}

impl<'a> OwnFields<'a> {
    fn of(transfer: &'a Transfer) -> Self {
        match transfer {
            Transfer::Domestic(domestic) => Self {
                priority: domestic.priority,
                iban: domestic.account.iban().map(shared::Iban::as_str),
                other: domestic
                    .account
                    .iban()
                    .is_none()
                    .then_some(domestic.account.as_str()),
                account_currency: domestic.account_currency.map(shared::Currency::as_str),
                message: domestic.message.as_ref(),
                symbols: domestic.symbols.tagged(":"),
                ..Self::default()
            },
            Transfer::Sepa(sepa) => Self {
                end_to_end_id: Some(&sepa.end_to_end_id),
                iban: Some(sepa.account.as_str()),
                creditor: Some(&sepa.creditor),
                message: sepa.message.as_ref(),
                ..Self::default()
            },
            Transfer::Foreign(foreign) => Self {
                charge_bearer: Some(foreign.charge_bearer.as_str()),
                iban: foreign.account.iban().map(shared::Iban::as_str),
                // The manual makes both mandatory, so an IBAN comes with its national part.
                other: Some(match &foreign.account {
                    Account::Iban(iban) => iban.bban(),
                    Account::Other(number) => number,
                }),
                creditor: Some(&foreign.creditor),
                message: foreign.message.as_ref(),
                ..Self::default()
            },
        }
    }
}
