//! What speaks against a row being a batch's total, or one of its transactions.

use super::batches::{Batch, Listing};
use super::objection::Objection;
use super::overlap::{Day, Days, Overlap};
use super::row::Row;
use crate::source::Extent;

/// Whether `row` is of a batch that `other` is not of. A total is no other entry, and a statement
/// that shows a batch, or follows one that does, has its transactions nowhere else.
pub(super) fn is_apart_from_batch(
    days: &Days<'_>,
    batches: &[Batch],
    row: &Row,
    other: &Row,
) -> bool {
    let batch = |row: &Row| batches.get(row.member?.batch as usize);
    let (Some(member), Some(own)) = (row.member, batch(row)) else {
        return false;
    };
    if member.is_total {
        return true;
    }
    if batch(other).is_some_and(|it| it.first == own.first) {
        return false;
    }
    let shown = |row: &Row| {
        let places = batch(row).into_iter().flat_map(|it| &it.days).copied();
        places.chain([row.day]).filter_map(|it| days.at(it))
    };
    let is_single_of = |day: &Day<'_>| {
        let source = days.at(other.day).map(|it| it.stored.source);
        other.batch.is_none() && other.released_id.is_none() && source == Some(day.stored.source)
    };
    let mut of_totals = own.days_of_totals.iter().filter_map(|it| days.at(*it));
    of_totals.any(is_single_of)
        || shown(row).any(|day| shown(other).any(|it| days.overlap(it, day) == Overlap::Disjoint))
}

/// `whole` stands for the first listing, and `total` for the second if there is one.
pub(super) fn objection_to_total(
    (listing, other_listing): (&Listing, Option<&Listing>),
    (whole, own): (&Row, &Day<'_>),
    (total, others): (&Row, &Day<'_>),
    overlap: Overlap,
) -> Objection {
    let is_certain =
        whole.shares_an_id_with(total) || (listing.is_declared && total.is_batch_total);
    // Two statements from the start of one day differ only in how far they reach.
    let is_proved =
        overlap >= Overlap::Contained || (own.stored.is_cumulative && others.stored.is_cumulative);
    let is_single = others.traits.extent == Extent::SingleEntries
        || (others.stored.source == own.stored.source && !total.is_bare());
    let is_unmarked = others.stored.source == own.stored.source
        && others.traits.marks_batches
        && !others.traits.has_unique_ids
        && !total.is_batch_total
        && total.released_id.is_none();
    match other_listing {
        _ if whole.amount != total.amount => Objection::Impossible,
        Some(other) if listing.contradicts(other) => Objection::Impossible,
        Some(_) => Objection::None,
        // A bank that reuses ids may have given the batch's to a transfer of the same sum.
        None if is_certain && is_unmarked && overlap <= Overlap::Unknown => Objection::Doubt,
        None if is_certain => Objection::None,
        None if listing.with_twins.contains(&total.day) => Objection::Impossible,
        None if total.is_batch_total => Objection::None,
        None if is_single && total.released_id.is_none() => Objection::Impossible,
        None if total.symbol.is_some() && listing.with_bare_total.contains(&total.day) => {
            Objection::Impossible
        }
        None if listing.is_declared && (is_proved || total.symbol.is_none()) => Objection::None,
        None if listing.is_declared => Objection::Doubt,
        None if total.symbol.is_some() => Objection::Impossible,
        None if is_proved && !listing.with_room.contains(&total.day) => Objection::None,
        None => Objection::Doubt,
    }
}
