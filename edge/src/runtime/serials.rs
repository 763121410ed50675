//! Numbers that are never given twice, for the variable symbols that we make. One Durable Object
//! counts for all merchants, since two of them may share an account. A count in D1 would go back
//! with a restore.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use worker::{DurableObject, Env, Request, Response, State, durable_object};

use super::cloudflare::Cloudflare;
use super::storage::ObjectStorage;
use crate::problem::Problem;

pub const BINDING: &str = "SERIALS";
/// Taken this many at a time, so that few payments wait for the object. Unused ones are lost.
const BLOCK: u64 = 32;
/// Above all that earlier releases can have counted in D1. That was full at about 4 million
/// payments, each of which took at most one block.
const FIRST: u64 = 200_000_000;
const KEY: &str = "next";

thread_local! {
    /// Requests that find it empty at once each fetch a block, and all of those are kept.
    static UNUSED: RefCell<VecDeque<u64>> = const { RefCell::new(VecDeque::new()) };
}

pub async fn next(runtime: &Cloudflare) -> Result<u64, Problem> {
    if let Some(serial) = UNUSED.with_borrow_mut(VecDeque::pop_front) {
        return Ok(serial);
    }
    let answer = runtime
        .post_to_object(BINDING, "serials", String::new())
        .await?;
    let first: u64 = answer.parse().map_err(Problem::internal)?;
    UNUSED.with_borrow_mut(|serials| serials.extend(first + 1..first + BLOCK));
    Ok(first)
}

/// Answers each request with the first number of a new block.
#[durable_object]
pub struct SerialsObject(ObjectStorage);

impl SerialsObject {
    fn take_block(&self) -> Result<u64, Problem> {
        let first = self.0.get(KEY)?.map_or(Ok(FIRST), |stored| stored.parse());
        let first = first.map_err(Problem::internal)?;
        self.0.put(KEY, &(first + BLOCK).to_string())?;
        Ok(first)
    }
}

impl DurableObject for SerialsObject {
    fn new(state: State, _: Env) -> Self {
        Self(ObjectStorage::of(&Rc::new(state)))
    }

    async fn fetch(&self, _: Request) -> worker::Result<Response> {
        let first = self
            .take_block()
            .map_err(|problem| problem.reason().to_owned())?;
        Response::ok(first.to_string())
    }
}
