//! Reads the body of a new payment (§2.9.2.5).

use jiff::civil::Date;
use rust_decimal::Decimal;
use serde_json::Value;

use super::fields::Fields;
use super::fields::Presence::{Mandatory, Optional};
use super::{Refusal, creditor};
use crate::bank::{
    Bank, Consent, Currency, ForeignCurrency, Instruction, ServiceLevel, is_symbol, parse_date,
};

const CURRENCY: &str = "amount.instructedAmount.currency";

pub fn read(bank: &Bank, consent: &Consent, body: &Value) -> Result<Instruction, Refusal> {
    // Misspelled as in this call's table of errors.
    let mut fields = Fields::new(body, "filed_invalid");
    let instruction = read_fields(bank, consent, &mut fields);
    fields.finish(instruction)
}

/// The limits of COBS.
pub fn largest_amount(level: ServiceLevel) -> Decimal {
    let hundredths = match level {
        ServiceLevel::Domestic => 100_000_000_000_000,
        ServiceLevel::Sepa => 99_999_999_999,
        ServiceLevel::ForeignInEea | ServiceLevel::ForeignOutsideEea => 99_999_999_999_999_999,
    };
    Decimal::new(hundredths, 2)
}

fn read_fields(bank: &Bank, consent: &Consent, fields: &mut Fields) -> Option<Instruction> {
    let level = creditor::service_level(fields);
    let is_domestic = level == ServiceLevel::Domestic;

    let id = fields.identifier(
        "paymentIdentification.instructionIdentification",
        Mandatory,
        35,
    );
    let end_to_end_id = (level == ServiceLevel::Sepa)
        .then(|| {
            fields.identifier(
                "paymentIdentification.endToEndIdentification",
                Mandatory,
                35,
            )
        })
        .flatten();
    let priority = fields.matching(
        "paymentTypeInformation.instructionPriority",
        Optional,
        "must be NORM, or HIGH in a domestic payment",
        |priority| priority == "NORM" || (priority == "HIGH" && is_domestic),
    );
    let money = fields.money(
        "amount.instructedAmount.value",
        CURRENCY,
        largest_amount(level),
        "AM11",
    );
    let needs_euros = level.is_foreign() && bank.settings.foreign_currency == ForeignCurrency::Eur;
    if needs_euros && money.is_some_and(|money| money.currency != Currency::Eur) {
        fields.refuse("AM11", CURRENCY, "a foreign payment must be in EUR");
    }
    let date = read_date(bank, fields);
    let charge_bearer = read_charge_bearer(fields, level);
    let debtor = fields.debtor(bank, consent, "AC10");
    let creditor = creditor::read(bank, fields, level);
    let message = fields.text("remittanceInformation.unstructured", Optional, 140);
    let symbols = is_domestic.then(|| read_symbols(fields)).flatten();

    let creditor = creditor?;
    Some(Instruction {
        id: id?.to_owned(),
        end_to_end_id: end_to_end_id.map(str::to_owned),
        service_level: level,
        money: money?,
        date: date?,
        express: priority == Some("HIGH"),
        debtor_account: debtor?.id.to_owned(),
        creditor_account: creditor.account.to_owned(),
        in_house_account: creditor.in_house.map(|account| account.id.to_owned()),
        creditor_name: creditor.name.map(str::to_owned),
        creditor_bic: creditor.bic.map(str::to_owned),
        charge_bearer: charge_bearer.map(str::to_owned),
        message: message.map(str::to_owned),
        symbols: symbols.unwrap_or_default(),
    })
}

fn read_date(bank: &Bank, fields: &mut Fields) -> Option<Date> {
    const PATH: &str = "requestedExecutionDate";
    let text = fields.string(PATH, Mandatory)?;
    let why = match parse_date(text) {
        None => "must be a date as YYYY-MM-DD",
        Some(date) if date < bank.today() => "the date has passed in Prague",
        Some(date) if date == bank.today() && bank.settings.refuse_today => {
            "today's cut-off time has passed"
        }
        date => return date,
    };
    fields.refuse("DT01", PATH, why);
    None
}

fn read_charge_bearer<'a>(fields: &mut Fields<'a>, level: ServiceLevel) -> Option<&'a str> {
    let bearer = fields.string("chargeBearer", Optional)?;
    let allowed: &[&str] = match level {
        ServiceLevel::Domestic | ServiceLevel::Sepa => &[],
        ServiceLevel::ForeignInEea => &["SHAR"],
        ServiceLevel::ForeignOutsideEea => &["SHAR", "DEBT", "CRED"],
    };
    if !allowed.contains(&bearer) {
        fields.refuse(
            "BE19",
            "chargeBearer",
            "not allowed in this kind of payment",
        );
    }
    Some(bearer)
}

fn read_symbols(fields: &mut Fields) -> Option<Vec<String>> {
    const PATH: &str = "remittanceInformation.structured.creditorReferenceInformation.reference";
    let symbols = parse_symbols(fields.value(PATH, Optional)?);
    if symbols.is_none() {
        let rule = "must be an array with VS:, KS: and SS: at most once, each with 1 to 10 digits";
        fields.invalid(PATH, rule);
    }
    symbols
}

fn parse_symbols(reference: &Value) -> Option<Vec<String>> {
    let mut unused = vec!["VS", "KS", "SS"];
    let parse = |symbol: &Value| {
        let symbol = symbol.as_str()?;
        let (kind, digits) = symbol.split_once(':')?;
        unused.remove(unused.iter().position(|unused| *unused == kind)?);
        is_symbol(digits).then(|| symbol.to_owned())
    };
    reference.as_array()?.iter().map(parse).collect()
}
