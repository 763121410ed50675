//! Weighs a debit against the refunds: it has sent some, it looks like one, or it is something else.

use std::collections::HashSet;

use rust_decimal::Decimal;
use shared::api::CreditStatus;
use shared::{Direction, Status, date};

use super::evidence::LONGEST_TRANSIT;
use super::sent_refund::{Evidence, agreement, evidence, has_sum_of, is_in_time, refund_sent_by};
use crate::allocation::{Allocation, State};
use crate::credit::Credit;
use crate::entry::Entry;
use crate::observation::MOST_DAYS_MOVED;
use crate::party::is_intermediary;
use crate::payment::{PAYMENT_PREFIX, REFUND_PREFIX, RefundRow};

/// For how many days after a credit a debit to its sender may be its refund.
pub const REFUND_DAYS: i64 = 180;
const MOST_SUSPECTS: usize = 10;

/// What bears on one debit.
pub struct Surroundings<'a> {
    /// Those with its sum or symbol, and those that wait to be sent, in the order of their making.
    pub refunds: &'a [&'a RefundRow],
    /// Those of its sum that the other merchants on the account have made.
    pub peers_refunds: &'a [&'a RefundRow],
    /// Those from its counterparty or with its symbol, the latest first.
    pub credits: &'a [Credit],
    /// Its candidates when it was last weighed.
    pub earlier_candidates: &'a [String],
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Sends(Vec<String>),
    Unexplained {
        /// The payments and credits whose money it may have sent back, and the refunds that it may be.
        candidates: Vec<String>,
        /// Whether a refund of just its sum could be meant as a further one.
        must_be_named: bool,
    },
    Other,
}

/// What a debit has in common with a refund or with money that came. More is likelier.
type Likeness = [bool; 4];

/// `is_owed` says that the money was waiting to be sent back. Among one payer's payments under one
/// symbol a sum alone tells nothing, since a part of any of them may have gone back.
const fn likeness([account, symbol]: [bool; 2], sum: bool, is_owed: bool) -> Likeness {
    [account, symbol, sum && !symbol, sum && is_owed]
}

pub fn weigh(debit: &Entry, around: &Surroundings<'_>) -> Verdict {
    let refunds = around.refunds.iter().copied();
    let refunds: Vec<&RefundRow> = refunds
        .filter(|it| it.debtor.as_ref() == Some(&debit.account))
        .collect();
    let unnamed = refunds.iter().copied().filter(|it| !it.records_debit);
    let unnamed: Vec<&RefundRow> = unnamed.collect();
    let chosen = refund_sent_by(debit, &unnamed).filter(|(evidence, refund)| {
        let was_made_anew =
            |it: &&RefundRow| it.refund_of == refund.refund_of && repeats(debit, it);
        *evidence >= Evidence::Open
            || !(has_paid_since(debit, refund, around.credits) || refunds.iter().any(was_made_anew))
    });
    // Each merchant on the account has this debit, and it has sent only one's refund.
    let is_near = |it: &&&RefundRow| {
        let days = |day| date::days_between(day, debit.booking_date).abs();
        it.debit().is_none() || it.sent_on.is_some_and(|day| days(day) <= MOST_DAYS_MOVED)
    };
    let peers = around.peers_refunds.iter().filter(is_near);
    let theirs = peers.filter_map(|it| evidence(debit, it)).max();
    match chosen {
        Some((own, refund)) if own == Evidence::Signed || Some(own) > theirs => {
            return Verdict::Sends(vec![refund.id.clone()]);
        }
        Some((own, _)) if Some(own) == theirs => {}
        _ if theirs.is_some() => return Verdict::Other,
        _ => {}
    }
    let candidates = candidates(debit, &refunds, around.credits);
    let is_repeat =
        (refunds.iter()).any(|it| repeats(debit, it) && candidates.contains(&it.refund_of));
    let must_be_named = is_repeat || !is_plain(debit, &candidates, around.credits);
    let sent = sent_together(debit, &unnamed, is_repeat).or_else(|| {
        let recorded = recorded_later(debit, &unnamed, &candidates, around.earlier_candidates);
        Some(vec![recorded.filter(|_| !must_be_named)?.id.clone()])
    });
    match sent.filter(|_| theirs.is_none()) {
        Some(sent) => Verdict::Sends(sent),
        None if candidates.is_empty() => Verdict::Other,
        None => Verdict::Unexplained {
            candidates,
            must_be_named,
        },
    }
}

/// Whether the debit equals a refund that another debit has sent.
fn repeats(debit: &Entry, refund: &RefundRow) -> bool {
    let [account, symbol] = agreement(debit, refund);
    refund.debit().is_some() && has_sum_of(debit, refund) && account.or(symbol) == Some(true)
}

/// Whether it has the symbol of money that came or, having none, went to one order's payer, and has not come back.
fn is_plain(debit: &Entry, candidates: &[String], credits: &[Credit]) -> bool {
    let sources = candidates
        .iter()
        .filter(|it| !it.starts_with(REFUND_PREFIX));
    let names_source = match debit.symbol() {
        Some(symbol) => credits.iter().any(|it| it.entry.symbol() == Some(symbol)),
        None => debit.sender().is_some() && sources.count() == 1,
    };
    names_source && !credits.iter().any(|it| may_bring_back(it, debit))
}

/// Whether the payer has sent more since the refund was made, which the debit may as well send back.
fn has_paid_since(debit: &Entry, refund: &RefundRow, credits: &[Credit]) -> bool {
    let mut theirs = credits
        .iter()
        .filter(|it| debit.has_sender_of(&it.entry) == Some(true));
    theirs.any(|credit| {
        let day = credit.entry.booking_date;
        credit.entry.symbol() == debit.symbol()
            && day <= debit.booking_date
            && refund.code.iter().any(|code| code.created_on < day)
    })
}

/// A code can be paid after its refund has expired, and the statement be read later still.
fn is_awaited(debit: &Entry, refund: &RefundRow) -> bool {
    refund.debit().is_none()
        && is_in_time(debit, refund)
        && (refund.status.is_unsigned()
            || refund.status == Status::Expired
            || (refund.is_marked_sent && refund.is_sent()))
}

fn total<'a>(debit: &Entry, refunds: impl Iterator<Item = &'a &'a RefundRow>) -> Option<Decimal> {
    let sum =
        |it: &&RefundRow| (it.money.currency == debit.money.currency).then_some(it.money.amount);
    refunds.map(sum).sum()
}

/// All the refunds that one account is waiting for, if the debit is their sum.
fn sent_together(debit: &Entry, refunds: &[&RefundRow], is_repeat: bool) -> Option<Vec<String>> {
    let is_theirs = |it: &&RefundRow| is_awaited(debit, it) && debit.is_with(it.creditor.as_ref());
    let all: Vec<&RefundRow> = refunds.iter().copied().filter(is_theirs).collect();
    // One that has expired may have been made anew.
    let live = all
        .iter()
        .copied()
        .filter(|it| it.status != Status::Expired)
        .collect();
    let is_sum =
        |it: &Vec<&RefundRow>| it.len() > 1 && total(debit, it.iter()) == Some(debit.money.amount);
    let sent = [live]
        .into_iter()
        .chain((!is_repeat).then_some(all))
        .find(is_sum)?;
    Some(sent.iter().map(|it| it.id.clone()).collect())
}

/// The refund that the merchant made after they had sent the money from their bank.
fn recorded_later<'a>(
    debit: &Entry,
    refunds: &[&'a RefundRow],
    candidates: &[String],
    earlier: &[String],
) -> Option<&'a RefundRow> {
    let is_recorded = |it: &&RefundRow| {
        let [account, symbol] = agreement(debit, it);
        // To refund just the sum of a debit that was shown beside the payment is to name that debit.
        let is_answer = earlier.contains(&it.refund_of) && !earlier.contains(&it.id);
        let is_later = it
            .code
            .iter()
            .any(|code| code.created_on > debit.booking_date);
        it.debit().is_none()
            && (it.status.is_unsigned() || (it.is_marked_sent && it.is_sent()))
            && has_sum_of(debit, it)
            && account.or(symbol) == Some(true)
            && symbol != Some(false)
            && (is_answer || (is_later && candidates.contains(&it.refund_of)))
    };
    refunds.iter().copied().find(is_recorded)
}

/// Whose money it may have sent back, and which refunds it may be.
fn candidates(debit: &Entry, refunds: &[&RefundRow], credits: &[Credit]) -> Vec<String> {
    let mut suspects = of_credits(debit, credits);
    let mut unconfirmed: Vec<&RefundRow> = bulk_order(debit, refunds);
    for refund in refunds {
        let [account, symbol] = agreement(debit, refund).map(|it| it == Some(true));
        let (sum, is_owed) = (has_sum_of(debit, refund), refund.is_unconfirmed());
        let is_paid_back = suspects.iter().any(|it| *it.1 == refund.refund_of);
        if !is_in_time(debit, refund) && !is_paid_back {
            continue;
        }
        let may_be_it = is_owed && (refund.status.is_unsigned() || is_in_time(debit, refund));
        if may_be_it && ((account && refund.status.is_unsigned()) || (sum && (account || symbol))) {
            unconfirmed.push(refund);
        }
        if sum && (account || symbol) {
            suspects.push((
                likeness([account, symbol], sum, may_be_it),
                &refund.refund_of,
            ));
        }
    }
    let best = suspects.iter().map(|it| it.0).max();
    let likeliest = suspects
        .iter()
        .filter(|it| Some(it.0) == best)
        .map(|it| it.1);
    let refunded = unconfirmed.iter().map(|it| &it.refund_of);
    let all = unconfirmed.iter().map(|it| &it.id).chain(refunded);
    let mut seen = HashSet::new();
    let is_suspected = best.is_some() || !unconfirmed.is_empty();
    let returns = credits
        .iter()
        .filter(|it| is_suspected && may_bring_back(it, debit));
    let all = all
        .chain(likeliest.take(MOST_SUSPECTS))
        .chain(returns.map(|it| &it.id));
    all.filter(|it| seen.insert(*it)).cloned().collect()
}

/// Whether a credit that nothing has used may be the debit's own money, which the payer has returned.
fn may_bring_back(credit: &Credit, debit: &Entry) -> bool {
    let days = date::days_between(debit.booking_date, credit.entry.booking_date);
    credit.status == CreditStatus::Unmatched
        && credit.entry.direction == Direction::Credit
        && (i64::from(!credit.entry.is_reversal)..=LONGEST_TRANSIT).contains(&days)
        && debit.has_sender_of(&credit.entry) == Some(true)
        && debit.sum_in(&credit.entry.money.currency) == Some(credit.entry.money.amount)
}

/// A debit that names nobody may be the total of refunds that were made one after another.
fn bulk_order<'a>(debit: &Entry, refunds: &[&'a RefundRow]) -> Vec<&'a RefundRow> {
    let is_possible =
        |it: &&RefundRow| debit.sender().is_none() && it.is_unconfirmed() && is_awaited(debit, it);
    let (mut run, mut sum, mut found) = (Vec::new(), Decimal::ZERO, Vec::new());
    for refund in refunds.iter().copied().filter(is_possible) {
        if refund.money.currency == debit.money.currency {
            sum += refund.money.amount;
            run.push(refund);
        }
        while sum > debit.money.amount && !run.is_empty() {
            sum -= run.remove(0).money.amount;
        }
        if sum == debit.money.amount {
            found.extend(&run);
        }
    }
    found
}

/// The payments and credits whose money the debit may have sent back.
fn of_credits<'a>(debit: &Entry, credits: &'a [Credit]) -> Vec<(Likeness, &'a String)> {
    let is_kept = |it: &&Credit| {
        let days = date::days_between(it.entry.booking_date, debit.booking_date);
        it.is_booked()
            && it.entry.direction == Direction::Credit
            && it.entry.account == debit.account
            && !matches!(it.status, CreditStatus::Pending | CreditStatus::Reversed)
            && (0..=REFUND_DAYS).contains(&days)
    };
    let kept = credits.iter().filter(is_kept);
    let is_for_payment = |it: &&Allocation| it.payment.starts_with(PAYMENT_PREFIX);
    let is_to_sender = |it: &Credit| debit.has_sender_of(&it.entry) == Some(true);
    let paying = kept
        .clone()
        .filter(|it| is_to_sender(it) && it.allocations.iter().any(|it| is_for_payment(&it)));
    let paid: Decimal = paying
        .filter_map(|it| it.entry.sum_in(&debit.money.currency))
        .sum();
    let mut suspects = Vec::new();
    for credit in kept {
        let symbol = debit.symbol().is_some() && debit.symbol() == credit.entry.symbol();
        // A shop pays its carrier and its bank for other things.
        let account = is_to_sender(credit) && (symbol || !is_intermediary(&credit.entry.party));
        let has_sum = |money: &shared::Money| debit.sum_in(&money.currency) == Some(money.amount);
        for allocation in credit.allocations.iter().filter(is_for_payment) {
            let sum = allocation.share.as_ref().map_or_else(
                || has_sum(&credit.entry.money) || has_sum(credit.entry.sent_money()),
                has_sum,
            );
            if (account && (symbol || debit.money.amount <= paid)) || (sum && (account || symbol)) {
                // A part is free to go back, and its payment must then not count on it.
                let is_part = allocation.state == State::Part;
                suspects.push((
                    likeness([account, symbol], sum, is_part),
                    &allocation.payment,
                ));
            }
        }
        let unused = credit.unused();
        let sum = debit.sum_in(&credit.entry.money.currency) == Some(unused);
        let may_be_returned = !unused.is_zero() || !credit.refunded.held.is_zero();
        if may_be_returned && account && (symbol || sum) {
            suspects.push((
                likeness([account, symbol], sum, !unused.is_zero()),
                &credit.id,
            ));
        }
    }
    suspects
}
