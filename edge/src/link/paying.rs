//! How often a link is paid, and how one for a single use is paid only once.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use shared::api::{self, LinkStatus};
use shared::{Account, date};

use super::record::{Link, Progress, Standing, paid};
use crate::ledger::{self, Ledger, LinkPayments};
use crate::payment::{self, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Creation, Inquiry, Lock, RecordHandle, Row, Topic};

#[derive(Debug, Serialize, Deserialize)]
pub struct Claim {
    pub payment: String,
    /// Whether somebody has taken the code of this payment, or of an earlier one.
    pub may_be_paid: bool,
}

/// Whether another payment beside it could have somebody pay twice.
fn is_live(payment: &api::Payment) -> bool {
    !payment.status.is_final() || payment.outcome_unknown || !payment.amount_received.is_zero()
}

impl<P: Platform> RecordHandle<P, Link> {
    pub(super) async fn switch(&self, lock: &Lock<'_>, is_on: bool) -> Result<(), Problem> {
        if is_on && self.record().is_single_use() {
            self.catch_up(lock).await?;
            if self.record().is_used_up() {
                return Err(Problem {
                    status: 409,
                    ..paid()
                });
            }
        }
        self.update(|link, at| {
            link.is_withdrawn = !is_on && (link.is_withdrawn || link.standing() == Standing::Open);
            let status = if is_on {
                LinkStatus::Active
            } else {
                LinkStatus::Inactive
            };
            link.set_status(status, at.now);
        })?;
        match self.current_payment().await? {
            Some(current) => {
                self.tell(&current.id, payment::Command::SetOwed(is_on))
                    .await
            }
            None => Ok(()),
        }
    }

    /// The id is stored before its payment is made, so that payers who come at once get the same.
    pub(super) async fn claim(&self, lock: &Lock<'_>) -> Result<Claim, Problem> {
        let mut current = self.current_payment().await?;
        if current.as_ref().is_some_and(|it| it.status.is_final()) {
            // An earlier payment may have got money late.
            current = self.catch_up(lock).await?;
        }
        self.record().ensure_open()?;
        let may_be_paid =
            self.record().may_be_paid() || current.iter().any(|it| it.transfer_chosen);
        let payment = self.current_id(current.as_ref().is_none_or(is_live))?;
        Ok(Claim {
            payment,
            may_be_paid,
        })
    }

    fn current_id(&self, is_usable: bool) -> Result<String, Problem> {
        if let Some(id) = self.record().current.clone().filter(|_| is_usable) {
            return Ok(id);
        }
        let id = [payment::ID_PREFIX, &self.platform.token()].concat();
        self.update(|link, _| link.current = Some(id.clone()))?;
        Ok(id)
    }

    /// Makes a payment if there is none. Gives its row, if the link could still be paid, and its own.
    pub(super) async fn open_invoice(&self, lock: &Lock<'_>) -> Result<Vec<Row>, Problem> {
        let (current, merchant) = (self.catch_up(lock).await?, self.merchant().await?);
        let mut rows = Vec::new();
        if current.is_some() || self.record().standing() != Standing::Paid {
            let id = self.current_id(true)?;
            if current.is_none() {
                let today = date::in_prague(self.platform.now());
                let creation = Creation {
                    id: id.clone(),
                    merchant_id: merchant.id.clone(),
                    fingerprint: self.record().id.clone(),
                    new: Box::new(Ok(self.record().template_payment(&merchant, today)?)),
                };
                self.platform
                    .ask::<Payment, IgnoredAny>(&id, creation.into())
                    .await?;
            }
            let command = payment::Command::Row {
                merchant_id: merchant.id,
            };
            rows.push(self.platform.ask::<Payment, Row>(&id, command).await?);
        }
        rows.push(self.row_for_ledger()?);
        Ok(rows)
    }

    /// Learns what its payments have come to, and gives the current one. The ledger may be behind, so
    /// that is asked too.
    pub(super) async fn catch_up(&self, _: &Lock<'_>) -> Result<Option<api::Payment>, Problem> {
        let (link, merchant_id) = (self.record().id.clone(), self.record().merchant_id.clone());
        let ledger_id = ledger::id_of(&merchant_id);
        let command = ledger::Command::LinkPayments { merchant_id, link };
        let listed: LinkPayments = self.platform.ask::<Ledger, _>(&ledger_id, command).await?;
        let mut current = self.current_payment().await?;
        let count = listed
            .times_paid
            .max(current.iter().any(api::Payment::is_paid).into());
        let holder = listed
            .partly_paid
            .filter(|_| self.record().is_single_use() && count == 0);
        let holder = holder.filter(|id| current.iter().all(|it| it.id != *id));
        // An earlier payment has got money late, so a newer one would ask for it again.
        if let Some(next) = current
            .as_ref()
            .filter(|it| it.status.is_unsigned() && !it.cancel_requested)
            && (count > 0 || (holder.is_some() && next.amount_received.is_zero()))
        {
            let merchant_id = self.record().merchant_id.clone();
            self.tell(&next.id, payment::Command::Cancel { merchant_id })
                .await?;
            current = self.current_payment().await?;
        }
        if let Some(holder) = holder.filter(|_| !current.iter().any(is_live)) {
            self.update(|link, _| link.current = Some(holder))?;
            current = self.current_payment().await?;
        }
        self.adopt(current.as_ref()).await?;
        let received = current
            .as_ref()
            .filter(|_| count == 0)
            .map(|it| it.amount_received);
        let progress = Progress {
            received: received.unwrap_or_default(),
            is_code_taken: self.record().may_be_paid()
                || current.iter().any(|it| it.transfer_chosen),
            is_under_review: listed.is_under_review,
        };
        if (count, &progress) != (self.record().times_paid, &self.record().progress) {
            self.update(|link, at| {
                (link.times_paid, link.progress) = (count, progress);
                let status = if link.is_used_up() {
                    LinkStatus::Inactive
                } else {
                    link.status
                };
                link.set_status(status, at.now);
            })?;
        }
        Ok(current)
    }

    /// Makes an invoice of an earlier release's link, and has a partly paid payment ask for its rest.
    async fn adopt(&self, current: Option<&api::Payment>) -> Result<(), Problem> {
        let is_stuck = |it: &&api::Payment| {
            it.status.has_ended_unpaid() && !it.amount_received.is_zero() && it.qr.is_none()
        };
        if let Some(holder) = current.filter(is_stuck) {
            let is_owed = self.record().standing() == Standing::Open;
            self.tell(&holder.id, payment::Command::SetOwed(is_owed))
                .await?;
        }
        if self.record().may_become_invoice() {
            let merchant = self.merchant().await?;
            let given_out = current.map(|it| {
                let account = it.creditor.account.as_deref().map(Account::canonical);
                (account, it.symbols.variable.clone())
            });
            self.update(|link, at| {
                link.become_invoice(&merchant, given_out, date::in_prague(at.now));
            })?;
        }
        Ok(())
    }

    async fn current_payment(&self) -> Result<Option<api::Payment>, Problem> {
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

    /// It may be too late to cancel a payment, and the link then shows two.
    async fn tell(&self, id: &str, command: payment::Command) -> Result<(), Problem> {
        match self.platform.ask::<Payment, IgnoredAny>(id, command).await {
            Err(problem) if problem.status >= 500 => Err(problem),
            _ => Ok(()),
        }
    }
}
