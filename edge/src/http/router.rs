//! From a request to its route, and from any failure to a reply.

use shared::api::{ErrorCode, Health};

use super::routes::{self, Match, MerchantRoute, PageRoute, Route, WidgetRoute};
use super::{Call, Reply, ReplyResult, Request, Services, page};
use crate::problem::Problem;

/// A reply, and what the log says of its request.
pub struct Served {
    pub reply: Reply,
    /// The route's pattern, which is safe to log where its path is not.
    pub route: Option<&'static str>,
    pub problem: Option<Problem>,
}

/// `services` is a problem where the settings are not valid.
pub async fn serve<S: Services>(
    request: &Request,
    request_id: &str,
    services: Result<S, Problem>,
) -> Served {
    let found = routes::find(&request.method, request.url.path());
    let route = found.as_ref().ok().map(|found| found.route);
    let result = match &found {
        Ok(found) => call(found, request, services).await,
        Err(allowed) if allowed.is_empty() => Err(Problem::not_found("route")),
        Err(_) => {
            let detail = "Allow names this route's methods.";
            Err(Problem::new(ErrorCode::MethodNotAllowed, detail))
        }
    };
    let problem = result.as_ref().err().cloned();
    let mut reply = result.unwrap_or_else(|problem| {
        if is_for_payer(request, route) {
            let html = page::failure(&problem, request.readers_locale());
            Reply::page(problem.status, html)
        } else {
            Reply::problem(&problem, request_id)
        }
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
    Served {
        reply: reply.with("request-id", request_id).with_defaults(),
        route: found.ok().map(|found| found.pattern),
        problem,
    }
}

/// Whether a person will read the reply, and not a program.
fn is_for_payer(request: &Request, route: Option<Route>) -> bool {
    let section = request.url.path().split('/').nth(1).unwrap_or_default();
    let wants_html = request
        .header("accept")
        .is_some_and(|it| it.contains("text/html"));
    match route {
        Some(Route::Page(_)) => true,
        Some(Route::Widget(_) | Route::Console(_)) => wants_html,
        Some(_) => false,
        None if matches!(section, "pay" | "link" | "connect" | "callback") => {
            wants_html || request.method == "GET"
        }
        None => wants_html && !matches!(section, "v1" | "admin"),
    }
}

async fn call<S: Services>(
    found: &Match,
    request: &Request,
    services: Result<S, Problem>,
) -> ReplyResult {
    if found.route != Route::Merchant(MerchantRoute::ImportStatement) {
        request.refuse_large_body()?;
    }
    let (services, id) = (&services?, found.parameter(0));
    let call = Call {
        services,
        request,
        id,
    };
    match found.route {
        Route::Health => {
            services.check_health().await?;
            Reply::json(200, &Health { status: "ok" })
        }

        Route::Page(PageRoute::Connect) => call.start_connection().await,
        Route::Page(PageRoute::Link) => call.show_link().await,
        Route::Page(PageRoute::PayLink) => call.pay_link().await,
        Route::Page(PageRoute::Payment) => call.show_page().await,
        Route::Page(PageRoute::Form) => call.submit_page().await,
        Route::Page(PageRoute::Start) => call.start_payment().await,
        Route::Page(PageRoute::Callback) => call.callback().await,
        Route::Page(PageRoute::PostedCallback) => call.posted_callback().await,
        Route::Widget(WidgetRoute::Card) => call.show_card().await,
        Route::Widget(WidgetRoute::CardForm) => call.submit_card().await,
        Route::Widget(WidgetRoute::View) => call.view().await,
        Route::Widget(WidgetRoute::Socket) => call.socket().await,
        Route::Widget(WidgetRoute::Details) => call.details().await,
        Route::Widget(WidgetRoute::Transfer) => call.transfer().await,
        Route::Widget(WidgetRoute::Reopen) => call.reopen().await,
        Route::Widget(WidgetRoute::LinkQrSvg) => call.link_qr_svg().await,
        Route::Widget(WidgetRoute::LinkQrPng) => call.link_qr_png().await,
        Route::Widget(WidgetRoute::QrSvg) => call.qr_svg().await,
        Route::Widget(WidgetRoute::QrPng) => call.qr_png().await,
        Route::Widget(WidgetRoute::Preflight) => Ok(Reply::empty(204)
            .with("access-control-allow-headers", "content-type")
            .with("access-control-max-age", "86400")),
        Route::Widget(WidgetRoute::Authorize) => call.authorize().await,
        Route::Merchant(route) => call.merchant_api(route, found.parameter(1).into()).await,
        Route::Console(route) => call.console(route).await,
        Route::Admin(route) => call.admin_api(route, found.parameter(1)).await,
    }
}
