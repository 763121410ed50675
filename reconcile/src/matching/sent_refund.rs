//! Which refund a debit of the merchant's has sent.

use std::cmp::Reverse;

use shared::date;

use super::evidence::LONGEST_TRANSIT;
use crate::entry::Entry;
use crate::payment::RefundRow;

/// A signed refund has a debit for certain, and one whose code was shown probably.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    Ended,
    EndedAfterCode,
    Open,
    CodeShown,
    Signed,
}

/// The refund with the most evidence. `refunds` are in the order of their making.
pub fn refund_sent_by<'a>(
    debit: &Entry,
    refunds: &[&'a RefundRow],
) -> Option<(Evidence, &'a RefundRow)> {
    let untied = refunds.iter().filter(|it| it.debit().is_none());
    let ranked = untied.filter_map(|it| Some((evidence(debit, it)?, *it)));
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
    // Nor between those that have all been sent, whose debits look the same.
    (best == Evidence::Signed || first.clone().all(is_like_chosen)).then_some((best, chosen))
}

/// Whether the debit has the refund's creditor, and whether it has its symbol, where both say.
pub fn agreement(debit: &Entry, refund: &RefundRow) -> [Option<bool>; 2] {
    let is_hidden = refund.creditor.iter().any(|it| debit.may_hide(it));
    let creditor = debit.sender().filter(|_| !is_hidden);
    refund.agreement(creditor.as_ref(), debit.symbol())
}

pub fn has_sum_of(debit: &Entry, refund: &RefundRow) -> bool {
    debit.sum_in(&refund.money.currency) == Some(refund.money.amount)
}

/// Whether the refund existed on the debit's day, and had not ended long before.
pub fn is_in_time(debit: &Entry, refund: &RefundRow) -> bool {
    refund.code.as_ref().is_some_and(|code| {
        let is_recent = |end| date::days_between(end, debit.booking_date) <= LONGEST_TRANSIT;
        code.created_on <= debit.booking_date && code.ended_on.is_none_or(is_recent)
    })
}

pub fn evidence(debit: &Entry, refund: &RefundRow) -> Option<Evidence> {
    let (code, agreement) = (refund.code.as_ref()?, agreement(debit, refund));
    // Staff who mark a refund as sent have often typed it in, under a number of their own.
    let is_vouched_for = refund.is_marked_sent && matches!(agreement, [Some(true), _]);
    let fits = is_in_time(debit, refund)
        && (is_vouched_for || agreement.contains(&Some(true)) && !agreement.contains(&Some(false)))
        && refund.debtor.as_ref() == Some(&debit.account)
        && has_sum_of(debit, refund);
    // The statement may be read days after the money left, and the refund have ended meanwhile.
    let was_open = code.ended_on.is_none_or(|end| debit.booking_date < end);
    let is_overdue = (refund.sent_on)
        .is_some_and(|day| date::days_between(day, debit.booking_date) > LONGEST_TRANSIT);
    let evidence = match (refund.is_unconfirmed(), was_open, code.is_shown) {
        // Its own debit is on a statement that has not been read.
        (false, ..) if is_overdue && !refund.is_marked_sent => return None,
        (false, ..) => Evidence::Signed,
        (_, true, true) => Evidence::CodeShown,
        (_, true, false) => Evidence::Open,
        (_, false, true) => Evidence::EndedAfterCode,
        (_, false, false) => Evidence::Ended,
    };
    fits.then_some(evidence)
}
