//! Which credit a reversal takes back. Where the evidence fits several, a person decides.

use rust_decimal::Decimal;
use shared::Direction;
use shared::api::{CreditStatus, MatchedBy, Reason};

use super::evidence::is_signed;
use super::payments::{NAMED_CANDIDATES, Verdict, judge};
use super::snapshot::Surroundings;
use crate::allocation::Allocation;
use crate::credit::Credit;
use crate::payment::{Candidate, PAYMENT_PREFIX};

#[derive(Debug)]
pub enum Original<'a> {
    Found(&'a Credit, MatchedBy),
    /// The credits that something speaks for, if any.
    Undecided(Vec<&'a Credit>),
}

pub fn original<'a>(
    reversal: &Credit,
    credits: &'a [Credit],
    candidates: &[&Candidate],
) -> Original<'a> {
    // Any two messages may share a word, so only a payment's reference counts.
    let references = || {
        candidates
            .iter()
            .map(|it| &it.key)
            .filter(|key| reversal.entry.remittance.keys.contains(key))
    };
    let has_evidence = |it: &&Credit| {
        has_same_sender(reversal, it)
            || has_same_symbol(reversal, it)
            || references().any(|key| it.entry.remittance.keys.contains(key))
    };
    let fitting = credits
        .iter()
        .filter(|credit| could_take_back(reversal, credit));
    let mut possible: Vec<&Credit> = fitting.filter(has_evidence).collect();
    for is_evidence in [
        has_same_sender,
        has_same_symbol,
        has_same_specific_symbol,
        has_same_reference,
    ] {
        if possible.iter().any(|credit| is_evidence(reversal, credit)) {
            possible.retain(|credit| is_evidence(reversal, credit));
        }
    }
    let found = match possible.as_slice() {
        [only] => Some(*only),
        several => spare_copy(several, candidates),
    };
    match found {
        Some(credit) if has_same_sender(reversal, credit) => {
            Original::Found(credit, MatchedBy::Sender)
        }
        Some(credit) => Original::Found(credit, MatchedBy::Symbol),
        None => Original::Undecided(possible),
    }
}

/// Whether nothing speaks against it.
pub fn could_take_back(reversal: &Credit, credit: &Credit) -> bool {
    credit.entry.money == reversal.entry.money && agrees_but_for_sum(reversal, credit)
}

/// Whether an undecided reversal may have taken a credit's money, though a rate or a fee has changed
/// the sum. One that names nothing must at least have about that sum.
pub fn may_have_taken(reversal: &Credit, credit: &Credit) -> bool {
    let (own, theirs) = (&reversal.entry, &credit.entry);
    let is_about = own.money.currency == theirs.money.currency
        && own.money.amount <= theirs.money.amount * Decimal::new(11, 1)
        && own.money.amount >= theirs.money.amount / Decimal::TWO;
    let is_named = has_same_sender(reversal, credit)
        || has_same_symbol(reversal, credit)
        || has_same_reference(reversal, credit)
        || own.sent_money() == theirs.sent_money();
    (is_named || is_about) && agrees_but_for_sum(reversal, credit)
}

fn agrees_but_for_sum(reversal: &Credit, credit: &Credit) -> bool {
    let symbols = credit
        .entry
        .remittance
        .variable_symbol
        .as_ref()
        .zip(reversal.entry.remittance.variable_symbol.as_ref());
    credit.entry.direction == Direction::Credit
        && !credit.entry.is_reversal
        && credit.status != CreditStatus::Reversed
        && credit.is_booked()
        && credit.entry.account == reversal.entry.account
        && credit.entry.booking_date <= reversal.entry.booking_date
        && credit.entry.has_sender_of(&reversal.entry) != Some(false)
        && symbols.is_none_or(|(one, other)| one == other)
}

fn has_same_sender(one: &Credit, other: &Credit) -> bool {
    one.entry.has_sender_of(&other.entry) == Some(true)
}

fn has_same_symbol(one: &Credit, other: &Credit) -> bool {
    one.entry.remittance.variable_symbol.is_some()
        && one.entry.remittance.variable_symbol == other.entry.remittance.variable_symbol
}

fn has_same_specific_symbol(one: &Credit, other: &Credit) -> bool {
    one.entry.remittance.specific_symbol.is_some()
        && one.entry.remittance.specific_symbol == other.entry.remittance.specific_symbol
}

fn has_same_reference(one: &Credit, other: &Credit) -> bool {
    one.entry.reference.is_some() && one.entry.reference == other.entry.reference
}

pub fn is_copy(one: &Credit, other: &Credit) -> bool {
    has_same_sender(one, other)
        && one.entry.remittance.keys.first() == other.entry.remittance.keys.first()
}

/// Whether the matcher has yet to have its say, or held it back in doubt.
pub fn may_yet_settle(credit: &Credit) -> bool {
    credit.awaits_verdict() || (credit.reason == Some(Reason::Ambiguous) && !credit.is_in_use())
}

/// Where one sender paid the same thing twice, it does not matter which is taken back, so it is
/// the one that pays nothing, or the later of two parts. An older credit that paid nothing was for
/// something else.
fn spare_copy<'a>(credits: &[&'a Credit], candidates: &[&Candidate]) -> Option<&'a Credit> {
    let mut in_order = credits.to_vec();
    in_order.sort_by_key(|it| (it.entry.booking_date, it.allocations.is_empty()));
    let (last, earlier) = in_order.split_last()?;
    // As if each had been read in turn, so that the answer does not depend on the readings.
    let (mut candidates, mut paid) = (
        candidates
            .iter()
            .copied()
            .cloned()
            .collect::<Vec<Candidate>>(),
        Vec::new(),
    );
    for credit in &in_order {
        let offers = would_pay(credit, &candidates.iter().collect::<Vec<_>>());
        for payment in &mut candidates {
            if let Some(offer) = offers.iter().find(|it| it.payment == payment.id) {
                let share = offer.share.as_ref().map(|it| it.amount);
                payment.received += share
                    .or(credit.entry.sum_in(&payment.money.currency))
                    .unwrap_or_default();
                payment.is_settled = payment.received >= payment.money.amount;
            }
        }
        let all = credit.allocations.iter().chain(&offers);
        paid.push(
            all.map(|it| (it.payment.clone(), it.share.clone()))
                .collect::<Vec<_>>(),
        );
    }
    let of_last = paid.last()?;
    // An older transfer for the same payment, which was read too late to pay it.
    let is_late_copy = |it: &&&Credit| {
        let mut paid = last.allocations.iter();
        it.reason == Some(Reason::Duplicate)
            && it.created_at > last.created_at
            && !it.is_in_use()
            && paid.any(|paid| it.candidates.contains(&paid.payment))
    };
    if earlier.iter().all(|it| is_copy(last, it))
        && let Some(spare) = earlier.iter().rev().find(is_late_copy)
    {
        return Some(spare);
    }
    let is_spare = match last.status {
        // Its money has gone back already.
        _ if last.refunded.is_any_signed => false,
        CreditStatus::Dismissed => false,
        _ => of_last.is_empty() || paid.iter().all(|it| it == of_last),
    };
    (is_spare && earlier.iter().all(|it| is_copy(last, it))).then_some(*last)
}

fn would_pay(credit: &Credit, candidates: &[&Candidate]) -> Vec<Allocation> {
    match judge(credit, candidates, &Surroundings::default()) {
        Verdict::Pays(offers) if may_yet_settle(credit) => offers,
        _ => Vec::new(),
    }
}

/// What a reversal that has taken back `taken` would have done, had `late` been read before it.
/// `None` if its choice stands. `alike` has the other credits that it may take back.
pub fn overturned<'a>(
    reversal: &Credit,
    (taken, late): (&Credit, &'a Credit),
    alike: &[Credit],
    candidates: &[&Candidate],
) -> Option<Original<'a>> {
    let mut restored = taken.clone();
    // One that was reversed as soon as it was read has yet to be judged.
    restored.status = if taken.reversed_allocations.is_empty() {
        CreditStatus::Pending
    } else {
        CreditStatus::Matched
    };
    restored.allocations.clone_from(&taken.reversed_allocations);
    // It does not matter which of two transfers for one payment is gone.
    let offers = would_pay(late, candidates);
    let pays_the_same = offers.iter().all(|offer| {
        restored.allocation_to(&offer.payment).is_some()
            || taken.payment.as_ref() == Some(&offer.payment)
    });
    // What is read later on the reversal's own day has most likely come after it.
    let is_earlier = late.entry.booking_date < reversal.entry.booking_date;
    if is_copy(late, taken)
        && (!is_earlier || (pays_the_same && offers.is_empty() == restored.allocations.is_empty()))
    {
        return None;
    }
    let credits: Vec<Credit> = alike.iter().cloned().chain([restored]).collect();
    match original(reversal, &credits, candidates) {
        Original::Found(credit, matched_by) => {
            (credit.id == late.id).then_some(Original::Found(late, matched_by))
        }
        Original::Undecided(possible) => {
            let is_possible = is_earlier && possible.iter().any(|it| it.id == late.id);
            is_possible.then(|| Original::Undecided(vec![late]))
        }
    }
}

/// The payment whose order sent a credit that is gone before it settled anything. Its shop must
/// hear of that, since it may ship on the word of the payer's bank.
pub fn ordered_payment(
    credit: &Credit,
    alike: &[Credit],
    candidates: &[&Candidate],
) -> Option<String> {
    let will_replace_it = |other: &Credit| {
        other.id != credit.id && other.status == CreditStatus::Pending && is_copy(credit, other)
    };
    let offer = would_pay(credit, candidates).pop()?;
    let (id, matched_by) = (offer.payment, offer.matched_by?);
    let is_ordered = match matched_by {
        MatchedBy::LateTransfer => candidates.iter().any(|it| it.id == id && is_signed(it)),
        other => other == MatchedBy::BankOrder,
    };
    (is_ordered && id.starts_with(PAYMENT_PREFIX) && !alike.iter().any(will_replace_it))
        .then_some(id)
}

/// What a person should look at: the payments of the credits in doubt, or else those with its symbol.
pub fn affected_payments(
    reversal: &Credit,
    possible: &[&Credit],
    candidates: &[&Candidate],
) -> Vec<String> {
    let mut named = Vec::new();
    for credit in possible {
        let offers = would_pay(credit, candidates);
        for id in credit
            .allocations
            .iter()
            .chain(&offers)
            .map(|it| &it.payment)
        {
            if named.len() < NAMED_CANDIDATES
                && !named.contains(id)
                && id.starts_with(PAYMENT_PREFIX)
            {
                named.push(id.clone());
            }
        }
    }
    match judge(reversal, candidates, &Surroundings::default()) {
        Verdict::Unmatched(_, with_its_symbol) if named.is_empty() => {
            with_its_symbol.into_iter().take(NAMED_CANDIDATES).collect()
        }
        _ => named,
    }
}
