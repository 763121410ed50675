//! A payment link. One is made with [`super::CreatePayment`].

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::value::RawValue;

use super::format::{self, Format};
use super::request;
use crate::time::Timestamp;
use crate::{Amount, Currency, named};

request! {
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

#[derive(Debug, Serialize, JsonSchema)]
pub struct Link {
    pub id: String,
    pub url: String,
    pub status: LinkStatus,
    pub reference: Option<String>,
    /// Null if the payer chooses it.
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
    /// The fields that the link was made with.
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    pub payment: Box<RawValue>,
    pub created_at: Timestamp,
}
