//! Which of several payments with a credit's symbol comes first. docs/ranking.md gives this order.

use shared::{Status, date};

use super::evidence::{Evidence, LONGEST_TRANSIT, SHORTEST_PERIOD, is_regular, is_signed};
use crate::credit::Credit;
use crate::payment::Candidate;

pub type Ranked<'a> = (Evidence, &'a Candidate);

/// The one unpaid payment that comes first, if that also outweighs the chance that the credit is a
/// second transfer for one that is `settled`.
pub fn first<'a>(
    credit: &Credit,
    unpaid: &[&'a Candidate],
    settled: &[&Candidate],
) -> Option<Ranked<'a>> {
    let mut ranked: Vec<Ranked<'a>> = unpaid.iter().map(|it| (it.rank(credit), *it)).collect();
    if ranked.iter().all(|it| it.0 < Evidence::UnsignedOrder) {
        keep_older(credit, &mut ranked);
        keep_first_due(&mut ranked, is_regular(credit, settled));
    }
    let best = ranked.iter().map(|it| it.0).max()?;
    ranked.retain(|it| it.0 == best);
    match ranked.as_slice() {
        [only] if outweighs_duplicate(credit, *only, settled) => Some(*only),
        _ => None,
    }
}

/// Parts payments into those that the sender may have meant, and other customers'. There are none
/// of the latter unless some payment is the sender's own.
pub fn by_customer<'a>(
    credit: &Credit,
    unpaid: &[&'a Candidate],
) -> (Vec<&'a Candidate>, Vec<&'a Candidate>) {
    let has_own =
        unpaid.len() > 1 && (unpaid.iter()).any(|it| it.is_paid_by_sender_of(credit) == Some(true));
    unpaid.iter().partition(|it| {
        !has_own
            || it.is_paid_by_sender_of(credit) != Some(false)
            || it.rank(credit) >= Evidence::UnsignedOrder
    })
}

/// Money is for a payment that existed when it came, and not for a later one. If the only earlier
/// ones were given up days before, it may be for either.
fn keep_older(credit: &Credit, ranked: &mut Vec<Ranked<'_>>) {
    let is_older = |it: &Ranked<'_>| !it.1.is_newer_than(credit) && it.0 != Evidence::Contrary;
    if !ranked.iter().any(is_older) || !ranked.iter().any(|it| it.1.is_newer_than(credit)) {
        return;
    }
    let had_just_ended = |it: &Candidate| {
        (it.ended_on).is_some_and(|end| date::days_between(end, credit.entry.booking_date) <= 1)
    };
    ranked.retain(|it| {
        let was_wanted = it.0 > Evidence::Late || it.1.status != Status::Cancelled;
        is_older(it) && ((was_wanted && it.0 >= Evidence::Late) || had_just_ended(it.1))
    });
}

/// Of one customer's instalments or fees, the one that is due first, whichever code they opened.
fn keep_first_due(ranked: &mut Vec<Ranked<'_>>, is_regular: bool) {
    let is_debt = |(evidence, it): &Ranked<'_>| {
        let is_unpaid_instalment = it.status == Status::Expired && it.due_on.is_some();
        !is_signed(it) && (*evidence >= Evidence::Payable || is_unpaid_instalment)
    };
    let debts: Vec<&Candidate> = ranked
        .iter()
        .filter(|it| is_debt(it))
        .map(|it| it.1)
        .collect();
    let due = |it: &Candidate| it.due_on.unwrap_or(it.created_on);
    let Some(earliest) = debts.iter().copied().min_by_key(|it| due(it)) else {
        return;
    };
    let is_later_period = |it: &Candidate| {
        if it.due_on.or(earliest.due_on).is_some() {
            due(it) > due(earliest)
        } else {
            is_regular && date::days_between(due(earliest), due(it)) >= SHORTEST_PERIOD
        }
    };
    if debts
        .iter()
        .all(|it| it.has_customer_of(earliest) != Some(false))
    {
        ranked.retain(|it| !is_debt(it) || !is_later_period(it.1));
    }
}

/// Those of the settled payments for which the credit may be a second transfer.
pub fn repeated<'a>(credit: &Credit, settled: &[&'a Candidate]) -> Vec<&'a Candidate> {
    let is_recent = |payment: &&Candidate| {
        payment.funds.is_empty()
            || payment.funds.iter().any(|funds| {
                let days = date::days_between(funds.booked_on, credit.entry.booking_date).abs();
                if credit.entry.is_with(funds.sender.as_ref()) {
                    days < SHORTEST_PERIOD
                } else {
                    days <= LONGEST_TRANSIT
                }
            })
    };
    settled.iter().copied().filter(is_recent).collect()
}

/// Leaves out the settled payments of other customers, if the sender is this payment's own.
pub fn of_same_payer<'a>(
    credit: &Credit,
    payment: &Candidate,
    settled: &[&'a Candidate],
) -> Vec<&'a Candidate> {
    let is_own = !settled.is_empty() && payment.is_paid_by_sender_of(credit) == Some(true);
    let may_be_theirs = |it: &&Candidate| !is_own || it.is_paid_by_sender_of(credit) != Some(false);
    settled.iter().copied().filter(may_be_theirs).collect()
}

fn outweighs_duplicate(
    credit: &Credit,
    (evidence, payment): Ranked<'_>,
    settled: &[&Candidate],
) -> bool {
    let settled = of_same_payer(credit, payment, settled);
    if settled.is_empty() || evidence >= Evidence::UnsignedOrder {
        return true;
    }
    let is_senders_other = |it: &&Candidate| {
        it.is_paid_by_sender_of(credit) == Some(true) && it.has_customer_of(payment) == Some(false)
    };
    if payment.is_paid_by_sender_of(credit) == Some(false) && settled.iter().any(is_senders_other) {
        return false;
    }
    let is_new_period = repeated(credit, &settled).is_empty();
    // A newer payment that ended is the next of a series. An older one was given up for the retry.
    let is_next = settled.iter().all(|it| it.created_on < payment.created_on);
    match evidence {
        _ if payment.is_newer_than(credit) => is_new_period,
        Evidence::Contrary => false,
        Evidence::Ended => is_next && is_new_period && payment.status == Status::Expired,
        Evidence::Late => is_next,
        Evidence::Payable => is_new_period,
        _ => true,
    }
}
