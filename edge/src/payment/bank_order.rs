//! A payment's order in the bank's own words, for a merchant or an operator who is looking into it.

use serde::Serialize;
use shared::date;

use super::record::Payment;
use crate::desk::Desk;
use crate::grant::CallError;
use crate::problem::Problem;
use crate::world::World;

/// It leaves out the payer's account.
#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "BankOrder")
)]
pub struct BankOrderResource {
    pub id: String,
    pub instruction_id: Option<String>,
    /// DMCT, ESCT, XBCT, EXCT or NXCT.
    pub service_level: Option<String>,
    pub amount: Option<String>,
    pub currency: Option<String>,
    pub execution_date: Option<String>,
    /// The bank's code, such as ACTC, if it gives one here.
    pub status: Option<String>,
}

impl<W: World> Desk<W, Payment> {
    /// The payer's tokens are erased with the bank's last word, so it works only until then.
    pub(super) async fn bank_order(&self) -> Result<BankOrderResource, Problem> {
        let _turn = self.own_turn().await?;
        let absent = |detail| Problem::new(409, "no_bank_order", detail);
        let (id, visit) = self
            .live_order()
            .ok_or_else(|| absent("No order of this payment is under way at the bank."))?;
        let order = self
            .call(visit, async |bank, token| bank.order(token, &id).await)
            .await;
        let order = order.map_err(|error| match error {
            CallError::Internal(problem) => problem,
            CallError::Bank(error) | CallError::NotRenewed(error) if error.is_transient() => {
                Problem::new(
                    503,
                    "bank_unavailable",
                    format!("Try again later: {error}."),
                )
            }
            _ => absent("The bank does not show this order. It may show only unsigned ones."),
        })?;
        Ok(BankOrderResource {
            id: order.id.0,
            instruction_id: order.instruction_id,
            service_level: order.service_level,
            amount: order.money.as_ref().map(|money| money.amount.to_string()),
            currency: order.money.map(|money| money.currency),
            execution_date: order.execution_date.map(date::iso),
            status: order.status.map(|status| status.code().to_owned()),
        })
    }
}
