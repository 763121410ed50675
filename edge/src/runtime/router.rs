//! From a request to its route, and from any failure to a reply and a line in the log.

use serde_json::json;
use worker::{Env, Request, Response};

use super::context::{Context, Log, bound, now};
use super::http::{Incoming, Reply};
use super::{admin_api, merchant_api, payer_routes};
use crate::listing::Collection;
use crate::page;
use crate::payment::Command;
use crate::problem::Problem;
use crate::routes::{self, AdminRoute, Match, MerchantRoute, PageRoute, Route, WidgetRoute};

pub async fn serve(request: Request, env: Env) -> worker::Result<Response> {
    let (started, log) = (now(), Log::new());
    let mut incoming = Incoming::new(request)?;
    let found = routes::find(&incoming.method, incoming.url.path());
    let route = found.as_ref().ok().map(|found| found.route);
    let pattern = found.as_ref().ok().map(|found| found.pattern);
    let result = match &found {
        Ok(found) => answer(found, &mut incoming, env, log.clone()).await,
        Err(allowed) if allowed.is_empty() => Err(Problem::not_found("route")),
        Err(_) => Err(Problem::new(
            405,
            "method_not_allowed",
            "Allow names this route's methods.",
        )),
    };
    let problem = result.as_ref().err().cloned();
    let mut reply = result.unwrap_or_else(|problem| match route {
        Some(Route::Page(_)) => Reply::page(
            problem.status,
            page::failure(problem.status, incoming.readers_locale()),
        ),
        _ => Reply::problem(&problem, &log.request_id),
    });
    if let Some(seconds) = problem.as_ref().and_then(|problem| problem.retry_after) {
        reply = reply.with("retry-after", &seconds.to_string());
    }
    match &found {
        Err(allowed) if !allowed.is_empty() => reply = reply.with("allow", &allowed.join(", ")),
        // No cookie counts in a request from another site, so any page may read the answer.
        Ok(Match {
            route: Route::Widget(route),
            ..
        }) if *route != WidgetRoute::Authorize => {
            reply = reply
                .with("access-control-allow-origin", "*")
                .with("access-control-expose-headers", "retry-after");
        }
        _ => {}
    }

    let fields = json!({
        "method": incoming.method,
        "route": pattern,
        "status": reply.status,
        "code": problem.as_ref().map(|problem| &problem.code),
        "cause": problem.as_ref().filter(|problem| problem.status >= 500).map(|problem| problem.cause.as_ref().unwrap_or(&problem.detail)),
        "ms": now() - started,
    });
    if reply.status >= 500 {
        log.error("request", fields);
    } else {
        log.info("request", fields);
    }
    reply.with("request-id", &log.request_id).into_response()
}

async fn answer(
    found: &Match,
    incoming: &mut Incoming,
    env: Env,
    log: Log,
) -> Result<Reply, Problem> {
    incoming.refuse_large_body()?;
    let context = &Context::new(env, log)?;
    let id = found.parameter(0);
    match found.route {
        Route::Health => health(context).await,
        Route::Page(PageRoute::Payment) => payer_routes::hosted_page(context, incoming, id).await,
        Route::Page(PageRoute::Start) => payer_routes::start(context, incoming, id).await,
        Route::Page(PageRoute::Callback) => payer_routes::callback(context, incoming).await,
        Route::Widget(WidgetRoute::View) => payer_routes::view(context, incoming, id).await,
        Route::Widget(WidgetRoute::Details) => payer_routes::details(context, incoming, id).await,
        Route::Widget(WidgetRoute::Preflight) => Ok(Reply::empty(204)
            .with("access-control-allow-headers", "content-type")
            .with("access-control-max-age", "86400")),
        Route::Widget(WidgetRoute::Authorize) => {
            payer_routes::authorize(context, incoming, id).await
        }
        Route::Merchant(route) => merchant(route, found, context, incoming).await,
        Route::Admin(route) => admin(route, id, context, incoming).await,
    }
}

async fn merchant(
    route: MerchantRoute,
    found: &Match,
    context: &Context,
    incoming: &mut Incoming,
) -> Result<Reply, Problem> {
    use merchant_api::{cancel_payment, create_payment, list, relay};
    let merchant = merchant_api::authenticate(context, incoming).await?;
    let (id, merchant_id) = (found.parameter(0), merchant.id.clone());
    match route {
        MerchantRoute::CreatePayment => create_payment(context, incoming, &merchant).await,
        MerchantRoute::ListPayments => {
            list(context, incoming, &merchant, Collection::Payments).await
        }
        MerchantRoute::ShowPayment => relay(context, id, Command::Show { merchant_id }, 200).await,
        MerchantRoute::CancelPayment => cancel_payment(context, id, merchant_id).await,
        MerchantRoute::PaymentEvents => {
            relay(context, id, Command::Events { merchant_id }, 200).await
        }
        MerchantRoute::ReplayPaymentEvent => {
            let event_id = found.parameter(1).to_owned();
            relay(
                context,
                id,
                Command::Replay {
                    merchant_id,
                    event_id,
                },
                202,
            )
            .await
        }
    }
}

async fn admin(
    route: AdminRoute,
    id: &str,
    context: &Context,
    incoming: &mut Incoming,
) -> Result<Reply, Problem> {
    admin_api::authenticate(context, incoming).await?;
    let body = &incoming.body().await?;
    match route {
        AdminRoute::AddMerchant => admin_api::add_merchant(context, body).await,
        AdminRoute::ListMerchants => admin_api::list_merchants(context).await,
        AdminRoute::ShowMerchant => admin_api::show_merchant(context, id).await,
        AdminRoute::ChangeMerchant => admin_api::change_merchant(context, id, body).await,
        AdminRoute::RotateKey => admin_api::rotate_key(context, id, body).await,
        AdminRoute::RotateWebhookSecret => {
            admin_api::rotate_webhook_secret(context, id, body).await
        }
    }
}

/// The settings were checked on the way here. This adds the bindings and D1's tables.
async fn health(context: &Context) -> Result<Reply, Problem> {
    let env = &context.env;
    bound("BANK", env.service("BANK"))?;
    bound("PAYMENTS", env.durable_object("PAYMENTS"))?;
    bound("DB", env.d1("DB"))?;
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
    Reply::json(200, &json!({ "status": "ok" }))
}
