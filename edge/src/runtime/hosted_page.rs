//! The hosted page and its plain form. The widget's own checkout decides what a post means.

use screens::{Action, Checkout, Page, Post, Screen, Target};
use shared::Failure;
use shared::payer::View;

use super::context::Context;
use super::cookies::Cookies;
use super::http::{Incoming, Reply};
use super::payer_routes::{ask, refuse_other_sites};
use crate::page;
use crate::payment::Command;
use crate::problem::Problem;

pub async fn show(context: &Context, incoming: &Incoming, id: &str) -> Result<Reply, Problem> {
    reply(context, 200, &open(context, incoming, id).await?)
}

pub async fn submit(
    context: &Context,
    incoming: &mut Incoming,
    id: &str,
) -> Result<Reply, Problem> {
    refuse_other_sites(context, incoming)?;
    let body = incoming.body().await?;
    let mut checkout = open(context, incoming, id).await?;
    let afresh = checkout.page.url("", checkout.locale());
    let at_citfin = format!("{afresh}&transfer=0");
    let mut action = None;
    for (name, value) in url::form_urlencoded::parse(body.as_bytes()) {
        if name == "action" {
            action = Action::from_name(&value);
        } else if !checkout.restore(&name, &value) {
            // The details were fixed meanwhile, and the payer must see them before going on.
            return Ok(Reply::redirect(&afresh));
        }
    }
    let Some(post) = action.and_then(|action| checkout.act(action)) else {
        return match checkout.screen() {
            _ if action == Some(Action::PayHere) => Ok(Reply::redirect(&at_citfin)),
            Some(Screen::Form | Screen::Confirm) => reply_to_post(context, 200, &checkout),
            _ => Ok(Reply::redirect(&afresh)),
        };
    };
    let cookies = Cookies::of(incoming, &context.config);
    let problem = match send(context, &cookies, &checkout, post).await {
        Ok(url) => return Ok(Reply::redirect(&url).with("set-cookie", &cookies.remember(id))),
        Err(problem) => problem,
    };
    // The payment itself now says why, and a reload will not ask the bank again.
    if problem.code == "low_funds" || Failure::from_name(&problem.code).is_some() {
        return Ok(Reply::redirect(&at_citfin));
    }
    if problem.errors.is_empty() {
        checkout.refused(view(context, incoming, id).await.ok());
    } else {
        checkout.invalid(&problem.errors);
    }
    reply_to_post(context, problem.status, &checkout)
}

/// Gives the page that the browser goes to next.
async fn send(
    context: &Context,
    cookies: &Cookies,
    checkout: &Checkout,
    post: Post,
) -> Result<String, Problem> {
    let (id, locale, origin) = (&checkout.page.payment, Some(checkout.locale()), None);
    let typed = Box::new(post.body.details.clone().unwrap_or_default());
    match post.target {
        Target::Details => {
            ask(
                context,
                id,
                Command::Details {
                    typed,
                    locale,
                    origin,
                },
            )
            .await
        }
        Target::Transfer => {
            ask::<View>(
                context,
                id,
                Command::Transfer {
                    typed,
                    locale,
                    origin,
                },
            )
            .await?;
            Ok(checkout.page.url("", checkout.locale()))
        }
        Target::Authorize => {
            let (browser, submission) = (cookies.browser(), Box::new(post.body));
            ask(
                context,
                id,
                Command::Authorize {
                    browser,
                    submission,
                    locale,
                },
            )
            .await
        }
    }
}

async fn open(context: &Context, incoming: &Incoming, id: &str) -> Result<Checkout, Problem> {
    let page = Page {
        edge: context.config.origin.clone(),
        payment: id.to_owned(),
        hosted: true,
        may_share: false,
    };
    let query = incoming.url.query().unwrap_or_default();
    let mut checkout = Checkout::new(page, incoming.lang(), query);
    checkout.receive(view(context, incoming, id).await?);
    Ok(checkout)
}

async fn view(context: &Context, incoming: &Incoming, id: &str) -> Result<View, Problem> {
    let (browser, origin) = (Cookies::of(incoming, &context.config).browser(), None);
    ask(context, id, Command::View { browser, origin }).await
}

fn reply(context: &Context, status: u16, checkout: &Checkout) -> Result<Reply, Problem> {
    let view = checkout
        .view
        .as_ref()
        .ok_or_else(|| Problem::not_found("payment"))?;
    let bank = &context.config.bank;
    let origins = [&bank.pages_url, &bank.api_url].map(|url| url.origin().ascii_serialization());
    Ok(Reply::page_leading_to(
        &origins,
        status,
        page::payment(checkout, view),
    ))
}

/// Back from the bank shows a post's reply only if the browser may keep it. One that lists the
/// payer's accounts is never kept.
fn reply_to_post(context: &Context, status: u16, checkout: &Checkout) -> Result<Reply, Problem> {
    let reply = reply(context, status, checkout)?;
    Ok(match &checkout.view {
        Some(view) if view.consent.is_none() => reply.with("cache-control", "private, no-cache"),
        _ => reply,
    })
}
