//! A payment link. One is made with [`super::CreatePayment`].

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::format::{self, Format};
use super::request;
use crate::time::Timestamp;
use crate::{Amount, Currency, named};

request! {
    /// What the body of `POST /v1/links` has beside a payment's fields.
    pub struct LinkOptions {
        /// Whether everyone is led to one payment, and the link closes when that is paid.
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
    /// The payment's fields that the link was made with.
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub payment: Box<RawValue>,
    pub created_at: Timestamp,
}
