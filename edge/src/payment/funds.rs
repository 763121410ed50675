//! The money that a payment holds, and every way in which it gains or loses some. No I/O.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::{ErrorCode, Matching, Sender, TimelineEvent as Event};
use shared::{Account, Currency, Money, Status};

use super::record::{Payment, ReceivedFunds, Settlement};
use crate::problem::Problem;
use crate::store::RuleContext;

const MOST_PARTS: usize = 40;

/// A credit, or a share of one, as the ledger offers it to a payment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CreditNotice {
    /// The money as the payer sent it.
    pub sent: ReceivedFunds,
    /// The same money as the bank booked it.
    pub booked: Money,
    /// Whether the merchant assigned it.
    pub is_assigned: bool,
    pub settles_any_sum: bool,
}

impl ReceivedFunds {
    pub fn sender(&self) -> Option<Account> {
        self.debtor.account.as_deref().map(Account::canonical)
    }
}

pub fn already_settled() -> Problem {
    let detail = "Another credit has settled that payment.";
    Problem::new(ErrorCode::AlreadySettled, detail)
}

impl Payment {
    /// Oldest first, except that the settling credit is last. All are in one currency.
    pub(super) fn funds(&self) -> impl Iterator<Item = &ReceivedFunds> {
        let settling = self.settlement.iter().filter(|it| !it.reversed);
        self.parts.iter().chain(settling.map(|it| &it.credit))
    }

    pub(super) fn is_settled(&self) -> bool {
        self.settlement.as_ref().is_some_and(|it| !it.reversed)
    }

    /// A refund is so if its money is the merchant's again, or never left.
    pub(super) fn is_reversed(&self) -> bool {
        self.is_unsent || self.settlement.as_ref().is_some_and(|it| it.reversed)
    }

    pub(super) fn holds(&self, credit_id: &str) -> bool {
        self.funds().any(|it| it.id == credit_id)
    }

    /// The sum that it holds in its own currency.
    pub(super) fn received(&self) -> Decimal {
        let own = self.details().currency;
        let funds = self.funds().filter(|it| is_in(own, &it.money));
        let mut sum: Decimal = funds.map(|it| it.money.amount).sum();
        sum.rescale(own.map_or(2, Currency::decimals).max(sum.scale()));
        sum
    }

    /// The same in whichever currency it came.
    pub(super) fn received_money(&self) -> Option<Money> {
        let mut money = self.funds().next()?.money.clone();
        money.amount = self.funds().map(|it| it.money.amount).sum();
        Some(money)
    }

    /// Whether this money, in its own currency, is all that it asks for.
    fn is_covered_by<'a>(&self, funds: impl Iterator<Item = &'a ReceivedFunds>) -> bool {
        self.details().money().is_some_and(|due| {
            let own = funds.filter(|it| it.money.currency == due.currency);
            own.map(|it| it.money.amount).sum::<Decimal>() >= due.amount - self.tolerance
        })
    }

    /// Money that the bank converted counts in whichever form has the payment's own currency.
    fn funds_of(&self, credit: CreditNotice) -> ReceivedFunds {
        if is_in(self.details().currency, &credit.booked) {
            return ReceivedFunds {
                money: credit.booked,
                ..credit.sent
            };
        }
        credit.sent
    }

    /// Takes a credit, and settles if that completes the sum. Taking it twice is harmless.
    pub(super) fn receive(
        &mut self,
        notice: CreditNotice,
        matching: &Matching,
        at: RuleContext<'_>,
    ) -> Result<(), Problem> {
        let (is_assigned, settles_any_sum) = (notice.is_assigned, notice.settles_any_sum);
        let funds = self.funds_of(notice);
        if self.terms.refund_of.is_some() {
            return self.mark_returned(funds, at);
        }
        let is_new = !self.holds(&funds.id);
        if is_new {
            self.ensure_room_for(&funds, is_assigned)?;
            if let Some(asked) = self.details().money().filter(|_| !self.is_settled()) {
                self.tolerance = matching.tolerance_for(&asked);
            }
            if self.terms.is_fixed() && !self.open_fields().is_empty() {
                self.agreed = Some(self.terms.details.clone());
            }
            self.parts.push(funds.clone());
        } else {
            self.amend(&funds, settles_any_sum, at);
        }
        if !self.is_settled() && (settles_any_sum || self.is_covered_by(self.funds())) {
            self.settle_with(funds, at);
        } else if is_new {
            self.add_to_timeline(Event::PartReceived, Some(&funds.id), at);
            self.emit(Event::PartReceived.as_str(), at);
            // An unsigned order is for the whole sum, so it is to be deleted.
            self.poll_soon(at);
        }
        Ok(())
    }

    /// Takes a later statement's word on the sum and the sender of money that it holds.
    fn amend(&mut self, funds: &ReceivedFunds, settles_any_sum: bool, at: RuleContext<'_>) {
        let was_covered = self.is_settled() && self.is_covered_by(self.funds());
        let settling = self
            .settlement
            .iter_mut()
            .filter(|it| !it.reversed)
            .map(|it| &mut it.credit);
        let Some(held) = settling.chain(&mut self.parts).find(|it| it.id == funds.id) else {
            return;
        };
        let old = held.clone();
        // Format 1 kept converted money as it was sent, whatever the payment's currency.
        if held.money.currency == funds.money.currency || self.refunds.is_empty() {
            held.money = funds.money.clone();
        }
        if self.erased_at.is_none() && funds.debtor != Sender::default() {
            held.debtor = funds.debtor.clone();
        }
        if *held == old {
            return;
        }
        let held = held.clone();
        self.outbox.bump_version();
        if was_covered && !settles_any_sum && !self.is_covered_by(self.funds()) {
            self.give_up(&held.id, at);
            self.add_to_timeline(Event::PartReceived, Some(&held.id), at);
            self.parts.push(held);
            self.emit(Event::PartReceived.as_str(), at);
        }
    }

    fn ensure_room_for(&self, funds: &ReceivedFunds, is_assigned: bool) -> Result<(), Problem> {
        let has_other_currency = self
            .funds()
            .any(|it| it.money.currency != funds.money.currency);
        let is_short = is_in(self.details().currency, &funds.money)
            && !has_other_currency
            && !self.is_covered_by(self.funds());
        // Only a person can bring back a credit that it has lost, or add to a short settlement.
        let is_lost = self.settlement.iter().any(|it| it.credit.id == funds.id);
        if (is_lost && !is_assigned) || (self.is_settled() && !(is_assigned && is_short)) {
            return Err(already_settled());
        }
        let detail = if has_other_currency {
            "The payment holds money in another currency. Unassign that first.".to_owned()
        } else if self.is_refunded_to_another(funds) {
            "The payment has a refund to the account that signed it. Cancel that first, if it is unsigned.".to_owned()
        } else if self.parts.len() >= MOST_PARTS {
            format!("A payment can have at most {MOST_PARTS} parts.")
        } else {
            return Ok(());
        };
        Err(Problem::new(ErrorCode::NotAssignable, detail))
    }

    /// A refund on the word of its order must be covered by that order's money, and no stranger's.
    fn is_refunded_to_another(&self, funds: &ReceivedFunds) -> bool {
        let parties = self.signer().zip(funds.sender());
        self.settlement.is_none()
            && self.refunds.holds_money()
            && parties.is_some_and(|(signer, sender)| signer.is_same_as(&sender) == Some(false))
    }

    fn settle_with(&mut self, credit: ReceivedFunds, at: RuleContext<'_>) {
        let was_late = self.settlement.as_ref().is_some_and(|it| it.late);
        self.parts.retain(|it| it.id != credit.id);
        self.settlement = Some(Settlement {
            credit,
            late: was_late || self.status.has_ended_unpaid(),
            reversed: false,
        });
        if self.status == Status::Settled {
            // Paid anew after a reversal.
            self.add_to_timeline(Event::StatusChanged, Some(Status::Settled.as_str()), at);
            self.emit(Status::Settled.as_str(), at);
        } else {
            self.advance(Status::Settled, at);
        }
    }

    /// The bank has taken back a credit. One that its own order sent may be gone before it ever
    /// settled, and the shop must still hear of that.
    pub(super) fn reverse(&mut self, notice: CreditNotice, is_of_order: bool, at: RuleContext<'_>) {
        let credit = self.funds_of(notice);
        let (id, signer) = (credit.id.clone(), self.signer());
        let is_short_order = self.holds(&id) && signer.is_some() && credit.sender() == signer;
        if (is_of_order || is_short_order) && self.settlement.is_none() {
            self.parts.retain(|it| it.id != id);
            self.settlement = Some(Settlement {
                credit,
                late: false,
                reversed: false,
            });
        }
        self.give_up(&id, at);
    }

    pub(super) fn ensure_can_give_up(&self, credit_id: &str) -> Result<(), Problem> {
        // Before it is settled, a refund rests on its order and not on a part.
        let is_refunded = |funds: &ReceivedFunds| match &self.settlement {
            None => false,
            // What was refunded may be the money that it has lost, and not a stranger's or a later part.
            Some(it) if it.reversed => {
                !self.came_after_reversal(credit_id)
                    && self.refunds.may_hold_money_of(funds.sender().as_ref())
            }
            Some(_) => self.refunds.holds_money(),
        };
        if self.funds().any(|it| it.id == credit_id && is_refunded(it)) {
            let detail = "The payment has a refund of this money. Cancel the refund first, if it is unsigned.";
            return Err(Problem::new(ErrorCode::RefundExists, detail));
        }
        Ok(())
    }

    /// A reversed payment makes no refund, so none can be of a part that has come since.
    fn came_after_reversal(&self, credit_id: &str) -> bool {
        let newest_first = self.timeline.iter().rev();
        let mut since = newest_first.take_while(|it| it.what != Event::Reversed);
        since.any(|it| it.what == Event::PartReceived && it.detail.as_deref() == Some(credit_id))
    }

    /// Lets go of a credit, if it holds it. The status stays, since none moves backwards.
    pub(super) fn give_up(&mut self, credit_id: &str, at: RuleContext<'_>) {
        if !self.holds(credit_id) {
            return;
        }
        let mut rest: Vec<_> = self
            .funds()
            .filter(|it| it.id != credit_id)
            .cloned()
            .collect();
        let is_covered = self.is_covered_by(rest.iter());
        let mut event = Event::PartRemoved;
        if let Some(settlement) = self.settlement.as_mut().filter(|it| !it.reversed) {
            if let Some(last) = rest.pop_if(|_| is_covered) {
                settlement.credit = last;
            } else {
                (settlement.reversed, event) = (true, Event::Reversed);
            }
        }
        self.parts = rest;
        self.add_to_timeline(event, Some(credit_id), at);
        self.emit(event.as_str(), at);
    }

    /// The account from which its order was signed.
    pub(super) fn signer(&self) -> Option<Account> {
        let order = self.order.as_ref()?;
        let is_signed = matches!(order.stage, Status::Authorized | Status::Executed);
        Some(order.debtor.as_ref().filter(|_| is_signed)?.account())
    }

    /// The payer's bank has sent a refund back.
    fn mark_returned(&mut self, credit: ReceivedFunds, at: RuleContext<'_>) -> Result<(), Problem> {
        let id = credit.id.clone();
        let detail = match &self.settlement {
            Some(known) if known.credit.id == id => return Ok(()),
            Some(_) => "Another credit has brought that refund back.",
            None if self.is_unsent
                || !matches!(self.status, Status::Authorized | Status::Executed) =>
            {
                "That refund has not been sent."
            }
            None if self.details().money().as_ref() != Some(&credit.money) => {
                "The credit's sum is not that of the refund. Refund the credit instead."
            }
            None => {
                self.settlement = Some(Settlement {
                    credit,
                    late: false,
                    reversed: true,
                });
                self.refunds.schedule_sync(at.now);
                self.add_to_timeline(Event::Reversed, Some(&id), at);
                self.emit(Event::Reversed.as_str(), at);
                return Ok(());
            }
        };
        Err(Problem::new(ErrorCode::NotAssignable, detail))
    }

    pub(super) fn is_returned_by(&self, credit_id: &str) -> bool {
        self.terms.refund_of.is_some() && self.settlement.iter().any(|it| it.credit.id == credit_id)
    }

    /// The credit was not this refund's money after all, or is gone again.
    pub(super) fn undo_return(&mut self, credit_id: &str, at: RuleContext<'_>) {
        if self.is_returned_by(credit_id) {
            self.settlement = None;
            self.refunds.schedule_sync(at.now);
            self.add_to_timeline(Event::StatusChanged, Some(self.status.as_str()), at);
            self.emit(self.status.as_str(), at);
        }
    }
}

fn is_in(currency: Option<Currency>, money: &Money) -> bool {
    currency.is_some() && money.currency.payable() == currency
}
