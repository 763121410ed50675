//! Reads a statement page by page, with no entry twice and none skipped.
//!
//! The bank numbers its pages from the newest entry, so each new entry pushes all others down and
//! each released hold pulls them up. A cursor therefore remembers the page that it last saw, and
//! every step finds those very entries again before it goes on from there.

use citfin::{Period, Transaction, TransactionPage};
use serde::{Deserialize, Serialize};
use shared::{Date, date};

use crate::problem::Problem;
use crate::token;

/// How many pages further down the last one is looked for.
const FARTHEST_SHIFT: u32 = 5;
pub const CHANGED: &str = "statement_changed";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    from: String,
    to: String,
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
    pub transactions: Vec<Transaction>,
    pub next: Option<Cursor>,
}

impl Cursor {
    pub fn start(from: Date, to: Date) -> Self {
        Self {
            from: date::iso(from),
            to: date::iso(to),
            last: None,
        }
    }

    pub fn period(&self) -> Option<Period> {
        Some(Period {
            from: date::parse(&self.from).ok()?,
            to: date::parse(&self.to).ok()?,
        })
    }

    /// The entries after those seen. It takes two calls to the bank, and up to seven after a shift.
    pub async fn step(
        &self,
        fetch: impl AsyncFn(u32) -> Result<TransactionPage, Problem>,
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
        Err(Problem::new(409, CHANGED, detail))
    }

    /// Gives a page but for its first `skip` entries.
    fn past(&self, number: u32, mut page: TransactionPage, skip: usize) -> Step {
        let seen = Seen {
            page: number,
            count: page.transactions.len(),
            digest: digest(&marks(&page.transactions)),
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
    fn ends_in(&self, before: &[Transaction], page: &[Transaction]) -> Option<usize> {
        let marks = [marks(before), marks(page)].concat();
        (1..=page.len()).find(|end| {
            let start = (before.len() + end).checked_sub(self.count);
            let window = start.and_then(|start| marks.get(start..before.len() + end));
            window.is_some_and(|window| digest(window) == self.digest)
        })
    }
}

fn marks(entries: &[Transaction]) -> Vec<String> {
    let mark = |entry| token::digest(&serde_json::to_string(entry).unwrap_or_default());
    entries.iter().map(mark).collect()
}

fn digest(marks: &[String]) -> String {
    token::digest(&marks.concat())
}
