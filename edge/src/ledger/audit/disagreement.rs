//! The ways in which a ledger and a payment differ when their storage is from different moments,
//! and the evidence of which is the later. No I/O.

use reconcile::allocation::{Allocation, State};
use reconcile::credit::Credit;
use shared::Money;
use shared::api::{CreditStatus, MatchedBy, Reason};
use shared::time::Millis;

use crate::ledger::store::stored_credit::{ID_PREFIX, StoredCredit};
use crate::payment::{HeldFunds, Holdings};
use crate::store::Row;

#[derive(Debug)]
pub enum Disagreement {
    /// The ledger names a record that does not exist.
    NoRecord,
    /// The ledger's row is missing, or is of another version than the record will ever send.
    Row,
    /// The record holds money that the ledger does not count as its own.
    Unallocated(HeldFunds),
    /// The ledger counts this credit as the record's, and the record does not.
    Untaken(String),
    /// The bank took back this credit, which the payment's order had sent, and it has not heard.
    Unreversed(String),
    /// The payment or the credit that a refund pays back, which has lost track of it.
    Unreserved(String),
}

impl Disagreement {
    pub fn credit_id(&self) -> Option<&str> {
        match self {
            Self::NoRecord | Self::Row => None,
            Self::Unallocated(held) => Some(&held.funds.id),
            Self::Untaken(id) | Self::Unreversed(id) | Self::Unreserved(id) => {
                Some(id.as_str()).filter(|id| id.starts_with(ID_PREFIX))
            }
        }
    }
}

/// Compares a record's money with `credits`, which are those that the ledger allocates to it. What
/// it must give up comes first, and a credit that settles any sum last.
pub fn compare_money(holdings: &Holdings, credits: &[Credit]) -> Vec<Disagreement> {
    let id = &holdings.row.id;
    let is_same = |credit: &Credit, held: &HeldFunds| {
        let (money, allocation) = (&held.funds.money, credit.allocation_to(id));
        credit.id == held.funds.id
            && match allocation.and_then(|it| it.share.as_ref()) {
                Some(share) => share == money,
                None => credit.entry.sum_in(&money.currency) == Some(money.amount),
            }
    };
    let is_taken = |credit: &Credit| {
        let state = credit.allocation_to(id).map(|it| it.state);
        state == Some(State::held(holdings.is_complete))
            && holdings.held.iter().any(|held| is_same(credit, held))
    };
    let mut untaken: Vec<&Credit> = credits.iter().filter(|it| !is_taken(it)).collect();
    untaken.sort_by_key(|it| {
        let settles_any_sum = it.allocation_to(id).map(|it| it.settles_any_sum);
        (settles_any_sum, it.serial)
    });
    let unallocated = holdings.held.iter();
    let unallocated = unallocated.filter(|held| !credits.iter().any(|it| is_same(it, held)));
    (unallocated.cloned().map(Disagreement::Unallocated))
        .chain(
            untaken
                .iter()
                .map(|it| Disagreement::Untaken(it.id.clone())),
        )
        .collect()
}

/// When the merchant last took a credit away from its payments, as far as its events still tell.
pub fn unassigned_at(stored: &StoredCredit) -> Option<Millis> {
    let events = stored
        .outbox
        .log(&stored.credit.id)
        .into_iter()
        .filter_map(|event| {
            let body: serde_json::Value = serde_json::from_str(event.body?.get()).ok()?;
            let reason = body.pointer("/data/reason")?.as_str()?;
            (reason == Reason::Unassigned.as_str()).then_some(event.created_at.0)
        });
    events.max()
}

/// Whether a record has given a credit up at a moment that the ledger knows nothing of.
pub fn was_given_up(stored: &StoredCredit, holdings: &Holdings) -> bool {
    let last = holdings
        .given_up
        .iter()
        .find(|(id, _)| *id == stored.credit.id);
    last.is_some_and(|(_, at)| Some(*at) > unassigned_at(stored))
}

/// Whether this much of a credit is free for a payment, whatever it gives to that one now.
pub fn has_room_for(credit: &Credit, payment: &str, money: &Money) -> bool {
    let mut rest = credit.clone();
    rest.set_state(payment, None);
    rest.is_booked()
        && !rest.allocations.iter().any(Allocation::is_provisional)
        && rest.left_in(&money.currency) >= Some(money.amount)
}

/// The allocation that says what a record holds of a credit.
pub fn allocation_of(credit: &Credit, holdings: &Holdings, money: &Money) -> Allocation {
    let is_whole = credit.entry.sum_in(&money.currency) == Some(money.amount);
    let matched_by = match holdings.row.refund {
        Some(_) => Some(MatchedBy::ReturnedRefund),
        None => (is_whole && !holdings.is_complete).then_some(MatchedBy::Parts),
    };
    Allocation {
        payment: holdings.row.id.clone(),
        share: (!is_whole).then(|| money.clone()),
        state: State::Offered,
        matched_by,
        settles_any_sum: false,
    }
}

/// Whether a credit may be the money that a payment took under an id which the ledger lacks. If it is
/// a second transfer instead, the first takes its place as the spare one, and the count is right.
pub fn may_be(credit: &Credit, held: &HeldFunds, payment: &Row) -> bool {
    let entry = &credit.entry;
    let senders = entry.sender().zip(held.funds.sender());
    let is_same_sender = senders.and_then(|(one, other)| one.is_same_as(&other));
    let has_key = payment
        .candidate
        .iter()
        .any(|it| entry.remittance.keys.contains(&it.key));
    !credit.is_in_use()
        && credit.is_booked()
        && !entry.is_reversal
        && credit.created_at > held.taken_at
        && entry.booking_date <= shared::date::in_prague(held.taken_at)
        && is_same_sender != Some(false)
        && (has_key || (is_same_sender == Some(true) && credit.reason == Some(Reason::NoMatch)))
}

/// Whether the payment has been told that the bank took back this money of its order.
pub fn is_reversed_order_of(credit: &Credit, payment: &str) -> bool {
    credit.status == CreditStatus::Reversed
        && !credit.is_reopened
        && credit.payment.as_deref() == Some(payment)
}
