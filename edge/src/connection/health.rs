//! Whether a connection's readings of the merchant's statement succeed. No I/O.

use shared::api::{ConnectionStatus, ErrorCode, ReadError};
use shared::time::{MINUTE, Millis, Timestamp};

use super::record::{Connection, Outage, ReadingHealth};
use crate::problem::Problem;
use crate::store::RuleContext;

/// A shorter outage is not worth a webhook.
const LONGEST_QUIET_OUTAGE: Millis = 15 * MINUTE;

impl ReadingHealth {
    pub fn is_denied(&self) -> bool {
        self.outage
            .iter()
            .any(|it| it.code == ErrorCode::BankDenied)
    }

    pub fn error(&self) -> Option<ReadError> {
        self.outage.as_ref().map(|outage| ReadError {
            code: outage.code,
            message: outage.message.clone(),
            since: Timestamp(outage.since),
        })
    }
}

impl Connection {
    /// Since when it has not read the statement, unless the merchant wanted that.
    pub(super) fn stopped_at(&self) -> Option<Millis> {
        let outage = self.reading.outage.as_ref().filter(|it| it.is_announced);
        let since = outage.map(|it| it.since);
        match self.status {
            ConnectionStatus::Active => since,
            ConnectionStatus::Expired | ConnectionStatus::Withdrawn => {
                since.or(self.reading.succeeded_at)
            }
            ConnectionStatus::Pending | ConnectionStatus::Revoked => None,
        }
    }

    pub(super) fn reading_succeeded(&mut self, at: RuleContext<'_>) {
        self.reading.succeeded_at = Some(at.now);
        self.outbox.bump_version();
        if self.reading.outage.take().is_some_and(|it| it.is_announced) {
            self.emit("reading_resumed", at);
        }
    }

    /// Gives the number of failures in a row, and since when they have been of this kind.
    pub(super) fn reading_failed(
        &mut self,
        problem: &Problem,
        at: RuleContext<'_>,
    ) -> (u32, Millis) {
        let earlier = self.reading.outage.take();
        let alike = earlier.as_ref().filter(|it| it.code == problem.code);
        let since = earlier.as_ref().map_or(at.now, |it| it.since);
        let was_announced = earlier.as_ref().is_some_and(|it| it.is_announced);
        let is_denied_again = alike.is_some() && problem.code == ErrorCode::BankDenied;
        let has_stopped = is_denied_again || at.now >= since + LONGEST_QUIET_OUTAGE;
        let outage = Outage {
            since,
            failures: earlier
                .as_ref()
                .map_or(1, |it| it.failures.saturating_add(1)),
            code: problem.code,
            message: problem.detail.clone(),
            code_since: alike.map_or(at.now, |it| it.code_since),
            is_announced: was_announced || has_stopped,
        };
        let counted = (outage.failures, outage.code_since);
        self.reading.outage = Some(outage);
        self.outbox.bump_version();
        if has_stopped && !was_announced && self.status == ConnectionStatus::Active {
            self.emit("reading_stopped", at);
        }
        counted
    }
}
