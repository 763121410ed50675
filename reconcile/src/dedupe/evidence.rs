//! What speaks for and against two rows being one entry.

use std::collections::{BTreeMap, HashMap, HashSet};

use rust_decimal::Decimal;
use shared::Date;
use shared::api::EntrySource;

use super::batches::{Batch, Listing, Listings};
use super::overlap::{Day, Days, Overlap};
use super::row::{Key, Row, agree, differ, key};
use super::wording::{Wording, wording};
use crate::source::Extent;
use crate::statement::Statement;

/// A bank's final rate or fee changes a sum by less than one part in so many.
const CORRECTION: i64 = 20;
/// How many of a day's statements are asked whether they lack a row.
const MOST_WITNESSES: usize = 16;

/// Weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Objection {
    None,
    /// They may as well be two entries.
    Doubt,
    /// They are two, unless a statement of the whole day has room for only one.
    Unlikely,
    /// They name other symbols, senders or ids.
    Contradiction,
    Impossible,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Comparison {
    pub objection: Objection,
    /// Whether their statements leave no room for two entries.
    pub is_proved: bool,
    /// Whether their sums and days fit. If not, a third row may still fit both.
    pub is_linked: bool,
    pub is_worded_alike: bool,
}

/// What all the rows together say about any two of them.
pub(super) struct Evidence<'a> {
    pub days: Days<'a>,
    pub listings: Listings,
    pub batches: Vec<Batch>,
    /// The sums that each statement's day has, alone and with each row's id.
    shown: HashSet<Key>,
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
            days,
            listings: Listings::default(),
            batches: Vec::new(),
            shown: HashSet::new(),
            reversals: HashMap::new(),
            shared_ids: HashSet::new(),
            displaced: HashSet::new(),
        };
        let mut first_source = HashMap::new();
        for row in rows {
            let sums = [
                key((row.day, row.amount)),
                key((row.day, row.amount, row.bank_id)),
            ];
            evidence.shown.extend(sums);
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
        evidence.displaced = evidence.find_displaced(statements, rows);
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

    /// A row that has no id may be the one of any id.
    fn shows(&self, day: u64, amount: Decimal, id: Option<Key>) -> bool {
        let has = |id: Option<Key>| self.shown.contains(&key((day, amount, id)));
        match id {
            Some(_) => has(id) || has(None),
            None => self.shown.contains(&key((day, amount))),
        }
    }

    /// A row is displaced if there are statements that would have to show it, and none of them does.
    fn find_displaced(&self, statements: &[Statement], rows: &[Row]) -> HashSet<u64> {
        let mut witnesses = BTreeMap::<Date, (Vec<(u64, &Day<'_>)>, Vec<&Statement>)>::new();
        for (place, day) in (0..).zip(&self.days.all) {
            let (showing, _) = witnesses.entry(day.stored.date).or_default();
            if day.is_closed || day.stored.is_latest_poll {
                showing.push((place, day));
            }
        }
        for (date, (_, empty)) in &mut witnesses {
            let covers =
                |it: &Statement| it.covered().is_some_and(|it| (it.0..=it.1).contains(date));
            let is_empty = |it: &&Statement| {
                it.day(*date).is_none() && (it.has_closed(*date) || (it.is_polled && covers(it)))
            };
            empty.extend(statements.iter().filter(is_empty).take(MOST_WITNESSES));
        }
        let is_displaced = |row: &Row| {
            let (own, (showing, empty)) = self.day_of(row).zip(witnesses.get(&row.booked))?;
            let source = own.stored.source;
            let mut showing = (showing.iter().take(MOST_WITNESSES))
                .filter(|(_, it)| it.is_closed || it.stored.source == source)
                .filter(|(_, it)| self.days.overlap(own, it) != Overlap::Disjoint)
                .peekable();
            // One that goes on from this row's statement may name its day without covering it.
            let end = own.stored.balances.map(|(_, end)| end);
            let mut empty = empty.iter().filter(|it| end.is_none() || it.opening != end);
            let has_witness = showing.peek().is_some()
                || empty.any(|it| it.source == source || it.has_closed(row.booked));
            let is_shown = showing.any(|(place, it)| {
                let id = row.bank_id.filter(|_| it.stored.source == source);
                self.shows(*place, row.amount, id)
            });
            let is_last_word = own.stored.is_latest_poll || (own.is_closed && own.traits.is_final);
            (has_witness && !is_shown && !is_last_word).then_some(row.serial)
        };
        rows.iter().filter_map(is_displaced).collect()
    }

    pub fn compare(&self, one: &Row, other: &Row) -> Comparison {
        let Some((own, others)) = self.day_of(one).zip(self.day_of(other)) else {
            return against(Objection::Impossible);
        };
        let mut overlap = self.days.overlap(own, others);
        if overlap != Overlap::Disjoint && one.member.is_some() && one.member == other.member {
            overlap = overlap.max(Overlap::Contained);
        } else if self.is_apart_from_batch(one, other) || self.is_apart_from_batch(other, one) {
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
            return against(Objection::Contradiction);
        }
        let mut comparison = self.weigh((one, own), (other, others), overlap);
        for (whole, total) in [((one, own), (other, others)), ((other, others), (one, own))] {
            if let Some(listing) = self.listings.get(whole.0) {
                let objection = self.objection_to_total(listing, whole, total, overlap);
                comparison.objection = comparison.objection.max(objection);
            }
        }
        comparison
    }

    /// For rows that contradict each other in nothing.
    fn weigh(
        &self,
        (one, own): (&Row, &Day<'_>),
        (other, others): (&Row, &Day<'_>),
        overlap: Overlap,
    ) -> Comparison {
        let is_one_source = own.stored.source == others.stored.source;
        let has_one_id = one.shares_an_id_with(other);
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
            return Comparison {
                is_linked: false,
                ..against(objection)
            };
        }
        let is_corrected = one.amount != other.amount;
        let is_near = (one.amount - other.amount).abs() * Decimal::from(CORRECTION)
            < one.amount.abs().max(other.amount.abs());
        let is_provisional = |it: &Row, day: &Day<'_>| it.sent.is_some() && !day.traits.is_final;
        let is_converted = one.sent.is_some() != other.sent.is_some()
            && (is_provisional(one, own) || is_provisional(other, others))
            && shares_detail;
        if is_corrected
            && !agree(one.sent, other.sent)
            && !(is_near && (has_one_id || is_converted))
        {
            return Comparison {
                is_linked: false,
                ..against(Objection::None)
            };
        }
        let ids = sources_key(one.booked, own.stored.source, others.stored.source);
        let has_other_id = differ(one.bank_id, other.bank_id);
        if has_other_id && (is_one_source || self.shared_ids.contains(&ids)) {
            let is_proved = overlap == Overlap::Nested;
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
        if is_corrected && (!has_one_id || one.sent.or(other.sent).is_none()) {
            wording = wording.max(Wording::Reworded);
        }
        // One source does not list a transfer now in a batch and now alone.
        let is_in_other_form = one.batch.is_some() != other.batch.is_some()
            && one.released_id.or(other.released_id).is_none();
        let is_renumbered = is_one_source
            && !has_one_id
            && (is_in_other_form || (one.is_referenced && other.is_referenced));
        let is_cumulative = overlap == Overlap::Presumed;
        let has_one_series = own.traits.has_servicer_ids && others.traits.has_servicer_ids;
        let objection = match wording {
            _ if is_proved => Objection::None,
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
        }
    }

    /// A batch's total is no other entry. A statement that shows a batch, or that follows one that
    /// does, has its transactions nowhere else.
    fn is_apart_from_batch(&self, row: &Row, other: &Row) -> bool {
        let days = |row: &Row| {
            let batch = row
                .member
                .and_then(|it| self.batches.get(it.batch as usize));
            let days = batch
                .into_iter()
                .flat_map(|it| &it.days)
                .copied()
                .chain([row.day]);
            days.filter_map(|it| self.days.at(it))
        };
        row.member.is_some_and(|member| {
            let is_apart =
                |day| days(other).any(|it| self.days.overlap(it, day) == Overlap::Disjoint);
            member.is_total || days(row).any(is_apart)
        })
    }

    /// What speaks against a row being the batch that `whole` stands for.
    fn objection_to_total(
        &self,
        listing: &Listing,
        (whole, own): (&Row, &Day<'_>),
        (total, others): (&Row, &Day<'_>),
        overlap: Overlap,
    ) -> Objection {
        let is_certain =
            whole.shares_an_id_with(total) || (listing.is_declared && total.is_batch_total);
        let has_transactions = listing.with_twins.contains(&total.day)
            || (!listing.is_declared
                && !total.is_batch_total
                && listing.with_room.contains(&total.day));
        // Two statements from the start of one day differ only in how far they reach.
        let are_nested = own.stored.is_cumulative && others.stored.is_cumulative;
        let is_single = others.traits.extent == Extent::SingleEntries;
        match self.listings.get(total) {
            _ if whole.amount != total.amount => Objection::Impossible,
            Some(other) if listing.contradicts(other) => Objection::Impossible,
            Some(_) => Objection::None,
            None if is_certain => Objection::None,
            None if has_transactions => Objection::Impossible,
            None if total.is_batch_total => Objection::None,
            None if is_single && !total.is_bare() => Objection::Impossible,
            None if total.symbol.is_some() && !listing.is_declared => Objection::Impossible,
            None if total.symbol.is_none() || are_nested || overlap >= Overlap::Contained => {
                Objection::None
            }
            None => Objection::Doubt,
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
