//! The one form in which every source's statements reach the ledger. No I/O.

use std::collections::BTreeMap;

use reconcile::observation::Observation;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};
use shared::{Date, Direction};

use super::store::imports::{Heading, Import, Rows, Section, Summary};
use crate::problem::Problem;
use crate::store::{BYTES_PER_VALUE, json};

/// Some of an import's statements, or some of their rows.
#[derive(Debug, Serialize, Deserialize)]
pub struct ImportPart {
    pub(super) import: Import,
    pub(super) sections: Vec<Section>,
    pub(super) is_first: bool,
    pub(super) is_last: bool,
}

/// Collects the sections of one part.
#[derive(Default)]
pub(super) struct Sections {
    summaries: Vec<Summary>,
    /// Each with its rows as the start of a JSON array.
    rows: BTreeMap<(usize, String, Date), (Rows, String)>,
    size: usize,
}

pub(super) fn digest(text: &str) -> u64 {
    let hash = Sha256::digest(text);
    hash.first_chunk().copied().map_or(0, u64::from_be_bytes)
}

impl Sections {
    pub const fn is_full(&self) -> bool {
        self.size >= BYTES_PER_VALUE
    }

    pub fn add_summary(&mut self, summary: Summary) {
        self.size += summary.identity.len() + 200;
        self.summaries.push(summary);
    }

    pub fn add_row(&mut self, statement: usize, observation: &Observation) -> Result<(), Problem> {
        let (money, date) = (&observation.money, observation.booking_date);
        let heading = || Rows {
            statement,
            currency: money.currency.clone(),
            date,
            count: 0,
            money_in: Decimal::ZERO,
            money_out: Decimal::ZERO,
            digest: 0,
        };
        let section = self.rows.entry((statement, money.currency.0.clone(), date));
        let (heading, array) = section.or_insert_with(|| (heading(), String::new()));
        let record = json(observation)?;
        let sum = match observation.direction {
            Direction::Credit => &mut heading.money_in,
            Direction::Debit => &mut heading.money_out,
        };
        *sum = sum.saturating_add(money.amount);
        let digest = digest(&record);
        (heading.count, heading.digest) = (heading.count + 1, heading.digest.wrapping_add(digest));
        let start = if array.is_empty() { "[[\"" } else { ",[\"" };
        array.extend([start, &digest.to_string(), "\",", &record, "]"]);
        self.size += record.len();
        Ok(())
    }

    pub fn finish(self) -> Result<Vec<Section>, Problem> {
        let section = |heading, array| {
            Ok((
                heading,
                RawValue::from_string(array).map_err(Problem::internal)?,
            ))
        };
        let summaries = Some(self.summaries).filter(|it| !it.is_empty());
        let summaries = summaries.map(|it| section(Heading::Summaries(it), "[]".to_owned()));
        let rows = self
            .rows
            .into_values()
            .map(|(heading, array)| section(Heading::Rows(heading), array + "]"));
        summaries.into_iter().chain(rows).collect()
    }
}
