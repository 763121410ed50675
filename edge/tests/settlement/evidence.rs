//! How strongly the statement and the records tied a credit to a payment.
//!
//! The records change between a credit's booking and its settling, and the edge may have looked at
//! any moment in between. So the payment that got the money is judged at its strongest, and the
//! one that it was meant for at its weakest.

use shared::date;
use shared::time::{MINUTE, Millis};

use crate::observed::{Observed, moment};
use crate::truth::{Entry, Truth};

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// Its signed order is from another account, or for a later day.
    AwaitsOtherMoney,
    Ended {
        chose_transfer: bool,
    },
    Payable {
        chose_transfer: bool,
    },
    /// It has an order from the credit's sender, which may be signed for all that the edge knows.
    SendersOrder,
    /// That order is signed. Such orders of one sender are interchangeable.
    SendersSignedOrder,
}

/// A `payment.settled` webhook.
#[derive(Clone, Copy)]
pub struct Settlement {
    pub purchase: usize,
    pub entry: usize,
    pub at: Millis,
}

const ENDED: [&str; 3] = ["expired", "cancelled", "failed"];

/// For the payment that `settled` names, given that it got `credit`.
pub fn at_strongest(
    truth: &Truth,
    observed: &Observed,
    settled: Settlement,
    earlier: &[Settlement],
) -> Evidence {
    let (purchase, credit) = (
        &truth.purchases[settled.purchase],
        &truth.entries[settled.entry],
    );
    let is_due = |day| purchase.payer == credit.funds.sender && day <= credit.day();
    match purchase.order.filter(|order| is_due(order.date)) {
        Some(order) if order.is_signed => return Evidence::SendersSignedOrder,
        Some(_) => return Evidence::SendersOrder,
        None => {}
    }
    // After a reversal, the payment waits for money again, above all from the same sender.
    if let Some(last) = earlier.iter().rfind(|it| it.purchase == settled.purchase) {
        return if truth.entries[last.entry].funds.sender == credit.funds.sender {
            Evidence::SendersOrder
        } else {
            Evidence::Payable {
                chose_transfer: true,
            }
        };
    }
    let signed_at = observed.reached(settled.purchase, &["authorized", "executed"]);
    let chose_transfer = purchase
        .chose_transfer_at
        .is_some_and(|at| at <= settled.at);
    if signed_at < observed.read_at(settled.entry) - MINUTE {
        Evidence::AwaitsOtherMoney
    } else if observed.reached(settled.purchase, &ENDED) < date::start_in_prague(credit.day()) {
        Evidence::Ended { chose_transfer }
    } else {
        Evidence::Payable { chose_transfer }
    }
}

/// For the unpaid payment that `credit` was meant for, up to the moment `until`.
pub fn at_weakest(
    truth: &Truth,
    observed: &Observed,
    index: usize,
    credit: &Entry,
    until: Millis,
) -> Evidence {
    let purchase = &truth.purchases[index];
    if let Some(order) = purchase.order.filter(|order| order.is_signed) {
        let is_due = purchase.payer == credit.funds.sender && order.date <= credit.day();
        return if is_due {
            Evidence::SendersOrder
        } else {
            Evidence::AwaitsOtherMoney
        };
    }
    let expires_at = moment(&observed.payments[index]["expires_at"]);
    let ended_at = purchase.cancelled_at.unwrap_or(expires_at);
    let chose_transfer = purchase.chose_transfer_at.is_some();
    // A statement tells only the day, so a payment that ended on that day may count either way.
    if ended_at > until || date::in_prague(ended_at) > credit.day() {
        Evidence::Payable { chose_transfer }
    } else {
        Evidence::Ended { chose_transfer }
    }
}
