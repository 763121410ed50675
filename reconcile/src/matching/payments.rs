//! Which payment a credit is for. Where the evidence fits two equally, it is for none.

use std::cmp::Ordering;

use shared::api::{MatchedBy, Reason};
use shared::{Money, Status, date};

use crate::allocation::Allocation;
use crate::credit::Credit;
use crate::match_key::bare;
use crate::payment::Candidate;

pub const NAMED_CANDIDATES: usize = 10;
/// The longest that an order's money is taken to travel, in days.
pub const LONGEST_TRANSIT: i64 = 14;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It settles these payments, or is a part of one.
    Pays(Vec<Allocation>),
    Unmatched(Reason, Vec<String>),
}

/// How strongly a payment with the right symbol and sum claims a credit, weakest first.
/// docs/settlement.md gives this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// Its signed order has another debtor or another date.
    Contrary,
    Ended,
    /// It has ended, but its payer had meant to pay.
    Late,
    Payable,
    /// Money is expected for it, though no order vouches for this credit.
    Expected,
    /// The sender has an order for it, which may have been signed without our knowing.
    UnsignedOrder,
    SignedOrder,
}

pub fn judge(credit: &Credit, candidates: &[&Candidate]) -> Verdict {
    let in_time = candidates
        .iter()
        .copied()
        .filter(|it| is_in_time(credit, it));
    let fits = |it: &&Candidate| {
        credit.entry.remittance.keys.contains(&it.key) && has_specific_symbol(credit, it)
    };
    let (own, mut others): (Vec<&Candidate>, Vec<&Candidate>) = in_time.partition(fits);
    if credit.entry.is_reversal {
        return unmatched(Reason::Reversal, &own);
    }
    let is_listed = |it: &&Candidate| {
        credit.entry.remittance.listed_keys.contains(&it.key) && has_specific_symbol(credit, it)
    };
    let named: Vec<&Candidate> = own
        .iter()
        .copied()
        .chain(others.iter().copied().filter(is_listed))
        .collect();
    if own.is_empty() {
        let is_mentioned = |key| {
            [
                &credit.entry.remittance.keys,
                &credit.entry.remittance.listed_keys,
                &credit.entry.remittance.suggested_keys,
            ]
            .iter()
            .any(|it| it.contains(key))
        };
        others.retain(|it| is_mentioned(&it.key));
        return unmatched(Reason::NoMatch, &others);
    }
    let (settled, unpaid): (Vec<&Candidate>, Vec<&Candidate>) =
        own.iter().partition(|it| it.is_settled);
    let sum = |payment: &Candidate| credit.entry.sum_in(&payment.money.currency);
    let is_whole = |it: &&Candidate| sum(it) == Some(it.money.amount);
    let paid_already: Vec<&Candidate> = settled.iter().copied().filter(is_whole).collect();
    let exact: Vec<&Candidate> = unpaid
        .iter()
        .copied()
        .filter(|it| is_whole(it) || sum(it) == Some(it.due()))
        .collect();
    if !exact.is_empty() {
        return match strongest(credit, &exact, &paid_already) {
            Some((evidence, only)) if is_whole(&only) => pays(only, matched_by(evidence, only)),
            Some((_, only)) => pays(only, MatchedBy::Parts),
            None => unmatched(Reason::Ambiguous, &own),
        };
    }
    if unpaid.is_empty() || !paid_already.is_empty() {
        return unmatched(Reason::Duplicate, &own);
    }
    if let Some(shares) = split(credit, &named) {
        return Verdict::Pays(shares);
    }
    let compare = |it: &Candidate| Some(sum(it)?.cmp(&it.due()));
    // An order sends its whole sum, so less is its money only if a bank took a fee.
    if let Some((evidence, payment)) = strongest(credit, &unpaid, &settled)
        && (!is_signed(payment) || unpaid.len() == 1)
        && evidence != Evidence::Contrary
        && compare(payment) == Some(Ordering::Less)
        && named.iter().all(|it| it.key == payment.key)
    {
        return pays(payment, MatchedBy::Parts);
    }
    let reason = match unpaid.as_slice() {
        [only] => match compare(only) {
            None => Reason::WrongCurrency,
            Some(Ordering::Less) => Reason::TooLittle,
            Some(_) => Reason::TooMuch,
        },
        _ => Reason::Ambiguous,
    };
    unmatched(reason, &named)
}

fn pays(payment: &Candidate, matched_by: MatchedBy) -> Verdict {
    Verdict::Pays(vec![Allocation::whole(&payment.id, matched_by)])
}

fn unmatched(reason: Reason, named: &[&Candidate]) -> Verdict {
    // Unpaid payments come first, since a person can assign the credit only to those.
    let (settled, unpaid): (Vec<&Candidate>, _) = named.iter().partition(|it| it.is_settled);
    let named = unpaid.iter().chain(&settled).take(NAMED_CANDIDATES);
    Verdict::Unmatched(reason, named.map(|it| it.id.clone()).collect())
}

/// The one unpaid payment with the most evidence, if that also outweighs the chance that the credit
/// is a second transfer for one that is `settled`.
fn strongest<'a>(
    credit: &Credit,
    unpaid: &[&'a Candidate],
    settled: &[&Candidate],
) -> Option<(Evidence, &'a Candidate)> {
    let ranked = unpaid.iter().map(|it| (rank(credit, it), *it));
    let best = ranked.clone().map(|(evidence, _)| evidence).max()?;
    let mut first = ranked.filter(|(evidence, _)| *evidence == best);
    let (_, payment) = first.next()?;
    let outweighs_duplicate = match best {
        // A newer payment that ended is the next of a series. An older one was given up for the retry.
        Evidence::Late => settled.iter().all(|it| it.created_on < payment.created_on),
        _ => settled.is_empty() || best >= Evidence::Expected,
    };
    (first.next().is_none() && outweighs_duplicate).then_some((best, payment))
}

/// An order sends its whole sum, so it does not vouch for a credit that is just the rest.
fn rank(credit: &Credit, payment: &Candidate) -> Evidence {
    let is_exact_rest = !payment.received.is_zero()
        && credit.entry.sum_in(&payment.money.currency) == Some(payment.due());
    match evidence(credit, payment) {
        evidence if is_exact_rest => evidence.min(Evidence::Expected),
        evidence => evidence,
    }
}

/// One payment for each symbol that the credit names, if it equals what is due on them all.
fn split(credit: &Credit, named: &[&Candidate]) -> Option<Vec<Allocation>> {
    let mut payments: Vec<&Candidate> = Vec::new();
    for key in named.iter().map(|it| &it.key) {
        if payments.iter().all(|it| it.key != *key) {
            let of_key = named.iter().copied().filter(|it| it.key == *key);
            let (settled, unpaid): (Vec<&Candidate>, Vec<&Candidate>) =
                of_key.partition(|it| it.is_settled);
            // An order brings its own money.
            let (_, payment) =
                strongest(credit, &unpaid, &settled).filter(|(_, it)| !is_signed(it))?;
            payments.push(payment);
        }
    }
    let currency = &payments.first()?.money.currency;
    let is_exact = payments.iter().all(|it| it.money.currency == *currency)
        && credit.entry.sum_in(currency) == Some(payments.iter().map(|it| it.due()).sum());
    let share = |payment: &&Candidate| Allocation {
        share: Some(Money {
            amount: payment.due(),
            currency: currency.clone(),
        }),
        ..Allocation::whole(&payment.id, MatchedBy::SeveralSymbols)
    };
    is_exact.then(|| payments.iter().map(share).collect())
}

/// Whether a credit may be what a payment's order sent, which has yet to settle it.
pub fn may_be_order_of(credit: &Credit, payment: &Candidate) -> bool {
    let sum = credit.entry.sum_in(&payment.money.currency);
    let is_ordered = match evidence(credit, payment) {
        Evidence::Contrary => false,
        Evidence::UnsignedOrder => payment.status.is_unsigned(),
        _ => is_signed(payment),
    };
    is_ordered
        && credit.entry.remittance.keys.contains(&payment.key)
        && sum.is_some_and(|sum| sum <= payment.money.amount)
}

/// Whether the payer's bank has been told to pay, and the money has yet to be seen.
pub const fn is_signed(candidate: &Candidate) -> bool {
    matches!(candidate.status, Status::Authorized | Status::Executed) && !candidate.is_reversed
}

fn evidence(credit: &Credit, candidate: &Candidate) -> Evidence {
    let order = candidate.order.as_ref();
    let debtor = order.and_then(|order| order.debtor.as_ref());
    let is_debtor = debtor.and_then(|debtor| debtor.is_same_as(&credit.entry.sender()?));
    let day = order.map_or(candidate.created_on, |order| order.execution_date);
    let is_early = credit.entry.booking_date < day;
    let is_overdue = date::days_between(day, credit.entry.booking_date) > LONGEST_TRANSIT;
    if is_signed(candidate) {
        return match is_debtor {
            Some(false) => Evidence::Contrary,
            _ if is_early => Evidence::Contrary,
            _ if is_overdue => Evidence::Late,
            Some(true) => Evidence::SignedOrder,
            None => Evidence::Expected,
        };
    }
    // The statement may be read days after the money came, and the payment have ended meanwhile.
    let was_payable = candidate.status.is_unsigned()
        || candidate
            .ended_on
            .is_some_and(|end| credit.entry.booking_date < end);
    // A signed payment gets here once it is reversed, and then its order promises no more money.
    let was_signed = matches!(candidate.status, Status::Authorized | Status::Executed);
    let is_senders_order = is_debtor == Some(true) && !is_early && !is_overdue;
    // A part that has arrived speaks for the rest, and not for the whole sum once more.
    let is_rest = !candidate.received.is_zero()
        && credit
            .entry
            .sum_in(&candidate.money.currency)
            .is_some_and(|sum| sum <= candidate.due());
    match (
        was_payable,
        (candidate.is_awaited && !was_signed) || is_rest,
    ) {
        // Its payer may be paying again, or paying a newer payment in its place.
        _ if is_senders_order && candidate.is_reversed => Evidence::Expected,
        _ if is_senders_order => Evidence::UnsignedOrder,
        (true, true) => Evidence::Expected,
        (true, false) => Evidence::Payable,
        (false, true) => Evidence::Late,
        (false, false) => Evidence::Ended,
    }
}

const fn matched_by(evidence: Evidence, candidate: &Candidate) -> MatchedBy {
    match evidence {
        Evidence::Contrary => MatchedBy::OnlyPayment,
        Evidence::Ended => MatchedBy::EndedPayment,
        Evidence::Late => MatchedBy::LateTransfer,
        Evidence::Payable => MatchedBy::OpenPayment,
        Evidence::Expected if !is_signed(candidate) && !candidate.is_reversed => {
            MatchedBy::ChosenTransfer
        }
        Evidence::Expected | Evidence::UnsignedOrder | Evidence::SignedOrder => {
            MatchedBy::BankOrder
        }
    }
}

fn is_in_time(credit: &Credit, candidate: &Candidate) -> bool {
    // A bank may book with the day before, around midnight. Older money is for something else.
    let day_after = credit.entry.booking_date.tomorrow().ok();
    day_after.is_none_or(|day| candidate.created_on <= day)
}

/// Either may lack one.
fn has_specific_symbol(credit: &Credit, candidate: &Candidate) -> bool {
    let expected = candidate.specific_symbol.as_ref();
    let expected = expected.and_then(|symbol| bare(symbol.as_str()));
    let symbols = credit
        .entry
        .remittance
        .specific_symbol
        .as_deref()
        .zip(expected);
    symbols.is_none_or(|(sent, expected)| sent == expected)
}
