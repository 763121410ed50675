//! Gives each filed credit its outcome.

use shared::Direction;
use shared::api::{CreditStatus, ErrorCode, Reason, Tally};

use super::credit::Credit;
use super::credit_store::{TODO, like_prefixes};
use super::matcher::{Verdict, judge, reversed_by};
use super::record::Ledger;
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle, Storage};
use crate::webhook::LEASE;

const CREDITS_PER_STEP: usize = 250;
/// With the pages and one look-up, a step stays under 50 subrequests.
const PAYMENTS_PER_STEP: usize = 25;
const MOST_ALIKE: usize = 50;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Resolves some of what waits, and tells whether there is more.
    pub(super) async fn resolve(&self, _: &Lock<'_>) -> Result<bool, Problem> {
        let waiting = self.credits_at(&self.storage().keys(TODO, None, CREDITS_PER_STEP)?)?;
        if waiting.is_empty() {
            return Ok(false);
        }
        let merchant_id = self.record().merchant_id.clone();
        let keys: Vec<String> = waiting
            .iter()
            .flat_map(|credit| credit.keys.clone())
            .collect();
        let mut candidates = self.platform.candidates(&merchant_id, &keys).await?;
        let mut asked = 0;
        for credit in &waiting {
            // A reversal before it in this step may have taken it back.
            asked += usize::from(
                self.decide(&self.credit(credit.id())?, &mut candidates)
                    .await?,
            );
            if asked == PAYMENTS_PER_STEP {
                break;
            }
        }
        Ok(!self.storage().keys(TODO, None, 1)?.is_empty())
    }

    /// Tells whether it took a call to a payment.
    async fn decide(&self, credit: &Credit, candidates: &mut [Candidate]) -> Result<bool, Problem> {
        if let Some(payment) = &credit.claim {
            self.offer(credit.id(), payment).await?;
            set_settled(candidates, payment, true);
            return Ok(true);
        }
        if credit.status != CreditStatus::Pending {
            return Ok(false);
        }
        if let Some(original) = self.original_of(credit)? {
            self.take_back(&original, credit).await?;
            return Ok(original
                .payment
                .inspect(|payment| set_settled(candidates, payment, false))
                .is_some());
        }
        match judge(credit, candidates) {
            Verdict::Settles(payment) => {
                self.offer(credit.id(), &payment).await?;
                set_settled(candidates, &payment, true);
                Ok(true)
            }
            Verdict::Unmatched(reason, named) => {
                self.change(credit.id(), |credit| {
                    credit.unmatched(reason, named, self.platform.now());
                })?;
                self.count(credit, |tally| tally.unmatched += 1)
                    .map(|()| false)
            }
        }
    }

    /// `POST /v1/credits/{id}/assign`.
    pub(super) async fn assign(
        &self,
        _: &Lock<'_>,
        id: &str,
        payment: &str,
    ) -> Result<(), Problem> {
        // An earlier offer whose answer was lost comes first, since it may have been taken.
        if let Some(claimed) = self.credit(id)?.claim {
            self.offer(id, &claimed).await?;
        }
        let credit = self.credit(id)?;
        if credit.status == CreditStatus::Matched && credit.payment.as_deref() == Some(payment) {
            return Ok(());
        }
        if credit.status != CreditStatus::Unmatched || credit.is_reversal {
            let detail = "Only an unmatched credit that is no reversal can be assigned.";
            return Err(Problem::new(ErrorCode::NotAssignable, detail));
        }
        self.offer(id, payment).await?.map_or(Ok(()), Err)
    }

    /// Offers a credit to one payment, and gives its refusal if it has one.
    async fn offer(&self, id: &str, payment: &str) -> Result<Option<Problem>, Problem> {
        let credit = self.change(id, |credit| {
            credit.claim = Some(payment.to_owned());
            credit.clone()
        })?;
        let retry_at = self.platform.now() + LEASE;
        self.commit(|ledger| ledger.work_at = ledger.work_at.or(Some(retry_at)))?;
        let merchant_id = self.record().merchant_id.clone();
        let command = Command::Settle {
            merchant_id,
            credit: Box::new(credit.as_sent()),
            booked: Some(credit.funds.money.clone()),
        };
        let refusal = match self.platform.ask::<Payment, bool>(payment, command).await {
            Ok(true) => None,
            Ok(false) => Some(Problem::new(
                ErrorCode::AlreadySettled,
                "Another credit has settled that payment.",
            )),
            Err(problem) if problem.status == 404 => Some(problem),
            Err(problem) => return Err(problem),
        };
        let was_pending = credit.status == CreditStatus::Pending;
        self.change(id, |credit| match &refusal {
            None => credit.matched(Some(payment.to_owned())),
            Some(_) if was_pending => credit.unmatched(
                Reason::Duplicate,
                vec![payment.to_owned()],
                self.platform.now(),
            ),
            Some(_) => credit.claim = None,
        })?;
        self.count(&credit, |tally| match &refusal {
            _ if !was_pending => {}
            None => tally.settled += 1,
            Some(_) => tally.unmatched += 1,
        })?;
        Ok(refusal)
    }

    /// The credit that a reversal takes back, where that is certain.
    fn original_of(&self, reversal: &Credit) -> Result<Option<Credit>, Problem> {
        // A credit that is a reversal undoes a debit of the merchant's, and none of these.
        if !reversal.is_reversal || reversal.direction == Direction::Credit {
            return Ok(None);
        }
        for prefix in like_prefixes(reversal) {
            let alike = self.credits_at(&self.storage().keys(&prefix, None, MOST_ALIKE)?)?;
            if !alike.is_empty() {
                return Ok(reversed_by(reversal, &alike).cloned());
            }
        }
        Ok(None)
    }

    async fn take_back(&self, original: &Credit, reversal: &Credit) -> Result<(), Problem> {
        let credit_id = original.id().to_owned();
        if let Some(payment) = &original.payment {
            self.platform
                .ask::<Payment, ()>(
                    payment,
                    Command::Reverse {
                        credit_id: credit_id.clone(),
                    },
                )
                .await?;
        }
        self.change(&credit_id, |credit| credit.reversed(self.platform.now()))?;
        self.change(reversal.id(), |reversal| {
            reversal.matched(None);
            reversal.reverses = Some(credit_id);
        })?;
        self.commit(|_| {})
    }

    fn count(&self, credit: &Credit, count: impl FnOnce(&mut Tally)) -> Result<(), Problem> {
        self.commit(|ledger| {
            if let Some(account) = ledger.account(&credit.funds.account) {
                count(&mut account.tally);
            }
        })
    }
}

/// Keeps the step's copy of the payments in line with what the step itself has done.
fn set_settled(candidates: &mut [Candidate], payment: &str, is_settled: bool) {
    for candidate in candidates
        .iter_mut()
        .filter(|candidate| candidate.id == payment)
    {
        candidate.is_settled = is_settled;
    }
}
