//! A payment as the merchant API and the webhooks show it. Fields may be added, never changed.

use serde::Serialize;
use serde_json::{Map, Value};
use shared::payer::FieldProblem;
use shared::{
    Cause, ChargeBearer, Draft, Failure, Field, FieldError, Iban, Kind, Locale, Priority, Status,
};

use super::page_url;
use super::record::{Happening, Payment};
use super::terms::Collect;
use crate::config::Config;
use crate::problem::field_problem;
use crate::time::rfc3339;

/// A detail that the payer fills in is null until there is an order.
#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Payment")
)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "independent facts on the wire"
)]
pub struct PaymentResource {
    pub id: String,
    /// The hosted page.
    pub url: String,
    pub status: Status,
    /// Rises with each change. Of two copies, trust the higher.
    pub version: u32,
    pub kind: Option<Kind>,
    pub amount: Option<String>,
    pub currency: Option<String>,
    pub reference: Option<String>,
    pub message: Option<String>,
    pub symbols: SymbolsResource,
    pub creditor: CreditorResource,
    pub end_to_end_id: Option<String>,
    pub priority: Priority,
    /// The date of the order, once there is one.
    pub execution_date: Option<String>,
    pub charge_bearer: Option<ChargeBearer>,
    pub collect: Vec<Collect>,
    pub return_url: Option<String>,
    pub locale: Locale,
    pub metadata: Map<String, Value>,
    pub created_at: String,
    pub updated_at: String,
    pub expires_at: String,
    /// The bank's name for the order.
    pub bank_order_id: Option<String>,
    /// Why the last attempt did not go through.
    pub last_error: Option<ErrorResource>,
    /// Unsigned orders that the bank may hold because its reply was lost. None is ever offered.
    pub orphan_orders: u32,
    /// A cancellation is waiting for the bank.
    pub cancel_requested: bool,
    /// The bank no longer shows us the order, so it may be paid whatever the status says.
    pub outcome_unknown: bool,
    /// Whether the payer may pay by transfer from another bank.
    pub transfer: bool,
    /// Whether a payer has chosen to.
    pub transfer_chosen: bool,
    /// Null unless the payment can be paid by scanning now.
    pub qr: Option<QrResource>,
    /// The credit that settled it.
    pub credit: Option<String>,
    /// The money came after the payment had failed, been cancelled or expired.
    pub late: bool,
    /// The bank took the money back after it had arrived.
    pub reversed: bool,
    /// The sum of the executed refunds.
    pub refunded_amount: Option<String>,
    /// What is left after all refunds that are done or under way. Null until the payment is paid.
    pub refundable_amount: Option<String>,
    /// On a refund, the payment that it pays back.
    pub refund_of: Option<String>,
    /// The link that it was made from.
    pub link: Option<String>,
    /// Doubts that did not stop the payment from being made.
    pub warnings: Vec<FieldProblem>,
    pub timeline: Vec<EntryResource>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Qr")
)]
pub struct QrResource {
    /// QR Platba for a domestic payment, and the EPC code for SEPA.
    pub payload: String,
    pub svg_url: String,
    pub png_url: String,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Symbols")
)]
pub struct SymbolsResource {
    pub variable: Option<String>,
    pub constant: Option<String>,
    pub specific: Option<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Creditor")
)]
pub struct CreditorResource {
    /// The Czech form for a Czech account, else the IBAN, else the number as it was given.
    pub account: Option<String>,
    pub iban: Option<String>,
    pub name: Option<String>,
    pub bic: Option<String>,
    pub address: Option<AddressResource>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Address")
)]
pub struct AddressResource {
    pub street: Option<String>,
    pub building_number: Option<String>,
    pub town: Option<String>,
    pub post_code: Option<String>,
    pub country: Option<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "LastError")
)]
pub struct ErrorResource {
    pub code: Failure,
    /// What the payer was told, in English.
    pub message: &'static str,
    pub field: Option<Field>,
    pub bank_code: Option<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "TimelineEntry")
)]
pub struct EntryResource {
    pub at: String,
    #[serde(rename = "type")]
    pub kind: Happening,
    pub detail: Option<String>,
}

impl Payment {
    pub fn resource(&self, config: &Config) -> PaymentResource {
        let (details, url) = (self.details(), page_url(config, &self.id));
        let text = |field| details.given(field).map(str::to_owned);
        let (creditor, warnings) = creditor(&details);
        let entries = self.timeline.iter().map(|entry| EntryResource {
            at: rfc3339(entry.at),
            kind: entry.what,
            detail: entry.detail.clone(),
        });
        PaymentResource {
            id: self.id.clone(),
            url: url.clone(),
            status: self.status,
            version: self.outbox.version(),
            kind: Kind::from_name(details.get(Field::Kind)),
            amount: text(Field::Amount),
            currency: text(Field::Currency),
            reference: self.terms.reference.clone(),
            message: text(Field::Message),
            symbols: SymbolsResource {
                variable: text(Field::VariableSymbol),
                constant: text(Field::ConstantSymbol),
                specific: text(Field::SpecificSymbol),
            },
            creditor,
            end_to_end_id: text(Field::EndToEndId),
            priority: Priority::from_name(details.get(Field::Priority)).unwrap_or_default(),
            execution_date: text(Field::ExecutionDate),
            charge_bearer: ChargeBearer::from_name(details.get(Field::ChargeBearer)),
            collect: self.terms.collect.clone(),
            return_url: self.terms.return_url.clone(),
            locale: self.terms.locale,
            metadata: self.terms.metadata.clone(),
            created_at: rfc3339(self.created_at),
            updated_at: rfc3339(self.updated_at),
            expires_at: rfc3339(self.expires_at),
            bank_order_id: self.order.as_ref().map(|order| order.id.0.clone()),
            last_error: self.last_error.as_ref().map(|error| ErrorResource {
                code: error.failure,
                message: error.failure.message(Locale::En),
                field: error.field,
                bank_code: error.bank_code.clone(),
            }),
            orphan_orders: self.orphan_orders,
            cancel_requested: self.cancel_requested,
            outcome_unknown: self.outcome_unknown,
            transfer: self.terms.transfer_lifetime.is_some(),
            transfer_chosen: self.transfer_chosen,
            qr: self.qr_payload(self.updated_at).map(|payload| QrResource {
                payload,
                svg_url: format!("{url}/qr.svg"),
                png_url: format!("{url}/qr.png"),
            }),
            credit: self
                .settlement
                .as_ref()
                .map(|settlement| settlement.credit.id.clone()),
            late: self
                .settlement
                .as_ref()
                .is_some_and(|settlement| settlement.late),
            reversed: self.is_reversed(),
            refunded_amount: self.refunded().map(|sum| sum.to_string()),
            refundable_amount: self.refundable().map(|sum| sum.to_string()),
            refund_of: self.terms.refund_of.clone(),
            link: self.terms.link.clone(),
            warnings,
            timeline: entries.collect(),
        }
    }
}

fn creditor(details: &Draft) -> (CreditorResource, Vec<FieldProblem>) {
    let text = |field| details.given(field).map(str::to_owned);
    let iban = Iban::parse(details.get(Field::Account)).ok();
    let czech = iban.as_ref().and_then(Iban::czech);
    let has_address = Field::ADDRESS
        .iter()
        .any(|field| details.given(*field).is_some());
    let unknown_bank = czech
        .as_ref()
        .filter(|czech| !czech.bank().listed)
        .map(|_| FieldError {
            field: Field::Account,
            cause: Cause::BankUnknown,
        });
    let creditor = CreditorResource {
        account: czech
            .map(|czech| czech.to_string())
            .or_else(|| text(Field::Account)),
        iban: iban.map(|iban| iban.as_str().to_owned()),
        name: text(Field::Name),
        bic: text(Field::Bic),
        address: has_address.then(|| AddressResource {
            street: text(Field::Street),
            building_number: text(Field::BuildingNumber),
            town: text(Field::Town),
            post_code: text(Field::PostCode),
            country: text(Field::Country),
        }),
    };
    (
        creditor,
        unknown_bank
            .map(|warning| field_problem(warning, Locale::En))
            .into_iter()
            .collect(),
    )
}
