//! Numbers that are never given twice, for the variable symbols that we make.

use edge::problem::Problem;
use rusqlite::Connection;
use shared::time::Millis;

use super::{Property, Session};

/// The count is stored with or before the payment that shows the number.
pub fn next(session: &Session) -> Result<u64, Problem> {
    let serial = or_first(session.get(Property::NextSerial)?).map_err(Problem::internal)?;
    session.set(Property::NextSerial, Some(&(serial + 1).to_string()))?;
    Ok(serial)
}

/// Passes over the numbers that may have been given since a backup of this age was made.
pub fn skip(connection: &Connection, age: Millis) -> anyhow::Result<()> {
    let next = or_first(Property::NextSerial.read(connection)?)? + skipped(age);
    Ok(Property::NextSerial.write(connection, &next.to_string())?)
}

/// It grows with the backup's age, so that a second restore of one backup also passes what the first
/// gave out. It grows ever more slowly, because there are only a billion: it is 700,000 after an
/// hour, 3 million after a day, and 56 million after a year.
fn skipped(age: Millis) -> u64 {
    let age = u64::try_from(age).unwrap_or(0);
    100_000 + age.saturating_mul(100_000).isqrt()
}

/// A server that is installed anew reads the same account as the one before it, where old money would
/// settle new payments with the same symbols. So each starts anywhere, above where Cloudflare counts.
fn or_first(stored: Option<String>) -> anyhow::Result<u64> {
    Ok(match stored {
        Some(stored) => stored.parse()?,
        None => 300_000_000 + getrandom::u64()? % 500_000_000,
    })
}
