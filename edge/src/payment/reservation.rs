//! The refunds of one payment or credit. Each reserves its amount here first, in one write, which is
//! why refunds that are requested at once cannot exceed what was paid. No I/O.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use shared::api::ErrorCode;
use shared::time::{MINUTE, Millis};
use shared::{Account, Amount, Status};

use super::request::NewPayment;
use crate::problem::Problem;
use crate::store::{Creation, key_reused};

const MOST_REFUNDS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Refunds {
    reserved: Vec<Reservation>,
    /// When to try again to make a reserved refund or, on a refund, to report its status.
    due_at: Option<Millis>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reservation {
    pub(super) id: String,
    pub(super) fingerprint: String,
    pub(super) amount: Amount,
    pub(super) status: Status,
    /// Until the refund's own Durable Object has it.
    #[serde(rename = "unmade")]
    pub(super) pending: Option<Box<NewPayment>>,
    /// The account whose money it pays back. Absent in earlier formats, and once the payer's data is erased.
    #[serde(default)]
    pub(super) creditor: Option<Account>,
    #[serde(default)]
    pub(super) is_returned: bool,
}

impl Reservation {
    pub(super) fn id(&self) -> &str {
        &self.id
    }

    /// A refund holds its amount until the bank can no longer carry it out, or it comes back.
    const fn holds_money(&self) -> bool {
        !self.status.has_ended_unpaid() && !self.is_returned
    }
}

impl Refunds {
    pub const fn due_at(&self) -> Option<Millis> {
        self.due_at
    }

    pub const fn schedule_sync(&mut self, at: Millis) {
        self.due_at = Some(at);
    }

    pub const fn synced(&mut self) {
        self.due_at = None;
    }

    pub const fn is_empty(&self) -> bool {
        self.reserved.is_empty()
    }

    /// Newest first.
    pub fn ids(&self) -> Vec<String> {
        self.ids_where(|_| true)
    }

    pub fn unsigned_ids(&self) -> Vec<String> {
        self.ids_where(|it| it.status.is_unsigned())
    }

    pub fn made_ids(&self) -> Vec<String> {
        self.ids_where(|it| it.pending.is_none())
    }

    fn ids_where(&self, is_wanted: fn(&&Reservation) -> bool) -> Vec<String> {
        let wanted = self.reserved.iter().rev().filter(is_wanted);
        wanted.map(|it| it.id.clone()).collect()
    }

    /// Whether this request has been made before. Fails if another was made under its key.
    pub fn is_repeat(&self, id: &str, fingerprint: &str) -> Result<bool, Problem> {
        match self.reserved.iter().find(|it| it.id == id) {
            Some(known) if known.fingerprint == fingerprint => Ok(true),
            Some(_) => Err(key_reused()),
            None if self.reserved.len() >= MOST_REFUNDS => {
                let detail = format!("A payment can have at most {MOST_REFUNDS} refunds.");
                Err(Problem::new(ErrorCode::TooManyRefunds, detail))
            }
            None => Ok(false),
        }
    }

    pub fn reserve(
        &mut self,
        id: &str,
        fingerprint: &str,
        (refund, amount): (NewPayment, Amount),
        now: Millis,
    ) {
        self.reserved.push(Reservation {
            id: id.to_owned(),
            fingerprint: fingerprint.to_owned(),
            amount,
            status: Status::Open,
            creditor: refund.terms.refunded_account(),
            pending: Some(Box::new(refund)),
            is_returned: false,
        });
        self.due_at = Some(now + MINUTE);
    }

    /// The request that makes a refund, if that is still to do.
    pub fn creation(&self, id: &str, merchant_id: &str) -> Option<Creation<NewPayment>> {
        let reservation = self.reserved.iter().find(|it| it.id == id)?;
        Some(Creation {
            id: id.to_owned(),
            merchant_id: merchant_id.to_owned(),
            fingerprint: reservation.fingerprint.clone(),
            new: Box::new(Ok(*reservation.pending.clone()?)),
        })
    }

    pub fn made(&mut self, id: &str) {
        for reservation in self.reserved.iter_mut().filter(|it| it.id == id) {
            reservation.pending = None;
        }
        if self.reserved.iter().all(|it| it.pending.is_none()) {
            self.due_at = None;
        }
    }

    /// Takes a refund's word on itself, and tells whether that is news.
    pub fn reported(&mut self, id: &str, status: Status, is_returned: bool) -> bool {
        let Some(known) = self.reserved.iter_mut().find(|it| it.id == id) else {
            return false;
        };
        // A debit on the statement sends even a refund that had ended.
        let is_news = known.status.can_become(status)
            || (known.status.has_ended_unpaid() && status == Status::Executed)
            || (known.status == status && known.is_returned != is_returned);
        if is_news {
            (known.status, known.is_returned) = (status, is_returned);
        }
        is_news
    }

    /// The same for a refund that an older copy of storage may lack altogether.
    pub fn restore(&mut self, refund: Reservation) -> bool {
        if self.reserved.iter().any(|it| it.id == refund.id) {
            return self.reported(&refund.id, refund.status, refund.is_returned);
        }
        self.reserved.push(refund);
        true
    }

    /// What a refund that has come back would hold, if it had not.
    pub fn returned_amount(&self, id: &str) -> Decimal {
        self.sum(|it| it.id == id && it.is_returned)
    }

    /// Whether a refund that holds money is to this sender, for all that is known.
    pub fn may_hold_money_of(&self, sender: Option<&Account>) -> bool {
        let is_theirs = |it: &Reservation| {
            let parties = it.creditor.as_ref().zip(sender);
            parties.and_then(|(creditor, sender)| creditor.is_same_as(sender)) != Some(false)
        };
        self.reserved
            .iter()
            .any(|it| it.holds_money() && is_theirs(it))
    }

    /// Whether any refund has sent money, or still may.
    pub fn holds_money(&self) -> bool {
        self.reserved.iter().any(Reservation::holds_money)
    }

    pub fn has_signed_any(&self) -> bool {
        let is_signed = |it: &Reservation| it.holds_money() && !it.status.is_unsigned();
        self.reserved.iter().any(is_signed)
    }

    pub fn held(&self) -> Decimal {
        self.sum(Reservation::holds_money)
    }

    /// The part of [`Self::held`] that may be for such a creditor.
    pub fn held_for(&self, is_creditor: impl Fn(&Account) -> bool) -> Decimal {
        self.sum(|it| it.holds_money() && it.creditor.as_ref().is_none_or(&is_creditor))
    }

    pub fn executed(&self) -> Decimal {
        self.sum(|it| it.holds_money() && it.status == Status::Executed)
    }

    fn sum(&self, counts: impl Fn(&Reservation) -> bool) -> Decimal {
        let counted = self.reserved.iter().filter(|it| counts(it));
        counted.map(|it| it.amount.decimal()).sum()
    }

    pub fn erase_payer_data(&mut self) {
        for reservation in &mut self.reserved {
            reservation.creditor = None;
        }
    }
}

pub fn refunded_again() -> Problem {
    let detail =
        "That money has been refunded again. Cancel the new refund first, if it is unsigned.";
    Problem::new(ErrorCode::RefundExists, detail)
}
