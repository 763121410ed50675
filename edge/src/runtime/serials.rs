//! Numbers that are never given twice, for the variable symbols that we make. All merchants share
//! the count, since two of them may share an account.

use std::cell::RefCell;
use std::collections::VecDeque;

use serde::Deserialize;

use super::context::Context;
use crate::problem::Problem;

/// Taken from D1 this many at a time, so that few payments wait for it. Unused ones are lost.
const BLOCK: u32 = 32;

thread_local! {
    /// Requests that find it empty at once each fetch a block, and all of those are kept.
    static UNUSED: RefCell<VecDeque<u64>> = const { RefCell::new(VecDeque::new()) };
}

#[derive(Deserialize)]
struct Counter {
    issued: u64,
}

pub async fn next(context: &Context) -> Result<u64, Problem> {
    if let Some(serial) = UNUSED.with_borrow_mut(VecDeque::pop_front) {
        return Ok(serial);
    }
    let sql = "UPDATE serials SET issued = issued + ? RETURNING issued";
    let counters: Vec<Counter> = context.select(sql, &[BLOCK.into()]).await?;
    let end = counters.first().map(|counter| counter.issued);
    let end = end.ok_or_else(|| Problem::internal("D1 has no count of serials"))?;
    let first = end.saturating_sub(BLOCK.into());
    UNUSED.with_borrow_mut(|serials| serials.extend(first + 1..end));
    Ok(first)
}
