//! The lists of payments, refunds, connections and links, newest first.

use reconcile::match_key::bare;
use serde_json::value::RawValue;
use shared::api::{self, Page};
use shared::{Amount, Currency, Symbol};

use super::public_url::resource_under_origin;
use super::rows::{ROW_FORMAT, amount_key};
use crate::problem::Problem;
use crate::store::{Position, Query, SqlValue, Storage, cut_to, encode_cursor, json};

/// The ids on a page.
pub fn page(storage: &impl Storage, query: &Query) -> Result<Page<String>, Problem> {
    // Each status and each meaning of the search is read in the order of its index, so that no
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
            positions.extend(positions_of(storage, query, status, term)?);
        }
    }
    positions.sort_unstable_by(|one, other| other.cmp(one));
    positions.dedup();
    let next = cut_to(&mut positions, query.limit).map(encode_cursor);

    let data = positions.into_iter().map(|Position(_, id)| id).collect();
    Ok(Page { data, next })
}

/// Those of these whose rows are of an earlier release.
pub fn outdated(storage: &impl Storage, ids: &[String]) -> Result<Vec<String>, Problem> {
    let sql =
        "SELECT r.id FROM json_each(?) CROSS JOIN records r WHERE r.id = value AND format < ?";
    storage.select(sql, &[(&json(ids)?).into(), ROW_FORMAT.into()])
}

/// These records as the API shows them, with their URLs under `origin`.
pub fn resources(
    storage: &impl Storage,
    ids: &[String],
    origin: &str,
) -> Result<Vec<Box<RawValue>>, Problem> {
    let sql = format!(
        "SELECT {} FROM json_each(?2) CROSS JOIN resources r WHERE r.id = value ORDER BY key",
        resource_under_origin()
    );
    storage.select_json(&sql, &[origin.into(), (&json(ids)?).into()])
}

/// The first few ids that start so. `~` comes after every character of an id.
pub fn ids_starting(storage: &impl Storage, start: &str) -> Result<Vec<String>, Problem> {
    let sql = "SELECT id FROM resources WHERE id >= ?1 AND id < ?1 || '~' ORDER BY id LIMIT 10";
    storage.select(sql, &[start.into()])
}

/// One more than a page holds, if there are so many.
fn positions_of(
    storage: &impl Storage,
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
    storage.select_json(&sql, &values)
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
