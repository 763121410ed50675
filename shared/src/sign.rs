//! Getting an order signed by its payer.

use serde::{Deserialize, Serialize};
use url::Url;

use crate::OrderId;

/// Names one request for a signature. Older ones stay valid when a new one is made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SignId(pub String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SignState {
    Open,
    Done,
    Expired,
    Unknown(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignInfo {
    pub id: Option<SignId>,
    pub state: SignState,
}

/// Asks the bank where the payer signs an order.
#[derive(Clone, Copy, Debug)]
pub struct SignRequest<'a> {
    pub order: &'a OrderId,
    pub sign_id: &'a SignId,
    /// The bank hands this back when it returns the payer.
    pub state: &'a str,
}

/// The bank's answer to a [`SignRequest`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SignResponse {
    /// Send the payer here.
    Redirect(Url),
    /// The order is signed already.
    Done,
    /// Ask for a new [`SignId`].
    Expired,
}
