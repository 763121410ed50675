//! Cloudflare's side: HTTP, Durable Objects, D1 and bindings. It holds no rules of its own.

mod admin_api;
mod bank;
mod cloud;
mod connection_routes;
mod context;
mod cookies;
mod database;
mod fetch;
mod health;
mod hosted_page;
mod http;
mod leases;
mod link_routes;
mod merchant_api;
mod objects;
mod payer_routes;
mod router;
mod serials;
mod storage;

use worker::{Env, event};

#[event(fetch)]
async fn fetch(
    request: worker::Request,
    env: Env,
    _: worker::Context,
) -> worker::Result<worker::Response> {
    router::serve(request, env).await
}
