//! Each upload and each poll that had news, and what it has sent until that is taken in.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{EntrySource, StatementSums, StatementWarning, Tally};
use shared::time::Millis;
use shared::{Account, Currency, CurrencyCode, Date};

use super::journal::Actor;
use crate::problem::Problem;
use crate::store::{Storage, decode, encode, json};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Import {
    pub id: String,
    pub account: Account,
    pub source: EntrySource,
    pub is_file: bool,
    pub assumed_currency: Option<Currency>,
    pub warnings: Vec<StatementWarning>,
    pub omitted_warnings: usize,
    pub tally: Tally,
    // Since format 2.
    pub name: Option<String>,
    pub created_at: Option<Millis>,
    /// When it was taken back, and by whom.
    pub taken_back: Option<(Millis, Actor)>,
    pub period: Option<(Date, Date)>,
    #[serde(default)]
    pub sums: Vec<StatementSums>,
    #[serde(default)]
    pub outcomes: Outcomes,
}

/// What an import has led to, beside its tally.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcomes {
    pub completed_refunds: u64,
    pub reversed_credits: u64,
    pub possible_repeats: u64,
}

impl Import {
    const FORMAT: u32 = 2;

    pub fn new(id: String, account: &Account, source: EntrySource, now: Millis) -> Self {
        Self {
            id,
            account: account.clone(),
            source,
            is_file: false,
            assumed_currency: None,
            warnings: Vec::new(),
            omitted_warnings: 0,
            tally: Tally::default(),
            name: None,
            created_at: Some(now),
            taken_back: None,
            period: None,
            sums: Vec::new(),
            outcomes: Outcomes::default(),
        }
    }
}

/// What one statement of an import says of itself.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    /// Its place in its file.
    pub statement: usize,
    /// What tells it from another with the same rows.
    pub identity: String,
    pub currency: Option<CurrencyCode>,
    pub period: Option<(Date, Date)>,
    pub may_start_mid_day: bool,
    pub ends_mid_day: bool,
    pub opening: Option<Decimal>,
    pub closing: Option<Decimal>,
    pub created_on: Option<Date>,
    pub is_partial: bool,
}

/// Some rows of one statement that have one currency and day.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rows {
    pub statement: usize,
    pub currency: CurrencyCode,
    pub date: Date,
    pub count: u64,
    pub money_in: Decimal,
    pub money_out: Decimal,
    /// The sum of their digests.
    pub digest: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Heading {
    Summaries(Vec<Summary>),
    Rows(Rows),
}

/// A heading, and under one of rows an array that has the digest and the observation of each.
pub type Section = (Heading, Box<RawValue>);

pub fn find(storage: &impl Storage, id: &str) -> Result<Option<Import>, Problem> {
    let stored = storage.select("SELECT record FROM imports WHERE id = ?", &[id.into()])?;
    stored
        .first()
        .map(|it| decode(Import::FORMAT, it))
        .transpose()
}

pub fn get(storage: &impl Storage, id: &str) -> Result<Import, Problem> {
    find(storage, id)?.ok_or_else(|| Problem::not_found("statement"))
}

pub fn store(storage: &impl Storage, import: &Import) -> Result<(), Problem> {
    // Two uploads in one millisecond keep their order.
    let sql = "INSERT INTO imports VALUES (?1, ?2, max(?3, coalesce((SELECT max(uploaded_at) + 1 FROM imports
            WHERE is_taken_back = 0 AND uploaded_at IS NOT NULL), 0)), ?4)
        ON CONFLICT DO UPDATE SET record = ?2, is_taken_back = ?4";
    let record = encode(Import::FORMAT, import)?;
    let uploaded_at = import.created_at.filter(|_| import.is_file);
    let is_taken_back = import.taken_back.is_some();
    storage.execute(
        sql,
        &[
            (&import.id).into(),
            (&record).into(),
            uploaded_at.into(),
            is_taken_back.into(),
        ],
    )
}

#[derive(Debug, Serialize, Deserialize)]
pub struct UploadFilter {
    pub is_taken_back: bool,
    /// The moment and the id of the last one that was shown.
    pub after: Option<(Millis, String)>,
    pub limit: usize,
}

/// The newest first, each with its moment. One more than a page holds, if there are so many.
pub fn page(
    storage: &impl Storage,
    filter: &UploadFilter,
) -> Result<Vec<(Millis, Import)>, Problem> {
    let sql = "SELECT json_array(uploaded_at, record) FROM imports INDEXED BY uploads
        WHERE is_taken_back = ? AND uploaded_at IS NOT NULL AND (uploaded_at, id) < (?, ?)
        ORDER BY uploaded_at DESC, id DESC LIMIT ?";
    let (at, id) = filter.after.clone().unwrap_or((Millis::MAX, String::new()));
    let values = [
        filter.is_taken_back.into(),
        at.into(),
        (&id).into(),
        (filter.limit + 1).into(),
    ];
    let found: Vec<(Millis, String)> = storage.select_json(sql, &values)?;
    found
        .iter()
        .map(|(at, record)| Ok((*at, decode(Import::FORMAT, record)?)))
        .collect()
}

pub fn add_sections(storage: &impl Storage, id: &str, sections: &[Section]) -> Result<(), Problem> {
    sections.iter().try_for_each(|(heading, observations)| {
        let values = [id, &json(heading)?, observations.get()];
        storage.execute(
            "INSERT INTO import_parts VALUES (NULL, ?, NULL, ?, ?)",
            &values.map(Into::into),
        )
    })
}

/// Each with the id of its section, in order.
pub fn headings(storage: &impl Storage, id: &str) -> Result<Vec<(u64, Heading)>, Problem> {
    let sql = "SELECT '[' || id || ',' || heading || ']' FROM import_parts WHERE import_id = ? ORDER BY id";
    storage.select_json(sql, &[id.into()])
}

/// The digest and the observation of each of a section's rows.
pub fn rows_of(
    storage: &impl Storage,
    section: u64,
) -> Result<Vec<(String, Box<RawValue>)>, Problem> {
    let sql = "SELECT observations FROM import_parts WHERE id = ?";
    Ok(storage
        .select_json(sql, &[section.into()])?
        .pop()
        .unwrap_or_default())
}

pub fn replace_rows(
    storage: &impl Storage,
    section: u64,
    rows: &[(String, Box<RawValue>)],
) -> Result<(), Problem> {
    let sql = "UPDATE import_parts SET observations = ? WHERE id = ?";
    storage.execute(sql, &[(&json(rows)?).into(), section.into()])
}

/// Keeps only these sections, each with the serial of its first observation.
pub fn keep_sections(storage: &impl Storage, id: &str, kept: &[(u64, u64)]) -> Result<(), Problem> {
    let sql = "UPDATE import_parts SET first_serial = value ->> 1 FROM json_each(?) WHERE import_parts.id = value ->> 0";
    storage.execute_for(sql, kept)?;
    storage.execute(
        "DELETE FROM import_parts WHERE import_id = ? AND first_serial IS NULL",
        &[id.into()],
    )
}

pub fn remove_sections(storage: &impl Storage, id: &str) -> Result<(), Problem> {
    storage.execute("DELETE FROM import_parts WHERE import_id = ?", &[id.into()])
}

/// Moves the rows of the next kept sections into `observations`. Tells whether there were any.
pub fn move_rows(storage: &impl Storage, id: &str, most_rows: u64) -> Result<bool, Problem> {
    let sql = "SELECT json_array(id, heading ->> '$.rows.count') FROM import_parts WHERE import_id = ? ORDER BY id LIMIT ?";
    let sections: Vec<(u64, u64)> = storage.select_json(sql, &[id.into(), most_rows.into()])?;
    let mut moved = 0;
    let next = sections.iter().take_while(|(_, count)| {
        moved += count;
        moved - count < most_rows
    });
    let Some((last, _)) = next.last() else {
        return Ok(false);
    };
    let sql = "INSERT INTO observations SELECT first_serial + key, value ->> 0, value -> 1
        FROM import_parts p CROSS JOIN json_each(p.observations) WHERE import_id = ? AND p.id <= ?";
    storage.execute(sql, &[id.into(), (*last).into()])?;
    storage.execute(
        "DELETE FROM import_parts WHERE import_id = ? AND id <= ?",
        &[id.into(), (*last).into()],
    )?;
    Ok(true)
}
