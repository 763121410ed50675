//! An order once the bank has it.

use serde::{Deserialize, Serialize};

use crate::{Date, Money, SignInfo, Status};

/// The bank's name for an order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OrderId(pub String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OrderStatus {
    WaitingForSignature,
    Authorized,
    InProgress,
    Completed,
    Rejected,
    Cancelled,
    /// A code of the bank's whose meaning we do not know.
    Other(String),
}

impl OrderStatus {
    /// Our status for the bank's. An unknown code means nothing.
    pub const fn meaning(&self) -> Option<Status> {
        match self {
            Self::WaitingForSignature => Some(Status::Authorizing),
            Self::Authorized | Self::InProgress => Some(Status::Authorized),
            Self::Completed => Some(Status::Executed),
            Self::Rejected => Some(Status::Failed),
            Self::Cancelled => Some(Status::Cancelled),
            Self::Other(_) => None,
        }
    }
}

/// An order as the bank reports it. Only the id is required: with it the order can be followed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BankOrder {
    pub id: OrderId,
    pub instruction_id: Option<String>,
    /// The bank's code for the kind of transfer.
    pub service_level: Option<String>,
    pub money: Option<Money>,
    pub execution_date: Option<Date>,
    pub status: Option<OrderStatus>,
    pub sign: SignInfo,
}
