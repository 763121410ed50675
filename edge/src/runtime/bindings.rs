//! The trait `Runtime`, from Cloudflare's bindings.

use std::time::Duration;

use serde::de::IgnoredAny;
use serde_json::Value;
use shared::api::ErrorCode;
use shared::time::Millis;

use super::cloudflare::{Cloudflare, bound, now};
use super::{fetch, objects, serials};
use crate::config::Config;
use crate::context::{Incoming, Level, Outgoing, Peer, Runtime};
use crate::http::Limiter;
use crate::platform::D1Row;
use crate::problem::Problem;

impl Runtime for Cloudflare {
    fn now() -> Millis {
        now()
    }

    fn random_bytes() -> [u8; 32] {
        let mut bytes = [0; 32];
        if getrandom::fill(&mut bytes).is_err() {
            // No input leads here, and going on would make keys and ids guessable.
            wasm_bindgen::throw_str("the runtime gave no random bytes");
        }
        bytes
    }

    fn print(level: Level, line: &Value) {
        match level {
            Level::Info => worker::console_log!("{line}"),
            Level::Error => worker::console_error!("{line}"),
        }
    }

    fn config(&self) -> &Config {
        &self.config
    }

    async fn sleep(&self, duration: Duration) {
        fetch::sleep(duration, None).await;
    }

    fn spawn(&self, task: impl Future<Output = ()> + 'static) {
        worker::wasm_bindgen_futures::spawn_local(task);
    }

    async fn send(&self, outgoing: &Outgoing<'_>) -> Result<Incoming, String> {
        let binding =
            (outgoing.peer == Peer::Bank).then(|| bound("BANK", self.env.service("BANK")));
        let binding = binding.transpose().map_err(|problem| problem.detail)?;
        fetch::send(outgoing, binding.as_ref()).await
    }

    async fn relay(&self, binding: &str, id: &str, command: String) -> Result<String, Problem> {
        self.post_to_object(binding, id, command).await
    }

    async fn open_socket(&self, id: &str) -> Result<(), Problem> {
        self.relay_socket(id).await
    }

    async fn read_merchants(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        self.records(sql, values).await
    }

    async fn write_merchants(&self, sql: &str, values: &[&str]) -> Result<Vec<String>, Problem> {
        self.write(sql, values).await
    }

    async fn next_serial(&self) -> Result<u64, Problem> {
        serials::next(self).await
    }

    async fn is_over_limit(&self, limiter: Limiter, key: &str) -> Result<bool, Problem> {
        let limiter = bound(limiter.binding, self.env.rate_limiter(limiter.binding))?;
        // A limiter that is down must not stop payments.
        let outcome = limiter.limit(key.to_owned()).await;
        Ok(outcome.is_ok_and(|outcome| !outcome.success))
    }

    async fn check_health(&self) -> Result<(), Problem> {
        if self.config.has_bank() {
            bound("BANK", self.env.service("BANK"))?;
        }
        bound("DB", self.env.d1("DB"))?;
        for namespace in objects::BINDINGS.iter().chain(&[serials::BINDING]) {
            bound(namespace, self.env.durable_object(namespace))?;
        }
        for Limiter { binding, .. } in Limiter::ALL {
            bound(binding, self.env.rate_limiter(binding))?;
        }
        let sql = "SELECT 1 FROM merchants, listings LIMIT 0";
        let tables = self.select::<IgnoredAny>(sql, &[]).await;
        let detail = "D1 does not answer, or its migrations are not applied.";
        tables.map(drop).map_err(|problem| Problem {
            cause: problem.cause,
            ..Problem::new(ErrorCode::DatabaseUnavailable, detail)
        })?;
        self.compare_jurisdiction().await
    }

    async fn check_jurisdiction(&self) -> Result<(), Problem> {
        self.compare_jurisdiction().await
    }

    async fn d1_rows(&self, merchant_id: &str, limit: usize) -> Result<Vec<D1Row>, Problem> {
        self.select_listings(merchant_id, limit).await
    }

    async fn delete_d1_rows(&self, rows: &[D1Row]) -> Result<(), Problem> {
        self.delete_listings(rows).await
    }
}
