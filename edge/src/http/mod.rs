//! From a request to its reply: routes, authentication, idempotency, problems and pages.

mod account_routes;
mod admin_api;
mod auth;
mod connection_routes;
mod console_routes;
mod cookies;
mod hosted_page;
mod link_routes;
mod link_visit;
mod merchant_api;
mod merchant_cache;
mod merchant_copies;
mod operator_routes;
mod page;
mod payer_routes;
mod qr_routes;
mod reply;
mod request;
mod router;
pub mod routes;
mod services;
mod statement_routes;

pub use self::reply::Reply;
pub use self::request::Request;
pub use self::router::{Served, serve};
pub use self::services::{Limiter, Services};

/// One request that has found its route. Each route's handler is a method of this.
struct Call<'a, S> {
    services: &'a S,
    request: &'a Request,
    /// The first parameter of the path.
    id: &'a str,
}

type ReplyResult = Result<Reply, crate::problem::Problem>;
