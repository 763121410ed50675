//! Formats 1 and 2 kept each credit, and its indexes, under keys of the ledger's object.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::ledger::store::released;
use crate::payment::ReceivedFunds;
use crate::problem::Problem;
use crate::store::{Storage, decode, encode, from_stored_json};

pub const LAST_FORMAT: u32 = 2;
const INDEX_PREFIXES: [&str; 6] = ["list/", "todo/", "due/", "like/", "undecided/", "twins/"];

#[derive(Deserialize)]
struct Names {
    arrived: ReceivedFunds,
    serial: u64,
}

/// Puts some into the table of credits as they are. Tells whether none is left.
pub fn move_credits(storage: &impl Storage, limit: usize) -> Result<bool, Problem> {
    let stored = storage.values("credit/", limit)?;
    for value in &stored {
        let (credit, _): (Box<RawValue>, IgnoredAny) = decode(LAST_FORMAT, value)?;
        let Names { arrived, serial } = from_stored_json(credit.get())?;
        released::add_credit(storage, serial, &arrived.id, &encode(LAST_FORMAT, &credit)?)?;
    }
    let mut deleted = storage.delete_values("credit/", stored.len())?;
    for prefix in INDEX_PREFIXES {
        deleted += storage.delete_values(prefix, 2 * limit)?;
    }
    Ok(deleted == 0)
}
