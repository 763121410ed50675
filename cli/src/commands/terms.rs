//! The options that a payment and a link have in common.

use shared::api::{
    AddressParams, CreatePayment, CreditorParams, CustomerParams, Request, SymbolParams,
};
use shared::{Canonical, Currency, Date};

use super::metadata::Metadata;
use crate::failure::Result;
use crate::typed;

#[derive(clap::Args)]
pub struct Terms {
    /// Such as 1245.44 or '1 245,44'
    #[arg(
        long,
        requires = "currency",
        required_unless_present = "collect",
        allow_negative_numbers = true
    )]
    amount: Option<String>,
    /// Such as CZK or EUR
    #[arg(long, value_name = "CODE", value_parser = typed::currency)]
    currency: Option<Currency>,
    /// Your own name for it, such as an order's number
    #[arg(long, value_name = "TEXT")]
    reference: Option<String>,
    /// The message for the recipient
    #[arg(long, value_name = "TEXT")]
    message: Option<String>,
    /// What the payer fills in: amount, creditor, message or symbols, with commas
    #[arg(long, value_name = "GROUP", value_delimiter = ',')]
    collect: Vec<String>,
    /// Where the payer goes afterwards
    #[arg(long, value_name = "URL")]
    return_url: Option<String>,
    /// Send a payer who has paid there without a press
    #[arg(long, requires = "return_url")]
    auto_return: bool,
    /// After this day it is overdue, and can still be paid
    #[arg(long, value_name = "DATE", value_parser = typed::day)]
    due_date: Option<Date>,
    /// Who is to pay, which helps to match their money
    #[arg(long, value_name = "NAME")]
    customer_name: Option<String>,
    /// Their e-mail address
    #[arg(long, value_name = "ADDRESS")]
    customer_email: Option<String>,
    /// How long the payer has, from 10s to 366d [default: 30m, or until 30 days after --due-date]
    #[arg(long, value_name = "TIME", value_parser = typed::seconds)]
    expires_in: Option<i64>,
    /// The payer's language: cs, sk or en
    #[arg(long)]
    locale: Option<String>,
    /// Whether a transfer from another bank is offered too, with a QR code [default: true]
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    transfer: Option<bool>,
    /// Offer that transfer before Citfin
    #[arg(long)]
    transfer_first: bool,
    /// How long such a transfer is waited for [default: 3d]
    #[arg(long, value_name = "TIME", value_parser = typed::seconds)]
    transfer_expires_in: Option<i64>,
    #[command(flatten)]
    metadata: Metadata,
    #[command(flatten)]
    order: Order,
    #[command(flatten)]
    creditor: Creditor,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Bank order")]
struct Order {
    /// Up to 10 digits
    #[arg(long, value_name = "DIGITS")]
    variable_symbol: Option<String>,
    /// Up to 10 digits
    #[arg(long, value_name = "DIGITS")]
    constant_symbol: Option<String>,
    /// Up to 10 digits
    #[arg(long, value_name = "DIGITS")]
    specific_symbol: Option<String>,
    /// The reference that travels with a SEPA payment
    #[arg(long, value_name = "TEXT")]
    end_to_end_id: Option<String>,
    /// domestic, sepa or foreign [default: from the currency and the account]
    #[arg(long)]
    kind: Option<String>,
    /// normal, or express for a domestic payment
    #[arg(long)]
    priority: Option<String>,
    /// Who bears a foreign payment's charges: SHAR, DEBT or CRED
    #[arg(long, value_name = "CODE")]
    charge_bearer: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Recipient, if it is not the merchant")]
struct Creditor {
    /// An IBAN, or the Czech form
    #[arg(long = "creditor-account")]
    account: Option<String>,
    /// Needed for SEPA and foreign payments
    #[arg(long = "creditor-name")]
    name: Option<String>,
    /// The recipient's bank
    #[arg(long = "creditor-bic")]
    bic: Option<String>,
    /// Part of the address
    #[arg(long = "creditor-street")]
    street: Option<String>,
    /// Part of the address
    #[arg(long = "creditor-building-number", value_name = "NUMBER")]
    building_number: Option<String>,
    /// Needed in any address
    #[arg(long = "creditor-town")]
    town: Option<String>,
    /// Part of the address
    #[arg(long = "creditor-post-code", value_name = "CODE")]
    post_code: Option<String>,
    /// Two letters. Needed in any address
    #[arg(long = "creditor-country", value_name = "CODE")]
    country: Option<String>,
}

impl Terms {
    pub fn request(self, execution_date: Option<Date>) -> Result<CreatePayment> {
        let amount = self
            .amount
            .zip(self.currency)
            .map(|(text, currency)| typed::amount(&text, currency));
        let (order, creditor) = (self.order, self.creditor);
        let address = AddressParams {
            street: creditor.street,
            building_number: creditor.building_number,
            town: creditor.town,
            post_code: creditor.post_code,
            country: creditor.country,
        };
        let creditor = CreditorParams {
            account: creditor.account,
            name: creditor.name,
            bic: creditor.bic,
            address: address.non_empty(),
        };
        let symbols = SymbolParams {
            variable: order.variable_symbol,
            constant: order.constant_symbol,
            specific: order.specific_symbol,
        };
        Ok(CreatePayment {
            collect: Some(self.collect).filter(|groups| !groups.is_empty()),
            kind: order.kind,
            amount: amount.transpose()?,
            currency: self.currency.as_ref().map(Currency::to_text),
            creditor: creditor.non_empty(),
            symbols: symbols.non_empty(),
            end_to_end_id: order.end_to_end_id,
            message: self.message,
            priority: order.priority,
            execution_date: execution_date.as_ref().map(Date::to_text),
            charge_bearer: order.charge_bearer,
            transfer_expires_in: self.transfer_expires_in,
            due_date: self.due_date,
            customer: CustomerParams {
                name: self.customer_name,
                email: self.customer_email,
            }
            .non_empty(),
            reference: self.reference,
            return_url: self.return_url,
            locale: self.locale,
            metadata: self.metadata.joined(),
            transfer: self.transfer,
            transfer_first: self.transfer_first.then_some(true),
            auto_return: self.auto_return.then_some(true),
            expires_in: self.expires_in,
        })
    }
}
