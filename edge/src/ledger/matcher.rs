//! Which payment a credit is for. Where the evidence fits two equally, it is for none. No I/O.

use std::cmp::Ordering;

use shared::api::{MatchedBy, Reason};
use shared::{Status, date};

use super::credit::Credit;
use crate::payment::match_key::bare;
use crate::store::Candidate;

pub(super) const NAMED_CANDIDATES: usize = 10;
/// The longest that an order's money is taken to travel, in days.
const LONGEST_TRANSIT: i64 = 14;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Settles(String, MatchedBy),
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

pub(super) fn judge(credit: &Credit, candidates: &[Candidate]) -> Verdict {
    let in_time = candidates.iter().filter(|it| is_in_time(credit, it));
    let fits = |it: &&Candidate| credit.keys.contains(&it.key) && has_specific_symbol(credit, it);
    let (own, mut others): (Vec<&Candidate>, Vec<&Candidate>) = in_time.partition(fits);
    let refuse = |reason, named: &[&Candidate]| {
        // Unpaid payments come first, since a person can assign the credit only to those.
        let (settled, unpaid): (Vec<&Candidate>, _) = named.iter().partition(|it| it.is_settled);
        let named = unpaid.iter().chain(&settled).take(NAMED_CANDIDATES);
        Verdict::Unmatched(reason, named.map(|it| it.id.clone()).collect())
    };
    if credit.is_reversal {
        return refuse(Reason::Reversal, &own);
    }
    if own.is_empty() {
        others
            .retain(|it| credit.keys.contains(&it.key) || credit.suggested_keys.contains(&it.key));
        return refuse(Reason::NoMatch, &others);
    }
    let (settled, unpaid): (Vec<&Candidate>, Vec<&Candidate>) =
        own.iter().partition(|it| it.is_settled);
    let is_exact = |candidate: &&Candidate| compare(credit, candidate) == Some(Ordering::Equal);
    let paid_already: Vec<&Candidate> = settled.into_iter().filter(is_exact).collect();
    let may_be_duplicate = !paid_already.is_empty();
    // A newer payment that ended is the next of a series. An older one was given up for the retry.
    let outweighs_duplicate = |evidence, candidate: &Candidate| match evidence {
        Evidence::Late => paid_already
            .iter()
            .all(|it| it.created_on < candidate.created_on),
        _ => !may_be_duplicate || evidence >= Evidence::Expected,
    };
    let exact = unpaid.iter().copied().filter(is_exact);
    let mut ranked: Vec<(Evidence, &Candidate)> =
        exact.map(|it| (evidence(credit, it), it)).collect();
    let best = ranked.iter().map(|(evidence, _)| *evidence).max();
    ranked.retain(|(evidence, _)| Some(*evidence) == best);
    let reason = match (ranked.as_slice(), unpaid.as_slice()) {
        ([(evidence, only)], _) if outweighs_duplicate(*evidence, only) => {
            return Verdict::Settles(only.id.clone(), matched_by(*evidence, only));
        }
        ([_, ..], _) => Reason::Ambiguous,
        (_, []) => Reason::Duplicate,
        _ if may_be_duplicate => Reason::Duplicate,
        (_, [only]) => match compare(credit, only) {
            None => Reason::WrongCurrency,
            Some(Ordering::Less) => Reason::TooLittle,
            Some(_) => Reason::TooMuch,
        },
        _ => Reason::Ambiguous,
    };
    refuse(reason, &own)
}

/// Whether the payer's bank has been told to pay, and the money has yet to be seen.
pub(super) const fn is_signed(candidate: &Candidate) -> bool {
    matches!(candidate.status, Status::Authorized | Status::Executed) && !candidate.is_reversed
}

fn evidence(credit: &Credit, candidate: &Candidate) -> Evidence {
    let order = candidate.order.as_ref();
    let debtor = order.and_then(|order| order.debtor.as_ref());
    let is_debtor = debtor
        .zip(credit.sender())
        .and_then(|(debtor, sender)| debtor.is_same_as(&sender));
    let day = order.map_or(candidate.created_on, |order| order.execution_date);
    let is_early = credit.booking_date < day;
    let is_overdue = date::days_between(day, credit.booking_date) > LONGEST_TRANSIT;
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
            .is_some_and(|end| credit.booking_date < end);
    // A signed payment gets here once it is reversed, and then its order promises no more money.
    let was_signed = matches!(candidate.status, Status::Authorized | Status::Executed);
    let is_senders_order = is_debtor == Some(true) && !is_early && !is_overdue;
    match (was_payable, candidate.is_awaited && !was_signed) {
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
    let day_after = credit.booking_date.tomorrow().ok();
    day_after.is_none_or(|day| candidate.created_on <= day)
}

/// Either may lack one.
fn has_specific_symbol(credit: &Credit, candidate: &Candidate) -> bool {
    let expected = candidate.specific_symbol.as_ref();
    let expected = expected.and_then(|symbol| bare(symbol.as_str()));
    let symbols = credit.specific_symbol.as_deref().zip(expected);
    symbols.is_none_or(|(sent, expected)| sent == expected)
}

/// How the money compares with what is due. `None` if it is in another currency.
fn compare(credit: &Credit, candidate: &Candidate) -> Option<Ordering> {
    let (booked, due) = (&credit.funds.money, &candidate.money);
    let booked = (booked.amount, booked.currency.clone());
    let mut sums = [&booked].into_iter().chain(&credit.sent);
    let (amount, _) = sums.find(|(_, currency)| *currency == due.currency)?;
    Some(amount.cmp(&due.amount))
}
