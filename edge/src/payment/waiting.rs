//! Tells the ledger that somebody has a payment's code before them, so that it reads the statement.
//! A page shows that by asking for the payment, or by holding a socket open.

use shared::api::ErrorCode;
use shared::time::{HOUR, MINUTE, Millis};

use super::record::{Payment, Wait};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::RecordHandle;

/// How long the ledger takes our word after a page was last heard of.
const WAIT: Millis = 10 * MINUTE;
const RENEWAL: Millis = WAIT / 2;
/// A page that has been open for longer is taken to be forgotten.
const LONGEST_WAIT: Millis = HOUR;
/// For each payment. Further pages poll.
const MOST_SOCKETS: usize = 8;

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) fn admit_socket(&self) -> Result<(), Problem> {
        if self.platform.open_sockets() >= MOST_SOCKETS {
            let detail = format!("A payment can have {MOST_SOCKETS} sockets open.");
            return Err(Problem::new(ErrorCode::RateLimited, detail));
        }
        Ok(())
    }

    pub(super) fn report_waiting(&self) {
        let is_watched = self.platform.open_sockets() > 0;
        self.report_wait(is_watched, is_watched);
    }

    /// A payer who has gone to their bank's app is still waited for, for a while.
    pub(super) fn report_unwatched(&self) {
        let is_watched = self.record().wait.is_some_and(|it| it.is_watched);
        if is_watched && self.record().offers_transfer(self.platform.now()) {
            self.report_wait(false, true);
        }
    }

    /// Nobody waits for this. The renewal is stored only once the ledger has heard of it, so after a
    /// failure or a crash the page's next request tries again.
    fn report_wait(&self, is_watched: bool, has_socket_lasted: bool) {
        let (old, now) = (self.record().wait, self.platform.now());
        let is_fresh = |it: Wait| it.is_watched == is_watched && now < it.renewed_at + RENEWAL;
        if old.is_some_and(is_fresh) {
            return;
        }
        let unbroken =
            old.filter(|it| now < it.renewed_at + WAIT || (it.is_watched && has_socket_lasted));
        let wait = Wait {
            since: unbroken.map_or(now, |it| it.since),
            renewed_at: now,
            reading: old.and_then(|it| it.reading),
            is_watched,
        };
        let handle = self.clone();
        self.platform.spawn(async move {
            handle.logged("waiting", handle.renew_wait(wait).await);
        });
    }

    async fn renew_wait(&self, mut wait: Wait) -> Result<(), Problem> {
        let (id, merchant_id, account, currency) = {
            let payment = self.record();
            let terms = &payment.terms;
            let account = terms.debtor.as_ref().or(terms.details.account.as_ref());
            (
                payment.id.clone(),
                payment.merchant_id.clone(),
                account.cloned(),
                payment.details().currency,
            )
        };
        if let Some(account) = account.filter(|_| wait.renewed_at < wait.since + LONGEST_WAIT) {
            let longest = wait.is_watched.then_some(wait.since + LONGEST_WAIT);
            let until = (wait.renewed_at + WAIT).max(longest.unwrap_or(0));
            wait.reading = self
                .platform
                .await_transfer(&merchant_id, &id, (&account, currency), until)
                .await?;
        }
        self.update(|payment, _| payment.wait = Some(wait))
    }
}
