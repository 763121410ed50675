//! The merchant's lists, newest first.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shared::api::{self, CreditQuery, CreditStatus, Input, Page};
use shared::{Amount, Cause, Currency, Symbol};
use url::Url;

use super::credit::Credit;
use super::index::ROW_FORMAT;
use super::public_url::resource_under_origin;
use super::record::Ledger;
use super::row_store::amount_key;
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Position, Query, RecordHandle, SqlValue, Storage, encode_cursor, page_size, read_cursor,
};
use reconcile::match_key::bare;

#[derive(Debug, Serialize, Deserialize)]
pub struct CreditFilter {
    status: Option<CreditStatus>,
    import: Option<String>,
    /// The last credit that was shown.
    after: Option<CreditPosition>,
    limit: usize,
}

impl CreditFilter {
    pub fn read(url: &Url) -> Result<Self, Problem> {
        let mut input = Input::query(url);
        let given: CreditQuery = input.read();
        let query = Self {
            status: input.parse("status", given.status, |name| {
                CreditStatus::from_name(name).ok_or(Cause::NotOneOf(CreditStatus::NAMES))
            }),
            import: given.statement,
            after: read_cursor(&mut input, given.cursor),
            limit: page_size(given.limit),
        };
        Ok(input.finish(Some(query))?)
    }
}

/// A credit's serial. In a cursor it is text that starts with the serial's distance from `u64::MAX`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
struct CreditPosition(u64);

impl TryFrom<String> for CreditPosition {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let distance: u64 = text.split('/').next().unwrap_or_default().parse()?;
        Ok(Self(u64::MAX - distance))
    }
}

impl From<CreditPosition> for String {
    fn from(CreditPosition(serial): CreditPosition) -> Self {
        (u64::MAX - serial).to_string()
    }
}

impl<P: Platform> RecordHandle<P, Ledger> {
    pub(super) async fn list_credits(
        &self,
        query: &CreditFilter,
    ) -> Result<Page<api::Credit>, Problem> {
        if query.import.is_some() {
            self.finish_backfill().await?;
        }
        let after = query.after.and_then(|after| after.0.try_into().ok());
        let mut values = vec![after.unwrap_or(i64::MAX).into()];
        values.extend(query.status.map(|it| SqlValue::from(it.as_str())));
        values.extend(query.import.as_ref().map(SqlValue::from));
        values.push((query.limit + 1).into());
        let of_status = query
            .status
            .map_or("AND status != 'unlisted'", |_| "AND status = ?");
        let (index, of_import) = match query.import {
            Some(_) => ("INDEXED BY credits_by_import", "AND import_id = ?"),
            None => ("", ""),
        };
        let clauses = format!(
            "{index} WHERE serial < ? {of_status} {of_import} ORDER BY serial DESC LIMIT ?"
        );
        let mut credits = self.credits(&clauses, &values)?;
        let last = cut_to(&mut credits, query.limit);
        Ok(Page {
            next: last.map(|last| encode_cursor(&CreditPosition(last.serial))),
            data: credits.iter().map(Credit::resource).collect(),
        })
    }

    pub(super) async fn list_records(&self, query: &Query) -> Result<Page<Box<RawValue>>, Problem> {
        if query.search.is_some() || query.flag.is_some() {
            self.finish_backfill().await?;
        }
        // Each status and each reading of the search is read in the order of its index, so that no
        // list has to sort all its rows.
        let any = query.statuses.is_empty().then_some(None);
        let terms = query
            .search
            .as_deref()
            .map(search_terms)
            .unwrap_or_default();
        let mut positions = Vec::new();
        for status in query.statuses.iter().map(Some).chain(any) {
            for term in terms
                .iter()
                .map(Some)
                .chain(terms.is_empty().then_some(None))
            {
                positions.extend(self.positions(query, status, term)?);
            }
        }
        positions.sort_unstable_by(|one, other| other.cmp(one));
        positions.dedup();
        let next = cut_to(&mut positions, query.limit).map(encode_cursor);

        let ids: Vec<&String> = positions.iter().map(|Position(_, id)| id).collect();
        let ids = serde_json::to_string(&ids).map_err(Problem::internal)?;
        let sql =
            "SELECT r.id FROM json_each(?) CROSS JOIN records r WHERE r.id = value AND format < ?";
        let outdated = self
            .storage()
            .select(sql, &[(&ids).into(), ROW_FORMAT.into()])?;
        // If this fails, the older copies are shown.
        self.logged("list", self.refresh_rows(&outdated).await);
        let sql = format!(
            "SELECT {} FROM json_each(?2) CROSS JOIN resources r WHERE r.id = value ORDER BY key",
            resource_under_origin()
        );
        let values = [&self.platform.config().origin, &ids].map(SqlValue::from);
        let data = self.storage().select_json(&sql, &values)?;
        Ok(Page { data, next })
    }

    /// One more than a page holds, if there are so many.
    fn positions(
        &self,
        query: &Query,
        status: Option<&String>,
        term: Option<&(&'static str, String)>,
    ) -> Result<Vec<Position>, Problem> {
        // The most selective first.
        let filters = [
            ("variable_symbol", query.variable_symbol.as_deref()),
            ("reference", query.reference.as_deref()),
            ("flag", query.flag.map(api::Flag::as_str)),
            ("link", query.link.as_deref()),
            ("status", status.map(String::as_str)),
        ];
        let given = filters
            .iter()
            .filter_map(|(column, value)| Some((*column, (*value)?)));
        let given = term
            .map(|(column, value)| (*column, value.as_str()))
            .into_iter()
            .chain(given);
        let index = match given.clone().next().map_or("date", |(column, _)| column) {
            "id" => String::new(),
            column => format!("INDEXED BY records_by_{column}"),
        };
        let mut sql = format!(
            "SELECT json_array(created_at, id) FROM records {index}
            WHERE collection = ? AND created_at >= ?"
        );
        let from = query.from.unwrap_or(i64::MIN);
        let mut values = vec![query.collection.as_str().into(), from.into()];
        for (column, value) in given {
            sql.extend([" AND ", column, " = ?"]);
            values.push(value.into());
        }
        // One upper bound, since the index is entered at only one. Every id is above the empty one.
        let before = Position(query.before.unwrap_or(i64::MAX), String::new());
        let Position(at, id) = query
            .after
            .as_ref()
            .map_or(&before, |after| after.min(&before));
        sql.push_str(" AND (created_at, id) < (?, ?) ORDER BY created_at DESC, id DESC LIMIT ?");
        values.extend([SqlValue::from(*at), id.into(), (query.limit + 1).into()]);
        self.storage().select_json(&sql, &values)
    }
}

/// Each column that a person's search may mean, with the value that it would hold.
fn search_terms(text: &str) -> Vec<(&'static str, String)> {
    let trimmed = text.trim();
    let symbol = Symbol::parse(trimmed).ok();
    let symbol = symbol.and_then(|it| Some(bare(it.as_str())?.to_owned()));
    let amount = Currency::all().find_map(|currency| Amount::parse_typed(trimmed, currency).ok());
    let terms = [
        ("id", Some(trimmed.to_owned())),
        ("reference", Some(trimmed.to_owned())),
        ("reference", (text != trimmed).then(|| text.to_owned())),
        ("variable_symbol", symbol),
        ("amount", amount.map(|it| amount_key(it.decimal()))),
    ];
    let given = terms
        .into_iter()
        .filter_map(|(column, value)| Some((column, value?)));
    given.collect()
}

/// Cuts a page to its limit, and gives its last item if another page follows.
pub(super) fn cut_to<T>(items: &mut Vec<T>, limit: usize) -> Option<&T> {
    let has_more = items.len() > limit;
    items.truncate(limit);
    items.last().filter(|_| has_more)
}
