//! Whether the deployment is whole, for monitors and for `paybybank doctor`.

use super::context::{Context, bound};
use super::http::Reply;
use super::objects;
use crate::diagnosis::{Diagnosis, Health};
use crate::problem::Problem;

/// The settings were checked on the way here. This adds the bindings and D1's tables.
pub async fn health(context: &Context) -> Result<Reply, Problem> {
    let env = &context.env;
    bound("BANK", env.service("BANK"))?;
    bound("DB", env.d1("DB"))?;
    for namespace in objects::BINDINGS {
        bound(namespace, env.durable_object(namespace))?;
    }
    for limiter in ["KEY_LIMITER", "PAYER_LIMITER"] {
        bound(limiter, env.rate_limiter(limiter))?;
    }
    let tables = context
        .select::<serde::de::IgnoredAny>("SELECT 1 FROM merchants, listings LIMIT 0", &[])
        .await;
    tables.map_err(|problem| Problem {
        cause: problem.cause,
        ..Problem::new(
            503,
            "database_unavailable",
            "D1 does not answer, or its migrations are not applied.",
        )
    })?;
    Reply::json(200, &Health { status: "ok" })
}

pub async fn diagnosis(context: &Context) -> Result<Reply, Problem> {
    Reply::json(200, &Diagnosis::make(context, &context.config).await)
}
