//! Has reversals take back their credits, in whichever order the two are read.

use shared::api::{CreditStatus, Reason};

use super::credit::Credit;
use super::credit_store::{UNDECIDED, like_prefixes, undecided_prefix};
use super::record::Ledger;
use super::resolving::Payments;
use super::reversal::{
    Original, affected_payments, could_take_back, may_yet_settle, ordered_payment, original,
};
use crate::payment::{Command, Payment};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::RecordHandle;

const MOST_ALIKE: usize = 50;
const MOST_REOPENED: usize = 250;

impl<P: Platform> RecordHandle<P, Ledger> {
    /// Has a reversal take back its credit. If that is not certain, gives the credits in doubt.
    pub(super) async fn reverse(
        &self,
        reversal: &Credit,
        payments: &mut Payments,
    ) -> Result<Option<Vec<String>>, Problem> {
        let mut alike: Vec<Credit> = Vec::new();
        for prefix in like_prefixes(reversal) {
            let mut found = self.credits_under(&prefix, MOST_ALIKE)?;
            found.retain(|credit| alike.iter().all(|known| known.id() != credit.id()));
            alike.extend(found);
        }
        let unsettled = alike.iter().filter(|it| may_yet_settle(it));
        self.look_up(unsettled.chain([reversal]), payments).await?;
        let is_read_whole = self.record().is_read_whole(&reversal.funds.account);
        let possible = match original(reversal, &alike, &payments.candidates) {
            Original::Found(original, matched_by) if is_read_whole => {
                let ordered = || ordered_payment(original, &alike, &payments.candidates);
                let payment = original.payment.clone().or_else(ordered);
                self.change(original.id(), |credit| credit.payment = payment)?;
                self.store_intent(reversal.id(), |reversal| {
                    (reversal.status, reversal.matched_by) =
                        (CreditStatus::Pending, Some(matched_by));
                    reversal.reverses = Some(original.id().to_owned());
                })?;
                self.take_back(reversal.id(), original.id(), payments)
                    .await?;
                return Ok(None);
            }
            // The true one may be on a page that is still unread.
            Original::Found(credit, _) => vec![credit],
            Original::Undecided(possible) => possible,
        };
        if reversal.status == CreditStatus::Pending {
            let named = affected_payments(reversal, &possible, &payments.candidates);
            self.leave_unmatched(reversal, Reason::Reversal, named)?;
        }
        Ok(Some(possible.iter().map(|it| it.id().to_owned()).collect()))
    }

    pub(super) async fn take_back(
        &self,
        reversal: &str,
        original: &str,
        payments: &mut Payments,
    ) -> Result<(), Problem> {
        let original = self.credit(original)?;
        if let Some(payment) = &original.payment {
            let command = Command::Reverse {
                credit: Box::new(original.notice()),
            };
            self.platform.ask::<Payment, ()>(payment, command).await?;
            payments.changed(payment, false);
        }
        self.change(original.id(), |credit| credit.reversed(self.platform.now()))?;
        self.change(reversal, |reversal| reversal.matched(None))?;
        self.commit(|_| {})
    }

    /// Judges again the reversals that were read before this credit and may be its own. Tells
    /// whether one of them leaves it in doubt.
    pub(super) async fn retry_reversals_of(
        &self,
        credit: &Credit,
        payments: &mut Payments,
    ) -> Result<bool, Problem> {
        let mut is_in_doubt = false;
        let undecided = self.credits_under(&undecided_prefix(credit), MOST_ALIKE)?;
        for reversal in undecided.iter().filter(|it| could_take_back(it, credit)) {
            let possible = self.reverse(reversal, payments).await?;
            // A reversal that says nothing but its sum may be for any credit of that sum.
            is_in_doubt |= possible
                .is_some_and(|ids| ids.is_empty() || ids.iter().any(|id| id == credit.id()));
        }
        Ok(is_in_doubt)
    }

    /// For when a statement has been read whole at last. [`Self::commit`] must follow.
    pub(super) fn reopen_undecided_reversals(&self) -> Result<(), Problem> {
        let reversals = self.credits_under(UNDECIDED, MOST_REOPENED)?;
        reversals.iter().try_for_each(|reversal| {
            self.change(reversal.id(), |it| it.status = CreditStatus::Pending)
        })
    }
}
