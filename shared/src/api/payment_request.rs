//! The requests that make a payment or a refund.

use serde_json::{Map, Value, json};

use super::format::{self, Format, described, detail, object, one_of, seconds, text};
use super::request;
use crate::time::{DAY, MINUTE, Millis};
use crate::{ChargeBearer, Date, Draft, Field, Kind, Locale, Priority, named};

pub const PAYMENT_LIFETIME: Millis = 30 * MINUTE;
pub const TRANSFER_LIFETIME: Millis = 3 * DAY;
pub const REFUND_LIFETIME: Millis = 7 * DAY;
/// For how many days after its due date a payment stays open by default.
pub const OVERDUE_DAYS: i64 = 30;

named! {
    /// A group of details that the payer fills in.
    pub enum Collect {
        Amount = "amount",
        Creditor = "creditor",
        Message = "message",
        Symbols = "symbols",
    }
}

request! {
    /// The body of `POST /v1/payments` and, without `execution_date`, of `POST /v1/links`.
    pub struct CreatePayment {
        /// What the payer fills in.
        collect: Vec<String> = format::strings(0, 10, one_of(Collect::NAMES)),
        /// By default it follows from the currency and the account.
        kind: String = one_of(Kind::NAMES),
        amount: String = format::amount(),
        currency: String = format::currency(),
        /// By default the merchant.
        creditor: CreditorParams = object::<CreditorParams>(),
        symbols: SymbolParams = object::<SymbolParams>(),
        end_to_end_id: String = detail(35),
        /// For the creditor. It is transliterated to the bank's characters.
        message: String = detail(140),
        /// Only a domestic payment can be express.
        priority: String = one_of(Priority::NAMES),
        /// By default the day of signing, in Prague.
        execution_date: String = format::string(|| json!({ "format": "date" })),
        /// For a foreign payment. SHAR inside the EEA.
        charge_bearer: String = one_of(ChargeBearer::NAMES),
        /// Seconds, once the payer chooses a transfer.
        transfer_expires_in: i64 = format::lifetime(TRANSFER_LIFETIME),
        /// After this day it is overdue, and can still be paid. At most a year ahead.
        due_date: Date = format::day(),
        /// Who is to pay. It helps to match their money, and is erased with the payer's data.
        customer: CustomerParams = object::<CustomerParams>(),
        /// The shop's own name for it. Lists can be searched by it.
        reference: String = text(255),
        return_url: String = format::url(),
        locale: String = one_of(Locale::NAMES),
        metadata: Map<String, Value> = format::metadata(),
        /// Whether the payer may pay by transfer from another bank.
        transfer: bool = described(format::flag(), || json!({ "type": "boolean", "default": true })),
        /// Whether the transfer is offered before Citfin.
        transfer_first: bool = format::flag(),
        /// Whether a payer who has paid is sent to `return_url` without a press.
        auto_return: bool = format::flag(),
        /// Seconds. With a `due_date` and without this, it expires 30 days after that day.
        expires_in: i64 = format::lifetime(PAYMENT_LIFETIME),
    }
    schema {
        "description": "`amount` and `currency` are required, unless `collect` names `amount`.",
        "examples": [{ "amount": "1245.44", "currency": "CZK", "reference": "order-1042" }],
    }

    pub struct CustomerParams {
        name: String = text(140),
        email: String = format::email(),
    }

    pub struct CreditorParams {
        account: String = format::account(),
        name: String = detail(70),
        bic: String = format::bic(),
        address: AddressParams = object::<AddressParams>(),
    }

    pub struct AddressParams {
        street: String = detail(70),
        building_number: String = detail(16),
        town: String = detail(35),
        post_code: String = detail(16),
        country: String = format::country(),
    }
    schema { "required": ["town", "country"] }

    pub struct SymbolParams {
        variable: String = symbol(),
        constant: String = symbol(),
        specific: String = symbol(),
    }

    /// The body of `POST /v1/payments/{id}/refunds`.
    pub struct CreateRefund {
        /// By default all that is left to refund.
        amount: String = format::amount(),
        /// That of the money that came. Required where that is not the payment's own.
        currency: String = format::currency(),
        /// What the bank did not tell of the payer, or the customer where the sender was not.
        creditor: RefundCreditorParams = object::<RefundCreditorParams>(),
        /// The id of an unexplained debit that has sent this money already.
        entry: String = format::any(),
        message: String = detail(140),
        /// The shop's own name for it. Lists can be searched by it.
        reference: String = text(255),
        return_url: String = format::url(),
        locale: String = one_of(Locale::NAMES),
        metadata: Map<String, Value> = format::metadata(),
        /// Seconds.
        expires_in: i64 = seconds(10, REFUND_LIFETIME),
    }

    /// The body of `POST /v1/refunds/{id}/mark-sent`.
    pub struct MarkSent {
        /// The id of the debit that has sent it, if that is on a statement already.
        entry: String = format::any(),
    }

    pub struct RefundCreditorParams {
        account: String = format::account(),
        /// The account that paid. It lets `account` be another one, which the journal records.
        in_place_of: String = format::string(|| json!({ "examples": ["160987123/0300"] })),
        name: String = detail(70),
        bic: String = format::bic(),
    }
}

fn symbol() -> impl Format<String> {
    format::digits(|| json!({ "pattern": "^[0-9]{1,10}$" }))
}

impl CreatePayment {
    /// The fields that are validated together with what the payer types.
    pub fn draft(&self) -> Draft {
        let body = json!(self);
        let text = |field: &Field| {
            let value = field.as_str().split('.').try_fold(&body, Value::get)?;
            Some((*field, value.as_str()?))
        };
        Field::ALL.iter().filter_map(text).collect()
    }
}
