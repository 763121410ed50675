//! Who or what decided about each entry.

use reconcile::journal::Line;
use serde::{Deserialize, Serialize};
use shared::api::{Decider, JournalLine};
use shared::time::{Millis, Timestamp};

use crate::problem::Problem;
use crate::store::Storage;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Actor {
    #[default]
    Ledger,
    /// With the id of their key.
    Merchant(String),
    Operator,
    EarlierRelease,
}

impl Actor {
    pub fn is_ledger(&self) -> bool {
        *self == Self::Ledger
    }
}

/// Each line comes with its entry's serial.
pub fn add<'a>(
    storage: &impl Storage,
    lines: impl IntoIterator<Item = (u64, Line, &'a Actor)>,
    now: Millis,
) -> Result<(), Problem> {
    let rows = lines.into_iter().map(|(entry, line, actor)| {
        let (decided_by, key) = match actor {
            Actor::Ledger => (Decider::Ledger, None),
            Actor::Merchant(key) => (Decider::Merchant, Some(key.clone())),
            Actor::Operator => (Decider::Operator, None),
            Actor::EarlierRelease => (Decider::EarlierRelease, None),
        };
        let line = JournalLine {
            at: Timestamp(now),
            action: line.action,
            amount: line.money.amount,
            currency: line.money.currency,
            subject: line.subject,
            matched_by: line.matched_by,
            decided_by,
            key,
        };
        (entry, line)
    });
    storage.execute_for(
        "INSERT INTO journal SELECT NULL, value ->> 0, value -> 1 FROM json_each(?)",
        rows,
    )
}

pub fn of_entry(storage: &impl Storage, serial: u64) -> Result<Vec<JournalLine>, Problem> {
    storage.select_json(
        "SELECT line FROM journal WHERE entry = ? ORDER BY serial",
        &[serial.into()],
    )
}
