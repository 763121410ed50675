//! A refund that the merchant sends from their own bank. Its debit on their statement completes it,
//! and so does their word. No I/O.

use reconcile::payment::UnexplainedDebit;
use shared::Status;
use shared::api::{ErrorCode, TimelineEvent as Event};

use super::record::{Debit, Payment};
use crate::problem::Problem;
use crate::store::RuleContext;

fn conflict(detail: &str) -> Result<(), Problem> {
    Err(Problem::new(ErrorCode::Conflict, detail))
}

impl Payment {
    /// The money has left even if the refund had ended, since a code can be scanned at any time.
    pub(super) fn take_debit(&mut self, debit: Debit, at: RuleContext<'_>) -> Result<(), Problem> {
        match &self.debit {
            Some(known) if known.id == debit.id => return Ok(()),
            Some(_) => return conflict("Another debit has sent that refund."),
            None => self.debit = Some(debit),
        }
        self.add_to_timeline(Event::DebitSeen, None, at);
        self.execute(at);
        Ok(())
    }

    pub(super) fn mark_sent(&mut self, at: RuleContext<'_>) -> Result<(), Problem> {
        match self.status {
            Status::Executed if !self.is_unsent => Ok(()),
            Status::Authorized if !self.outcome_unknown => {
                conflict("The refund is signed, and the bank will say when it has been sent.")
            }
            _ => {
                self.is_marked_sent = true;
                self.add_to_timeline(Event::MarkedSent, None, at);
                self.execute(at);
                Ok(())
            }
        }
    }

    fn execute(&mut self, at: RuleContext<'_>) {
        if std::mem::take(&mut self.is_unsent) || self.status != Status::Executed {
            self.outcome_unknown = false;
            self.set_status(Status::Executed, at);
        }
    }

    /// Lets go of its debit and of the merchant's word. The status stays, since none moves backwards,
    /// and its amount is free again unless the bank has carried out its order.
    pub(super) fn mark_unsent(&mut self, at: RuleContext<'_>) -> Result<(), Problem> {
        if self.settlement.is_some() {
            return conflict("A credit has brought that refund back. Unassign the credit first.");
        }
        if self.debit.is_none() && !self.is_marked_sent {
            return match self.status {
                Status::Executed if !self.is_unsent => conflict("The bank has sent that refund."),
                _ => Ok(()),
            };
        }
        (self.debit, self.is_marked_sent) = (None, false);
        self.add_to_timeline(Event::MarkedUnsent, None, at);
        let stage = self.order.as_ref().map(|it| it.stage);
        if !matches!(stage, Some(Status::Authorized | Status::Executed)) {
            self.is_unsent = true;
            self.refunds.schedule_sync(at.now);
            self.emit(Event::Reversed.as_str(), at);
        }
        Ok(())
    }

    /// `None` says that the debit with this id is explained.
    pub(super) fn set_unexplained_debit(&mut self, id: &str, debit: Option<UnexplainedDebit>) {
        let old = self.unexplained_debits.clone();
        UnexplainedDebit::replace(&mut self.unexplained_debits, id, debit);
        if self.unexplained_debits != old {
            self.outbox.bump_version();
        }
    }
}
