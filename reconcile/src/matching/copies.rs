//! On an account that several merchants share, each ledger has its own copy of every credit. This
//! counts the copies, so that the merchants together use each transfer once.

use serde::{Deserialize, Serialize};
use shared::Direction;
use shared::api::CreditStatus;

use crate::credit::Credit;
use crate::entry::Entry;
use crate::source::traits;
use crate::text::{letters, share_their_start};

/// What some merchants have of one credit.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Copies {
    /// As the bank's references tell them from others.
    by_reference: Counts,
    /// Those that look like it. These count wherever one of them, here or there, is from another
    /// source, whose references are not ours.
    by_contents: Counts,
    has_other_source: bool,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Counts {
    in_use: usize,
    /// How many the bank has taken back, by a statement that may have been read later than ours.
    reversed: usize,
    /// Neither of those.
    free: usize,
    is_claimed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    Free,
    /// Another ledger is deciding it just now.
    Claimed,
    Taken,
    /// Another ledger has read a reversal of it that this one has not.
    Reversed,
}

impl Counts {
    fn add(&mut self, other: Self) {
        self.in_use += other.in_use;
        self.reversed = self.reversed.max(other.reversed);
        self.is_claimed |= other.is_claimed;
    }

    const fn is_contested(&self) -> bool {
        self.in_use + self.reversed > 0 || self.is_claimed
    }
}

impl Copies {
    /// Counts one ledger's credits. `claims` are the ids of those that it is about to use.
    pub fn among(credits: &[&Credit], of: &Entry, claims: &[String]) -> Self {
        let near = credits.iter().filter(|it| it.is_booked() || it.is_voiding);
        let near = near.filter(|it| it.entry.money == of.money && it.entry.is_booked_near(of));
        let mut copies = Self::default();
        for credit in near {
            let is_alike = are_alike(&credit.entry, of);
            let is_other_source = credit.entry.source != of.source;
            let is_same = if is_other_source {
                is_alike
            } else {
                is_same_in_source(&credit.entry, of, is_alike)
            };
            copies.has_other_source |= is_alike && is_other_source;
            for (counts, is_copy) in [
                (&mut copies.by_reference, is_same),
                (&mut copies.by_contents, is_alike),
            ] {
                match credit.status {
                    _ if !is_copy => {}
                    CreditStatus::Reversed => counts.reversed += 1,
                    _ => {
                        counts.in_use += usize::from(credit.is_in_use());
                        counts.free += usize::from(!credit.is_in_use());
                        counts.is_claimed |= claims.contains(&credit.id);
                    }
                }
            }
        }
        copies
    }

    /// Adds those of one more merchant.
    pub fn add(&mut self, other: Self) {
        self.by_reference.add(other.by_reference);
        self.by_contents.add(other.by_contents);
        self.has_other_source |= other.has_other_source;
    }

    /// Whether any is used, claimed or reversed.
    pub const fn is_contested(&self) -> bool {
        self.by_reference.is_contested() || self.by_contents.is_contested()
    }

    /// These and our `own`, counted in the same way.
    const fn beside(&self, own: &Self) -> (Counts, Counts) {
        if self.has_other_source || own.has_other_source {
            (self.by_contents, own.by_contents)
        } else {
            (self.by_reference, own.by_reference)
        }
    }

    pub const fn is_any_used(&self, own: &Self) -> bool {
        let (theirs, _) = self.beside(own);
        theirs.in_use > 0 || theirs.is_claimed
    }

    /// Whether the other merchants, whose copies these are, leave a credit to us.
    pub const fn availability(&self, credit: &Credit, own: &Self) -> Availability {
        let (theirs, own) = self.beside(own);
        let is_used = theirs.in_use + theirs.reversed > 0;
        // No reversal takes back a debit that has come back, though their source may not mark it.
        let unread = theirs.reversed.saturating_sub(own.reversed);
        if credit.is_in_use() {
            Availability::Free
        } else if is_used && own.free <= theirs.in_use {
            Availability::Taken
        } else if is_used && !credit.entry.is_reversal && own.free <= theirs.in_use + unread {
            Availability::Reversed
        } else if theirs.is_claimed {
            Availability::Claimed
        } else {
            Availability::Free
        }
    }
}

/// A source may lack the texts that have a symbol, or all of an entry's details.
pub fn may_lack_symbol(entry: &Entry) -> bool {
    let has_no_details = entry.party.account.is_none() && !entry.is_erased;
    entry.symbol().is_none() && (entry.lacks_texts || has_no_details)
}

/// Where no reference tells identical transfers of one day apart, they are counted.
fn is_same_in_source(one: &Entry, other: &Entry, is_alike: bool) -> bool {
    let is_same = match one.identity.as_ref().zip(other.identity.as_ref()) {
        Some(_) => has_one_reference(one, other),
        None => is_alike,
    };
    is_same && (one.direction, one.is_reversal) == (other.direction, other.is_reversal)
}

/// Some banks use a reference again, and a bank may also move an entry by a few days.
fn has_one_reference(one: &Entry, other: &Entry) -> bool {
    let symbols = one.symbol().zip(other.symbol());
    one.identity.is_some()
        && one.identity == other.identity
        && one.has_sender_of(other) != Some(false)
        && symbols.is_none_or(|(one, other)| one == other)
}

/// Whether nothing differs that both say.
fn are_alike(one: &Entry, other: &Entry) -> bool {
    let may_be_unmarked = |it: &Entry| {
        !traits(it.source).marks_every_reversal
            && it.direction == Direction::Credit
            && !it.is_reversal
    };
    let is_same_kind = one.direction == other.direction
        && (one.is_reversal == other.is_reversal || may_be_unmarked(one) || may_be_unmarked(other));
    let days = |it: &Entry| [it.booking_date, it.value_date.unwrap_or(it.booking_date)];
    let hides =
        |it: &Entry, other: &Entry| other.sender().is_some_and(|sender| it.may_hide(&sender));
    let specific = one
        .remittance
        .specific_symbol
        .as_ref()
        .zip(other.remittance.specific_symbol.as_ref());
    let has_one_symbol = one.symbol().is_some() && one.symbol() == other.symbol();
    let text = |it: &Entry| letters(it.message.as_deref().unwrap_or_default());
    is_same_kind
        && (has_one_reference(one, other)
            || (days(one).iter().any(|day| days(other).contains(day))
                && (one.symbol() == other.symbol()
                    || may_lack_symbol(one)
                    || may_lack_symbol(other))
                && specific.is_none_or(|(one, other)| one == other)
                && (one.has_sender_of(other) != Some(false)
                    || hides(one, other)
                    || hides(other, one))
                && (has_one_symbol || share_their_start(&text(one), &text(other)))))
}
