//! A payment link's public page. Only its button makes a payment, so a preview makes none.

use super::context::{Context, Dice};
use super::http::{Incoming, Reply};
use super::merchant_api::today;
use super::payer_routes::refuse_other_sites;
use crate::entity::{Created, Creation};
use crate::link::{Command, Link};
use crate::merchant::Merchant;
use crate::page;
use crate::payment::{self, NewPayment, Payment};
use crate::problem::Problem;
use crate::token::{self, Chance};

pub async fn show(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    let (_, payment) = open(context, id).await?;
    let locale = incoming.lang().unwrap_or(payment.terms.locale);
    // Each showing of the page has its own key, so that a double click makes one payment.
    let action = format!("/link/{id}?once={}&lang={}", Dice.token(), locale.as_str());
    Ok(Reply::page(200, page::link(&payment, &action, locale)))
}

pub async fn pay(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    refuse_other_sites(context, incoming)?;
    let (merchant, mut payment) = open(context, id).await?;
    payment.terms.locale = incoming.lang().unwrap_or(payment.terms.locale);
    let key = incoming
        .parameter("once")
        .filter(|once| token::is_id(once, ""))
        .map(|once| format!("{id} {once}"));
    let payment_id = merchant.new_id(payment::ID_PREFIX, key.as_deref(), &Dice);
    let creation = Creation {
        id: payment_id.clone(),
        new: Box::new(Ok(context.marked(payment, &merchant).await?)),
        merchant_id: merchant.id,
        fingerprint: id.to_owned(),
    };
    context
        .ask::<Payment, Created>(&payment_id, creation.into())
        .await?;
    Ok(Reply::redirect(&payment::page_url(
        &context.config,
        &payment_id,
    )))
}

async fn open(context: &Context, id: &str) -> Result<(Merchant, NewPayment), Problem> {
    // A link is for many payers, so it gets a key's allowance and not a payment's.
    context.limit("KEY_LIMITER", id, 10).await?;
    let link: Link = context.ask::<Link, _>(id, Command::Open).await?;
    let merchant = context.merchant(&link.merchant_id).await?;
    let payment = link.payment(&merchant, today())?;
    Ok((merchant, payment))
}
