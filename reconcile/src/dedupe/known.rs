//! The entries as the ledger has them, and what a plan changes in them. Both are stored.

use serde::{Deserialize, Serialize};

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
