//! Payment orders (§2.9.2.5 to §2.9.2.8).

use std::time::Duration;

use shared::{BankOrder, Order, OrderId, OrderStatus, Secret};

use crate::order_body::order_body;
use crate::reply::Node;
use crate::signing::sign_info;
use crate::{Client, Error, Method, Request, Transport};

const STATUSES: [(&str, OrderStatus); 6] = [
    ("ACTC", OrderStatus::WaitingForSignature),
    ("PDNG", OrderStatus::Authorized),
    ("ACSP", OrderStatus::InProgress),
    ("ACSC", OrderStatus::Completed),
    ("RJCT", OrderStatus::Rejected),
    ("ACCR", OrderStatus::Cancelled),
];

/// OTHR, and any code that the manual lacks, is kept as text.
fn status_of(code: &str) -> OrderStatus {
    let code = code.to_ascii_uppercase();
    match STATUSES.into_iter().find(|(known, _)| *known == code) {
        Some((_, status)) => status,
        None => OrderStatus::Other(code.chars().take(16).collect()),
    }
}

/// The bank's own code for a status.
pub fn status_code(status: &OrderStatus) -> &str {
    if let OrderStatus::Other(code) = status {
        return code;
    }
    let found = STATUSES.into_iter().find(|(_, known)| known == status);
    found.map_or("", |(code, _)| code)
}

fn bank_order(root: Node<'_>) -> Result<BankOrder, Error> {
    let id =
        root.required("paymentIdentification.transactionIdentification|transactionIdentification")?;
    Ok(BankOrder {
        id: OrderId(id),
        instruction_id: root.text("paymentIdentification.instructionIdentification"),
        service_level: root.code("paymentTypeInformation.serviceLevel.code"),
        money: root.money("amount.instructedAmount"),
        execution_date: root.day("requestedExecutionDate"),
        status: root.text("instructionStatus").map(|code| status_of(&code)),
        sign: sign_info(root),
    })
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
        bank_order(reply.root())
    }

    /// §2.9.2.6
    pub async fn order_status(&self, token: &Secret, id: &OrderId) -> Result<OrderStatus, Error> {
        let request = self.payments("status", Method::Get, token, &[&id.0, "status"]);
        let reply = self.send_with_retries(&request).await?;
        Ok(status_of(&reply.root().required("instructionStatus")?))
    }

    /// §2.9.2.7
    pub async fn order(&self, token: &Secret, id: &OrderId) -> Result<BankOrder, Error> {
        let request = self.payments("detail", Method::Get, token, &[&id.0]);
        bank_order(self.send_with_retries(&request).await?.root())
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
