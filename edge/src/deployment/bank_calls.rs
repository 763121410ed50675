//! How the recent calls to the bank went. No I/O.

use serde::{Deserialize, Serialize};
use shared::api::BankStatus;
use shared::time::{MINUTE, Millis, SECOND};

const WINDOW: Millis = 15 * MINUTE;
/// Fewer than this may be one unlucky call and its retries.
const LASTING_FAILURES: u32 = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calls {
    pub successes: u32,
    pub failures: u32,
    /// How many of the failures came after the last success.
    pub last_failures: u32,
}

impl Calls {
    fn then(self, later: Self) -> Self {
        let earlier_run = if later.successes == 0 {
            self.last_failures
        } else {
            0
        };
        Self {
            successes: self.successes.saturating_add(later.successes),
            failures: self.failures.saturating_add(later.failures),
            last_failures: earlier_run.saturating_add(later.last_failures),
        }
    }
}

/// The calls that one isolate has made since its last report, so that not each costs a request.
#[derive(Default)]
pub struct Unreported {
    calls: Calls,
    reported_at: Millis,
    failures_in_a_row: u32,
}

impl Unreported {
    /// Gives what is to be reported now. The start and the end of an outage are so at once.
    pub fn count(&mut self, status: Option<u16>, now: Millis) -> Option<Calls> {
        let is_failure = status.is_none_or(|status| status == 429 || status >= 500);
        let pause = match (is_failure, self.failures_in_a_row) {
            (false, 0) => MINUTE,
            (true, LASTING_FAILURES..) => SECOND,
            _ => 0,
        };
        let failures = u32::from(is_failure);
        self.failures_in_a_row = self.failures_in_a_row.saturating_add(1) * failures;
        self.calls = self.calls.then(Calls {
            successes: 1 - failures,
            failures,
            last_failures: failures,
        });
        (now >= self.reported_at + pause).then(|| {
            self.reported_at = now;
            std::mem::take(&mut self.calls)
        })
    }
}

/// The calls of each recent minute, oldest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct BankCalls(Vec<(Millis, Calls)>);

impl BankCalls {
    pub fn add(&mut self, calls: Calls, now: Millis) {
        self.0.retain(|(since, _)| now < since + WINDOW);
        match self.0.last_mut() {
            Some((since, known)) if now < *since + MINUTE => *known = known.then(calls),
            _ => self.0.push((now, calls)),
        }
    }

    pub fn status(&self, now: Millis) -> BankStatus {
        let recent = self.0.iter().filter(|(since, _)| now < since + WINDOW);
        let all = recent.fold(Calls::default(), |all, (_, calls)| all.then(*calls));
        let mostly_fails = all.failures >= LASTING_FAILURES.max(all.successes);
        BankStatus {
            calls: all.successes.saturating_add(all.failures),
            failures: all.failures,
            failing: all.last_failures >= LASTING_FAILURES || mostly_fails,
        }
    }
}
