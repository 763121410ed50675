//! Whether something else in a credit speaks against the payment that its symbol names.

use super::evidence::Timing;
use super::snapshot::Surroundings;
use crate::credit::Credit;
use crate::match_key::symbol_in;
use crate::payment::Candidate;

/// A number so long in a message is unlikely to equal an unpaid order's by chance.
const TELLING_DIGITS: usize = 4;

/// Whether the message names another symbol, or another unpaid payment, and not this one. `others`
/// are the payments that its texts mention.
pub fn is_contradicted(credit: &Credit, payment: &Candidate, others: &[&Candidate]) -> bool {
    let remittance = &credit.entry.remittance;
    if remittance.mentioned_keys.contains(&payment.key) {
        return false;
    }
    let is_foreign = |key: &&String| **key != payment.key && !payment.own_numbers.contains(key);
    let digits = |key: &str| symbol_in(key).unwrap_or_default().len();
    // Ten digits are listed with no label, and may as well be a birth number.
    let mut labelled = remittance.listed_keys.iter().filter(is_foreign);
    let mut mentioned = remittance.mentioned_keys.iter().filter(is_foreign);
    labelled.any(|key| digits(key) < 10 || others.iter().any(|it| it.key == *key))
        || mentioned.any(|key| {
            others.iter().any(|it| {
                it.key == *key
                    && !it.is_settled
                    && (it.is_completed_by(credit, it.tolerance)
                        || (digits(key) >= TELLING_DIGITS && it.was_payable(credit)))
            })
        })
}

/// Whether the sum and the sender point to another payment, whose symbol the payer may have mistaken.
pub fn is_mistyped(credit: &Credit, payment: &Candidate, around: &Surroundings<'_>) -> bool {
    let is_own = payment.is_paid_by_sender_of(credit);
    let is_excess = payment.sum_of(credit) > Some(payment.due())
        && !payment.is_whole(credit)
        && !payment.is_completed_by(credit, payment.tolerance);
    if is_own.unwrap_or(!is_excess) {
        return false;
    }
    let rivals = around.same_sum.iter().filter(|it| {
        it.key != payment.key && it.was_payable(credit) && it.timing(credit, &[]) == Timing::InTime
    });
    rivals.into_iter().any(|it| {
        let (is_near, is_senders) = (
            has_near_symbol(credit, it),
            it.is_paid_by_sender_of(credit) == Some(true),
        );
        is_senders || (is_excess && is_near)
    })
}

/// Whether one digit is wrong, missing or extra, or two neighbours are swapped.
pub fn has_near_symbol(credit: &Credit, payment: &Candidate) -> bool {
    let symbols = credit.entry.symbol().zip(symbol_in(&payment.key));
    symbols.is_some_and(|(typed, own)| own.len() > 2 && strsim::osa_distance(typed, own) == 1)
}
