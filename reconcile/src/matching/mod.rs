//! Which money pays what. The ledger fetches a [`Snapshot`] for a batch of credits, and applies the
//! [`plan`] that is made from it.

mod contradiction;
pub mod copies;
pub mod debit;
pub mod evidence;
mod invoice;
pub mod payments;
mod ranking;
mod returned_refund;
pub mod reversal;
mod sent_refund;
pub mod snapshot;
mod suggestions;

use std::collections::{HashMap, HashSet};

use shared::api::{MatchedBy, Reason, Suggestion, SuggestionReason};

use self::copies::Availability;
use self::payments::{Verdict, judge};
use self::returned_refund::{may_bring_back, weigh};
use self::snapshot::Snapshot;
use crate::allocation::{Allocation, State};
use crate::credit::Credit;
use crate::payment::Candidate;

/// What the other merchants on a batch's accounts have.
#[derive(Default)]
pub struct Peers {
    pub snapshot: Snapshot,
    /// By id, the credits of which they have used, claimed or reversed a copy.
    pub contested: HashMap<String, Availability>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Decision {
    Offer {
        allocations: Vec<Allocation>,
        /// Whether it is its payment's whole sum, so that the parts which that holds no longer count.
        replaces_parts: bool,
    },
    Unmatched(Unmatched),
    /// A payment's answer to an earlier credit of the batch may change the verdict.
    AfterAnswer,
    /// Another ledger has yet to answer, or to decide its own copy.
    AfterPeers,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Unmatched {
    reason: Reason,
    suggestions: Vec<Suggestion>,
    meant_for: Option<String>,
}

impl Unmatched {
    fn new(credit: &Credit, reason: Reason, named: &[String], own: &Snapshot) -> Self {
        let suggestions = suggestions::ranked(credit, reason, named, own);
        let is_named = |it: &&Suggestion| it.reasons.contains(&SuggestionReason::Symbol);
        let first = suggestions.first().filter(is_named);
        let mut payments = own.payments(&credit.entry).into_iter();
        let meant_for = payments.find(|it| {
            first.is_some_and(|first| first.id == it.id) && is_meant_for(credit, reason, it)
        });
        Self {
            reason,
            meant_for: meant_for.map(|it| it.id.clone()),
            suggestions,
        }
    }

    pub fn mark(self, credit: &mut Credit) {
        let ids = self.suggestions.iter().map(|it| it.id.clone());
        credit.mark_unmatched(self.reason, ids.collect());
        (credit.suggestions, credit.meant_for) = (self.suggestions, self.meant_for);
        // A restored credit may have refunds.
        if credit.is_in_use() {
            credit.conclude(None);
        }
    }
}

/// Whether an unmatched credit with a payment's symbol is likely its payer's. Many payers may share a
/// payment's symbol, while an invoice's names one debt.
fn is_meant_for(credit: &Credit, reason: Reason, payment: &Candidate) -> bool {
    match reason {
        Reason::TooMuch | Reason::WrongCurrency => !payment.is_newer_than(credit),
        Reason::Ambiguous | Reason::Contradictory | Reason::TooEarly | Reason::TooLate => {
            payment.is_invoice
                && !payment.is_settled
                && payment.is_paid_by_sender_of(credit) != Some(false)
        }
        _ => false,
    }
}

/// Whether a credit would pay anything, if no other merchant had a claim to it.
pub fn may_pay(credit: &Credit, own: &Snapshot) -> bool {
    matches!(verdict(credit, &[own]), Verdict::Pays(_))
}

/// One decision for each credit, as if each were decided in turn. `peers` is `None` if they have not
/// answered, and `in_doubt` has the ids of the credits that an undecided reversal may take back.
pub fn plan(
    batch: &[&Credit],
    own: &Snapshot,
    peers: Option<&Peers>,
    in_doubt: &[String],
) -> Vec<Decision> {
    let (mut asked, mut contested_sums) = (HashSet::<&str>::new(), HashSet::new());
    let decide = |credit: &&Credit| {
        let refunds = own
            .refunds(&credit.entry)
            .into_iter()
            .filter(|it| may_bring_back(credit, it));
        let payments = own
            .payments(&credit.entry)
            .into_iter()
            .map(|it| it.id.as_str());
        let named: Vec<&str> = payments.chain(refunds.map(|it| it.id.as_str())).collect();
        let is_contested = peers.is_some_and(|it| it.contested.contains_key(&credit.id));
        let sum = credit.entry.money.amount;
        let decision = if named.iter().any(|it| asked.contains(it))
            || (is_contested && contested_sums.contains(&sum))
        {
            Decision::AfterAnswer
        } else {
            decision(credit, own, peers, in_doubt.contains(&credit.id))
        };
        if !matches!(decision, Decision::Unmatched(..)) {
            asked.extend(named);
            contested_sums.extend(is_contested.then_some(sum));
        }
        decision
    };
    batch.iter().map(decide).collect()
}

fn verdict(credit: &Credit, snapshots: &[&Snapshot]) -> Verdict {
    if credit.is_restored && !credit.reversed_allocations.is_empty() {
        let offered = |it: &Allocation| Allocation {
            state: State::Offered,
            ..it.clone()
        };
        return Verdict::Pays(credit.reversed_allocations.iter().map(offered).collect());
    }
    if credit.is_in_use() {
        return Verdict::Unmatched(Reason::Unassigned, Vec::new());
    }
    let payments: Vec<_> = snapshots
        .iter()
        .flat_map(|it| it.payments(&credit.entry))
        .collect();
    let refunds: Vec<_> = snapshots
        .iter()
        .flat_map(|it| it.refunds(&credit.entry))
        .collect();
    let around = snapshots.first().map(|it| it.surroundings(&credit.entry));
    match weigh(
        credit,
        &refunds,
        judge(credit, &payments, &around.unwrap_or_default()),
    ) {
        // It may have been sent back.
        Verdict::Pays(offers) if !credit.unexplained_debits.is_empty() => {
            let named = offers.into_iter().map(|it| it.payment);
            Verdict::Unmatched(Reason::Ambiguous, named.collect())
        }
        verdict => verdict,
    }
}

fn decision(credit: &Credit, own: &Snapshot, peers: Option<&Peers>, is_in_doubt: bool) -> Decision {
    let unmatched =
        |reason, named: &[String]| Decision::Unmatched(Unmatched::new(credit, reason, named, own));
    let offers = match verdict(credit, &[own]) {
        Verdict::Pays(offers) => offers,
        Verdict::Unmatched(reason, named) => return unmatched(reason, &named),
    };
    let Some(peers) = peers else {
        return Decision::AfterPeers;
    };
    let availability = peers.contested.get(&credit.id).copied();
    let reason = match (verdict(credit, &[own, &peers.snapshot]), availability) {
        (_, Some(Availability::Taken)) => Reason::OtherMerchant,
        (Verdict::Pays(theirs), _) if theirs != offers => Reason::OtherMerchant,
        (Verdict::Unmatched(..), _) | (_, Some(Availability::Reversed)) => Reason::Ambiguous,
        // What it had paid before the doubt began, it pays again.
        _ if is_in_doubt && credit.reversed_allocations.is_empty() => Reason::Ambiguous,
        (_, Some(Availability::Claimed)) => return Decision::AfterPeers,
        (_, Some(Availability::Free) | None) => {
            let is_whole =
                |it: &&Allocation| it.share.is_none() && it.matched_by != Some(MatchedBy::Parts);
            let payment = offers.first().filter(is_whole).map(|it| &it.payment);
            let mut payments = own.payments(&credit.entry).into_iter();
            return Decision::Offer {
                replaces_parts: payments
                    .any(|it| Some(&it.id) == payment && !it.received.is_zero()),
                allocations: offers,
            };
        }
    };
    unmatched(
        reason,
        &offers.into_iter().map(|it| it.payment).collect::<Vec<_>>(),
    )
}
