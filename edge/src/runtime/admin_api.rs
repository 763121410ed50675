//! `/admin`: what the operator calls with the admin key.

use super::context::{Context, Dice};
use super::http::{Incoming, Reply};
use crate::input::Input;
use crate::listing::Page;
use crate::merchant::{Merchant, MerchantResource, overlap};
use crate::problem::Problem;
use crate::token;

pub async fn authenticate(context: &Context, incoming: &Incoming) -> Result<(), Problem> {
    let digest = incoming.bearer().map(|key| token::digest(&key));
    if digest.as_ref() != Some(&context.config.admin_key_digest) {
        return Err(Problem::new(
            401,
            "unauthorized",
            "Send `Authorization: Bearer <admin key>`.",
        ));
    }
    context.limit("KEY_LIMITER", "admin", 10).await
}

pub async fn add_merchant(context: &Context, body: &str) -> Result<Reply, Problem> {
    let (merchant, resource) = Merchant::create(body, context.moment(), &Dice)?;
    context.add_merchant(&merchant).await?;
    Reply::json(201, &resource)
}

pub async fn list_merchants(context: &Context) -> Result<Reply, Problem> {
    let merchants = context.merchants().await?;
    Reply::json(
        200,
        &Page::whole(merchants.iter().map(Merchant::resource).collect()),
    )
}

pub async fn show_merchant(context: &Context, id: &str) -> Result<Reply, Problem> {
    let merchant = context
        .find_merchant(id)
        .await?
        .ok_or_else(|| Problem::not_found("merchant"))?;
    Reply::json(200, &merchant.resource())
}

pub async fn change_merchant(context: &Context, id: &str, body: &str) -> Result<Reply, Problem> {
    let change = |merchant: &mut Merchant| {
        merchant.change(Input::json(body)?, &context.config)?;
        Ok(merchant.resource())
    };
    Reply::json(200, &context.change_merchant(id, change).await?)
}

pub async fn rotate_key(context: &Context, id: &str, body: &str) -> Result<Reply, Problem> {
    let overlap = overlap(body)?;
    let rotate = |merchant: &mut Merchant| {
        let secret_key = Some(merchant.rotate_key(overlap, context.moment().now, &Dice));
        Ok(MerchantResource {
            secret_key,
            ..merchant.resource()
        })
    };
    Reply::json(200, &context.change_merchant(id, rotate).await?)
}

pub async fn rotate_webhook_secret(
    context: &Context,
    id: &str,
    body: &str,
) -> Result<Reply, Problem> {
    let overlap = overlap(body)?;
    let rotate = |merchant: &mut Merchant| {
        let webhook_secret =
            Some(merchant.rotate_webhook_secret(overlap, context.moment(), &Dice)?);
        Ok(MerchantResource {
            webhook_secret,
            ..merchant.resource()
        })
    };
    Reply::json(200, &context.change_merchant(id, rotate).await?)
}
