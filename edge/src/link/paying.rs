//! How often a link is paid, and how one for a single use is paid only once.

use rust_decimal::Decimal;
use serde::Deserialize;
use serde::de::IgnoredAny;
use shared::Status;
use shared::api::{ErrorCode, LinkStatus};

use super::{Link, closed};
use crate::ledger::{self, Ledger};
use crate::payment::{self, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Inquiry, Lock, RecordHandle, Topic};

fn paid() -> Problem {
    let detail = "This link is for a single use, and has been paid.";
    Problem::new(ErrorCode::LinkPaid, detail)
}

/// What a link needs to know of its payment.
#[derive(Deserialize)]
struct Progress {
    id: String,
    status: Status,
    reversed: bool,
    outcome_unknown: bool,
    cancel_requested: bool,
    amount_received: Decimal,
}

impl Progress {
    const fn is_paid(&self) -> bool {
        matches!(self.status, Status::Executed | Status::Settled) && !self.reversed
    }

    /// Whether another payment beside it could have somebody pay twice.
    const fn is_live(&self) -> bool {
        !self.status.is_final() || self.outcome_unknown || !self.amount_received.is_zero()
    }
}

impl Link {
    const fn is_used_up(&self) -> bool {
        self.template.single_use && self.times_paid > 0
    }

    pub(super) fn ensure_open(&self) -> Result<(), Problem> {
        match self.status {
            LinkStatus::Active => Ok(()),
            LinkStatus::Inactive if self.is_used_up() => Err(paid()),
            LinkStatus::Inactive => Err(closed()),
        }
    }

    fn set_times_paid(&mut self, count: u32) {
        self.times_paid = count;
        if self.is_used_up() {
            self.status = LinkStatus::Inactive;
        }
        self.outbox.bump_version();
    }
}

impl<P: Platform> RecordHandle<P, Link> {
    pub(super) async fn switch(&self, lock: &Lock<'_>, is_on: bool) -> Result<(), Problem> {
        if is_on && self.record().is_single_use() {
            self.count_payments(lock).await?;
            if self.record().is_used_up() {
                return Err(Problem {
                    status: 409,
                    ..paid()
                });
            }
        }
        self.update(|link, _| {
            link.status = if is_on {
                LinkStatus::Active
            } else {
                LinkStatus::Inactive
            };
            link.outbox.bump_version();
        })
    }

    /// The id is stored before its payment is made, so that payers who come at once get the same.
    pub(super) async fn claim(&self, lock: &Lock<'_>) -> Result<String, Problem> {
        let known = self.record().current.clone();
        let current = self.current_payment().await?;
        if current
            .as_ref()
            .is_some_and(|it| it.is_paid() || !it.is_live())
        {
            // An earlier payment may have got its money late.
            self.count_payments(lock).await?;
        }
        self.record().ensure_open()?;
        if let Some(id) = known.filter(|_| current.as_ref().is_none_or(Progress::is_live)) {
            return Ok(id);
        }
        let id = [payment::ID_PREFIX, &self.platform.token()].concat();
        self.update(|link, _| link.current = Some(id.clone()))?;
        Ok(id)
    }

    /// The ledger may be behind, so the one payment of a single use is asked too.
    pub(super) async fn count_payments(&self, _: &Lock<'_>) -> Result<(), Problem> {
        let (link, merchant_id) = (self.record().id.clone(), self.record().merchant_id.clone());
        let ledger_id = ledger::id_of(&merchant_id);
        let command = ledger::Command::TimesPaid { merchant_id, link };
        let listed: u32 = self.platform.ask::<Ledger, _>(&ledger_id, command).await?;
        let current = self.current_payment().await?;
        let count = listed.max(current.iter().any(Progress::is_paid).into());
        if count != self.record().times_paid {
            self.update(|link, _| link.set_times_paid(count))?;
        }
        match current {
            // An earlier payment has got its money late.
            Some(next) if count > 0 && next.status.is_unsigned() && !next.cancel_requested => {
                self.cancel(&next.id).await
            }
            _ => Ok(()),
        }
    }

    async fn current_payment(&self) -> Result<Option<Progress>, Problem> {
        let Some(id) = self.record().current.clone() else {
            return Ok(None);
        };
        let (merchant_id, topic) = (self.record().merchant_id.clone(), Topic::Show);
        let command = Inquiry { merchant_id, topic }.into();
        match self.platform.ask::<Payment, _>(&id, command).await {
            Err(problem) if problem.status == 404 => Ok(None),
            shown => shown.map(Some),
        }
    }

    /// It may be too late for that, and the link then shows two payments.
    async fn cancel(&self, id: &str) -> Result<(), Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let command = payment::Command::Cancel { merchant_id };
        match self.platform.ask::<Payment, IgnoredAny>(id, command).await {
            Err(problem) if problem.status >= 500 => Err(problem),
            _ => Ok(()),
        }
    }
}
