//! When a payment next needs its alarm. No I/O.

use shared::api::TimelineEvent;
use shared::time::{HOUR, Millis, SECOND, earliest};
use shared::{Date, date};

use super::record::Payment;
use crate::bank::Grants;
use crate::config::Config;
use crate::store::RuleContext;

/// The shortest pauses between status checks. A payer who signs comes back, and that is checked at
/// once, so the checks before it only notice one who does not.
const UNSIGNED_PAUSE: Millis = 5 * SECOND;
const SIGNED_PAUSE: Millis = 2 * SECOND;
const LONGEST_PAUSE: Millis = 6 * HOUR;
/// Longer than a create call can take, so that it is over by then or a crash has ended it.
const CREATE_DEADLINE: Millis = 30 * SECOND;

/// In Prague.
pub fn end_of_day(day: Date) -> Millis {
    date::start_in_prague(day.tomorrow().unwrap_or(day))
}

impl Payment {
    pub(super) fn next_due_at(&self, config: &Config) -> Option<Millis> {
        earliest([
            self.bank_due_at(),
            self.sessions_expire_at(),
            self.refunds.due_at(),
            self.overdue_at(),
            self.erasure_at(config),
        ])
    }

    fn overdue_at(&self) -> Option<Millis> {
        let is_open = self.status.is_unsigned() && !self.is_past_due;
        self.terms.due_date.filter(|_| is_open).map(end_of_day)
    }

    pub(super) fn mark_overdue_if_due(&mut self, at: RuleContext<'_>) {
        if self.overdue_at().is_some_and(|due| due <= at.now) {
            self.is_past_due = true;
            self.add_to_timeline(TimelineEvent::Overdue, None, at);
        }
    }

    pub(super) fn sessions_expire_at(&self) -> Option<Millis> {
        self.sessions.expire_at(self.order_session())
    }

    /// When to ask the bank, or to end the payment.
    pub(super) fn bank_due_at(&self) -> Option<Millis> {
        let has_given_up = self.outcome_unknown || self.status.is_final();
        match (self.live_order(), self.creating_since) {
            (_, Some(since)) => Some(since + CREATE_DEADLINE),
            // With no consent there is nothing to ask with, until the payer gives another.
            (Some(order), None) if self.grant(order.session).is_none() && has_given_up => None,
            (Some(order), None) => Some(order.check_at),
            (None, None) if self.status.is_final() => None,
            (None, None) if self.cancel_requested => Some(self.updated_at),
            (None, None) => Some(self.expires_at),
        }
    }

    /// The retention period runs from the last change. It waits for undelivered events, and for as
    /// long as a new order could need the details.
    pub(super) fn erasure_at(&self, config: &Config) -> Option<Millis> {
        let is_at_rest = self.bank_due_at().is_none() && self.outbox.events_due_at().is_none();
        let holds_data = self.erased_at.is_none_or(|at| at < self.updated_at);
        let is_wanted = self.status.is_unsigned() && !self.cancel_requested;
        let needed_until = if is_wanted { self.expires_at } else { 0 };
        (is_at_rest && holds_data).then_some(needed_until.max(self.updated_at + config.retention))
    }

    pub(super) fn poll_soon(&mut self, at: RuleContext<'_>) {
        if let Some(order) = &mut self.order {
            order.active_at = at.now;
        }
        self.plan_check(0, at);
    }

    /// Plans the next status check, after a quarter of the quiet so far. `wait` is the bank's Retry-After.
    pub(super) fn plan_check(&mut self, wait: Millis, at: RuleContext<'_>) {
        let expiry = self.status.is_unsigned().then_some(self.expires_at);
        let awaits_signature = self.may_order(at.now);
        let Some(order) = &mut self.order else { return };
        // The expiry and the start of the order's day are both moments when something may happen.
        let day = date::start_in_prague(order.execution_date);
        let moments = [order.active_at, day].into_iter().chain(expiry);
        let last = moments.clone().filter(|moment| *moment <= at.now).max();
        let next = moments.filter(|moment| *moment > at.now).min();
        let quiet_for = at.now - last.unwrap_or(at.now);
        let shortest = if awaits_signature {
            UNSIGNED_PAUSE
        } else {
            SIGNED_PAUSE
        };
        let pause = (quiet_for / 4).clamp(shortest, LONGEST_PAUSE);
        if wait > 0 {
            order.retry_at = Some(at.now + wait.min(LONGEST_PAUSE));
        }
        order.check_at = (at.now + pause)
            .min(next.unwrap_or(Millis::MAX))
            .max(order.retry_at.unwrap_or(0));
    }

    /// Erases the tokens and account lists that the payment no longer needs.
    pub(super) fn prune_sessions(&mut self, now: Millis) {
        let needed = self.live_order().map(|order| order.session);
        self.sessions.prune(needed, self.awaits_payer(), now);
    }

    /// Whether a new consent is of any use: to pay with, or to see the order again.
    pub(super) const fn awaits_payer(&self) -> bool {
        self.status.is_unsigned() || self.awaits_outcome()
    }

    /// Whether there is an order to follow that the bank no longer shows us.
    pub(super) const fn awaits_outcome(&self) -> bool {
        self.outcome_unknown && !self.status.is_final()
    }
}
