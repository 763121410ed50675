//! Money seen on the merchant's account. The book finds the payment; the payment has the last word.

use serde::{Deserialize, Serialize};
use shared::{Field, Status, date};

use super::record::{Happening, Payment};
use crate::book::{Arrived, Candidate, payment_key};
use crate::desk::{Desk, Moment};
use crate::problem::Problem;
use crate::world::World;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Settlement {
    pub credit: Arrived,
    pub late: bool,
    pub reversed: bool,
}

impl<W: World> Desk<W, Payment> {
    /// Tells whether this credit is the one that settles the payment. Asking twice is harmless.
    pub(super) async fn settle(&self, credit: Arrived) -> Result<bool, Problem> {
        if !self.update(|payment, at| payment.credited(credit, at))? {
            return Ok(false);
        }
        // The book reads this row for the next credit.
        self.write_row().await;
        if self.record().has_unsigned_order() {
            // If this fails or is cut short, the alarm deletes the order.
            let desk = self.clone();
            self.world.spawn(async move {
                let withdrawn = async {
                    let _turn = desk.own_turn().await?;
                    desk.follow_up().await
                };
                desk.logged("withdraw", withdrawn.await);
                desk.dispatch();
            });
        }
        Ok(true)
    }
}

impl Payment {
    fn credited(&mut self, credit: Arrived, at: Moment<'_>) -> bool {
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
            self.note(Happening::StatusChanged, Some(Status::Settled.as_str()), at);
            self.announce(Status::Settled.as_str(), at);
        } else {
            self.advance(Status::Settled, at);
        }
        true
    }

    /// The status stays, since none moves backwards.
    pub(super) fn reverse(&mut self, credit_id: &str, at: Moment<'_>) {
        if let Some(settlement) = &mut self.settlement
            && settlement.credit.id == credit_id
            && !std::mem::replace(&mut settlement.reversed, true)
        {
            self.note(Happening::Reversed, Some(credit_id), at);
            self.announce(Happening::Reversed.as_str(), at);
        }
    }

    pub(super) fn is_reversed(&self) -> bool {
        self.settlement
            .as_ref()
            .is_some_and(|settlement| settlement.reversed)
    }

    /// What the book needs to know of this payment, once its details are fixed.
    pub(super) fn candidate(&self) -> Option<Candidate> {
        if !self.open_fields().is_empty() || self.terms.refund_of.is_some() {
            return None;
        }
        let details = self.details();
        Some(Candidate {
            id: self.id.clone(),
            key: payment_key(&details)?,
            amount: details.get(Field::Amount).to_owned(),
            currency: details.get(Field::Currency).to_owned(),
            specific_symbol: details.given(Field::SpecificSymbol).map(str::to_owned),
            created_on: date::iso(date::in_prague(self.created_at)),
            is_awaited: self.transfer_chosen
                || matches!(self.status, Status::Authorized | Status::Executed),
            is_settled: self.status == Status::Settled && !self.is_reversed(),
        })
    }
}
