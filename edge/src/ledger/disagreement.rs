//! The ways in which a ledger and a payment differ when their storage is from different moments,
//! and the evidence of which is the later. No I/O.

use serde::Deserialize;
use shared::Money;
use shared::api::{CreditStatus, MatchedBy, Reason};
use shared::time::Millis;

use super::allocation::{Allocation, State};
use super::credit::Credit;
use crate::payment::{HeldFunds, Holdings};
use crate::store::Row;

#[derive(Debug)]
pub(super) enum Disagreement {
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
                Some(id.as_str()).filter(|id| id.starts_with(super::credit::ID_PREFIX))
            }
        }
    }
}

/// What the ledger's row says of a record's age.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub(super) struct RowVersion {
    pub version: u32,
    pub revision: u32,
    status: String,
    /// On a refund, the debit that has sent it.
    pub debit: Option<String>,
}

impl RowVersion {
    /// Whether it tells of something that the record does not know.
    pub fn is_ahead_of(&self, row: &Row) -> bool {
        (self.version, self.revision) > (row.version, row.revision.unwrap_or(0))
            || (self.version == row.version && self.status != row.status)
    }
}

/// Compares a record's money with `credits`, which are those that the ledger allocates to it. What
/// it must give up comes first, and a credit that settles any sum last.
pub(super) fn compare_money(holdings: &Holdings, credits: &[Credit]) -> Vec<Disagreement> {
    let id = &holdings.row.id;
    let is_same = |credit: &Credit, held: &HeldFunds| {
        let (money, allocation) = (&held.funds.money, credit.allocation_to(id));
        credit.id() == held.funds.id
            && match allocation.and_then(|it| it.share.as_ref()) {
                Some(share) => share == money,
                None => credit.sum_in(&money.currency) == Some(money.amount),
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
                .map(|it| Disagreement::Untaken(it.id().to_owned())),
        )
        .collect()
}

impl Credit {
    /// When the merchant last took it away from its payments, as far as its events still tell.
    pub fn unassigned_at(&self) -> Option<Millis> {
        let events = self.outbox.log(self.id()).into_iter().filter_map(|event| {
            let body: serde_json::Value = serde_json::from_str(event.body?.get()).ok()?;
            let reason = body.pointer("/data/reason")?.as_str()?;
            (reason == Reason::Unassigned.as_str()).then_some(event.created_at.0)
        });
        events.max()
    }

    /// Whether a record has given it up at a moment that the ledger knows nothing of.
    pub fn was_given_up_by(&self, holdings: &Holdings) -> bool {
        let last = holdings.given_up.iter().find(|(id, _)| id == self.id());
        last.is_some_and(|(_, at)| Some(*at) > self.unassigned_at())
    }

    /// Whether this much of it is free for a payment, whatever it gives to that one now.
    pub fn has_room_for(&self, payment: &str, money: &Money) -> bool {
        let mut rest = self.clone();
        rest.set_state(payment, None);
        !rest.is_split
            && !rest.allocations.iter().any(Allocation::is_provisional)
            && rest.left_in(&money.currency) >= Some(money.amount)
    }

    /// The allocation that says what a record holds of it.
    pub fn allocation_of(&self, holdings: &Holdings, money: &Money) -> Allocation {
        let is_whole = self.sum_in(&money.currency) == Some(money.amount);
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

    /// Whether it may be the money that a payment took under an id which the ledger lacks. If it is
    /// a second transfer instead, the first takes its place as the spare one, and the count is right.
    pub fn may_be(&self, held: &HeldFunds, payment: &Row) -> bool {
        let senders = self.sender().zip(held.funds.sender());
        let is_same_sender = senders.and_then(|(one, other)| one.is_same_as(&other));
        let has_key = (payment.candidate.iter()).any(|it| self.keys.contains(&it.key));
        let is_free = !self.is_in_use() && !self.is_split && !self.is_unlisted;
        is_free
            && !self.is_reversal
            && self.filed_at > held.taken_at
            && self.booking_date <= shared::date::in_prague(held.taken_at)
            && is_same_sender != Some(false)
            && (has_key || (is_same_sender == Some(true) && self.reason == Some(Reason::NoMatch)))
    }

    /// Whether the payment has been told that the bank took back this money of its order.
    pub fn is_reversed_order_of(&self, payment: &str) -> bool {
        self.status == CreditStatus::Reversed
            && !self.is_reopened
            && self.payment.as_deref() == Some(payment)
    }
}
