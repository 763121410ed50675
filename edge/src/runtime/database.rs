//! D1: merchants and lists. Every value is a bound parameter.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::value::RawValue;
use wasm_bindgen::JsValue;

use super::context::{Context, Dice, bound};
use super::leases::outlast_leases;
use crate::book::Candidate;
use crate::desk::{decode, encode};
use crate::listing::{Page, Position, Query, Row, encode_cursor};
use crate::merchant::Merchant;
use crate::problem::Problem;
use crate::time::Millis;

#[derive(Deserialize)]
struct Stored {
    record: String,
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

    async fn stored_merchant(&self, id: &str) -> Result<Option<String>, Problem> {
        let sql = "SELECT record FROM merchants WHERE id = ?";
        let rows: Vec<Stored> = self.select(sql, &[id.into()]).await?;
        Ok(rows.into_iter().next().map(|row| row.record))
    }

    pub async fn find_merchant(&self, id: &str) -> Result<Option<Merchant>, Problem> {
        let stored = self.stored_merchant(id).await?;
        stored
            .map(|stored| decode(Merchant::FORMAT, &stored))
            .transpose()
    }

    /// The merchant of a stored record. Merchants are never deleted.
    pub async fn merchant(&self, id: &str) -> Result<Merchant, Problem> {
        self.find_merchant(id)
            .await?
            .ok_or_else(|| Problem::internal(format!("the merchant {id} is missing from D1")))
    }

    pub async fn merchants(&self) -> Result<Vec<Merchant>, Problem> {
        let rows: Vec<Stored> = self
            .select("SELECT record FROM merchants ORDER BY rowid", &[])
            .await?;
        rows.iter()
            .map(|row| decode(Merchant::FORMAT, &row.record))
            .collect()
    }

    pub async fn add_merchant(&self, merchant: &Merchant) -> Result<(), Problem> {
        let values = [
            merchant.id.as_str().into(),
            encode(Merchant::FORMAT, merchant)?.into(),
        ];
        let sql = "INSERT INTO merchants (id, record) VALUES (?, ?)";
        self.select::<Stored>(sql, &values).await.map(drop)
    }

    /// Writes only over the record that was read, so that two changes at once lose neither.
    pub async fn change_merchant<T>(
        &self,
        id: &str,
        change: impl Fn(&mut Merchant) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        for _ in 0..5 {
            let before = self
                .stored_merchant(id)
                .await?
                .ok_or_else(|| Problem::not_found("merchant"))?;
            let mut merchant: Merchant = decode(Merchant::FORMAT, &before)?;
            let outcome = change(&mut merchant)?;
            merchant.reseal(&self.config.keyring, &Dice)?;
            let values = [
                encode(Merchant::FORMAT, &merchant)?.into(),
                id.into(),
                before.into(),
            ];
            let sql =
                "UPDATE merchants SET record = ? WHERE id = ? AND record = ? RETURNING record";
            if !self.select::<Stored>(sql, &values).await?.is_empty() {
                outlast_leases().await;
                return Ok(outcome);
            }
        }
        Err(Problem::new(
            409,
            "conflict",
            "Another request is changing this merchant. Try again.",
        ))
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
        let values = [
            row.id.as_str().into(),
            row.collection.as_str().into(),
            row.merchant_id.as_str().into(),
            row.version.into(),
            number(row.created_at),
            row.status.into(),
            row.reference
                .as_deref()
                .map_or(JsValue::NULL, JsValue::from),
            row.resource.get().into(),
            candidate.map_or(JsValue::NULL, |candidate| candidate.key.as_str().into()),
            candidate
                .and_then(|candidate| serde_json::to_string(candidate).ok())
                .map_or(JsValue::NULL, JsValue::from),
        ];
        self.select::<Listed>(sql, &values).await.map(drop)
    }

    pub async fn candidates(
        &self,
        merchant_id: &str,
        keys: &[String],
    ) -> Result<Vec<Candidate>, Problem> {
        // A symbol that is used every month has many settled payments, and a few of those say enough.
        let sql = "SELECT candidate AS record FROM (
                SELECT candidate, status, row_number() OVER (
                    PARTITION BY match_key, status = 'settled' ORDER BY created_at DESC) AS place
                FROM listings INDEXED BY listings_by_match_key
                WHERE merchant_id = ? AND match_key IN (SELECT value FROM json_each(?)))
            WHERE status != 'settled' OR place <= 10";
        let keys = serde_json::to_string(keys).map_err(Problem::internal)?;
        let rows: Vec<Stored> = self.select(sql, &[merchant_id.into(), keys.into()]).await?;
        rows.iter()
            .map(|row| serde_json::from_str(&row.record).map_err(Problem::internal))
            .collect()
    }

    pub async fn page(
        &self,
        merchant_id: &str,
        query: &Query,
    ) -> Result<Page<Box<RawValue>>, Problem> {
        let mut sql = "SELECT id, created_at, resource FROM listings WHERE merchant_id = ? AND collection = ?".to_owned();
        let mut values: Vec<JsValue> = vec![merchant_id.into(), query.collection.as_str().into()];
        for (condition, given) in [
            (
                " AND status = ?",
                query.status.map(|status| vec![status.into()]),
            ),
            (
                " AND reference = ?",
                query
                    .reference
                    .as_ref()
                    .map(|reference| vec![reference.into()]),
            ),
            (
                " AND created_at >= ?",
                query.from.map(|from| vec![number(from)]),
            ),
            (
                " AND created_at < ?",
                query.before.map(|before| vec![number(before)]),
            ),
            (
                " AND (created_at, id) < (?, ?)",
                query
                    .after
                    .as_ref()
                    .map(|Position(at, id)| vec![number(*at), id.into()]),
            ),
        ] {
            if let Some(given) = given {
                sql.push_str(condition);
                values.extend(given);
            }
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
