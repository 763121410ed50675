//! Money seen on the merchant's account. The ledger finds the payment, which may refuse the credit.

use serde::{Deserialize, Serialize};
use shared::api::{ErrorCode, Sender, TimelineEvent as Event};
use shared::{Account, Debtor, Money, Status, date};

use super::match_key;
use super::record::Payment;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, CandidateOrder, RecordHandle, RuleContext};

/// Money that has arrived, as a payment remembers it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReceivedFunds {
    /// The credit's id.
    pub id: String,
    /// The merchant's account.
    pub account: Account,
    #[serde(flatten)]
    pub money: Money,
    pub debtor: Sender,
}

/// A credit as the ledger shows it to a payment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CreditNotice {
    /// The money as the payer sent it.
    pub sent: ReceivedFunds,
    /// The same money as the bank booked it.
    pub booked: Money,
    /// Whether the merchant assigned it.
    pub is_assigned: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Settlement {
    pub credit: ReceivedFunds,
    pub late: bool,
    pub reversed: bool,
}

impl<P: Platform> RecordHandle<P, Payment> {
    /// Tells whether this credit is the one that settles the payment. Asking twice is harmless.
    pub(super) async fn settle(&self, credit: CreditNotice) -> Result<bool, Problem> {
        if !self.update(|payment, at| payment.credited(credit, at))? {
            return Ok(false);
        }
        // The ledger reads this row for the next credit.
        self.write_row().await;
        if self.record().has_unsigned_order() {
            // If this fails or is cut short, the alarm deletes the order.
            let handle = self.clone();
            self.platform.spawn(async move {
                let withdrawn = async {
                    let lock = handle.lock_and_recover().await?;
                    handle.follow_up(&lock).await
                };
                handle.logged("withdraw", withdrawn.await);
                handle.dispatch();
            });
        }
        Ok(true)
    }

    /// If this fails, the ledger asks again.
    pub(super) async fn reverse(&self, credit: CreditNotice) -> Result<(), Problem> {
        if self.update(|payment, at| payment.reverse(credit, at))? {
            self.write_row().await;
            self.cancel_unsigned_refunds().await?;
        }
        Ok(())
    }

    /// Gives up a credit that was not for this payment. Asking twice is harmless.
    pub(super) async fn unassign(&self, credit_id: &str) -> Result<(), Problem> {
        self.update(|payment, at| {
            if payment.holds(credit_id) && payment.refunds.holds_money() {
                let detail = "The payment has a refund of this money. Cancel the refund first, if it is unsigned.";
                return Err(Problem::new(ErrorCode::RefundExists, detail));
            }
            payment.mark_reversed(credit_id, at);
            Ok(())
        })??;
        self.write_row().await;
        Ok(())
    }
}

impl Payment {
    /// Money that the bank converted counts in whichever form has the payment's own currency.
    fn funds_of(&self, credit: CreditNotice) -> ReceivedFunds {
        let own = self.details().currency;
        if own.is_some() && credit.booked.currency.payable() == own {
            return ReceivedFunds {
                money: credit.booked,
                ..credit.sent
            };
        }
        credit.sent
    }

    fn holds(&self, credit_id: &str) -> bool {
        let settlement = self.settlement.as_ref();
        settlement.is_some_and(|it| it.credit.id == credit_id && !it.reversed)
    }

    fn credited(&mut self, notice: CreditNotice, at: RuleContext<'_>) -> bool {
        let (is_assigned, credit) = (notice.is_assigned, self.funds_of(notice));
        let late = match &self.settlement {
            // Only a person can bring back a credit that the payment has lost.
            Some(known) if known.credit.id == credit.id && !(known.reversed && is_assigned) => {
                return true;
            }
            Some(known) if !known.reversed => return false,
            None if self.terms.refund_of.is_some() => return false,
            known => known.as_ref().is_some_and(|it| it.late) || self.status.has_ended_unpaid(),
        };
        self.settlement = Some(Settlement {
            credit,
            late,
            reversed: false,
        });
        if self.status == Status::Settled {
            // Paid anew after a reversal.
            self.add_to_timeline(Event::StatusChanged, Some(Status::Settled.as_str()), at);
            self.emit(Status::Settled.as_str(), at);
        } else {
            self.advance(Status::Settled, at);
        }
        true
    }

    /// Tells whether the credit is this payment's. It may be gone before it ever settled.
    fn reverse(&mut self, notice: CreditNotice, at: RuleContext<'_>) -> bool {
        let credit = self.funds_of(notice);
        let id = credit.id.clone();
        let known = self.settlement.get_or_insert(Settlement {
            credit,
            late: false,
            reversed: false,
        });
        let is_own = known.credit.id == id;
        self.mark_reversed(&id, at);
        is_own
    }

    /// The status stays, since none moves backwards.
    fn mark_reversed(&mut self, credit_id: &str, at: RuleContext<'_>) {
        if self.holds(credit_id)
            && let Some(settlement) = &mut self.settlement
        {
            settlement.reversed = true;
            self.add_to_timeline(Event::Reversed, Some(credit_id), at);
            self.emit(Event::Reversed.as_str(), at);
        }
    }

    pub(super) fn is_reversed(&self) -> bool {
        self.settlement
            .as_ref()
            .is_some_and(|settlement| settlement.reversed)
    }

    /// What the ledger needs to know of this payment, once its details are fixed.
    pub(super) fn candidate(&self) -> Option<Candidate> {
        if !self.open_fields().is_empty() || self.terms.refund_of.is_some() {
            return None;
        }
        let details = self.details();
        let order = self
            .order
            .as_ref()
            .filter(|order| !matches!(order.stage, Status::Failed | Status::Cancelled));
        let mut changes = self
            .timeline
            .iter()
            .filter(|it| it.what == Event::StatusChanged);
        let end = changes
            .next_back()
            .filter(|_| self.status.has_ended_unpaid());
        Some(Candidate {
            id: self.id.clone(),
            key: match_key::of_payment(&details)?,
            money: details.money()?,
            specific_symbol: details.specific_symbol,
            created_on: date::in_prague(self.created_at),
            is_awaited: self.transfer_chosen
                || matches!(self.status, Status::Authorized | Status::Executed),
            is_settled: self.status == Status::Settled && !self.is_reversed(),
            status: self.status,
            is_reversed: self.is_reversed(),
            ended_on: end.map(|entry| date::in_prague(entry.at)),
            order: order.map(|order| CandidateOrder {
                debtor: order.debtor.as_ref().map(Debtor::account),
                execution_date: order.execution_date,
            }),
        })
    }
}
