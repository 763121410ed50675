//! Which credit a reversal takes back. Where the evidence fits several, a person decides. No I/O.

use shared::Direction;
use shared::api::{CreditStatus, MatchedBy};

use super::credit::Credit;

#[derive(Debug)]
pub(super) enum Original<'a> {
    Found(&'a Credit, MatchedBy),
    /// The credits that it may be, if any.
    Undecided(Vec<&'a Credit>),
}

/// After a reading that broke off, a credit with the same symbol may still be unread.
pub(super) fn original<'a>(
    reversal: &Credit,
    credits: &'a [Credit],
    is_read_whole: bool,
) -> Original<'a> {
    let mut possible: Vec<&Credit> = credits
        .iter()
        .filter(|credit| may_take_back(reversal, credit))
        .collect();
    for is_evidence in [has_same_sender, shares_key] {
        if possible.iter().any(|credit| is_evidence(reversal, credit)) {
            possible.retain(|credit| is_evidence(reversal, credit));
        }
    }
    let found = match possible.as_slice() {
        [only] => Some(*only),
        several => spare_copy(several),
    };
    match found {
        Some(credit) if has_same_sender(reversal, credit) => {
            Original::Found(credit, MatchedBy::Sender)
        }
        Some(credit) if is_read_whole => Original::Found(credit, MatchedBy::Symbol),
        _ => Original::Undecided(possible),
    }
}

/// Something speaks for it, and nothing against.
fn may_take_back(reversal: &Credit, credit: &Credit) -> bool {
    let differ = |a: &Option<String>, b: &Option<String>| a.is_some() && b.is_some() && a != b;
    credit.direction == Direction::Credit
        && !credit.is_reversal
        && credit.status != CreditStatus::Reversed
        && credit.funds.account == reversal.funds.account
        && credit.funds.money == reversal.funds.money
        && credit.booking_date <= reversal.booking_date
        && credit.has_sender_of(reversal) != Some(false)
        && !differ(&credit.variable_symbol, &reversal.variable_symbol)
        && !differ(&credit.specific_symbol, &reversal.specific_symbol)
        && (has_same_sender(reversal, credit) || shares_key(reversal, credit))
}

fn has_same_sender(one: &Credit, other: &Credit) -> bool {
    one.has_sender_of(other) == Some(true)
}

fn shares_key(one: &Credit, other: &Credit) -> bool {
    one.keys.iter().any(|key| other.keys.contains(key))
}

/// Where one sender paid the same thing twice, it does not matter which is taken back, so it is
/// the one that paid nothing. An older credit that paid nothing was for something else.
fn spare_copy<'a>(credits: &[&'a Credit]) -> Option<&'a Credit> {
    let is_spare =
        |it: &&&Credit| matches!(it.status, CreditStatus::Pending | CreditStatus::Unmatched);
    let spare = *credits
        .iter()
        .filter(is_spare)
        .max_by_key(|it| (it.booking_date, it.status == CreditStatus::Pending))?;
    let is_copy = |credit: &&Credit| {
        has_same_sender(spare, credit)
            && credit.keys.first() == spare.keys.first()
            && credit.specific_symbol == spare.specific_symbol
            && credit.booking_date <= spare.booking_date
    };
    credits.iter().all(is_copy).then_some(spare)
}
