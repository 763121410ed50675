//! Gives each filed credit its outcome.

use shared::Status;
use shared::api::{CreditStatus, ErrorCode, MatchedBy, Reason, Tally};

use super::credit::Credit;
use super::credit_store::{TODO, UNDECIDED, like_prefixes, undecided_prefix};
use super::matcher::{NAMED_CANDIDATES, Verdict, is_signed, judge};
use super::record::Ledger;
use super::reversal::{self, Original};
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, Lock, RecordHandle};
use crate::webhook::LEASE;

const CREDITS_PER_STEP: usize = 250;
/// With the pages and one look-up, a step stays under 50 subrequests.
const PAYMENTS_PER_STEP: usize = 25;
const MOST_ALIKE: usize = 50;

/// One step's copy of the payments, kept in line with what the step itself does to them.
struct Payments {
    candidates: Vec<Candidate>,
    asked: usize,
}

impl Payments {
    fn changed(&mut self, id: &str, is_settled: bool) {
        self.asked += 1;
        for candidate in self.candidates.iter_mut().filter(|it| it.id == id) {
            (candidate.is_settled, candidate.is_reversed) = (is_settled, !is_settled);
            candidate.order = None;
            if is_settled {
                (candidate.status, candidate.ended_on) = (Status::Settled, None);
            }
        }
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Resolves some of what waits, and tells whether there is more.
    pub(super) async fn resolve(&self, lock: &Lock<'_>) -> Result<bool, Problem> {
        let waiting = self.credits_under(TODO, CREDITS_PER_STEP)?;
        if waiting.is_empty() {
            return Ok(false);
        }
        let mut keys = Vec::new();
        for credit in &waiting {
            keys.extend(credit.keys.iter().chain(&credit.suggested_keys).cloned());
        }
        let merchant_id = self.record().merchant_id.clone();
        let candidates = self.platform.candidates(&merchant_id, &keys).await?;
        let mut payments = Payments {
            candidates,
            asked: 0,
        };
        for credit in &waiting {
            // A reversal before it in this step may have taken it back.
            self.decide(lock, &self.credit(credit.id())?, &mut payments)
                .await?;
            if payments.asked >= PAYMENTS_PER_STEP {
                break;
            }
        }
        Ok(!self.credits_under(TODO, 1)?.is_empty())
    }

    async fn decide(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
        payments: &mut Payments,
    ) -> Result<(), Problem> {
        if let Some(payment) = credit.claim.as_ref().or(credit.payment.as_ref())
            && let Some(is_settled) = self.finish_request(lock, credit).await?
        {
            payments.changed(payment, is_settled);
            return Ok(());
        }
        if credit.status != CreditStatus::Pending {
            return Ok(());
        }
        // After a crash the choice stands, whatever has been filed since.
        if let Some(original) = &credit.reverses {
            return self.take_back(credit.id(), original, payments).await;
        }
        if credit.takes_money_back() {
            return self.reverse(credit, payments).await.map(drop);
        }
        // Its reversal may have been read before it was.
        let mut is_in_doubt = false;
        for reversal in self.credits_under(&undecided_prefix(credit), MOST_ALIKE)? {
            is_in_doubt |= self
                .reverse(&reversal, payments)
                .await?
                .iter()
                .any(|id| id == credit.id());
        }
        if self.credit(credit.id())?.status != CreditStatus::Pending {
            return Ok(());
        }
        match judge(credit, &payments.candidates) {
            Verdict::Settles(payment, _) if is_in_doubt => {
                self.leave_unmatched(credit, Reason::Ambiguous, vec![payment])
            }
            Verdict::Settles(payment, matched_by) => {
                self.offer(lock, credit.id(), &payment, Some(matched_by))
                    .await?;
                payments.changed(&payment, true);
                Ok(())
            }
            Verdict::Unmatched(reason, named) => self.leave_unmatched(credit, reason, named),
        }
    }

    /// Repeats a request to a payment whose answer was lost, since it may have been carried out.
    /// Tells whether the payment is settled after it, if there was one.
    pub(super) async fn finish_request(
        &self,
        lock: &Lock<'_>,
        credit: &Credit,
    ) -> Result<Option<bool>, Problem> {
        match (&credit.claim, &credit.payment) {
            (Some(payment), _) => {
                self.offer(lock, credit.id(), payment, credit.matched_by)
                    .await?;
                Ok(Some(true))
            }
            (_, Some(payment)) if credit.is_being_unassigned => Ok(Some(
                self.withdraw(lock, credit.id(), payment).await?.is_some(),
            )),
            _ => Ok(None),
        }
    }

    /// Stores what is about to be asked of a payment, so that the alarm finishes it after a crash.
    pub(super) fn store_intent(
        &self,
        id: &str,
        intent: impl FnOnce(&mut Credit),
    ) -> Result<Credit, Problem> {
        self.change(id, intent)?;
        let retry_at = self.platform.now() + LEASE;
        self.commit(|ledger| ledger.work_at = ledger.work_at.or(Some(retry_at)))?;
        self.credit(id)
    }

    /// Offers a credit to one payment, and gives its refusal if it has one.
    pub(super) async fn offer(
        &self,
        _: &Lock<'_>,
        id: &str,
        payment: &str,
        matched_by: Option<MatchedBy>,
    ) -> Result<Option<Problem>, Problem> {
        let credit = self.store_intent(id, |credit| {
            (credit.claim, credit.matched_by) = (Some(payment.to_owned()), matched_by);
        })?;
        let command = Command::Settle {
            merchant_id: self.record().merchant_id.clone(),
            credit: credit.notice(),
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
        if refusal.is_some() && was_pending {
            self.leave_unmatched(&credit, Reason::Duplicate, vec![payment.to_owned()])?;
            return Ok(refusal);
        }
        self.change(id, |credit| {
            if refusal.is_none() {
                credit.matched(Some(payment.to_owned()));
            } else {
                (credit.claim, credit.matched_by) = (None, None);
            }
        })?;
        self.count(&credit, |tally| tally.settled += u64::from(was_pending))?;
        Ok(refusal)
    }

    fn leave_unmatched(
        &self,
        credit: &Credit,
        reason: Reason,
        named: Vec<String>,
    ) -> Result<(), Problem> {
        let now = self.platform.now();
        let is_news = self.change(credit.id(), |credit| credit.unmatched(reason, named, now))?;
        self.count(credit, |tally| tally.unmatched += u64::from(is_news))
    }

    /// Has a reversal take back its credit. If that is not certain, gives the credits in doubt.
    async fn reverse(
        &self,
        reversal: &Credit,
        payments: &mut Payments,
    ) -> Result<Vec<String>, Problem> {
        let mut alike: Vec<Credit> = Vec::new();
        for prefix in like_prefixes(reversal) {
            let mut found = self.credits_under(&prefix, MOST_ALIKE)?;
            found.retain(|credit| alike.iter().all(|known| known.id() != credit.id()));
            alike.extend(found);
        }
        let is_read_whole = self.record().is_read_whole(&reversal.funds.account);
        let (original, matched_by) = match reversal::original(reversal, &alike, is_read_whole) {
            Original::Found(original, matched_by) => (original, matched_by),
            Original::Undecided(possible) => {
                if reversal.status == CreditStatus::Pending {
                    let named = affected_payments(reversal, &possible, &payments.candidates);
                    self.leave_unmatched(reversal, Reason::Reversal, named)?;
                }
                return Ok(possible.iter().map(|it| it.id().to_owned()).collect());
            }
        };
        let payment = original.payment.clone();
        let payment = payment.or_else(|| ordered_payment(original, &alike, &payments.candidates));
        self.change(original.id(), |credit| credit.payment = payment)?;
        self.store_intent(reversal.id(), |reversal| {
            (reversal.status, reversal.matched_by) = (CreditStatus::Pending, Some(matched_by));
            reversal.reverses = Some(original.id().to_owned());
        })?;
        self.take_back(reversal.id(), original.id(), payments)
            .await?;
        Ok(Vec::new())
    }

    async fn take_back(
        &self,
        reversal: &str,
        original: &str,
        payments: &mut Payments,
    ) -> Result<(), Problem> {
        let original = self.credit(original)?;
        if let Some(payment) = &original.payment {
            let command = Command::Reverse {
                credit: original.notice(),
            };
            self.platform.ask::<Payment, ()>(payment, command).await?;
            payments.changed(payment, false);
        }
        self.change(original.id(), |credit| credit.reversed(self.platform.now()))?;
        self.change(reversal, |reversal| reversal.matched(None))?;
        self.commit(|_| {})
    }

    /// For when a statement has been read whole at last. [`Self::commit`] must follow.
    pub(super) fn reopen_undecided_reversals(&self) -> Result<(), Problem> {
        let reversals = self.credits_under(UNDECIDED, CREDITS_PER_STEP)?;
        reversals.iter().try_for_each(|reversal| {
            self.change(reversal.id(), |it| it.status = CreditStatus::Pending)
        })
    }

    fn count(&self, credit: &Credit, count: impl FnOnce(&mut Tally)) -> Result<(), Problem> {
        self.commit(|ledger| {
            if let Some(account) = ledger.account(&credit.funds.account) {
                count(&mut account.tally);
            }
        })
    }
}

/// The payment whose order sent a credit that is gone before it settled anything. Its shop must
/// hear of that, since it may ship on the word of the payer's bank.
fn ordered_payment(credit: &Credit, alike: &[Credit], candidates: &[Candidate]) -> Option<String> {
    let will_replace_it = |other: &Credit| {
        other.id() != credit.id()
            && other.status == CreditStatus::Pending
            && other.keys.first() == credit.keys.first()
            && other.has_sender_of(credit) == Some(true)
    };
    if credit.status != CreditStatus::Pending || alike.iter().any(will_replace_it) {
        return None;
    }
    let Verdict::Settles(id, matched_by) = judge(credit, candidates) else {
        return None;
    };
    let has_signed = candidates.iter().any(|it| it.id == id && is_signed(it));
    (has_signed || matched_by == MatchedBy::BankOrder).then_some(id)
}

/// What a person should look at: the payments of the credits in doubt, or else those with its symbol.
fn affected_payments(
    reversal: &Credit,
    possible: &[&Credit],
    candidates: &[Candidate],
) -> Vec<String> {
    let paid = possible.iter().filter_map(|credit| credit.payment.clone());
    let paid: Vec<String> = paid.take(NAMED_CANDIDATES).collect();
    match judge(reversal, candidates) {
        Verdict::Unmatched(_, named) if paid.is_empty() => named,
        _ => paid,
    }
}
