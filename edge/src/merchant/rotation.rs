//! How an old key or webhook secret runs out beside its successor.

use shared::api::{Input, ROTATION_OVERLAP, RotateSecret};
use shared::time::{Millis, SECOND};

use crate::problem::Problem;

/// The most that rotations leave in force at once.
pub(super) const MOST_IN_FORCE: usize = 5;

/// Reads the body of a rotation: for how long the old secret still works.
pub fn overlap(body: &str) -> Result<Millis, Problem> {
    let mut input = Input::json(body)?;
    let seconds = input.read::<RotateSecret>().overlap;
    input.finish(Some(()))?;
    Ok(seconds.map_or(ROTATION_OVERLAP, |seconds| seconds * SECOND))
}

pub(super) fn is_in_force(until: Option<Millis>, now: Millis) -> bool {
    until.is_none_or(|until| now < until)
}

/// Lets a secret run out within `overlap`, and tells whether it is still in force.
pub(super) fn shorten(until: &mut Option<Millis>, overlap: Millis, now: Millis) -> bool {
    *until = Some(until.unwrap_or(Millis::MAX).min(now + overlap));
    is_in_force(*until, now)
}
