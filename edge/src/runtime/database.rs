//! D1: the merchants, and the list rows of earlier releases. Every value is a bound parameter.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;

use super::context::{Context, bound};
use crate::merchant::MerchantTable;
use crate::platform::D1Row;
use crate::problem::Problem;
use crate::store::from_stored_json;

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

    /// The records that have this text anywhere.
    pub async fn merchants_mentioning(&self, text: &str) -> Result<Vec<String>, Problem> {
        let sql = "SELECT record FROM merchants WHERE instr(record, ?)";
        self.records(sql, &[text]).await
    }

    pub async fn d1_rows(&self, merchant_id: &str, limit: usize) -> Result<Vec<D1Row>, Problem> {
        let sql = "SELECT json_object('id', id, 'collection', collection, 'version', version,
                'created_at', created_at, 'status', status, 'reference', reference, 'resource', resource,
                'candidate', json_set(candidate, '$.status', status) || '') AS record
            FROM listings WHERE merchant_id = ? LIMIT ?";
        let rows = self
            .records(sql, &[merchant_id, &limit.to_string()])
            .await?;
        rows.iter().map(|row| from_stored_json(row)).collect()
    }

    pub async fn delete_d1_rows(&self, rows: &[D1Row]) -> Result<(), Problem> {
        let sql = "DELETE FROM listings
            WHERE (id, version) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))";
        let rows: Vec<_> = rows.iter().map(|row| (&row.id, row.version)).collect();
        let rows = serde_json::to_string(&rows).map_err(Problem::internal)?;
        self.records(sql, &[&rows]).await.map(drop)
    }
}
