//! What speaks for and against two rows being one entry.

use std::collections::{HashMap, HashSet};

use rust_decimal::Decimal;
use shared::Date;
use shared::api::EntrySource;

use super::batches::{Batch, Listings};
use super::displaced::displaced;
use super::objection::Objection;
use super::overlap::{Day, Days, Overlap};
use super::row::{Key, Row, agree, differ, key};
use super::totals::{is_apart_from_batch, objection_to_total};
use super::wording::{Wording, wording};
use crate::statement::Statement;

/// A bank's final rate or fee changes a sum by less than one part in so many.
const CORRECTION: i64 = 20;

#[derive(Clone, Copy, Debug)]
#[expect(clippy::struct_excessive_bools, reason = "each is a fact of its own")]
pub(super) struct Comparison {
    pub objection: Objection,
    /// Whether their statements leave no room for two entries.
    pub is_proved: bool,
    /// Whether their sums and days fit. If not, a third row may still fit both.
    pub is_linked: bool,
    pub is_worded_alike: bool,
    /// Whether only one says that it is a batch, or a reversal.
    pub is_of_other_kind: bool,
}

/// What all the rows together say about any two of them.
pub(super) struct Evidence<'a> {
    pub days: Days<'a>,
    pub listings: Listings,
    pub batches: Vec<Batch>,
    /// The days on which each id has a reversal, with that one's statement.
    reversals: HashMap<Key, Vec<(Date, u64)>>,
    /// Two sources that use the same ids on a day.
    shared_ids: HashSet<Key>,
    /// The serials of the rows that a later statement no longer has on their day.
    displaced: HashSet<u64>,
}

const fn against(objection: Objection) -> Comparison {
    Comparison {
        objection,
        is_proved: false,
        is_linked: true,
        is_worded_alike: false,
        is_of_other_kind: false,
    }
}

const fn unlinked(objection: Objection) -> Comparison {
    Comparison {
        is_linked: false,
        ..against(objection)
    }
}

fn sources_key(date: Date, one: EntrySource, other: EntrySource) -> Key {
    let (one, other) = (one.as_str(), other.as_str());
    key((date, one.min(other), one.max(other)))
}

impl<'a> Evidence<'a> {
    /// Each row's `day` is a place in `days`.
    pub fn new(days: Days<'a>, statements: &[Statement], rows: &[Row]) -> Self {
        let mut evidence = Self {
            displaced: displaced(&days, statements, rows),
            days,
            listings: Listings::default(),
            batches: Vec::new(),
            reversals: HashMap::new(),
            shared_ids: HashSet::new(),
        };
        let mut first_source = HashMap::new();
        for row in rows {
            for id in row.ids().filter(|_| row.is_reversal) {
                let known = evidence
                    .reversals
                    .entry(key((id, -row.amount)))
                    .or_default();
                known.push((row.booked, row.day));
                known.dedup();
            }
            if let Some((id, day)) = row.bank_id.zip(evidence.day_of(row)) {
                let source = day.stored.source;
                let seen: &mut Vec<_> = first_source.entry((id, row.booked)).or_default();
                if !seen.contains(&source) {
                    let pairs = seen.iter().map(|it| sources_key(row.booked, *it, source));
                    evidence.shared_ids.extend(pairs);
                    seen.push(source);
                }
            }
        }
        evidence
    }

    pub fn day_of(&self, row: &Row) -> Option<&Day<'a>> {
        self.days.at(row.day)
    }

    pub fn overlap(&self, one: &Row, other: &Row) -> Overlap {
        let days = self.day_of(one).zip(self.day_of(other));
        days.map_or(Overlap::Disjoint, |(one, other)| {
            self.days.overlap(one, other)
        })
    }

    /// From now on a batch's rows are compared as its members.
    pub fn add_batches(&mut self, batches: Vec<Batch>, rows: &[Row]) {
        self.batches = batches;
        for row in rows.iter().filter(|it| it.member.is_some()) {
            self.displaced.remove(&row.serial);
        }
    }

    pub fn has_displaced_rows(&self) -> bool {
        !self.displaced.is_empty()
    }

    pub fn compare(&self, one: &Row, other: &Row) -> Comparison {
        let Some((own, others)) = self.day_of(one).zip(self.day_of(other)) else {
            return against(Objection::Impossible);
        };
        let mut overlap = self.days.overlap(own, others);
        if overlap != Overlap::Disjoint && one.member.is_some() && one.member == other.member {
            overlap = overlap.max(Overlap::Contained);
        } else if [(one, other), (other, one)]
            .iter()
            .any(|(row, other)| is_apart_from_batch(&self.days, &self.batches, row, other))
        {
            return against(Objection::Impossible);
        }
        let is_one_source = own.stored.source == others.stored.source;
        let has_unique_ids = is_one_source && own.traits.has_unique_ids;
        if overlap == Overlap::Disjoint
            || one.is_money_out() != other.is_money_out()
            || (has_unique_ids && differ(one.bank_id, other.bank_id))
            || (is_one_source && differ(one.released_id, other.released_id))
        {
            return against(Objection::Impossible);
        }
        if has_unique_ids && agree(one.bank_id, other.bank_id) {
            let none = against(Objection::None);
            return Comparison {
                is_proved: true,
                is_worded_alike: true,
                ..none
            };
        }
        let has_one_id = one.shares_an_id_with(other);
        if contradicts((one, own), (other, others), has_one_id)
            || contradicts((other, others), (one, own), has_one_id)
        {
            // Two formats may write one sender differently.
            let is_proved = overlap == Overlap::Nested
                && !is_one_source
                && own.stored.balances == others.stored.balances
                && (one.amount, one.symbol, one.is_reversal)
                    == (other.amount, other.symbol, other.is_reversal);
            return Comparison {
                is_proved,
                ..against(Objection::Contradiction)
            };
        }
        let mut comparison = self.weigh((one, own), (other, others), overlap);
        for (whole, total) in [((one, own), (other, others)), ((other, others), (one, own))] {
            if let Some(listing) = self.listings.get(whole.0) {
                let others = self.listings.get(total.0);
                let objection = objection_to_total((listing, others), whole, total, overlap);
                // A notification's entries take such a row, which `doubts_total` then holds.
                if listing.is_declared || objection != Objection::Doubt {
                    comparison.is_proved &= objection == Objection::None;
                    comparison.objection = comparison.objection.max(objection);
                }
            }
        }
        comparison
    }

    /// Whether the rows of a group have a listing, and a total that may as well be another transfer.
    pub fn doubts_total(&self, group: &[&Row]) -> bool {
        let (wholes, totals): (Vec<&Row>, Vec<&Row>) =
            group.iter().partition(|it| self.listings.get(it).is_some());
        let objection = |(whole, total): (&Row, &Row)| {
            let (own, others) = self.day_of(whole).zip(self.day_of(total))?;
            let (listing, overlap) = (self.listings.get(whole)?, self.days.overlap(own, others));
            Some(objection_to_total(
                (listing, None),
                (whole, own),
                (total, others),
                overlap,
            ))
        };
        let pairs = wholes
            .iter()
            .flat_map(|whole| totals.iter().map(move |total| (*whole, *total)));
        pairs.filter_map(objection).min() == Some(Objection::Doubt)
    }

    /// For rows that contradict each other in nothing.
    fn weigh(
        &self,
        (one, own): (&Row, &Day<'_>),
        (other, others): (&Row, &Day<'_>),
        overlap: Overlap,
    ) -> Comparison {
        let is_one_source = own.stored.source == others.stored.source;
        let listings = self.listings.get(one).zip(self.listings.get(other));
        let has_one_id = one.shares_an_id_with(other)
            || listings.is_some_and(|(one, other)| one.shares_an_id_with(other));
        let is_displaced = [one, other]
            .iter()
            .any(|it| self.displaced.contains(&it.serial));
        let is_one_day = one.booked == other.booked;
        let is_value_date =
            !is_one_source && (one.valued == other.booked || other.valued == one.booked);
        let is_moved = !is_one_day && !is_value_date;
        let shares_detail = agree(one.symbol, other.symbol) || agree(one.sender, other.sender);
        if is_moved && !has_one_id && !(is_displaced && shares_detail) {
            let objection = if is_one_source && !is_displaced {
                Objection::Impossible
            } else {
                Objection::None
            };
            return unlinked(objection);
        }
        let is_corrected = one.amount != other.amount;
        let is_converted =
            shares_detail && (is_provisional(one, own) || is_provisional(other, others));
        if is_corrected && !may_be_corrected(one, other, has_one_id && !is_moved, is_converted) {
            return unlinked(Objection::None);
        }
        let ids = sources_key(one.booked, own.stored.source, others.stored.source);
        let batch_id = |it: &Row| it.batch.as_ref()?.bank_id;
        let has_other_id =
            differ(one.bank_id, other.bank_id) || differ(batch_id(one), batch_id(other));
        if has_other_id && (is_one_source || self.shared_ids.contains(&ids)) {
            let is_proved =
                overlap == Overlap::Nested || (one.member.is_some() && one.member == other.member);
            return Comparison {
                is_proved,
                ..against(Objection::Contradiction)
            };
        }
        let mut wording = wording((one, own), (other, others));
        let is_proved = overlap >= Overlap::Contained;
        let is_worded_alike = wording == Wording::Alike
            && !is_corrected
            && (one.symbol, one.sender) == (other.symbol, other.sender);
        if is_corrected && !is_converted && (!has_one_id || one.sent.or(other.sent).is_none()) {
            wording = wording.max(Wording::Reworded);
        }
        let is_renumbered = is_one_source && !has_one_id && is_listed_otherwise(one, other);
        let is_cumulative = overlap == Overlap::Presumed;
        let has_one_series = own.traits.has_servicer_ids && others.traits.has_servicer_ids;
        let objection = match wording {
            _ if is_proved => Objection::None,
            // Not every bank keeps an id from its notification to its statement.
            Wording::Alike | Wording::Reworded
                if has_other_id && has_one_series && (seems_whole(own) || seems_whole(others)) =>
            {
                Objection::Doubt
            }
            _ if is_renumbered
                || (has_other_id && (has_one_series || wording != Wording::Alike)) =>
            {
                Objection::Unlikely
            }
            _ if has_one_id && self.is_reversed_between(one, other) => {
                if is_one_day {
                    Objection::Doubt
                } else {
                    Objection::Unlikely
                }
            }
            _ if is_moved && !(has_one_id && is_displaced) => Objection::Doubt,
            _ if !has_one_id
                && (overlap == Overlap::Following || one.is_reversal != other.is_reversal) =>
            {
                Objection::Doubt
            }
            Wording::Alike | Wording::Reworded
                if !has_one_id && (lacks_symbol_of(one, other) || lacks_symbol_of(other, one)) =>
            {
                Objection::Doubt
            }
            // A source that tells of single entries tells of each once.
            Wording::Alike if has_one_id || is_cumulative || !is_one_source => Objection::None,
            Wording::Reworded if has_one_id && (is_cumulative || !is_corrected) => Objection::None,
            Wording::Reworded if is_cumulative && shares_detail => Objection::None,
            Wording::Alike | Wording::Reworded => Objection::Doubt,
            Wording::Different if has_one_id || agree(one.symbol, other.symbol) => Objection::Doubt,
            Wording::Different if is_cumulative && is_one_source => Objection::Doubt,
            Wording::Different => Objection::Unlikely,
        };
        Comparison {
            objection,
            is_proved,
            is_linked: true,
            is_worded_alike,
            is_of_other_kind: !has_one_id
                && (one.is_batch_total, one.is_reversal)
                    != (other.is_batch_total, other.is_reversal),
        }
    }

    /// After a reversal, a bank may book the transfer anew under the same reference.
    fn is_reversed_between(&self, one: &Row, other: &Row) -> bool {
        let days = one.booked.min(other.booked)..=one.booked.max(other.booked);
        let ids = one.ids().filter(|id| other.ids().any(|it| it == *id));
        let reversals = ids.filter_map(|id| self.reversals.get(&key((id, one.amount))));
        let mut between = reversals.flatten().filter(|(day, _)| days.contains(day));
        // A statement of that day that has the reversal would also have both transfers.
        let is_beside =
            |it: &(Date, u64)| one.booked == other.booked && [one.day, other.day].contains(&it.1);
        between.clone().next().is_some() && !between.any(is_beside)
    }
}

/// For rows that share no id. One source keeps an entry's reference, and keeps it in its batch.
fn is_listed_otherwise(one: &Row, other: &Row) -> bool {
    let is_released = one.released_id.or(other.released_id).is_some();
    (one.is_referenced && other.is_referenced)
        || (one.batch.is_some() != other.batch.is_some() && !is_released)
}

const fn seems_whole(day: &Day<'_>) -> bool {
    day.traits.is_final && day.stored.is_cumulative && !day.is_cut
}

fn is_provisional(row: &Row, day: &Day<'_>) -> bool {
    row.sent.is_some() && !day.traits.is_final
}

/// Whether the bank's final rate or fee may have made one sum of the other.
fn may_be_corrected(one: &Row, other: &Row, has_one_id: bool, is_converted: bool) -> bool {
    let is_near = (one.amount - other.amount).abs() * Decimal::from(CORRECTION)
        < one.amount.abs().max(other.amount.abs());
    let is_same_party = agree(one.symbol, other.symbol) || agree(one.sender, other.sender);
    match (one.sent, other.sent) {
        _ if one.is_batch_total || other.is_batch_total => false,
        (Some(one), Some(other)) => one == other || (is_near && has_one_id),
        (None, None) => {
            is_near && has_one_id && (is_same_party || (one.is_bare() && other.is_bare()))
        }
        _ => is_near && (is_converted || (has_one_id && is_same_party)),
    }
}

/// Whether a row names its sender and no symbol, where the other's would have to show.
const fn lacks_symbol_of(row: &Row, other: &Row) -> bool {
    row.symbol.is_none() && row.sender.is_some() && other.has_stated_symbol && !other.is_foreign
}

/// It is asked both ways round.
fn contradicts(
    (one, own): (&Row, &Day<'_>),
    (other, others): (&Row, &Day<'_>),
    has_one_id: bool,
) -> bool {
    let may_hide =
        |day: &Day<'_>, party: &Row| day.traits.hides_foreign_accounts && party.is_foreign;
    let has_other_sender = differ(one.sender, other.sender)
        && one.names_bank == other.names_bank
        && !may_hide(own, other)
        && !may_hide(others, one);
    let marks = own.traits.marks_every_reversal || own.stored.source == others.stored.source;
    let is_released_total = one.is_batch_total && one.released_id.is_some();
    has_other_sender
        || differ(one.symbol, other.symbol)
        || differ(one.specific_symbol, other.specific_symbol)
        || (other.is_reversal && !one.is_reversal && marks)
        || (is_released_total && !other.is_bare() && !has_one_id)
        || (one.is_batch_total && other.batch.is_some())
}
