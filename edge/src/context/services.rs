//! What the routes get from a runtime.

use std::time::Duration;

use serde::de::DeserializeOwned;

use super::{Context, Runtime, encode_command};
use crate::http::{Limiter, Services};
use crate::payment::Payment;
use crate::problem::Problem;
use crate::store::{Entity, token};

impl<R> Context<R> {
    /// What is no id reaches no object, and no log.
    fn address<E: Entity>(&self, id: &str) -> Result<(), Problem> {
        if !E::ID_PREFIXES.iter().any(|prefix| token::is_id(id, prefix)) {
            return Err(Problem::not_found(E::NAME));
        }
        self.log.set_record(id);
        Ok(())
    }
}

impl<R: Runtime> Services for Context<R> {
    async fn ask<E: Entity, T: DeserializeOwned>(
        &self,
        id: &str,
        command: E::Command,
    ) -> Result<T, Problem> {
        self.address::<E>(id)?;
        let command = encode_command::<E>(&self.log, &command)?;
        let answer = self.runtime.relay(E::BINDING, id, command).await?;
        serde_json::from_str::<Result<T, Problem>>(&answer)
            .map_err(|_| Problem::internal("an object's answer has another shape"))?
    }

    async fn open_socket(&self, id: &str) -> Result<(), Problem> {
        self.address::<Payment>(id)?;
        self.runtime.open_socket(id).await
    }

    async fn next_serial(&self) -> Result<u64, Problem> {
        self.runtime.next_serial().await
    }

    async fn is_over_limit(&self, limiter: Limiter, key: &str) -> Result<bool, Problem> {
        self.runtime.is_over_limit(limiter, key).await
    }

    async fn check_health(&self) -> Result<(), Problem> {
        self.runtime.check_health().await
    }

    async fn sleep(&self, duration: Duration) {
        self.runtime.sleep(duration).await;
    }
}
