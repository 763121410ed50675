//! From a request to its route, and from any failure to a reply and a line in the log.

use serde_json::json;
use worker::{Env, Request, Response};

use super::context::{Context, Log, now};
use super::http::{Incoming, Reply};
use super::{
    admin_api, connection_routes, health, hosted_page, link_routes, merchant_api, payer_routes,
};
use crate::page;
use crate::problem::Problem;
use crate::routes::{self, AdminRoute, Match, PageRoute, Route, WidgetRoute};

const OPENAPI: &str = include_str!("../../openapi.json");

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
        "wasm_kib": core::arch::wasm32::memory_size::<0>() * 64,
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
        Route::Health => health::health(context).await,
        Route::OpenApi => Ok(Reply::content(200, "application/json", OPENAPI)
            .with("access-control-allow-origin", "*")),
        Route::Page(PageRoute::Connect) => connection_routes::start(context, incoming, id).await,
        Route::Page(PageRoute::Link) => link_routes::show(context, incoming, id).await,
        Route::Page(PageRoute::PayLink) => link_routes::pay(context, incoming, id).await,
        Route::Page(PageRoute::Payment) => hosted_page::show(context, incoming, id).await,
        Route::Page(PageRoute::Form) => hosted_page::submit(context, incoming, id).await,
        Route::Page(PageRoute::Start) => payer_routes::start(context, incoming, id).await,
        Route::Page(PageRoute::Callback) => payer_routes::callback(context, incoming).await,
        Route::Widget(WidgetRoute::View) => payer_routes::view(context, incoming, id).await,
        Route::Widget(WidgetRoute::Details) => payer_routes::details(context, incoming, id).await,
        Route::Widget(WidgetRoute::Transfer) => payer_routes::transfer(context, incoming, id).await,
        Route::Widget(WidgetRoute::QrSvg) => payer_routes::qr_svg(context, id).await,
        Route::Widget(WidgetRoute::QrPng) => payer_routes::qr_png(context, incoming, id).await,
        Route::Widget(WidgetRoute::Preflight) => Ok(Reply::empty(204)
            .with("access-control-allow-headers", "content-type")
            .with("access-control-max-age", "86400")),
        Route::Widget(WidgetRoute::Authorize) => {
            payer_routes::authorize(context, incoming, id).await
        }
        Route::Merchant(route) => merchant_api::serve(route, found, context, incoming).await,
        Route::Admin(route) => admin(route, id, context, incoming).await,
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
        AdminRoute::Diagnosis => health::diagnosis(context).await,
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
