//! Numbers that are never given twice, for the variable symbols that we make.

use edge::context::FIRST_SERIAL;
use edge::problem::Problem;
use rusqlite::Connection;
use shared::time::Millis;

use super::{Property, Session};

/// The count is stored with or before the payment that shows the number.
pub fn next(session: &Session) -> Result<u64, Problem> {
    let serial = parse(session.get(Property::NextSerial)?).map_err(Problem::internal)?;
    session.set(Property::NextSerial, Some(&(serial + 1).to_string()))?;
    Ok(serial)
}

/// Passes over the numbers that may have been given since a backup of this age was made.
pub fn skip(connection: &Connection, age: Millis) -> anyhow::Result<()> {
    let next = parse(Property::NextSerial.read(connection)?)? + skipped(age);
    Ok(Property::NextSerial.write(connection, &next.to_string())?)
}

/// It grows with the backup's age, so that a second restore of one backup also passes what the first
/// gave out. It grows ever more slowly, because there are only 800 million: it is 700,000 after an
/// hour, 3 million after a day, and 56 million after a year.
fn skipped(age: Millis) -> u64 {
    let age = u64::try_from(age).unwrap_or(0);
    100_000 + age.saturating_mul(100_000).isqrt()
}

fn parse(stored: Option<String>) -> Result<u64, std::num::ParseIntError> {
    stored.map_or(Ok(FIRST_SERIAL), |stored| stored.parse())
}
