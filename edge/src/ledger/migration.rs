//! Moves what earlier releases stored into the ledger's tables: credits from the object's keys and
//! values, and rows from D1. Each step deletes what it has moved, so the move can be cut anywhere.

use rust_decimal::Decimal;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{CreditStatus, ErrorCode};
use shared::time::{HOUR, Millis};
use shared::{CurrencyCode, Money};

use super::allocation::{Allocation, State};
use super::credit::Credit;
use super::index::{ROW_FORMAT, refund_key};
use super::record::Ledger;
use crate::platform::{D1Row, Platform};
use crate::problem::Problem;
use crate::store::{Collection, RecordHandle, Row, Storage, decode, from_stored_json};
use reconcile::match_key::bare;

/// What has been added to `schema.sql`, in order. A released one is never edited.
const SCHEMA_CHANGES: [&str; 3] = [
    include_str!("schema-2.sql"),
    include_str!("schema-3.sql"),
    include_str!("schema-4.sql"),
];
/// How many of those it takes to have the tables of events and of daily totals.
const CHANGES_WITH_EVENTS: usize = 2;
const PER_STEP: usize = 500;
/// Each is two calls to D1, of the thousand that a request may make.
const STEPS_PER_REQUEST: usize = 200;
const LAST_KEY_VALUE_FORMAT: u32 = 2;
const INDEX_PREFIXES: [&str; 6] = ["list/", "todo/", "due/", "like/", "undecided/", "twins/"];

/// What is to be done next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Migration {
    #[default]
    Tables,
    Credits,
    Rows,
    /// A deployment reaches objects one by one, so an older one may still write to D1 for a while.
    LastRows(Millis),
    Done,
}

impl Migration {
    pub const fn due_at(self) -> Option<Millis> {
        match self {
            Self::Tables | Self::Credits | Self::Rows => Some(0),
            Self::LastRows(at) => Some(at),
            Self::Done => None,
        }
    }

    pub const fn is_whole(self) -> bool {
        matches!(self, Self::LastRows(_) | Self::Done)
    }
}

/// What formats 1 and 2 stored in a credit in place of its allocations.
#[derive(Deserialize)]
struct Requests {
    claim: Option<String>,
    #[serde(default)]
    is_being_unassigned: bool,
}

/// The fields of a listed resource that now have columns.
#[derive(Deserialize)]
struct Searchable {
    amount: Option<Decimal>,
    currency: Option<CurrencyCode>,
    symbols: Option<Symbols>,
    link: Option<String>,
}

#[derive(Deserialize)]
struct Symbols {
    variable: Option<String>,
}

impl<P: Platform> RecordHandle<P, Ledger> {
    /// After this the ledger can take rows.
    pub(super) fn create_tables(&self) -> Result<(), Problem> {
        let (is_new, changes) = (
            self.record().migration == Migration::Tables,
            self.record().schema_changes,
        );
        if !is_new && changes == SCHEMA_CHANGES.len() {
            return Ok(());
        }
        self.transaction(|| {
            if is_new {
                self.storage().execute(include_str!("schema.sql"), &[])?;
            }
            for sql in SCHEMA_CHANGES.iter().skip(changes) {
                self.storage().execute(sql, &[])?;
            }
            let now = self.platform.now();
            self.update(|ledger, _| {
                ledger.schema_changes = SCHEMA_CHANGES.len();
                if changes < CHANGES_WITH_EVENTS {
                    ledger.unindexed_credits = ledger.filed;
                }
                if is_new {
                    ledger.migration = Migration::Credits;
                    // Their counts of identical entries are not moved.
                    ledger.restart_passes(now);
                    ledger.work_at = Some(now);
                }
            })
        })
    }

    /// After this the ledger can answer questions. It takes no lock, since steps may overlap.
    pub(super) async fn finish_migration(&self) -> Result<(), Problem> {
        for _ in 0..STEPS_PER_REQUEST {
            if self.record().migration.is_whole() {
                return Ok(());
            }
            self.migrate().await?;
            self.platform.yield_now().await;
        }
        Err(upgrading())
    }

    /// One step.
    pub(super) async fn migrate(&self) -> Result<(), Problem> {
        let stage = self.record().migration;
        let (is_finished, next) = match stage {
            Migration::Tables => return self.create_tables(),
            Migration::Credits => (self.transaction(|| self.move_credits())?, Migration::Rows),
            Migration::Rows => (
                self.move_rows().await?,
                Migration::LastRows(self.platform.now() + HOUR),
            ),
            Migration::LastRows(_) => (self.move_rows().await?, Migration::Done),
            Migration::Done => return Ok(()),
        };
        self.update(|ledger, _| {
            if is_finished && ledger.migration == stage {
                ledger.migration = next;
            }
        })
    }

    /// Tells whether none is left.
    fn move_credits(&self) -> Result<bool, Problem> {
        let stored = self.storage().values("credit/", PER_STEP)?;
        let credits: Vec<Credit> = stored
            .iter()
            .map(|it| open_credit(it))
            .collect::<Result<_, _>>()?;
        for credit in &credits {
            self.store_credit(credit, None)?;
            self.note_entry(credit, credit.id())?;
        }
        let mut deleted = self.storage().delete_values("credit/", credits.len())?;
        for prefix in INDEX_PREFIXES {
            deleted += self.storage().delete_values(prefix, 2 * PER_STEP)?;
        }
        Ok(deleted == 0)
    }

    /// Tells whether none is left.
    async fn move_rows(&self) -> Result<bool, Problem> {
        let merchant_id = self.record().merchant_id.clone();
        let rows = self.platform.d1_rows(&merchant_id, PER_STEP).await?;
        if rows.is_empty() {
            return Ok(true);
        }
        self.transaction(|| {
            for listed in &rows {
                let (row, match_key) = open_row(listed, &merchant_id)?;
                let is_payment =
                    matches!(row.collection, Collection::Payments | Collection::Refunds);
                let format = if is_payment { 0 } else { ROW_FORMAT };
                self.upsert_row(&row, match_key.as_ref(), format)?;
                self.request_row(&row.id, 0)?;
            }
            Ok(())
        })?;
        // The runtime sends nothing before the copies are durable.
        self.platform.delete_d1_rows(&rows).await?;
        Ok(false)
    }
}

pub(super) fn upgrading() -> Problem {
    let detail = "The merchant's records are being moved after an upgrade. Try again shortly.";
    Problem {
        retry_after: Some(10),
        ..Problem::new(ErrorCode::Upgrading, detail)
    }
}

fn open_credit(stored: &str) -> Result<Credit, Problem> {
    let (mut credit, _): (Credit, IgnoredAny) = decode(LAST_KEY_VALUE_FORMAT, stored)?;
    let (requests, _): (Requests, IgnoredAny) = decode(LAST_KEY_VALUE_FORMAT, stored)?;
    let settled = credit
        .payment
        .clone()
        .filter(|_| credit.status == CreditStatus::Matched);
    let (payment, state) = match (requests.claim, settled) {
        (Some(payment), _) => (payment, State::Offered),
        (_, Some(payment)) if requests.is_being_unassigned => (payment, State::Unassigning),
        // The payment may hold converted money in the wrong one of its two currencies.
        (_, Some(payment)) if credit.sent.is_some() => (payment, State::Offered),
        (_, Some(payment)) => (payment, State::Complete),
        _ => return Ok(credit),
    };
    credit.allocations.push(Allocation {
        payment,
        share: None,
        state,
        matched_by: credit.matched_by,
        settles_any_sum: true,
    });
    Ok(credit)
}

/// The row, and its match key.
fn open_row(listed: &D1Row, merchant_id: &str) -> Result<(Row, Option<String>), Problem> {
    let resource: Box<RawValue> = from_stored_json(&listed.resource)?;
    let mut row = Row {
        collection: listed.collection,
        id: listed.id.clone(),
        merchant_id: merchant_id.to_owned(),
        version: listed.version,
        revision: None,
        events: Vec::new(),
        amount: None,
        flag: None,
        created_at: listed.created_at,
        status: listed.status.clone(),
        reference: listed.reference.clone(),
        variable_symbol: None,
        link: None,
        resource,
        candidate: listed
            .candidate
            .as_deref()
            .map(from_stored_json)
            .transpose()?,
        refund: None,
        reads: None,
    };
    let mut match_key = row.candidate.as_ref().map(|it| it.key.clone());
    if matches!(row.collection, Collection::Payments | Collection::Refunds) {
        let fields: Searchable = from_stored_json(&listed.resource)?;
        let symbol = fields.symbols.and_then(|it| it.variable);
        row.variable_symbol = symbol.as_deref().and_then(bare).map(str::to_owned);
        row.link = fields.link;
        if row.collection == Collection::Refunds {
            let sum = fields.amount.zip(fields.currency);
            match_key = sum.map(|(amount, currency)| refund_key(&Money { amount, currency }));
        }
    }
    Ok((row, match_key))
}
