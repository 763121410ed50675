//! The pages that a payer sees. They set no cookie: a form carries its flow in hidden fields.

mod client;
mod consent;
mod home;
mod layout;
mod payment_code;
mod signing;
mod transfer;

use std::sync::Arc;

use axum::http::{HeaderValue, header};
use axum::middleware::{from_fn, map_response};
use axum::routing::{get, post};
use axum::{Router, response::Response};

use crate::{app::App, control::refuse_other_sites};

pub fn router() -> Router<Arc<App>> {
    let style = (
        [(header::CONTENT_TYPE, "text/css")],
        include_str!("style.css"),
    );
    Router::new()
        .route("/", get(home::show))
        .route("/style.css", get(style))
        .route("/oauth2/auth", get(consent::show_login))
        .route("/oauth2/login", post(consent::log_in))
        .route("/oauth2/consent", post(consent::decide))
        .route(
            "/sign/{order}/{sign_id}",
            get(signing::show).post(signing::decide),
        )
        .route(
            "/transfer",
            post(transfer::send)
                .layer(from_fn(refuse_other_sites))
                .get(transfer::show),
        )
        .route("/transfer/{id}", get(transfer::confirm))
        .layer(map_response(add_security_headers))
}

async fn add_security_headers(mut response: Response) -> Response {
    // No `form-action`: browsers apply it to the redirect back to the application as well.
    let policy = "default-src 'none'; style-src 'self'; img-src data:; base-uri 'none'; \
        frame-ancestors 'none'";
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, policy),
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // Under `no-referrer`, the transfer form would post with `Origin: null` and be refused.
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    response
}
