//! Whether a credit is a refund that the payer's bank has sent back.

use shared::api::{MatchedBy, Reason};
use shared::date;

use super::evidence::LONGEST_TRANSIT;
use super::payments::{NAMED_CANDIDATES, Verdict};
use crate::allocation::Allocation;
use crate::credit::Credit;
use crate::payment::{PAYMENT_PREFIX, RefundRow};

/// Weighs the refunds that a credit may bring back against what the payments say of it.
pub fn weigh(credit: &Credit, refunds: &[&RefundRow], of_payments: Verdict) -> Verdict {
    let fitting: Vec<&RefundRow> = refunds
        .iter()
        .copied()
        .filter(|it| may_bring_back(credit, it))
        .collect();
    let Some(last) = fitting.last() else {
        return of_payments;
    };
    let is_like_last =
        |it: &&RefundRow| it.refund_of == last.refund_of && it.creditor == last.creditor;
    let mut named: Vec<String> = match of_payments {
        // A payment may be refunded before its own money is read.
        Verdict::Pays(offers)
            if offers
                .iter()
                .any(|it| it.matched_by == Some(MatchedBy::BankOrder)) =>
        {
            return Verdict::Pays(offers);
        }
        Verdict::Pays(offers) => offers.into_iter().map(|it| it.payment).collect(),
        Verdict::Unmatched(
            Reason::Ambiguous | Reason::Contradictory | Reason::TooEarly,
            payments,
        ) => payments,
        // Whoever has sent one transfer too many may as well have sent the next.
        Verdict::Unmatched(Reason::Duplicate, payments)
            if !credit.entry.is_reversal && !last.refund_of.starts_with(PAYMENT_PREFIX) =>
        {
            payments
        }
        // Between equal refunds of one payment to one account, it does not matter which came back.
        Verdict::Unmatched(..) if fitting.iter().all(is_like_last) => {
            let share = Some(last.money.clone());
            let whole = Allocation::whole(&last.id, MatchedBy::ReturnedRefund);
            return Verdict::Pays(vec![Allocation { share, ..whole }]);
        }
        Verdict::Unmatched(..) => Vec::new(),
    };
    // `candidates` holds only payments.
    let refunded = fitting.iter().map(|it| &it.refund_of);
    for payment in refunded.filter(|id| id.starts_with(PAYMENT_PREFIX)) {
        if named.len() < NAMED_CANDIDATES && !named.contains(payment) {
            named.push(payment.clone());
        }
    }
    let reason = if credit.entry.is_reversal {
        Reason::Reversal
    } else {
        Reason::Ambiguous
    };
    Verdict::Unmatched(reason, named)
}

/// A bank may mark the entry as a reversal. One that it does not must agree with the refund in all.
pub(super) fn may_bring_back(credit: &Credit, refund: &RefundRow) -> bool {
    let days = refund
        .sent_on
        .map(|day| date::days_between(day, credit.entry.booking_date));
    let evidence = refund.agreement(
        credit.entry.sender().as_ref(),
        credit.entry.remittance.variable_symbol.as_ref(),
    );
    let agrees = if credit.entry.is_reversal {
        evidence.contains(&Some(true)) && !evidence.contains(&Some(false))
    } else {
        evidence == [Some(true); 2] && days <= Some(LONGEST_TRANSIT)
    };
    refund.is_sent()
        && agrees
        && days >= Some(0)
        && refund.debtor.as_ref() == Some(&credit.entry.account)
        && credit.entry.sum_in(&refund.money.currency) == Some(refund.money.amount)
}
