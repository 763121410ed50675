//! D1: merchants and lists. Every value is a bound parameter.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use shared::api::Page;
use shared::time::Millis;
use wasm_bindgen::JsValue;

use super::context::{Context, bound};
use crate::merchant::MerchantTable;
use crate::problem::Problem;
use crate::store::{Candidate, Position, Query, Row, encode_cursor};

#[derive(Deserialize)]
struct Stored {
    record: String,
}

impl MerchantTable for Context {
    async fn select_merchant(&self, id: &str) -> Result<Option<String>, Problem> {
        let sql = "SELECT record FROM merchants WHERE id = ?";
        Ok(self.records(sql, &[id]).await?.pop())
    }

    async fn select_merchants(&self) -> Result<Vec<String>, Problem> {
        let sql = "SELECT record FROM merchants ORDER BY rowid";
        self.records(sql, &[]).await
    }

    async fn insert_merchant(&self, id: &str, record: &str) -> Result<(), Problem> {
        let sql = "INSERT INTO merchants (id, record) VALUES (?, ?)";
        self.records(sql, &[id, record]).await.map(drop)
    }

    async fn update_merchant(&self, id: &str, old: &str, new: &str) -> Result<bool, Problem> {
        let sql = "UPDATE merchants SET record = ? WHERE id = ? AND record = ? RETURNING record";
        Ok(!self.records(sql, &[new, id, old]).await?.is_empty())
    }
}

impl Context {
    pub async fn select<T: DeserializeOwned>(
        &self,
        sql: &str,
        values: &[JsValue],
    ) -> Result<Vec<T>, Problem> {
        let statement = bound("DB", self.env.d1("DB"))?.prepare(sql).bind(values)?;
        Ok(statement.all().await?.results()?)
    }

    /// Runs a statement whose rows have one column, `record`.
    async fn records(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        let values: Vec<JsValue> = values.iter().map(|value| (*value).into()).collect();
        let rows: Vec<Stored> = self.select(sql, &values).await?;
        Ok(rows.into_iter().map(|row| row.record).collect())
    }

    pub async fn write_row(&self, row: &Row) -> Result<(), Problem> {
        let sql = "INSERT INTO listings (id, collection, merchant_id, version, created_at, status, reference, resource,
                match_key, candidate)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (id) DO UPDATE
            SET version = excluded.version, status = excluded.status, resource = excluded.resource,
                match_key = excluded.match_key, candidate = excluded.candidate
            WHERE excluded.version > version";
        let candidate = row.candidate.as_ref();
        let nullable = |text: Option<String>| text.map_or(JsValue::NULL, JsValue::from);
        let values = [
            row.id.as_str().into(),
            row.collection.as_str().into(),
            row.merchant_id.as_str().into(),
            row.version.into(),
            number(row.created_at),
            row.status.into(),
            nullable(row.reference.clone()),
            row.resource.get().into(),
            nullable(candidate.map(|candidate| candidate.key.clone())),
            nullable(candidate.and_then(|candidate| serde_json::to_string(candidate).ok())),
        ];
        self.select::<Listed>(sql, &values).await.map(drop)
    }

    pub async fn candidates(
        &self,
        merchant_id: &str,
        keys: &[String],
    ) -> Result<Vec<Candidate>, Problem> {
        // A symbol that is used every month has many settled payments, and a few of those say enough.
        let sql = "SELECT json_set(candidate, '$.status', status) AS record FROM (
                SELECT candidate, status, row_number() OVER (
                    PARTITION BY match_key, status = 'settled' ORDER BY created_at DESC) AS place
                FROM listings INDEXED BY listings_by_match_key
                WHERE merchant_id = ? AND match_key IN (SELECT value FROM json_each(?)))
            WHERE status != 'settled' OR place <= 10";
        let keys = serde_json::to_string(keys).map_err(Problem::internal)?;
        let rows = self.records(sql, &[merchant_id, &keys]).await?;
        rows.iter()
            .map(|row| serde_json::from_str(row).map_err(Problem::internal))
            .collect()
    }

    pub async fn select_page(
        &self,
        merchant_id: &str,
        query: &Query,
    ) -> Result<Page<Box<RawValue>>, Problem> {
        let mut sql = "SELECT id, created_at, resource FROM listings WHERE merchant_id = ? AND collection = ?".to_owned();
        let mut values: Vec<JsValue> = vec![merchant_id.into(), query.collection.as_str().into()];
        let mut filter = |condition: &str, given: Option<JsValue>| {
            sql.extend(given.as_ref().map(|_| condition));
            values.extend(given);
        };
        let reference = query.reference.as_deref();
        filter(" AND status = ?", query.status.map(JsValue::from));
        filter(" AND reference = ?", reference.map(JsValue::from));
        filter(" AND created_at >= ?", query.from.map(number));
        filter(" AND created_at < ?", query.before.map(number));
        if let Some(Position(at, id)) = &query.after {
            sql.push_str(" AND (created_at, id) < (?, ?)");
            values.extend([number(*at), id.into()]);
        }
        sql.push_str(" ORDER BY created_at DESC, id DESC LIMIT ?");
        values.push((query.limit + 1).into());

        let mut rows: Vec<Listed> = self.select(&sql, &values).await?;
        let has_more = rows.len() > query.limit;
        rows.truncate(query.limit);
        let last = rows.last().filter(|_| has_more);
        let next = last.map(|row| encode_cursor(&Position(row.created_at, row.id.clone())));
        let data = rows
            .into_iter()
            .map(|row| RawValue::from_string(row.resource));
        let data = data.collect::<Result<_, _>>().map_err(Problem::internal)?;
        Ok(Page { data, next })
    }
}

#[derive(Deserialize)]
struct Listed {
    id: String,
    created_at: Millis,
    resource: String,
}

/// D1 takes no `BigInt`.
#[expect(
    clippy::cast_precision_loss,
    reason = "moments in milliseconds stay below 2^53"
)]
pub fn number(moment: Millis) -> JsValue {
    JsValue::from_f64(moment as f64)
}
