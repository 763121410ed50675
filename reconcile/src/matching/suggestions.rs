//! The payments that a person should look at for a credit that pays nothing, the likeliest first.

use std::cmp::Reverse;

use shared::api::{Reason, Suggestion, SuggestionReason as Why};

use super::contradiction::has_near_symbol;
use super::evidence::Timing;
use super::payments::NAMED_CANDIDATES;
use super::snapshot::Snapshot;
use crate::credit::Credit;
use crate::party::Name;
use crate::payment::Candidate;

const fn weight(reason: Why) -> u32 {
    match reason {
        Why::Symbol => 6,
        Why::Message | Why::Name => 4,
        Why::NearSymbol | Why::PaidBefore => 3,
        Why::Amount => 2,
    }
}

/// `named` are the ids that the verdict gave. Unpaid payments of the credit's sum join them.
pub fn ranked(
    credit: &Credit,
    reason: Reason,
    named: &[String],
    own: &Snapshot,
) -> Vec<Suggestion> {
    let (payments, around) = (own.payments(&credit.entry), own.surroundings(&credit.entry));
    if named.is_empty() && around.same_sum.is_empty() {
        return Vec::new();
    }
    let (name, remittance) = (Name::of_payer(&credit.entry), &credit.entry.remittance);
    let reasons = |it: &Candidate| {
        let is_named = it.is_named_by(credit);
        let is_of_same_payer = |paid: &&Candidate| {
            paid.id != it.id && (paid.key == it.key || paid.has_customer_of(it) == Some(true))
        };
        let has_name = it
            .customer
            .iter()
            .any(|it| it.name.is_same_as(&name) == Some(true));
        let all = [
            (Why::Symbol, is_named),
            (Why::Message, !is_named && remittance.mentions(&it.key)),
            (Why::NearSymbol, has_near_symbol(credit, it)),
            (Why::Amount, it.is_completed_by(credit, it.tolerance)),
            (Why::Name, has_name),
            (
                Why::PaidBefore,
                around.paid_by_sender.iter().any(is_of_same_payer),
            ),
        ];
        let given = all.into_iter().filter(|(_, applies)| *applies);
        given.map(|(why, _)| why).collect::<Vec<_>>()
    };
    let mut found: Vec<(&String, Option<&Candidate>, Vec<Why>)> = Vec::new();
    for id in named {
        let payment = payments.iter().copied().find(|it| it.id == *id);
        found.push((id, payment, payment.map(reasons).unwrap_or_default()));
    }
    let is_open_question = !matches!(
        reason,
        Reason::Reversal | Reason::OtherMerchant | Reason::Unassigned
    );
    for payment in around.same_sum.iter().copied().filter(|_| is_open_question) {
        let why = reasons(payment);
        let is_likely = why.len() > 1 || (reason == Reason::NoMatch && !payment.had_ended(credit));
        if is_likely
            && !named.contains(&payment.id)
            && payment.timing(credit, &[]) == Timing::InTime
        {
            found.push((&payment.id, Some(payment), why));
        }
    }
    found.sort_by_key(|(_, payment, why)| {
        let weight: u32 = why.iter().copied().map(weight).sum();
        let is_paid = payment.is_none_or(|it| it.is_settled);
        (
            is_paid,
            Reverse((weight, payment.map(|it| it.rank(credit)))),
        )
    });
    let suggestion = |(id, _, reasons): (&String, _, _)| Suggestion {
        id: id.clone(),
        reasons,
    };
    found
        .into_iter()
        .take(NAMED_CANDIDATES)
        .map(suggestion)
        .collect()
}
