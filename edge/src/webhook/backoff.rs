//! Whether an endpoint is down as a whole, so that one try now and then stands for all its events.

use serde::{Deserialize, Serialize};
use shared::time::{MINUTE, Millis, SECOND};

/// The error in the log of an event whose turn was passed over.
pub const NOT_SENT: &str = "Not sent, because the endpoint had just failed other events.";

/// After so many failures in a row.
const DOWN_AFTER: usize = 6;
const SHORTEST_PAUSE: Millis = 2 * SECOND;
const LONGEST_PAUSE: Millis = MINUTE;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Backoff {
    /// In a row.
    failures: usize,
    failed_at: Millis,
}

impl Backoff {
    pub const fn failures(&self) -> usize {
        self.failures
    }

    /// When it last failed, if it is down.
    pub fn down_at(&self) -> Option<Millis> {
        (self.failures >= DOWN_AFTER).then_some(self.failed_at)
    }

    pub fn next_try_at(&self) -> Millis {
        let pause = SHORTEST_PAUSE << self.failures.saturating_sub(DOWN_AFTER).min(8);
        self.failed_at + pause.min(LONGEST_PAUSE)
    }

    pub fn note(&mut self, is_success: bool, now: Millis) {
        *self = if is_success {
            Self::default()
        } else {
            Self {
                failures: self.failures.saturating_add(1),
                failed_at: now,
            }
        };
    }
}
