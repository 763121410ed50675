//! A payment link. One is made with [`super::CreatePayment`].

use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::format::{self, Format};
use super::{Customer, Qr, request};
use crate::time::Timestamp;
use crate::{Amount, Currency, Date, Symbol, named};

request! {
    /// What the body of `POST /v1/links` has beside a payment's fields.
    pub struct LinkOptions {
        /// Whether everyone is led to one payment, and the link closes when that is paid. With an
        /// amount, it is an invoice, which a transfer with its symbol pays though nobody opened it.
        single_use: bool = format::flag(),
    }

    /// The body of `PATCH /v1/links/{id}`.
    pub struct ChangeLink {
        active: bool = format::flag(),
    }
    required [active]
}

named! {
    pub enum LinkStatus {
        Active = "active",
        Inactive = "inactive",
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]

pub struct Link {
    pub id: String,
    pub url: String,
    pub status: LinkStatus,
    pub single_use: bool,
    /// How many of its payments are executed or settled, and not reversed.
    pub times_paid: u32,
    pub reference: Option<String>,
    /// Null if the payer chooses it.
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
    /// An invoice's.
    pub variable_symbol: Option<Symbol>,
    /// The code for what is still due on an invoice. Null once that is paid or switched off.
    pub qr: Option<Qr>,
    /// The parts that an unpaid invoice has received.
    #[schemars(with = "Option<String>")]
    pub amount_received: Option<Decimal>,
    #[schemars(with = "Option<String>")]
    pub due_date: Option<Date>,
    /// Its due date has passed, and it can still be paid.
    #[serde(default)]
    pub overdue: bool,
    /// A transfer with an invoice's symbol has come, and waits for a person.
    #[serde(default)]
    pub under_review: bool,
    /// Null once the payer's data is erased.
    pub customer: Option<Customer>,
    /// The payment's fields that the link was made with, but for `customer`.
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub payment: Box<RawValue>,
    pub created_at: Timestamp,
}
