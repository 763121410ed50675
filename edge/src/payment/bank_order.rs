//! A payment's order in the bank's own words, for a merchant or an operator who is looking into it.

use shared::api::{self, ErrorCode};

use super::record::Payment;
use crate::bank::{CallError, status_code};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::RecordHandle;

impl<P: Platform> RecordHandle<P, Payment> {
    /// The payer's tokens are erased with the bank's last word, so it works only until then.
    pub(super) async fn bank_order(&self) -> Result<api::BankOrder, Problem> {
        let _lock = self.lock_and_recover().await?;
        let absent = |detail| Problem::new(ErrorCode::NoBankOrder, detail);
        let (id, session) = self
            .live_order()
            .ok_or_else(|| absent("No order of this payment is under way at the bank."))?;
        let not_shown =
            || absent("The bank does not show this order. It may show only unsigned ones.");
        let order = match self.consent(session).order(&id).await {
            Ok(order) => order,
            Err(CallError::Internal(problem)) => return Err(problem),
            Err(error) => return Err(error.outage().unwrap_or_else(not_shown)),
        };
        Ok(api::BankOrder {
            id: order.id.0,
            instruction_id: order.instruction_id,
            service_level: order.service_level,
            amount: order.money.as_ref().map(|money| money.amount),
            currency: order.money.map(|money| money.currency),
            execution_date: order.execution_date,
            status: order.status.map(|status| status_code(&status).to_owned()),
        })
    }
}
