//! Which payment a credit is for. Where that is not certain, it is for none. No I/O.

use std::cmp::Ordering;

use shared::api::{CreditStatus, Reason};

use super::credit::Credit;
use crate::payment::match_key::bare;
use crate::store::Candidate;

const NAMED_CANDIDATES: usize = 10;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Settles(String),
    Unmatched(Reason, Vec<String>),
}

pub(super) fn judge(credit: &Credit, candidates: &[Candidate]) -> Verdict {
    let own: Vec<&Candidate> = candidates
        .iter()
        .filter(|candidate| could_be_for(credit, candidate))
        .collect();
    let refuse = |reason| {
        Verdict::Unmatched(
            reason,
            own.iter()
                .take(NAMED_CANDIDATES)
                .map(|each| each.id.clone())
                .collect(),
        )
    };
    if credit.is_reversal {
        return refuse(Reason::Reversal);
    }
    let (settled, open): (Vec<&Candidate>, Vec<&Candidate>) =
        own.iter().partition(|each| each.is_settled);
    let is_exact = |candidate: &&Candidate| compare(credit, candidate) == Some(Ordering::Equal);
    let exact: Vec<&Candidate> = open.iter().copied().filter(is_exact).collect();
    // A link or a retried checkout leaves identical payments, of which only one ever had a payer.
    let awaited: Vec<&Candidate> = exact
        .iter()
        .copied()
        .filter(|each| each.is_awaited)
        .collect();
    let is_repeat = settled.iter().any(is_exact);
    match (exact.as_slice(), awaited.as_slice(), open.as_slice()) {
        (_, [only], _) => Verdict::Settles(only.id.clone()),
        ([only], _, _) if !is_repeat => Verdict::Settles(only.id.clone()),
        ([_, ..], _, _) => refuse(Reason::Ambiguous),
        _ if is_repeat => refuse(Reason::Duplicate),
        (_, _, []) => refuse(if settled.is_empty() {
            Reason::NoMatch
        } else {
            Reason::Duplicate
        }),
        (_, _, [only]) => refuse(match compare(credit, only) {
            None => Reason::WrongCurrency,
            Some(Ordering::Less) => Reason::TooLittle,
            Some(_) => Reason::TooMuch,
        }),
        _ => refuse(Reason::Ambiguous),
    }
}

fn could_be_for(credit: &Credit, candidate: &Candidate) -> bool {
    // A bank may book with the day before, around midnight. Older money is for something else.
    let day_after = credit.booking_date.tomorrow().ok();
    let is_in_time = day_after.is_none_or(|day| candidate.created_on <= day);
    let expected = candidate.specific_symbol.as_ref();
    let expected = expected.and_then(|symbol| bare(symbol.as_str()));
    let symbols = credit.specific_symbol.as_deref().zip(expected);
    credit.keys.contains(&candidate.key)
        && is_in_time
        && symbols.is_none_or(|(sent, expected)| sent == expected)
}

/// How the money compares with what is due. `None` if it is in another currency.
fn compare(credit: &Credit, candidate: &Candidate) -> Option<Ordering> {
    let (booked, due) = (&credit.funds.money, &candidate.money);
    let booked = (booked.amount, booked.currency.clone());
    let mut sums = [&booked].into_iter().chain(&credit.sent);
    let (amount, _) = sums.find(|(_, currency)| *currency == due.currency)?;
    Some(amount.cmp(&due.amount))
}

/// The credit that a reversal takes back, out of those with its sum and one of its keys.
pub(super) fn reversed_by<'a>(reversal: &Credit, alike: &'a [Credit]) -> Option<&'a Credit> {
    let earlier = alike
        .iter()
        .filter(|credit| credit.booking_date <= reversal.booking_date);
    // Identical credits cannot be told apart, so one that settled nothing goes first.
    let (matched, spare): (Vec<&Credit>, Vec<&Credit>) =
        earlier.partition(|credit| credit.status == CreditStatus::Matched);
    match (spare.as_slice(), matched.as_slice()) {
        ([credit, ..], _) | ([], [credit]) => Some(credit),
        _ => None,
    }
}
