//! Numbers that are never given twice, for the variable symbols that we make. All merchants share
//! the count, since two of them may share an account.

use std::cell::RefCell;
use std::ops::Range;

use serde::Deserialize;

use super::context::Context;
use crate::problem::Problem;

/// Taken from D1 this many at a time, so that few payments wait for it. Unused ones are lost.
const BLOCK: u32 = 32;

thread_local! {
    static IN_HAND: RefCell<Range<u64>> = const { RefCell::new(0..0) };
}

#[derive(Deserialize)]
struct Counter {
    issued: u64,
}

impl Context {
    pub async fn next_serial(&self) -> Result<u64, Problem> {
        if let Some(serial) = IN_HAND.with_borrow_mut(Iterator::next) {
            return Ok(serial);
        }
        let sql = "UPDATE serials SET issued = issued + ? RETURNING issued";
        let counters: Vec<Counter> = self.select(sql, &[BLOCK.into()]).await?;
        let end = counters
            .first()
            .ok_or_else(|| Problem::internal("D1 has no count of serials"))?
            .issued;
        let first = end.saturating_sub(BLOCK.into());
        IN_HAND.set(first + 1..end);
        Ok(first)
    }
}
