//! The entries as the ledger has them, and what a plan changes in them. Both are stored.

use serde::{Deserialize, Serialize};

use super::row::{Key, key};
use crate::entry::Entry;

/// Whether an entry counts, by the statements alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    Counted,
    /// With the serial of the entry that it may repeat.
    PossibleRepeat(u64),
    /// Its money is in other entries: it is a batch's total, or a part of a total that is in use.
    Superseded,
    /// It has no observation left.
    Removed,
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct KnownEntry {
    pub serial: u64,
    /// Their serials, in order.
    pub observations: Vec<u64>,
    pub standing: Standing,
    /// Whether it pays or completes anything, or has been refunded.
    pub is_in_use: bool,
    /// Whether it has observations on days that are not compared. It then stays as it is.
    #[serde(default)]
    pub is_out_of_reach: bool,
    /// What it was, if it has been removed. It is used again for such an entry.
    #[serde(skip)]
    pub(super) removed: Option<Box<Removed>>,
}

/// No more than is compared, since a whole upload may have been taken back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Removed {
    /// Of its day, sum, kind and symbol.
    pub look: Key,
    pub sender: Option<Key>,
}

impl KnownEntry {
    pub const fn new(serial: u64, observations: Vec<u64>, standing: Standing) -> Self {
        Self {
            serial,
            observations,
            standing,
            is_in_use: false,
            is_out_of_reach: false,
            removed: None,
        }
    }

    pub fn removed(serial: u64, was: &Entry) -> Self {
        let symbol = was.symbol().map(|it| key(it.as_str()));
        let removed = Removed {
            look: key((
                was.booking_date,
                was.signed_amount().normalize(),
                was.is_reversal,
                symbol,
            )),
            sender: was.sender().map(|it| key(it.as_str())),
        };
        Self {
            removed: Some(Box::new(removed)),
            ..Self::new(serial, Vec::new(), Standing::Removed)
        }
    }
}

/// How an entry is to be from now on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Change {
    pub serial: u64,
    pub observations: Vec<u64>,
    pub standing: Standing,
    /// For a new entry, how many rows before it in its statement's day have the same identity.
    pub repeat: Option<u64>,
}
