//! Which refund a debit of the merchant's has sent.

use std::cmp::Reverse;

use shared::{Status, date};

use super::payments::LONGEST_TRANSIT;
use crate::entry::Entry;
use crate::payment::RefundRow;

/// A signed refund has a debit for certain, and one whose code was shown probably.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Ended,
    EndedAfterCode,
    Open,
    CodeShown,
    Signed,
}

/// The refund with the most evidence. `refunds` are in the order of their making.
pub fn refund_sent_by<'a>(debit: &Entry, refunds: &[&'a RefundRow]) -> Option<&'a RefundRow> {
    let ranked = refunds
        .iter()
        .filter_map(|it| Some((evidence(debit, it)?, *it)));
    let best = ranked.clone().map(|(evidence, _)| evidence).max()?;
    let first = ranked
        .filter(|(evidence, _)| *evidence == best)
        .map(|(_, it)| it);
    // An earlier debit that is read later can have sent only an older refund.
    let day = |it: &&RefundRow| Reverse(it.code.as_ref().map(|code| code.created_on));
    let chosen = first.clone().min_by_key(day)?;
    // Between equal refunds to one account under one symbol, it does not matter which is first.
    let is_like_chosen = |it: &RefundRow| {
        (&it.creditor, &it.variable_symbol) == (&chosen.creditor, &chosen.variable_symbol)
    };
    first.clone().all(is_like_chosen).then_some(chosen)
}

fn evidence(debit: &Entry, refund: &RefundRow) -> Option<Evidence> {
    let code = refund.code.as_ref().filter(|it| it.debit.is_none())?;
    let is_hidden = refund.creditor.iter().any(|it| debit.may_hide(it));
    let creditor = debit.sender().filter(|_| !is_hidden);
    let agreement = refund.agreement(creditor.as_ref(), debit.symbol());
    let is_in_time = code.created_on <= debit.booking_date
        && code
            .ended_on
            .is_none_or(|end| date::days_between(end, debit.booking_date) <= LONGEST_TRANSIT);
    let fits = is_in_time
        && agreement.contains(&Some(true))
        && !agreement.contains(&Some(false))
        && refund.debtor.as_ref() == Some(&debit.account)
        && debit.sum_in(&refund.money.currency) == Some(refund.money.amount);
    // The statement may be read days after the money left, and the refund have ended meanwhile.
    let was_open = code.ended_on.is_none_or(|end| debit.booking_date < end);
    let evidence = match (refund.status, was_open, code.is_shown) {
        (Status::Authorized | Status::Executed, ..) => Evidence::Signed,
        (_, true, true) => Evidence::CodeShown,
        (_, true, false) => Evidence::Open,
        (_, false, true) => Evidence::EndedAfterCode,
        (_, false, false) => Evidence::Ended,
    };
    fits.then_some(evidence)
}
