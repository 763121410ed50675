//! D1: the merchants, and the list rows of earlier releases. Every value is a bound parameter.

use std::time::Duration;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;

use super::cloudflare::{Cloudflare, bound};
use super::fetch::sleep;
use crate::merchant::Merchant;
use crate::platform::D1Row;
use crate::problem::Problem;
use crate::store::{decode, from_stored_json};

const WRITE_PAUSES: [Duration; 2] = [Duration::from_millis(100), Duration::from_millis(400)];

#[derive(Deserialize)]
struct Stored {
    record: String,
}

impl Cloudflare {
    pub async fn select<T: DeserializeOwned>(
        &self,
        sql: &str,
        values: &[JsValue],
    ) -> Result<Vec<T>, Problem> {
        let statement = bound("DB", self.env.d1("DB"))?.prepare(sql).bind(values)?;
        Ok(statement.all().await?.results()?)
    }

    /// Runs a statement whose rows have one column, `record`.
    pub async fn records(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        let values: Vec<JsValue> = values.iter().map(|value| (*value).into()).collect();
        let rows: Vec<Stored> = self.select(sql, &values).await?;
        Ok(rows.into_iter().map(|row| row.record).collect())
    }

    /// D1 retries a read by itself, and no write. So each of ours can be repeated, and is.
    pub async fn write(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        for pause in WRITE_PAUSES {
            if let Ok(rows) = self.records(sql, values).await {
                return Ok(rows);
            }
            sleep(pause, None).await;
        }
        self.records(sql, values).await
    }

    pub async fn first_merchant(&self) -> Result<Option<Merchant>, Problem> {
        let sql = "SELECT record FROM merchants ORDER BY rowid LIMIT 1";
        let stored = self.records(sql, &[]).await?.pop();
        stored.map(|it| decode(Merchant::FORMAT, &it)).transpose()
    }

    pub async fn select_listings(
        &self,
        merchant_id: &str,
        limit: usize,
    ) -> Result<Vec<D1Row>, Problem> {
        let sql = "SELECT json_object('id', id, 'collection', collection, 'version', version,
                'created_at', created_at, 'status', status, 'reference', reference, 'resource', resource,
                'candidate', json_set(candidate, '$.status', status) || '') AS record
            FROM listings WHERE merchant_id = ? LIMIT ?";
        let rows = self
            .records(sql, &[merchant_id, &limit.to_string()])
            .await?;
        rows.iter().map(|row| from_stored_json(row)).collect()
    }

    pub async fn delete_listings(&self, rows: &[D1Row]) -> Result<(), Problem> {
        let sql = "DELETE FROM listings
            WHERE (id, version) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))";
        let rows: Vec<_> = rows.iter().map(|row| (&row.id, row.version)).collect();
        let rows = serde_json::to_string(&rows).map_err(Problem::internal)?;
        self.records(sql, &[&rows]).await.map(drop)
    }
}
