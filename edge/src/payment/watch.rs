//! What needs no browser: asking for the status, expiring, cancelling and forgetting.

use citfin::{OrderId, OrderStatus};
use shared::Status;

use super::record::Payment;

use crate::desk::Desk;
use crate::grant::CallError;
use crate::problem::Problem;
use crate::time::Millis;
use crate::world::World;

/// What the bank said of the order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Sighting {
    Status(OrderStatus),
    Missing,
    /// No answer, or no order to ask about.
    Nothing,
}

impl<W: World> Desk<W, Payment> {
    /// The alarm. Every write sets the next one, and this always writes, so it re-arms itself.
    pub async fn wake(&self) -> Result<(), Problem> {
        self.dispatch();
        let is_due = |duty: fn(&Payment) -> Option<Millis>| {
            duty(&self.record()).is_some_and(|due| due <= self.world.now())
        };
        if is_due(Payment::bank_duty_at) || is_due(Payment::visits_lapse_at) {
            // Forgetting needs the turn too: a flow may be making an order with a lapsing consent.
            let _turn = self.own_turn().await?;
            if is_due(Payment::bank_duty_at) {
                self.follow_up().await?;
            }
            self.update(|payment, at| payment.forget_visits(at.now))?;
        }
        self.exchange_refund_news().await?;
        self.update(|payment, at| {
            if payment
                .erasure_at(at.config)
                .is_some_and(|due| due <= at.now)
            {
                payment.erase_payer_data(at);
            }
        })?;
        self.dispatch();
        Ok(())
    }

    /// Takes the turn. A create call that is still marked as out was cut short by a crash.
    pub(super) async fn own_turn(&self) -> Result<impl Drop, Problem> {
        let turn = self.turn().await;
        if self.record().creating_since.is_some() {
            self.update(Payment::order_unconfirmed)?;
        }
        Ok(turn)
    }

    /// If the bank cannot be reached the status stays, and the alarm keeps trying.
    pub(super) async fn cancel(&self) -> Result<Status, Problem> {
        // Stored before waiting for the turn, so that a flow in progress offers nothing more.
        self.update(Payment::request_cancel)?;
        if self.record().status.is_unsigned() {
            let _turn = self.own_turn().await?;
            self.follow_up().await?;
        }
        // A cancelled refund frees its amount for the merchant's next request.
        self.exchange_refund_news().await?;
        let status = self.record().status;
        if status == Status::Cancelled || status.is_unsigned() {
            return Ok(status);
        }
        let detail = format!(
            "The payment is {}, so it cannot be cancelled.",
            status.as_str()
        );
        Err(Problem::new(409, "not_cancellable", detail))
    }

    /// Asks for the status, and deletes an order that must no longer be signed. Needs the turn.
    pub(super) async fn follow_up(&self) -> Result<(), Problem> {
        let sighting = self.check().await?;
        if sighting != Sighting::Nothing && !self.record().is_payable(self.world.now()) {
            self.withdraw().await?;
        }
        if self.record().closing(self.world.now()).is_some() {
            self.update(Payment::close_if_due)?;
        }
        Ok(())
    }

    /// The order that the bank may yet act on, and the visit whose consent reaches it.
    pub(super) fn live_order(&self) -> Option<(OrderId, u32)> {
        let payment = self.record();
        let order = payment.live_order()?;
        Some((order.id.clone(), order.visit))
    }

    /// Asks for the order's status, and acts on it. Needs the turn.
    pub(super) async fn check(&self) -> Result<Sighting, Problem> {
        let Some((id, visit)) = self.live_order() else {
            return Ok(Sighting::Nothing);
        };
        let answer = self
            .call(visit, async |bank, token| {
                bank.order_status(token, &id).await
            })
            .await;
        self.update(|payment, at| {
            let wait = answer.as_ref().err().and_then(CallError::retry_after);
            let sighting = match answer {
                Ok(status) => {
                    payment.bank_reported(&status, at);
                    Sighting::Status(status)
                }
                Err(error) if error.is_order_missing() && payment.has_unsigned_order() => {
                    Sighting::Missing
                }
                Err(error) => {
                    if error.is_consent_lost() || error.is_order_missing() {
                        payment.lost_sight(at);
                    }
                    Sighting::Nothing
                }
            };
            payment.plan_check(wait.unwrap_or(0), at);
            sighting
        })
    }

    /// Lets a new consent take over an order that the old one no longer reaches. Needs the turn.
    pub(super) async fn regain_sight(&self, visit: u32) -> Result<(), Problem> {
        let Some((id, _)) = self.live_order().filter(|_| self.record().outcome_unknown) else {
            return Ok(());
        };
        // Another payer's consent finds no such order, which says nothing about the order.
        if let Ok(status) = self
            .call(visit, async |bank, token| {
                bank.order_status(token, &id).await
            })
            .await
        {
            self.update(|payment, at| {
                if let Some(order) = &mut payment.order {
                    order.visit = visit;
                }
                payment.watch_closely(at);
                payment.bank_reported(&status, at);
            })?;
        }
        Ok(())
    }

    /// Deletes the unsigned order. It is gone only if the bank says so. Needs the turn.
    pub(super) async fn withdraw(&self) -> Result<(), Problem> {
        let Some((id, visit)) = self
            .live_order()
            .filter(|_| self.record().has_unsigned_order())
        else {
            return Ok(());
        };
        self.update(|payment, _| payment.begin_deleting())?;
        let is_gone = match self
            .call(visit, async |bank, token| {
                bank.delete_order(token, &id).await
            })
            .await
        {
            Ok(()) => true,
            Err(error) if error.retry_after().is_some() => {
                let wait = error.retry_after().unwrap_or(0);
                self.update(|payment, at| payment.plan_check(wait, at))?;
                false
            }
            // The payer may just have signed, or our earlier delete may have gone through.
            Err(error) => self.check().await? == Sighting::Missing && error.is_order_missing(),
        };
        if is_gone {
            self.update(Payment::order_deleted)?;
        }
        Ok(())
    }
}
