//! What needs no browser: asking for the status, expiring, cancelling and erasing.

use shared::api::ErrorCode;
use shared::time::Millis;
use shared::{OrderId, OrderStatus, Status};

use super::record::Payment;
use crate::bank::CallError;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle};

/// What the bank said of the order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum PollResult {
    Status(OrderStatus),
    Missing,
    /// No answer, or no order to ask about.
    Nothing,
}

impl<P: Platform> RecordHandle<P, Payment> {
    /// Every update sets the next alarm, and this always makes one.
    pub(super) async fn on_alarm(&self) -> Result<(), Problem> {
        self.dispatch();
        let is_due = |due_at: fn(&Payment) -> Option<Millis>| {
            due_at(&self.record()).is_some_and(|due| due <= self.platform.now())
        };
        if is_due(Payment::bank_due_at) || is_due(Payment::sessions_expire_at) {
            // Pruning needs the lock too: a flow may be making an order with an expiring consent.
            let lock = self.lock_and_recover().await?;
            if is_due(Payment::bank_due_at) {
                self.follow_up(&lock).await?;
            }
            self.update(|payment, at| payment.prune_sessions(at.now))?;
        }
        self.sync_refunds().await?;
        self.update(|payment, at| {
            payment.mark_overdue_if_due(at);
            let due_at = payment.erasure_at(at.config);
            if due_at.is_some_and(|due| due <= at.now) {
                payment.erase_payer_data(at);
            }
        })?;
        self.dispatch();
        Ok(())
    }

    /// Takes the lock. A create call that is still marked as out was cut short by a crash.
    pub(super) async fn lock_and_recover(&self) -> Result<Lock<'_>, Problem> {
        let lock = self.lock().await;
        if self.record().creating_since.is_some() {
            self.update(Payment::order_unconfirmed)?;
        }
        Ok(lock)
    }

    /// If the bank cannot be reached the status stays, and the alarm keeps trying.
    pub(super) async fn cancel(&self) -> Result<Status, Problem> {
        let is_stuck =
            self.record().outcome_unknown && !self.record().is_payable(self.platform.now());
        // Stored before waiting for the lock, so that a flow in progress offers nothing more.
        self.update(Payment::request_cancel)?;
        if self.record().status.is_unsigned() {
            let lock = self.lock_and_recover().await?;
            self.follow_up(&lock).await?;
            // A first cancel waits for the bank. Only a merchant who insists closes it in doubt.
            if is_stuck {
                self.update(Payment::close_with_outcome_unknown)?;
            }
        }
        // A cancelled refund frees its amount for the merchant's next request.
        self.sync_refunds().await?;
        let status = self.record().status;
        if status == Status::Cancelled || status.is_unsigned() {
            return Ok(status);
        }
        let status = status.as_str();
        let detail = format!("The payment is {status}, so it cannot be cancelled.");
        Err(Problem::new(ErrorCode::NotCancellable, detail))
    }

    /// Asks for the status, and deletes an order that must no longer be signed.
    pub(super) async fn follow_up(&self, lock: &Lock<'_>) -> Result<(), Problem> {
        let polled = self.poll_status(lock).await?;
        if polled != PollResult::Nothing && !self.record().may_order(self.platform.now()) {
            self.delete_order(lock).await?;
        }
        if self.record().closing(self.platform.now()).is_some() {
            self.update(Payment::close_if_due)?;
        }
        Ok(())
    }

    /// The order that the bank may yet act on, and the session whose consent reaches it.
    pub(super) fn live_order(&self) -> Option<(OrderId, u32)> {
        let payment = self.record();
        let order = payment.live_order()?;
        Some((order.id.clone(), order.session))
    }

    /// Asks for the order's status, and acts on it.
    pub(super) async fn poll_status(&self, _: &Lock<'_>) -> Result<PollResult, Problem> {
        let Some((id, session)) = self.live_order() else {
            return Ok(PollResult::Nothing);
        };
        let answer = self.consent(session).order_status(&id).await;
        self.update(|payment, at| {
            let wait = answer.as_ref().err().and_then(CallError::retry_after);
            let polled = match answer {
                Ok(status) => {
                    payment.bank_reported(&status, at);
                    PollResult::Status(status)
                }
                Err(error) if error.is_order_id_refused() && payment.has_unsigned_order() => {
                    PollResult::Missing
                }
                Err(error) => {
                    if error.is_consent_lost() || error.is_order_id_refused() {
                        payment.mark_outcome_unknown(at);
                    }
                    PollResult::Nothing
                }
            };
            payment.plan_check(wait.unwrap_or(0), at);
            polled
        })
    }

    /// Lets a new consent take over an order that the old one no longer reaches.
    pub(super) async fn rebind_consent(&self, _: &Lock<'_>, session: u32) -> Result<(), Problem> {
        let Some((id, _)) = self.live_order().filter(|_| self.record().outcome_unknown) else {
            return Ok(());
        };
        // Another payer's consent finds no such order, which says nothing about the order.
        if let Ok(status) = self.consent(session).order_status(&id).await {
            self.update(|payment, at| {
                if let Some(order) = &mut payment.order {
                    order.session = session;
                }
                payment.poll_soon(at);
                payment.bank_reported(&status, at);
            })?;
        }
        Ok(())
    }

    /// Deletes the unsigned order. It is gone only if the bank says so.
    pub(super) async fn delete_order(&self, lock: &Lock<'_>) -> Result<(), Problem> {
        let is_unsigned = self.record().has_unsigned_order();
        let Some((id, session)) = self.live_order().filter(|_| is_unsigned) else {
            return Ok(());
        };
        self.update(|payment, _| payment.begin_deleting())?;
        let is_gone = match self.consent(session).delete_order(&id).await {
            Ok(()) => true,
            Err(error) if error.retry_after().is_some() => {
                let wait = error.retry_after().unwrap_or(0);
                self.update(|payment, at| payment.plan_check(wait, at))?;
                false
            }
            // The payer may just have signed, or our earlier delete may have gone through.
            Err(error) => {
                self.poll_status(lock).await? == PollResult::Missing && error.is_order_missing()
            }
        };
        if is_gone {
            self.update(Payment::order_deleted)?;
        }
        Ok(())
    }
}
