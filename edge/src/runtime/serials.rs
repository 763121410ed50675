//! Numbers that a merchant never gets twice, for the variable symbols that we make.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use serde::Deserialize;

use super::context::Context;
use crate::problem::Problem;

/// Taken from D1 this many at a time, so that few payments wait for it. Unused ones are lost.
const BLOCK: u32 = 32;

thread_local! {
    static IN_HAND: RefCell<BTreeMap<String, Range<u32>>> = RefCell::default();
}

#[derive(Deserialize)]
struct Counter {
    issued: u32,
}

impl Context {
    pub async fn next_serial(&self, merchant_id: &str) -> Result<u32, Problem> {
        if let Some(serial) = IN_HAND.with_borrow_mut(|blocks| blocks.get_mut(merchant_id)?.next())
        {
            return Ok(serial);
        }
        let sql =
            "UPDATE merchants SET serials = serials + ? WHERE id = ? RETURNING serials AS issued";
        let counters: Vec<Counter> = self
            .select(sql, &[BLOCK.into(), merchant_id.into()])
            .await?;
        let end = counters
            .first()
            .ok_or_else(|| Problem::not_found("merchant"))?
            .issued;
        let first = end.saturating_sub(BLOCK);
        IN_HAND.with_borrow_mut(|blocks| blocks.insert(merchant_id.to_owned(), first + 1..end));
        Ok(first)
    }
}
