//! An invoice is one debt, however many payments its link has made.

use shared::Status;

use super::evidence::is_signed;
use crate::payment::{Candidate, LINK_PREFIX};

/// Leaves one candidate for each unpaid invoice: the payment that is to take its money, with the
/// invoice's dates, or the invoice itself if it has no payment yet.
pub fn fold(candidates: &mut Vec<Candidate>) {
    let invoices = candidates.extract_if(.., |it| it.id.starts_with(LINK_PREFIX));
    for invoice in invoices.collect::<Vec<_>>() {
        let is_its =
            |it: &mut Candidate| it.link.as_ref() == Some(&invoice.id) && it.key == invoice.key;
        let mut payments: Vec<Candidate> = candidates.extract_if(.., is_its).collect();
        let has_money = |it: &Candidate| it.is_settled || is_signed(it);
        if payments.iter().any(has_money) {
            candidates.extend(payments.into_iter().filter(has_money));
            continue;
        }
        let is_awaited = payments.iter().any(|it| it.is_awaited);
        payments.sort_by_key(|it| {
            (
                !it.received.is_zero(),
                it.status.is_unsigned(),
                it.created_at,
            )
        });
        let Some(mut payment) = payments.pop() else {
            candidates.push(Candidate {
                is_invoice: true,
                ..invoice
            });
            continue;
        };
        // Switching a link off leaves its payment open, so that takes money as one that has just ended.
        let (is_open, is_withdrawn) =
            (payment.status.is_unsigned(), invoice.status != Status::Open);
        if !is_open || (is_withdrawn && payment.received.is_zero()) {
            (payment.status, payment.ended_on) = (invoice.status, invoice.ended_on);
            payment.is_withdrawn = is_withdrawn && !is_open;
        }
        candidates.push(Candidate {
            created_on: invoice.created_on,
            created_at: invoice.created_at,
            due_on: invoice.due_on,
            customer: invoice.customer,
            is_reversed: false,
            reversed_on: None,
            is_awaited,
            is_invoice: true,
            ..payment
        });
        // An order that may have been signed unseen brings its own money.
        candidates.extend(
            payments
                .into_iter()
                .filter(|it| it.order.is_some() && !it.is_reversed),
        );
    }
}
