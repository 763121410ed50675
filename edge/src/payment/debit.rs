//! A refund that the merchant sends from their own bank. Its debit on their statement completes it.

use shared::Status;
use shared::api::{ErrorCode, TimelineEvent};

use super::record::{Debit, Payment};
use crate::problem::Problem;
use crate::store::RuleContext;

impl Payment {
    /// The money has left even if the refund had ended, since a code can be scanned at any time.
    pub(super) fn take_debit(&mut self, debit: Debit, at: RuleContext<'_>) -> Result<(), Problem> {
        match &self.debit {
            Some(known) if known.id == debit.id => return Ok(()),
            Some(_) => {
                return Err(Problem::new(
                    ErrorCode::Conflict,
                    "Another debit has sent that refund.",
                ));
            }
            None => self.debit = Some(debit),
        }
        self.add_to_timeline(TimelineEvent::DebitSeen, None, at);
        if self.status != Status::Executed {
            self.outcome_unknown = false;
            self.set_status(Status::Executed, at);
        }
        Ok(())
    }
}
