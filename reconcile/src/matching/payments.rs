//! Which payment a credit is for. Where the evidence fits two, or contradicts itself, it is for none.

use std::cmp::Ordering;

use rust_decimal::Decimal;
use shared::api::{MatchedBy, Reason};
use shared::{Money, Status};

use super::contradiction::{is_contradicted, is_mistyped};
use super::evidence::{Evidence, Timing, is_signed};
use super::ranking::{self, Ranked};
use super::snapshot::Surroundings;
use crate::allocation::Allocation;
use crate::credit::Credit;
use crate::payment::Candidate;

pub const NAMED_CANDIDATES: usize = 10;

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It settles these payments, or is a part of one.
    Pays(Vec<Allocation>),
    Unmatched(Reason, Vec<String>),
}

/// The payments that a credit names.
struct Named<'a> {
    credit: &'a Credit,
    around: &'a Surroundings<'a>,
    /// In time for it, and not another customer's.
    unpaid: Vec<&'a Candidate>,
    /// In time for it, and of other customers than its sender.
    passed_over: Vec<&'a Candidate>,
    settled: Vec<&'a Candidate>,
    /// Those whose symbols its message lists beside its own.
    listed: Vec<&'a Candidate>,
}

pub fn judge(credit: &Credit, candidates: &[&Candidate], around: &Surroundings<'_>) -> Verdict {
    let (own, mut others): (Vec<&Candidate>, Vec<&Candidate>) =
        candidates.iter().partition(|it| it.is_named_by(credit));
    let (settled, unpaid): (Vec<&Candidate>, Vec<&Candidate>) =
        own.iter().partition(|it| it.is_settled);
    let has_timing =
        |it: &Candidate, wanted: &[Timing]| wanted.contains(&it.timing(credit, &settled));
    let existing = [Timing::InTime, Timing::TooLate];
    if credit.entry.is_reversal {
        let own = own.iter().copied().filter(|it| has_timing(it, &existing));
        return unmatched(Reason::Reversal, &own.collect::<Vec<_>>());
    }
    let remittance = &credit.entry.remittance;
    others.retain(|it| remittance.mentions(&it.key) && has_timing(it, &[Timing::InTime]));
    let in_time = unpaid.iter().copied();
    let in_time: Vec<_> = in_time
        .filter(|it| has_timing(it, &[Timing::InTime]))
        .collect();
    if in_time.is_empty() {
        let related = own.iter().copied();
        let related: Vec<_> = related
            .filter(|it| !has_timing(it, &[Timing::Unrelated]))
            .collect();
        let reason = reason_for_none(credit, &related);
        return unmatched(reason, &[related, others].concat());
    }
    let (unpaid, passed_over) = ranking::by_customer(credit, &in_time);
    let is_listed = |it: &&Candidate| {
        remittance.listed_keys.contains(&it.key) && it.has_specific_symbol_of(credit)
    };
    let named = Named {
        credit,
        around,
        unpaid,
        passed_over,
        listed: others.iter().copied().filter(is_listed).collect(),
        settled: settled.clone(),
    };
    let offers = match named.offers() {
        Ok(offers) => offers,
        Err(reason) => return unmatched(reason, &[in_time, settled, others].concat()),
    };
    let is_doubtful = |offer: &Allocation| {
        let payment = in_time.iter().find(|it| it.id == offer.payment);
        payment.is_some_and(|it| {
            it.rank(credit) < Evidence::UnsignedOrder
                && (is_contradicted(credit, it, &others) || is_mistyped(credit, it, around))
        })
    };
    // The parts that it would add to may have been sent back.
    let completes_doubtful_parts = |offer: &Allocation| {
        let mut payments = in_time.iter().filter(|it| it.id == offer.payment);
        payments
            .any(|it| it.has_unexplained_debit && !it.received.is_zero() && !it.is_whole(credit))
    };
    match offers.as_slice() {
        [only] if is_doubtful(only) => {
            unmatched(Reason::Contradictory, &[in_time, others].concat())
        }
        [only] if completes_doubtful_parts(only) => unmatched(Reason::Ambiguous, &in_time),
        _ => Verdict::Pays(offers),
    }
}

/// Why none of the payments with a credit's symbol is waiting for it.
fn reason_for_none(credit: &Credit, own: &[&Candidate]) -> Reason {
    let (settled, unpaid): (Vec<&Candidate>, Vec<&Candidate>) =
        own.iter().partition(|it| it.is_settled);
    let newest = own.iter().max_by_key(|it| (it.created_on, it.created_at));
    let is_early = |it: &&Candidate| it.timing(credit, &settled) == Timing::TooEarly;
    match newest {
        None => Reason::NoMatch,
        Some(_) if !ranking::repeated(credit, &settled).is_empty() => Reason::Duplicate,
        Some(_) if unpaid.iter().any(is_early) => Reason::TooEarly,
        Some(newest) if newest.is_settled => Reason::Duplicate,
        Some(_) => Reason::TooLate,
    }
}

impl<'a> Named<'a> {
    fn offers(&self) -> Result<Vec<Allocation>, Reason> {
        let credit = self.credit;
        let completed = |tolerance: fn(&Candidate) -> Decimal| -> Vec<&'a Candidate> {
            let unpaid = self.unpaid.iter().copied();
            unpaid
                .filter(|it| it.is_completed_by(credit, tolerance(it)))
                .collect()
        };
        let mut exact = completed(|_| Decimal::ZERO);
        if exact.is_empty() {
            exact = completed(|it| it.tolerance);
        }
        let paid_already = self
            .settled
            .iter()
            .copied()
            .filter(|it| it.is_whole(credit));
        let paid_already: Vec<&Candidate> = paid_already.collect();
        if !exact.is_empty() {
            return self.whole_or_rest(&exact, &paid_already).map(|it| vec![it]);
        }
        let repeated = ranking::repeated(credit, &paid_already);
        let may_repeat =
            |it: &&Candidate| !ranking::of_same_payer(credit, it, &repeated).is_empty();
        if self.unpaid.iter().all(may_repeat) {
            return Err(Reason::Duplicate);
        }
        if let Some(shares) = self.split() {
            return Ok(shares);
        }
        let mut all = self.unpaid.iter().chain(&self.settled).chain(&self.listed);
        let key = self.unpaid.first().map(|it| &it.key);
        let offer = all
            .all(|it| Some(&it.key) == key)
            .then(|| self.part_or_excess());
        let offer = offer.flatten().map(|it| vec![it]);
        offer.ok_or_else(|| match self.unpaid.as_slice() {
            [only] if self.passed_over.is_empty() => match self.compare(only) {
                None => Reason::WrongCurrency,
                Some(Ordering::Less) => Reason::TooLittle,
                Some(_) => Reason::TooMuch,
            },
            _ => Reason::Ambiguous,
        })
    }

    fn compare(&self, payment: &Candidate) -> Option<Ordering> {
        Some(payment.sum_of(self.credit)?.cmp(&payment.due()))
    }

    /// Whether the credit is just what another customer's payment asks for.
    fn fits_other_customer(&self, least: Evidence) -> bool {
        let mut others = self.passed_over.iter();
        others.any(|it| {
            it.is_completed_by(self.credit, it.tolerance) && it.rank(self.credit) >= least
        })
    }

    fn whole_or_rest(
        &self,
        exact: &[&'a Candidate],
        paid_already: &[&Candidate],
    ) -> Result<Allocation, Reason> {
        let credit = self.credit;
        let Some((evidence, payment)) = ranking::first(credit, exact, paid_already) else {
            let is_repeat = exact.iter().all(|it| it.is_newer_than(credit))
                && !ranking::repeated(credit, paid_already).is_empty();
            return Err(if is_repeat {
                Reason::Duplicate
            } else {
                Reason::Ambiguous
            });
        };
        let names_several = exact.iter().any(|it| it.key != payment.key);
        if (names_several && evidence < Evidence::UnsignedOrder)
            || (evidence == Evidence::Ended && self.fits_other_customer(Evidence::Expected))
        {
            return Err(Reason::Ambiguous);
        }
        // An order that has changed keeps its symbol, and its old sum may be a part of the new.
        let is_successor = |it: &&Candidate| {
            it.was_payable(credit)
                && !exact.contains(it)
                && (it.created_on, it.created_at) >= (payment.created_on, payment.created_at)
                && !it.is_newer_than(credit)
                && it.has_customer_of(payment) != Some(false)
        };
        let successors: Vec<&Candidate> =
            self.unpaid.iter().copied().filter(is_successor).collect();
        let is_whole = payment.is_whole(credit) && payment.sum_of(credit) != Some(payment.due())
            || payment.received.is_zero();
        let was_replaced = payment.had_ended(credit) && is_whole;
        let is_paid_successor = |it: &&Candidate| {
            let may_replace =
                payment.status == Status::Cancelled && it.has_customer_of(payment) != Some(false);
            it.created_at >= payment.created_at
                && (may_replace || it.funds_from(credit).next().is_some())
        };
        let has_successor = !successors.is_empty() || self.settled.iter().any(is_paid_successor);
        if was_replaced && evidence < Evidence::UnsignedOrder && has_successor {
            return self.completing_part(&successors).ok_or(Reason::Ambiguous);
        }
        let matched_by = if is_whole {
            evidence.matched_by(payment)
        } else {
            MatchedBy::Parts
        };
        Ok(Allocation::whole(&payment.id, matched_by))
    }

    fn part_or_excess(&self) -> Option<Allocation> {
        let first = ranking::first(self.credit, &self.unpaid, &self.settled);
        let first = first.filter(|(evidence, it)| {
            // An order sends its whole sum, so less is its money only if a bank took a fee.
            (!is_signed(it) || self.unpaid.len() == 1)
                && *evidence != Evidence::Contrary
                && !self.fits_other_customer(Evidence::Ended)
                && (self.passed_over.is_empty() || !it.is_newer_than(self.credit))
        });
        let offer = first.and_then(|first @ (_, payment)| match self.compare(payment)? {
            Ordering::Less if payment.had_ended(self.credit) => None,
            Ordering::Less => Some(Allocation::whole(&payment.id, MatchedBy::Parts)),
            _ => self.with_excess(first),
        });
        offer.or_else(|| self.completing_part(&self.unpaid))
    }

    /// Settles a payment with what is due on it, if the shop wants that and no other could be meant.
    fn with_excess(&self, (evidence, payment): Ranked<'_>) -> Option<Allocation> {
        let is_rival = |it: &&Candidate| {
            let is_given_up = it.had_ended(self.credit) && payment.was_payable(self.credit);
            it.id != payment.id && !is_given_up
        };
        let settled = ranking::of_same_payer(self.credit, payment, &self.settled);
        // The excess may be for a payment that the message lists, and that has yet to be made.
        let mut listed = self.credit.entry.remittance.listed_keys.iter();
        let is_sole = !self.unpaid.iter().any(is_rival)
            && listed.all(|it| *it == payment.key || payment.own_numbers.contains(it))
            && (self.passed_over.is_empty() || payment.was_payable(self.credit))
            && ranking::repeated(self.credit, &settled).is_empty();
        (payment.settles_with_excess && is_sole && !is_signed(payment))
            .then(|| share(payment, evidence.matched_by(payment)))
    }

    /// A part for the one payment whose sum the credit makes up with other free credits. That speaks
    /// for a payment which would take no part by itself.
    fn completing_part(&self, payments: &[&'a Candidate]) -> Option<Allocation> {
        let (credit, is_only) = (
            self.credit,
            self.unpaid.len() == 1 && self.passed_over.is_empty(),
        );
        let is_completed = |payment: &&Candidate| {
            let add_up = |is_of_any_sender: bool| {
                let parts = self.around.free_credits.iter().copied().filter(|it| {
                    it.id != credit.id
                        && payment.is_named_by(it)
                        && payment.timing(it, &[]) == Timing::InTime
                        && (is_of_any_sender
                            || it.entry.has_sender_of(&credit.entry) != Some(false))
                });
                let sum: Option<Decimal> = parts.chain([credit]).map(|it| payment.sum_of(it)).sum();
                sum.is_some_and(|sum| (sum - payment.due()).abs() <= payment.tolerance)
            };
            !is_signed(payment) && (add_up(false) || (is_only && add_up(true)))
        };
        let completed: Vec<&Candidate> = payments.iter().copied().filter(is_completed).collect();
        let (_, payment) = ranking::first(credit, &completed, &self.settled)?;
        Some(Allocation::whole(&payment.id, MatchedBy::Parts))
    }

    /// One payment for each symbol that the credit names, if it equals what is due on them all.
    fn split(&self) -> Option<Vec<Allocation>> {
        let named = [&self.unpaid[..], &self.settled, &self.listed].concat();
        let mut payments: Vec<&Candidate> = Vec::new();
        for key in named.iter().map(|it| &it.key) {
            if payments.iter().all(|it| it.key != *key) {
                let of_key = named.iter().copied().filter(|it| it.key == *key);
                let (settled, unpaid): (Vec<&Candidate>, Vec<&Candidate>) =
                    of_key.partition(|it| it.is_settled);
                let (unpaid, _) = ranking::by_customer(self.credit, &unpaid);
                let (_, payment) = ranking::first(self.credit, &unpaid, &settled)?;
                // An order brings its own money.
                payments.push(Some(payment).filter(|it| !is_signed(it))?);
            }
        }
        let currency = &payments.first()?.money.currency;
        let is_exact = payments.iter().all(|it| it.money.currency == *currency)
            && self.credit.entry.sum_in(currency) == Some(payments.iter().map(|it| it.due()).sum());
        let share = |payment: &&Candidate| share(payment, MatchedBy::SeveralSymbols);
        is_exact.then(|| payments.iter().map(share).collect())
    }
}

/// What is due on a payment.
fn share(payment: &Candidate, matched_by: MatchedBy) -> Allocation {
    Allocation {
        share: Some(Money {
            amount: payment.due(),
            currency: payment.money.currency.clone(),
        }),
        ..Allocation::whole(&payment.id, matched_by)
    }
}

fn unmatched(reason: Reason, named: &[&Candidate]) -> Verdict {
    // Unpaid payments come first, since a person can assign the credit only to those.
    let (settled, unpaid): (Vec<&Candidate>, _) = named.iter().partition(|it| it.is_settled);
    let named = unpaid.iter().chain(&settled);
    Verdict::Unmatched(reason, named.map(|it| it.id.clone()).collect())
}
