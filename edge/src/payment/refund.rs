//! Refunds. Each is a payment of its own; the paid payment reserves its amount first, in one write,
//! which is why refunds that are requested at once cannot exceed what was paid.

use rust_decimal::Decimal;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{ErrorCode, Input, Page, TimelineEvent};
use shared::time::{MINUTE, Millis};
use shared::{Amount, Currency, Status};

use super::command::Command;
use super::record::Payment;
use super::request::NewPayment;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Created, Creation, Inquiry, RecordHandle, RuleContext, Topic, fingerprint, key_reused,
};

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
    amount: Amount,
    status: Status,
    /// Until the refund's own Durable Object has it.
    #[serde(rename = "unmade")]
    pending: Option<Box<NewPayment>>,
}

impl Refunds {
    pub const fn due_at(&self) -> Option<Millis> {
        self.due_at
    }

    pub const fn schedule_sync(&mut self, now: Millis) {
        self.due_at = Some(now);
    }

    fn find(&mut self, id: &str) -> Option<&mut Reservation> {
        self.reserved.iter_mut().find(|each| each.id == id)
    }

    /// The fingerprint and the request of a refund that has yet to be made.
    fn pending(&self, id: &str) -> Option<(String, Box<NewPayment>)> {
        let reservation = self.reserved.iter().find(|each| each.id == id)?;
        Some((
            reservation.fingerprint.clone(),
            reservation.pending.clone()?,
        ))
    }

    /// Whether any refund has sent money, or still may.
    pub fn holds_money(&self) -> bool {
        !self.held().is_zero()
    }

    /// A refund holds its amount until the bank can no longer carry it out.
    fn held(&self) -> Decimal {
        self.sum(|status| !status.has_ended_unpaid())
    }

    fn sum(&self, counts: impl Fn(Status) -> bool) -> Decimal {
        let counted = self.reserved.iter().filter(|each| counts(each.status));
        counted.map(|each| each.amount.decimal()).sum()
    }
}

impl Payment {
    /// What the payer paid: the credit's own sum where the merchant assigned one by hand.
    pub(super) fn paid(&self) -> Option<(Decimal, Currency)> {
        let money = match &self.settlement {
            Some(settlement) => settlement.credit.money.clone(),
            None if self.status == Status::Executed => self.details().money()?,
            None => return None,
        };
        Some((money.amount, money.currency.payable()?)).filter(|_| self.terms.refund_of.is_none())
    }

    pub(super) fn refunded(&self) -> Option<Decimal> {
        let (paid, _) = self.paid()?;
        let executed = self.refunds.sum(|status| status == Status::Executed);
        Some(in_scale_of(paid, executed))
    }

    pub(super) fn refundable(&self) -> Option<Decimal> {
        let (paid, _) = self.paid()?;

        let left = if self.is_reversed() {
            Decimal::ZERO
        } else {
            paid.saturating_sub(self.refunds.held())
        };
        Some(in_scale_of(paid, left.max(Decimal::ZERO)))
    }

    /// Tells whether the reservation is new.
    fn reserve(&mut self, id: &str, input: Input, at: RuleContext<'_>) -> Result<bool, Problem> {
        let fingerprint = fingerprint(&input);
        if let Some(known) = self.refunds.find(id) {
            return if known.fingerprint == fingerprint {
                Ok(false)
            } else {
                Err(key_reused())
            };
        }
        if self.refunds.reserved.len() >= MOST_REFUNDS {
            let detail = format!("A payment can have at most {MOST_REFUNDS} refunds.");
            return Err(Problem::new(ErrorCode::TooManyRefunds, detail));
        }
        let (refund, amount) = self.read_refund(input, at.now)?;
        self.refunds.reserved.push(Reservation {
            id: id.to_owned(),
            fingerprint,
            amount,
            status: Status::Open,
            pending: Some(Box::new(refund)),
        });
        self.refunds.due_at = Some(at.now + MINUTE);
        self.add_to_timeline(TimelineEvent::RefundRequested, Some(id), at);
        Ok(true)
    }

    pub(super) fn refund_changed(&mut self, id: &str, status: Status, at: RuleContext<'_>) {
        if let Some(reservation) = self
            .refunds
            .find(id)
            .filter(|each| each.status.can_become(status))
        {
            reservation.status = status;
            self.add_to_timeline(TimelineEvent::RefundChanged, Some(id), at);
        }
    }
}

fn in_scale_of(paid: Decimal, mut sum: Decimal) -> Decimal {
    sum.rescale(paid.scale().max(sum.scale()));
    sum
}

impl<P: Platform> RecordHandle<P, Payment> {
    pub(super) async fn refund(&self, id: &str, body: &str) -> Result<Created, Problem> {
        let input = Input::json(body)?;
        let is_repeat = self.record().refunds.reserved.iter().any(|it| it.id == id);
        if !is_repeat {
            self.ensure_paid_to_merchant().await?;
        }
        let is_new = self.update(|payment, at| payment.reserve(id, input, at))??;
        let resource = self.make_refund(id).await?;
        Ok(Created {
            resource,
            replayed: !is_new,
        })
    }

    /// A refund leaves the account that was paid, so the merchant must be able to sign for that one.
    async fn ensure_paid_to_merchant(&self) -> Result<(), Problem> {
        let details = self.record().details();
        // The name covers an account that the merchant had then, and the operator has since replaced.
        let is_in_their_name = details.name.as_ref() == Some(&self.record().merchant_name);
        if is_in_their_name || self.record().status != Status::Executed {
            return Ok(());
        }
        let merchant = self.merchant().await?;
        if details
            .account
            .is_some_and(|account| merchant.holds(&account))
        {
            return Ok(());
        }
        let detail = "The payment went to an account that is not the merchant's, so only its holder can send it back.";
        Err(Problem::new(ErrorCode::NotRefundable, detail))
    }

    /// For when the money that they would pay back is gone.
    pub(super) async fn cancel_unsigned_refunds(&self) -> Result<(), Problem> {
        let reserved = self.record().refunds.reserved.clone();
        for refund in reserved.iter().filter(|it| it.status.is_unsigned()) {
            self.make_refund(&refund.id).await?;
            let merchant_id = self.record().merchant_id.clone();
            let command = Command::Cancel { merchant_id };
            match self
                .platform
                .ask::<Payment, IgnoredAny>(&refund.id, command)
                .await
            {
                // A refund that has been signed meanwhile cannot be stopped.
                Err(problem) if problem.code != ErrorCode::NotCancellable => return Err(problem),
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) async fn list_refunds(&self) -> Result<Page<Box<RawValue>>, Problem> {
        let (reserved, mut refunds) = (self.record().refunds.reserved.clone(), Vec::new());
        for reservation in reserved.iter().rev() {
            refunds.push(self.make_refund(&reservation.id).await?);
        }
        Ok(Page::whole(refunds))
    }

    /// Makes a reserved refund if that is still to do, and shows it.
    async fn make_refund(&self, id: &str) -> Result<Box<RawValue>, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let pending = self.record().refunds.pending(id);
        let Some((fingerprint, new)) = pending else {
            let inquiry = Inquiry {
                merchant_id,
                topic: Topic::Show,
            };
            return self.platform.ask::<Payment, _>(id, inquiry.into()).await;
        };
        let creation = Creation {
            id: id.to_owned(),
            merchant_id,
            fingerprint,
            new: Box::new(Ok(*new)),
        };
        let created: Created = self.platform.ask::<Payment, _>(id, creation.into()).await?;
        self.update(|payment, _| {
            let refunds = &mut payment.refunds;
            refunds
                .find(id)
                .map(|reservation| reservation.pending.take());
            if refunds.reserved.iter().all(|each| each.pending.is_none()) {
                refunds.due_at = None;
            }
        })?;
        Ok(created.resource)
    }

    /// Makes a payment's reserved refunds, or reports a refund's status. A failure is tried again.
    pub(super) async fn sync_refunds(&self) -> Result<(), Problem> {
        let due_at = self.record().refunds.due_at;
        if due_at.is_none_or(|due| due > self.platform.now()) {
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
        self.platform
            .ask::<Payment, ()>(parent, Command::RefundChanged { refund_id, status })
            .await?;
        self.update(|refund, _| {
            if refund.status == status {
                refund.refunds.due_at = None;
            }
        })
    }
}
