//! Money seen on the merchant's account. The ledger finds the payment, which may refuse the credit.

use serde::{Deserialize, Serialize};
use shared::api::{Sender, TimelineEvent as Event};
use shared::{Account, Money, Status, date};

use super::match_key;
use super::record::Payment;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Candidate, RecordHandle, RuleContext};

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

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Settlement {
    pub credit: ReceivedFunds,
    pub late: bool,
    pub reversed: bool,
}

impl<P: Platform> RecordHandle<P, Payment> {
    /// Tells whether this credit is the one that settles the payment. Asking twice is harmless.
    pub(super) async fn settle(
        &self,
        mut credit: ReceivedFunds,
        booked: Option<Money>,
    ) -> Result<bool, Problem> {
        // Money that the bank converted counts in whichever form has the payment's own currency.
        let own = self.record().details().currency;
        if let Some(booked) =
            booked.filter(|booked| own.is_some() && booked.currency.payable() == own)
        {
            credit.money = booked;
        }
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
    pub(super) async fn reverse(&self, credit_id: &str) -> Result<(), Problem> {
        if self.update(|payment, at| payment.reverse(credit_id, at))? {
            self.cancel_unsigned_refunds().await?;
        }
        Ok(())
    }
}

impl Payment {
    fn credited(&mut self, credit: ReceivedFunds, at: RuleContext<'_>) -> bool {
        let late = match &self.settlement {
            Some(known) if known.credit.id == credit.id => return true,
            Some(known) if known.reversed => known.late,
            Some(_) => return false,
            None if self.terms.refund_of.is_some() => return false,
            None => matches!(
                self.status,
                Status::Failed | Status::Cancelled | Status::Expired
            ),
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

    /// Tells whether the credit is this payment's. The status stays, since none moves backwards.
    fn reverse(&mut self, credit_id: &str, at: RuleContext<'_>) -> bool {
        let settlement = self.settlement.as_mut();
        let Some(settlement) = settlement.filter(|it| it.credit.id == credit_id) else {
            return false;
        };
        if !std::mem::replace(&mut settlement.reversed, true) {
            self.add_to_timeline(Event::Reversed, Some(credit_id), at);
            self.emit(Event::Reversed.as_str(), at);
        }
        true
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
        Some(Candidate {
            id: self.id.clone(),
            key: match_key::of_payment(&details)?,
            money: details.money()?,
            specific_symbol: details.specific_symbol,
            created_on: date::in_prague(self.created_at),
            is_awaited: self.transfer_chosen
                || matches!(self.status, Status::Authorized | Status::Executed),
            is_settled: self.status == Status::Settled && !self.is_reversed(),
        })
    }
}
