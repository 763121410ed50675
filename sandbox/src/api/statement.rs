//! How a ledger entry shows in the transactions (§2.9.1.5.1, §2.9.1.5.2).

use jiff::civil::Date;
use rust_decimal::Decimal;
use serde_json::{Number, Value, json};

use super::sparse::without_blanks;
use crate::bank::{
    CzechAccount, Details, Entry, Money, PRAGUE, Party, Product, SentAmountIn, Settings,
    SpecificSymbolIn, Spellings, SymbolsAs, find_symbol,
};

/// Without its sign, which [`indicator`] gives.
pub fn amount(money: Money) -> Value {
    json!({ "value": number(money.amount.abs()), "currency": money.currency })
}

pub fn indicator(money: Money) -> &'static str {
    if money.is_negative() { "DBIT" } else { "CRDT" }
}

pub fn line(entry: &Entry, settings: &Settings) -> Value {
    let spellings = settings.spellings;
    // From the list in COBS. Its examples give the code as a number.
    let code: u64 = match entry.details.product {
        Product::Transfer => 10_000_101_000,
        Product::Card(_) => 30_000_101_000,
        Product::Fee => 40_000_101_000,
    };
    let code = spellings.pick(json!(code.to_string()), json!(code));
    let date = json!({ "date": date(entry.date, spellings) });
    let mut line = without_blanks(json!({
        "entryReference": entry.reference.as_ref().filter(|_| settings.entry_references),
        "amount": amount(entry.money),
        "creditDebitIndicator": indicator(entry.money),
        "reversalIndicator": entry.reversal,
        "status": entry.status,
        "bookingDate": date,
        "valueDate": date,
        "bankTransactionCode": { "proprietary": { "code": code, "issuer": "CBA" } },
    }));
    line["entryDetails"]["transactionDetails"] = details(entry, settings);
    line
}

fn details(entry: &Entry, settings: &Settings) -> Value {
    let (details, spellings) = (&entry.details, settings.spellings);
    let (debtor, creditor) = (&details.debtor, &details.creditor);
    let card = match &details.product {
        Product::Card(card) => Some(card),
        Product::Transfer | Product::Fee => None,
    };
    let remittance = Remittance::of(details, settings);
    let identification = spellings.pick("Identification", "identification");
    let mut shown = without_blanks(json!({
        "additionalTransactionInformation": details.description,
        "amountDetails": details.instructed.map(|sent| amounts(sent, entry.money, settings.sent_amount_in)),
        "references": {
            spellings.pick("accountServiceReference", "accountServicerReference"): details.bank_reference,
            "clearingSystemReference": card.map(|card| &card.network),
            "chequeNumber": card.map(|card| &card.masked_number),
            "endToEndIdentification": remittance.end_to_end_id,
            "paymentInformationIdentification": card.map(|card| &card.sequence_number).or(remittance.payment_information.as_ref()),
            "mandateIdentification": details.mandate_id,
            "messageIdentification": details.instruction_id,
        },
        "relatedAgents": {
            "creditorAgent": agent(creditor, spellings),
            "debtorAgent": agent(debtor, spellings),
        },
        "relatedDates": { "acceptanceDateTime": date(entry.accepted_on, spellings) },
        "relatedParties": {
            "creditor": { "name": creditor.name },
            "creditorAccount": { "identification": account(creditor) },
            "debtor": { spellings.pick("Name", "name"): debtor.name },
            "debtorAccount": { identification: account(debtor) },
            "tradingParty": card.map(|card| json!({
                identification: card.merchant_id,
                "merchantCode": card.merchant_category,
                "name": card.merchant_name,
            })),
        },
        "remittanceInformation": { "unstructured": remittance.message },
    }));
    // With no symbol the structure stays, and is empty.
    shown["remittanceInformation"]["structured"] = without_blanks(
        json!({ "creditorReferenceInformation": { "reference": remittance.reference } }),
    );
    shown
}

/// The places that can carry the symbols.
struct Remittance {
    reference: Value,
    message: Option<String>,
    end_to_end_id: Option<String>,
    payment_information: Option<String>,
}

impl Remittance {
    fn of(details: &Details, settings: &Settings) -> Self {
        let mut shown = Self {
            reference: Value::Null,
            message: details.message.clone(),
            end_to_end_id: details.end_to_end_id.clone(),
            payment_information: None,
        };
        let mut symbols = details.symbols.clone();
        if settings.specific_symbol_in == SpecificSymbolIn::PaymentInformation {
            shown.payment_information = find_symbol(&symbols, "SS").map(str::to_owned);
            symbols.retain(|symbol| !symbol.starts_with("SS:"));
        }
        let symbol = |kind| find_symbol(&symbols, kind);
        match settings.symbols_as {
            _ if symbols.is_empty() => {}
            SymbolsAs::Array => shown.reference = json!(symbols),
            SymbolsAs::String => shown.reference = symbols.join(",").into(),
            SymbolsAs::Message => {
                let tagged = |kind| Some(format!("/{kind}/{}", symbol(kind)?));
                let symbols: String = ["VS", "SS", "KS"].into_iter().filter_map(tagged).collect();
                let whole = format!("{symbols} {}", shown.message.unwrap_or_default());
                shown.message = Some(whole.trim_end().chars().take(140).collect());
            }
            // Zeros stand for a missing symbol, as in the example of COBS.
            SymbolsAs::EndToEnd => {
                shown.end_to_end_id = Some(format!(
                    "VS{}/SS{}/KS{}",
                    symbol("VS").unwrap_or("0000000000"),
                    symbol("SS").unwrap_or("0000000000"),
                    symbol("KS").unwrap_or("0000"),
                ));
            }
        }
        shown
    }
}

fn amounts(sent: Money, booked: Money, place: SentAmountIn) -> Value {
    let (instructed, counter_value) = match place {
        SentAmountIn::Instructed => (sent, booked),
        SentAmountIn::CounterValue => (booked, sent),
    };
    let counter_value = (sent.currency != booked.currency).then(|| {
        json!({
            "amount": amount(counter_value),
            "currencyExchange": {
                "sourceCurrency": booked.currency,
                "targetCurrency": sent.currency,
                "exchangeRate": number(booked.currency.rate(sent.currency)),
            },
        })
    });
    json!({
        "instructedAmount": { "amount": amount(instructed) },
        "counterValueAmount": counter_value,
    })
}

fn account(party: &Party) -> Value {
    json!({ "iban": party.iban, "other": { "identification": party.number } })
}

fn agent(party: &Party, spellings: Spellings) -> Value {
    let czech = party.number.as_deref().and_then(CzechAccount::parse);
    json!({
        "financialInstitutionIdentification": {
            spellings.pick("Bic", "bic"): party.bic,
            "clearingSystemMemberIdentification": {
                "memberIdentification": czech.as_ref().map(CzechAccount::bank_code),
            },
        },
    })
}

/// The manual allows a date or a time. COBS shows midnight, with an offset in hours alone.
fn date(date: Date, spellings: Spellings) -> String {
    match (spellings, date.to_zoned_datetime(PRAGUE.clone())) {
        (Spellings::Cobs, Ok(midnight)) => format!("{date}T00:00:00.000{}", midnight.offset()),
        _ => date.to_string(),
    }
}

/// A JSON number with exactly these digits.
fn number(decimal: Decimal) -> Number {
    decimal
        .to_string()
        .parse()
        .expect("a decimal prints as a JSON number")
}
