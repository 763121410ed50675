//! Changing an amount that a payer has typed, after it went into an order or a code.
//!
//! The agreed details stay until others take their place, so a transfer that was sent meanwhile still
//! finds its payment.

use shared::api::{ErrorCode, TimelineEvent};
use shared::time::Millis;
use shared::{Details, Failure, Field};

use super::polling::PollResult;
use super::record::{Amendment, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, RuleContext};

impl<P: Platform> RecordHandle<P, Payment> {
    /// Deletes the unsigned order, and opens the form again. It does nothing once that is too late.
    pub(super) async fn reopen(&self) -> Result<(), Problem> {
        self.merchant().await?.ensure_enabled()?;
        let lock = self.lock_and_recover().await?;
        let may_reopen = || self.record().may_reopen(self.platform.now());
        // The order may have been signed since the last check, so only the bank's answer frees it.
        if may_reopen() && self.poll_status(&lock).await? != PollResult::Nothing && may_reopen() {
            self.delete_order(&lock).await?;
        }
        self.update(Payment::mark_reopened)?
    }
}

impl Payment {
    /// Whether no money has come for it, and nothing is signed.
    fn is_untouched(&self) -> bool {
        self.status.is_unsigned() && self.parts.is_empty() && !self.has_credit_in_review
    }

    /// Whether it has agreed details that a payer may replace.
    pub(super) fn is_reopened(&self) -> bool {
        self.amendment == Some(Amendment::Pending) && self.is_untouched()
    }

    pub(super) fn may_reopen(&self, now: Millis) -> bool {
        self.terms.open.contains(&Field::Amount)
            && self.agreed.is_some()
            && self.is_untouched()
            && self.is_payable(now)
            && !self.outcome_unknown
            && !self.is_reopened()
    }

    fn mark_reopened(&mut self, at: RuleContext<'_>) -> Result<(), Problem> {
        if !self.may_reopen(at.now) {
            return Ok(());
        }
        if self.order.is_some() {
            let failure = Failure::BankUnavailable;
            self.attempt_failed(failure.into(), at);
            let message = failure.message(self.terms.locale);
            return Err(Problem::new(ErrorCode::Failure(failure), message));
        }
        self.amendment = Some(Amendment::Pending);
        self.terms.follows_transfer |= self.transfer_chosen;
        self.last_error = None;
        // Whoever is logged in, or on the way to it, has reviewed the amount that is now to change.
        self.sessions.prune(None, false, at.now);
        self.add_to_timeline(TimelineEvent::Reopened, None, at);
        Ok(())
    }

    /// Fixes the details of an order or a code, unless some are fixed and not reopened.
    pub(super) fn agree(&mut self, details: &Details) {
        if self.amendment == Some(Amendment::Pending) && !self.is_settled() {
            (self.amendment, self.agreed) = (Some(Amendment::Made), None);
        }
        self.agreed.get_or_insert_with(|| details.clone());
    }
}
