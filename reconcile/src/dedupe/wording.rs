//! How far the texts of two rows agree.

use super::overlap::Day;
use super::row::{Row, agree, differ};
use crate::text::share_their_start;

/// No format cuts a message to fewer letters.
const SHORTEST_CUT: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wording {
    /// One says nothing, or a part of what the other says.
    Alike,
    /// Other words, as a bank's own may be.
    Reworded,
    /// Other numbers or references, as a payer's are.
    Different,
}

pub(super) fn wording((one, own): (&Row, &Day<'_>), (other, others): (&Row, &Day<'_>)) -> Wording {
    let is_one_source = own.stored.source == others.stored.source;
    let omits_symbol = |row: &Row, day: &Day<'_>, other: &Row| {
        other.symbol.is_some()
            && row.symbol.is_none()
            && row.sender.is_some()
            && !day.traits.lacks_texts
    };
    if omits_symbol(one, own, other)
        || omits_symbol(other, others, one)
        || (is_one_source && differ(one.payers_reference, other.payers_reference))
    {
        return Wording::Different;
    }
    let has_other_name =
        is_one_source && differ(one.name, other.name) && !agree(one.sender, other.sender);
    let least = if has_other_name {
        Wording::Reworded
    } else {
        Wording::Alike
    };
    let is_comparable = one.has_substitute_message == other.has_substitute_message
        && (is_one_source || !one.has_substitute_message);
    if is_comparable {
        least.max(wording_of_messages(one, other))
    } else {
        least
    }
}

fn wording_of_messages(one: &Row, other: &Row) -> Wording {
    // All that such a row has is the bank's name for its kind.
    let is_label = |it: &Row| it.is_bare() && it.numbers.is_empty();
    let (short, long) = if one.letters.len() < other.letters.len() {
        (one, other)
    } else {
        (other, one)
    };
    let has_all = |it: &Row, of: &Row| {
        of.numbers
            .iter()
            .all(|n| it.numbers.binary_search(n).is_ok())
    };
    let has_other_numbers = !has_all(one, other) && !has_all(other, one);
    let is_cut = short.letters.len() >= SHORTEST_CUT && long.letters.contains(&*short.letters);
    if one.letters == other.letters || is_cut {
        Wording::Alike
    } else if has_other_numbers {
        Wording::Different
    } else if is_label(one) || is_label(other) || share_their_start(&one.letters, &other.letters) {
        Wording::Alike
    } else {
        Wording::Reworded
    }
}
