//! Reads a statement page by page, with no entry twice and none skipped.
//!
//! The bank numbers its pages from the newest entry, so each new entry pushes all others down and
//! each released hold pulls them up. A cursor therefore remembers the page that it last saw, and
//! every step finds those very entries again before it goes on from there.

use serde::{Deserialize, Serialize};
use shared::api::ErrorCode;
use shared::statement::{Period, StatementEntry, StatementPage};
use shared::{Account, Date};

use crate::problem::Problem;
use crate::store::token;

/// How many pages further down the last one is looked for.
const FARTHEST_SHIFT: u32 = 5;

/// A way to read one of the merchant's accounts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    pub iban: Account,
    pub connection_id: String,
    pub account_id: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    from: Date,
    to: Date,
    last: Option<Seen>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Seen {
    page: u32,
    count: usize,
    digest: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Step {
    pub transactions: Vec<StatementEntry>,
    pub next: Option<Cursor>,
}

impl Cursor {
    pub const fn start(from: Date, to: Date) -> Self {
        Self {
            from,
            to,
            last: None,
        }
    }

    pub const fn period(&self) -> Period {
        Period {
            from: self.from,
            to: self.to,
        }
    }

    /// The entries after those seen. It takes two calls to the bank, and up to seven after a shift.
    pub async fn step(
        &self,
        fetch: impl AsyncFn(u32) -> Result<StatementPage, Problem>,
    ) -> Result<Step, Problem> {
        let Some(seen) = &self.last else {
            return Ok(self.past(0, fetch(0).await?, 0));
        };
        // In this order, finding the old page unchanged shows that the new one was not shifted.
        let mut number = seen.page.saturating_add(1);
        let mut later = fetch(number).await?;
        let mut earlier = fetch(seen.page).await?;
        if seen.ends_in(&[], &earlier.transactions) == Some(earlier.transactions.len()) {
            return Ok(self.past(number, later, 0));
        }
        let old_place = earlier.clone();
        for shift in 1..=FARTHEST_SHIFT {
            if let Some(end) = seen.ends_in(&earlier.transactions, &later.transactions) {
                return Ok(self.past(number, later, end));
            }
            if later.next_page.is_none() || shift == FARTHEST_SHIFT {
                break;
            }
            number = number.saturating_add(1);
            earlier = std::mem::replace(&mut later, fetch(number).await?);
        }
        if let Some(before) = seen.page.checked_sub(1)
            && let Some(end) =
                seen.ends_in(&fetch(before).await?.transactions, &old_place.transactions)
        {
            return Ok(self.past(seen.page, old_place, end));
        }
        let detail =
            "The statement changed too much since the page before. Start again without a cursor.";
        Err(Problem::new(ErrorCode::StatementChanged, detail))
    }

    /// Gives a page but for its first `skip` entries.
    fn past(&self, number: u32, mut page: StatementPage, skip: usize) -> Step {
        let seen = Seen {
            page: number,
            count: page.transactions.len(),
            digest: digest(&entry_digests(&page.transactions)),
        };
        let has_more = page.next_page.is_some() && seen.count > 0;
        Step {
            transactions: page.transactions.split_off(skip.min(seen.count)),
            next: has_more.then(|| Self {
                last: Some(seen),
                ..self.clone()
            }),
        }
    }
}

impl Seen {
    /// How far into `page` the seen entries reach, if they are there and in `before`.
    fn ends_in(&self, before: &[StatementEntry], page: &[StatementEntry]) -> Option<usize> {
        let digests = [entry_digests(before), entry_digests(page)].concat();
        (1..=page.len()).find(|end| {
            let start = (before.len() + end).checked_sub(self.count);
            let window = start.and_then(|start| digests.get(start..before.len() + end));
            window.is_some_and(|window| digest(window) == self.digest)
        })
    }
}

fn entry_digests(entries: &[StatementEntry]) -> Vec<String> {
    let digest = |entry| token::digest(&serde_json::to_string(entry).unwrap_or_default());
    entries.iter().map(digest).collect()
}

fn digest(digests: &[String]) -> String {
    token::digest(&digests.concat())
}
