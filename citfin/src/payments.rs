//! Payment orders (§2.9.2.5 to §2.9.2.8).

use std::time::Duration;

use serde::{Deserialize, Serialize};
use shared::{Date, Order, SignInfo, Status};

use crate::order_body::order_body;
use crate::reply::Node;
use crate::signing::sign_info;
use crate::{Client, Error, Method, Money, Request, Secret, Transport};

/// The bank's name for an order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OrderId(pub String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OrderStatus {
    /// ACTC
    WaitingForSignature,
    /// PDNG
    Authorized,
    /// ACSP
    InProgress,
    /// ACSC
    Completed,
    /// RJCT
    Rejected,
    /// ACCR
    Cancelled,
    /// OTHR, or a code that the manual lacks.
    Other(String),
}

impl OrderStatus {
    pub fn from_code(code: &str) -> Self {
        match code.to_ascii_uppercase().as_str() {
            "ACTC" => Self::WaitingForSignature,
            "PDNG" => Self::Authorized,
            "ACSP" => Self::InProgress,
            "ACSC" => Self::Completed,
            "RJCT" => Self::Rejected,
            "ACCR" => Self::Cancelled,
            other => Self::Other(other.chars().take(16).collect()),
        }
    }

    pub fn code(&self) -> &str {
        match self {
            Self::WaitingForSignature => "ACTC",
            Self::Authorized => "PDNG",
            Self::InProgress => "ACSP",
            Self::Completed => "ACSC",
            Self::Rejected => "RJCT",
            Self::Cancelled => "ACCR",
            Self::Other(code) => code,
        }
    }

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
    /// DMCT, ESCT, XBCT, EXCT or NXCT.
    pub service_level: Option<String>,
    pub money: Option<Money>,
    pub execution_date: Option<Date>,
    pub status: Option<OrderStatus>,
    pub sign: SignInfo,
}

impl BankOrder {
    fn read(root: Node<'_>) -> Result<Self, Error> {
        let id = root.required(
            "paymentIdentification.transactionIdentification|transactionIdentification",
        )?;
        Ok(Self {
            id: OrderId(id),
            instruction_id: root.text("paymentIdentification.instructionIdentification"),
            service_level: root.code("paymentTypeInformation.serviceLevel.code"),
            money: root.money("amount.instructedAmount"),
            execution_date: root.day("requestedExecutionDate"),
            status: root
                .text("instructionStatus")
                .map(|code| OrderStatus::from_code(&code)),
            sign: sign_info(root),
        })
    }
}

impl<T: Transport> Client<'_, T> {
    /// §2.9.2.5. Sent once only: the bank has no idempotency, and no look-up by our id. See
    /// [`Error::may_have_acted`].
    pub async fn create_order(&self, token: &Secret, order: &Order) -> Result<BankOrder, Error> {
        let request = self
            .payments("create", Method::Post, token, &[])
            .json(&order_body(order));
        let reply = self
            .send_once(&request.within(Duration::from_secs(15)))
            .await?;
        BankOrder::read(reply.root())
    }

    /// §2.9.2.6
    pub async fn order_status(&self, token: &Secret, id: &OrderId) -> Result<OrderStatus, Error> {
        let request = self.payments("status", Method::Get, token, &[&id.0, "status"]);
        let reply = self.send_with_retries(&request).await?;
        Ok(OrderStatus::from_code(
            &reply.root().required("instructionStatus")?,
        ))
    }

    /// §2.9.2.7
    pub async fn order(&self, token: &Secret, id: &OrderId) -> Result<BankOrder, Error> {
        let request = self.payments("detail", Method::Get, token, &[&id.0]);
        BankOrder::read(self.send_with_retries(&request).await?.root())
    }

    /// §2.9.2.8. Works only until the order is signed. After a failure, ask for the status.
    pub async fn delete_order(&self, token: &Secret, id: &OrderId) -> Result<(), Error> {
        let request = self.payments("delete", Method::Delete, token, &[&id.0]);
        self.send_once(&request).await.map(drop)
    }

    pub(crate) fn payments(
        &self,
        operation: &'static str,
        method: Method,
        token: &Secret,
        path: &[&str],
    ) -> Request {
        let path = [&["api", "v1", "payments"], path].concat();
        self.request(operation, method, &path).bearer(token)
    }
}
