//! Refunds. Each is a payment of its own; the paid payment reserves its amount first, in one write,
//! which is why refunds that are requested at once cannot exceed what was paid.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::{Currency, Field, Status};

use super::command::Command;
use super::record::{Happening, Payment};
use super::request::NewPayment;
use crate::desk::{Desk, Moment};
use crate::entity::{Created, Creation, Inquiry, Topic, key_reused};
use crate::input::Input;
use crate::listing::Page;
use crate::problem::Problem;
use crate::time::{MINUTE, Millis};
use crate::world::World;

const MOST_REFUNDS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Refunds {
    /// On a paid payment.
    reserved: Vec<Reservation>,
    /// When to try again to make a reserved refund or, on a refund, to report its status.
    due_at: Option<Millis>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Reservation {
    id: String,
    fingerprint: String,
    amount: String,
    status: Status,
    /// Until the refund's own Durable Object has it.
    unmade: Option<Box<NewPayment>>,
}

impl Refunds {
    pub const fn due_at(&self) -> Option<Millis> {
        self.due_at
    }

    pub const fn tell_soon(&mut self, now: Millis) {
        self.due_at = Some(now);
    }

    fn find(&mut self, id: &str) -> Option<&mut Reservation> {
        self.reserved.iter_mut().find(|each| each.id == id)
    }

    fn sum(&self, counts: impl Fn(Status) -> bool) -> Decimal {
        let counted = self.reserved.iter().filter(|each| counts(each.status));
        counted
            .filter_map(|each| Decimal::from_str_exact(&each.amount).ok())
            .sum()
    }
}

impl Payment {
    /// What the payer paid: the credit's own sum where the merchant assigned one by hand.
    pub(super) fn paid(&self) -> Option<(Decimal, Currency)> {
        let details = self.details();
        let (amount, currency) = match &self.settlement {
            Some(settlement) => (
                settlement.credit.amount.as_str(),
                settlement.credit.currency.as_str(),
            ),
            None if self.status == Status::Executed => {
                (details.get(Field::Amount), details.get(Field::Currency))
            }
            None => return None,
        };
        let paid = (
            Decimal::from_str_exact(amount).ok()?,
            Currency::parse(currency).ok()?,
        );
        Some(paid).filter(|_| self.terms.refund_of.is_none())
    }

    pub(super) fn refunded(&self) -> Option<Decimal> {
        let (paid, _) = self.paid()?;
        Some(in_scale_of(
            paid,
            self.refunds.sum(|status| status == Status::Executed),
        ))
    }

    /// A refund holds its amount until the bank can no longer carry it out.
    pub(super) fn refundable(&self) -> Option<Decimal> {
        let (paid, _) = self.paid()?;
        let held = self
            .refunds
            .sum(|status| !matches!(status, Status::Failed | Status::Cancelled | Status::Expired));
        let left = if self.is_reversed() {
            Decimal::ZERO
        } else {
            paid.saturating_sub(held)
        };
        Some(in_scale_of(paid, left.max(Decimal::ZERO)))
    }

    /// Tells whether the reservation is new.
    fn reserve(&mut self, id: &str, input: Input, at: Moment<'_>) -> Result<bool, Problem> {
        let fingerprint = input.fingerprint();
        if let Some(known) = self.refunds.find(id) {
            return if known.fingerprint == fingerprint {
                Ok(false)
            } else {
                Err(key_reused())
            };
        }
        if self.refunds.reserved.len() >= MOST_REFUNDS {
            let detail = format!("A payment can have at most {MOST_REFUNDS} refunds.");
            return Err(Problem::new(409, "too_many_refunds", detail));
        }
        let refund = self.read_refund(input, at.now)?;
        self.refunds.reserved.push(Reservation {
            id: id.to_owned(),
            fingerprint,
            amount: refund.terms.details.get(Field::Amount).to_owned(),
            status: Status::Open,
            unmade: Some(Box::new(refund)),
        });
        self.refunds.due_at = Some(at.now + MINUTE);
        self.note(Happening::RefundRequested, Some(id), at);
        Ok(true)
    }

    pub(super) fn refund_changed(&mut self, id: &str, status: Status, at: Moment<'_>) {
        if let Some(reservation) = self
            .refunds
            .find(id)
            .filter(|each| each.status.can_become(status))
        {
            reservation.status = status;
            self.note(Happening::RefundChanged, Some(id), at);
        }
    }
}

fn in_scale_of(paid: Decimal, mut sum: Decimal) -> Decimal {
    sum.rescale(paid.scale().max(sum.scale()));
    sum
}

impl<W: World> Desk<W, Payment> {
    pub(super) async fn refund(&self, id: &str, body: &str) -> Result<Created, Problem> {
        let input = Input::json(body)?;
        let is_new = self.update(|payment, at| payment.reserve(id, input, at))??;
        let resource = self.make_refund(id).await?;
        Ok(Created {
            resource,
            replayed: !is_new,
        })
    }

    pub(super) async fn list_refunds(&self) -> Result<Page<Box<RawValue>>, Problem> {
        let ids: Vec<String> = self
            .record()
            .refunds
            .reserved
            .iter()
            .rev()
            .map(|each| each.id.clone())
            .collect();
        let mut refunds = Vec::new();
        for id in ids {
            refunds.push(self.make_refund(&id).await?);
        }
        Ok(Page::whole(refunds))
    }

    /// Makes a reserved refund if that is still to do, and shows it.
    async fn make_refund(&self, id: &str) -> Result<Box<RawValue>, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let reservation = self
            .record()
            .refunds
            .reserved
            .iter()
            .find(|each| each.id == id)
            .cloned();
        let Some(Reservation {
            fingerprint,
            unmade: Some(new),
            ..
        }) = reservation
        else {
            let inquiry = Inquiry {
                merchant_id,
                topic: Topic::Show,
            };
            return self.world.ask::<Payment, _>(id, inquiry.into()).await;
        };
        let creation = Creation {
            id: id.to_owned(),
            merchant_id,
            fingerprint,
            new: Box::new(Ok(*new)),
        };
        let created: Created = self.world.ask::<Payment, _>(id, creation.into()).await?;
        self.update(|payment, _| {
            let refunds = &mut payment.refunds;
            refunds
                .find(id)
                .map(|reservation| reservation.unmade.take());
            if refunds.reserved.iter().all(|each| each.unmade.is_none()) {
                refunds.due_at = None;
            }
        })?;
        Ok(created.resource)
    }

    /// Finishes what a payment and its refunds owe each other. What fails is tried again later.
    pub(super) async fn exchange_refund_news(&self) -> Result<(), Problem> {
        if self
            .record()
            .refunds
            .due_at
            .is_none_or(|due| due > self.world.now())
        {
            return Ok(());
        }
        self.update(|payment, at| payment.refunds.due_at = Some(at.now + MINUTE))?;
        let parent = self.record().terms.refund_of.clone();
        let exchanged = match parent {
            Some(parent) => self.report_to(&parent).await,
            None => self.list_refunds().await.map(drop),
        };
        self.logged("refund", exchanged);
        Ok(())
    }

    async fn report_to(&self, parent: &str) -> Result<(), Problem> {
        let (refund_id, status) = (self.record().id.clone(), self.record().status);
        self.world
            .ask::<Payment, ()>(parent, Command::RefundChanged { refund_id, status })
            .await?;
        self.update(|refund, _| {
            if refund.status == status {
                refund.refunds.due_at = None;
            }
        })
    }
}
