//! When a payment next needs its alarm. No I/O.

use shared::date;

use super::record::Payment;
use crate::config::Config;
use crate::desk::Moment;
use crate::grant::Grants;
use crate::time::{HOUR, MINUTE, Millis, SECOND, earliest};

/// For this long after anything happens, the payer is probably watching.
const WATCHED: Millis = 10 * MINUTE;
const WATCHED_PAUSE: Millis = 2 * SECOND;
const LONGEST_PAUSE: Millis = 6 * HOUR;
/// Longer than a create call can take, so that it is over by then or a crash has ended it.
const CREATE_DEADLINE: Millis = 30 * SECOND;

impl Payment {
    pub(super) fn next_duty_at(&self, config: &Config) -> Option<Millis> {
        earliest([
            self.bank_duty_at(),
            self.visits_lapse_at(),
            self.refunds.due_at(),
            self.erasure_at(config),
        ])
    }

    pub(super) fn visits_lapse_at(&self) -> Option<Millis> {
        self.visits
            .lapse_at(self.order.as_ref().map(|order| order.visit))
    }

    /// When to ask the bank, or to end the payment.
    pub(super) fn bank_duty_at(&self) -> Option<Millis> {
        let has_given_up = self.outcome_unknown || self.status.is_final();
        match (self.live_order(), self.creating_since) {
            (_, Some(since)) => Some(since + CREATE_DEADLINE),
            // With no consent there is nothing to ask with, until the payer gives another.
            (Some(order), None) if self.grant(order.visit).is_none() && has_given_up => None,
            (Some(order), None) => Some(order.check_at),
            (None, None) if self.status.is_final() => None,
            (None, None) if self.cancel_requested => Some(self.updated_at),
            (None, None) => Some(self.expires_at),
        }
    }

    /// The retention period runs from the last change. It waits for undelivered events, and for as
    /// long as a new order could need the details.
    pub(super) fn erasure_at(&self, config: &Config) -> Option<Millis> {
        let is_at_rest = self.bank_duty_at().is_none() && self.outbox.events_due_at().is_none();
        let holds_data = self
            .erased_at
            .is_none_or(|erased_at| erased_at < self.updated_at);
        let is_wanted = self.status.is_unsigned() && !self.cancel_requested;
        let needed_until = if is_wanted { self.expires_at } else { 0 };
        (is_at_rest && holds_data).then_some(needed_until.max(self.updated_at + config.retention))
    }

    pub(super) fn watch_closely(&mut self, at: Moment<'_>) {
        if let Some(order) = &mut self.order {
            order.active_at = at.now;
        }
        self.plan_check(0, at);
    }

    /// Plans the next status check. `wait` is the bank's Retry-After.
    pub(super) fn plan_check(&mut self, wait: Millis, at: Moment<'_>) {
        let expiry = self.status.is_unsigned().then_some(self.expires_at);
        let Some(order) = &mut self.order else { return };
        // The expiry and the start of the order's day are both moments when something may happen.
        let day = date::parse(&order.execution_date)
            .ok()
            .map(date::start_in_prague);
        let marks = [Some(order.active_at), expiry, day].into_iter().flatten();
        let last = marks
            .clone()
            .filter(|mark| *mark <= at.now)
            .max()
            .unwrap_or(at.now);
        let next = marks
            .filter(|mark| *mark > at.now)
            .min()
            .unwrap_or(Millis::MAX);
        let quiet_for = at.now - last;
        let pause = if quiet_for < WATCHED {
            WATCHED_PAUSE
        } else {
            LONGEST_PAUSE.min(quiet_for / 20)
        };
        order.check_at = (at.now + pause)
            .min(next)
            .max(at.now + wait.min(LONGEST_PAUSE));
    }

    /// Erases the tokens and account lists that the payment no longer needs.
    pub(super) fn forget_visits(&mut self, now: Millis) {
        let needed = self.live_order().map(|order| order.visit);
        self.visits.forget(needed, self.awaits_payer(), now);
    }

    /// Whether a new consent is of any use: to pay with, or to see the order again.
    pub(super) const fn awaits_payer(&self) -> bool {
        self.status.is_unsigned() || self.outcome_unknown
    }
}
