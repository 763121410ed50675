//! What the routes get from Cloudflare.

use std::time::Duration;

use serde::de::{DeserializeOwned, IgnoredAny};

use shared::api::ErrorCode;

use super::context::{Context, bound};
use super::{fetch, objects, serials};
use crate::http::{Limiter, Services};
use crate::payment::Payment;
use crate::problem::Problem;
use crate::store::{Entity, token};

impl Context {
    /// What is no id reaches no object, and no log.
    fn address<E: Entity>(&self, id: &str) -> Result<(), Problem> {
        if !E::ID_PREFIXES.iter().any(|prefix| token::is_id(id, prefix)) {
            return Err(Problem::not_found(E::NAME));
        }
        self.log.set_record(id);
        Ok(())
    }
}

impl Services for Context {
    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.address::<E>(id)?;
        let body =
            serde_json::to_string(&(&*self.log.request_id, command)).map_err(Problem::internal)?;
        let answer =
            serde_json::from_str::<Result<T, Problem>>(&self.relay(E::BINDING, id, body).await?);
        answer.map_err(|_| Problem::internal("an object's answer has another shape"))?
    }

    async fn open_socket(&self, id: &str) -> Result<(), Problem> {
        self.address::<Payment>(id)?;
        self.relay_socket(id).await
    }

    async fn next_serial(&self) -> Result<u64, Problem> {
        serials::next(self).await
    }

    async fn is_over_limit(&self, Limiter(name, _): Limiter, key: &str) -> Result<bool, Problem> {
        let limiter = bound(name, self.env.rate_limiter(name))?;
        // A limiter that is down must not stop payments.
        let outcome = limiter.limit(key.to_owned()).await;
        Ok(outcome.is_ok_and(|outcome| !outcome.success))
    }

    async fn check_bindings(&self) -> Result<(), Problem> {
        if self.config.has_bank() {
            bound("BANK", self.env.service("BANK"))?;
        }
        bound("DB", self.env.d1("DB"))?;
        for namespace in objects::BINDINGS.iter().chain(&[serials::BINDING]) {
            bound(namespace, self.env.durable_object(namespace))?;
        }
        for Limiter(name, _) in [Limiter::KEY, Limiter::PAYER] {
            bound(name, self.env.rate_limiter(name))?;
        }
        let sql = "SELECT 1 FROM merchants, listings LIMIT 0";
        let tables = self.select::<IgnoredAny>(sql, &[]).await;
        let detail = "D1 does not answer, or its migrations are not applied.";
        tables.map(drop).map_err(|problem| Problem {
            cause: problem.cause,
            ..Problem::new(ErrorCode::DatabaseUnavailable, detail)
        })?;
        self.check_jurisdiction().await
    }

    async fn sleep(&self, duration: Duration) {
        fetch::sleep(duration, None).await;
    }
}
