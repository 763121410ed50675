//! `/v1`: what a shop's server calls with its secret key.

use serde_json::value::RawValue;
use shared::{Status, date};

use super::context::{Context, Dice, now};
use super::http::{Incoming, Reply};
use crate::input::Input;
use crate::listing::{Collection, Query};
use crate::merchant::{Merchant, id_in_key};
use crate::payment::{self, Command, Created, NewPayment, Payment, fingerprint};
use crate::problem::Problem;
use crate::token;

type Json = Box<RawValue>;

pub async fn authenticate(context: &Context, incoming: &Incoming) -> Result<Merchant, Problem> {
    let refuse = |detail| Problem::new(401, "unauthorized", detail);
    let key = incoming
        .bearer()
        .ok_or_else(|| refuse("Send `Authorization: Bearer <secret key>`."))?;
    let unknown = || refuse("The secret key is not valid.");
    let id = id_in_key(&key).ok_or_else(unknown)?;
    context
        .limit("KEY_LIMITER", &token::digest(&key), 10)
        .await?;
    let merchant = context.find_merchant(&id).await?;
    let merchant = merchant
        .filter(|merchant| merchant.has_key(&key, now()))
        .ok_or_else(unknown)?;
    merchant.ensure_enabled()?;
    Ok(merchant)
}

pub async fn create_payment(
    context: &Context,
    incoming: &mut Incoming,
    merchant: &Merchant,
) -> Result<Reply, Problem> {
    let key = idempotency_key(incoming)?;
    let input = Input::json(&incoming.body().await?)?;
    let fingerprint = fingerprint(&input);
    let new = match NewPayment::read(input, merchant, date::in_prague(now())) {
        Err(problem) if key.is_none() => return Err(problem),
        new => Box::new(new),
    };
    let id = merchant.new_id(payment::ID_PREFIX, key.as_deref(), &Dice);
    let command = Command::Create {
        id: id.clone(),
        merchant_id: merchant.id.clone(),
        fingerprint,
        new,
    };
    let created: Created<Json> = context.ask::<Payment, _>(&id, command).await?;
    let reply =
        Reply::json(201, &created.resource)?.with("location", &format!("/v1/payments/{id}"));
    Ok(if created.replayed {
        reply.with("idempotent-replayed", "true")
    } else {
        reply
    })
}

fn idempotency_key(incoming: &Incoming) -> Result<Option<String>, Problem> {
    match incoming.header("idempotency-key") {
        Some(key) if key.is_empty() || key.len() > 255 => Err(Problem::new(
            400,
            "invalid_idempotency_key",
            "An Idempotency-Key has 1 to 255 characters.",
        )),
        key => Ok(key),
    }
}

pub async fn list(
    context: &Context,
    incoming: &Incoming,
    merchant: &Merchant,
    collection: Collection,
) -> Result<Reply, Problem> {
    let query = Query::read(collection, &incoming.url)?;
    Reply::json(200, &context.page(&merchant.id, &query).await?)
}

/// Passes a payment's answer on as it is.
pub async fn relay(
    context: &Context,
    id: &str,
    command: Command,
    status: u16,
) -> Result<Reply, Problem> {
    Reply::json(status, &context.ask::<Payment, Json>(id, command).await?)
}

/// 202 says that the bank has yet to confirm, and that we keep asking.
pub async fn cancel_payment(
    context: &Context,
    id: &str,
    merchant_id: String,
) -> Result<Reply, Problem> {
    let (status, payment): (Status, Json) = context
        .ask::<Payment, _>(id, Command::Cancel { merchant_id })
        .await?;
    Reply::json(
        if status == Status::Cancelled {
            200
        } else {
            202
        },
        &payment,
    )
}
