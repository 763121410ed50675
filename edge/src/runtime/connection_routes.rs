//! The routes that an account holder's browser reaches to consent to a connection.

use super::context::Context;
use super::cookies::Cookies;
use super::http::{Incoming, Reply};
use crate::connection::{Command, Connection, Landing};
use crate::page;
use crate::problem::Problem;
use crate::trip::Arrival;

pub async fn start(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    let (browser, cookie) = Cookies::of(incoming, &context.config).identify();
    Ok(land(context, incoming, id, Command::Start { browser })
        .await?
        .with("set-cookie", &cookie))
}

pub async fn callback(
    context: &Context,
    incoming: &Incoming,
    id: &str,
    arrival: Arrival,
) -> Result<Reply, Problem> {
    land(context, incoming, id, Command::Callback(arrival)).await
}

async fn land(
    context: &Context,
    incoming: &Incoming,
    id: &str,
    command: Command,
) -> Result<Reply, Problem> {
    context.limit("PAYER_LIMITER", id, 60).await?;
    Ok(
        match context.ask::<Connection, Landing>(id, command).await? {
            Landing::Redirect(url) => Reply::redirect(&url),
            Landing::Page {
                status,
                failure,
                locale,
            } => {
                let locale = locale.unwrap_or_else(|| incoming.readers_locale());
                Reply::page(200, page::connection(id, status, failure, locale))
            }
        },
    )
}
