//! The PSD2 API, on the port with mutual TLS.

mod access;
mod accounts;
mod call;
mod countries;
mod creditor;
mod fields;
mod funds_check;
mod gateway;
mod instruction;
mod payments;
mod refusal;
mod token;

use std::sync::Arc;

use axum::routing::{MethodFilter, on};
use axum::{Router, extract::State, http::StatusCode};
use serde::{Deserialize, Serialize};

use crate::app::App;
use call::Call;
use gateway::Handler;
pub use gateway::HangUp;
use refusal::Problem;
pub use refusal::Refusal;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    Token,
    Refresh,
    Accounts,
    FundsCheck,
    Create,
    Status,
    Detail,
    Delete,
    NewSignId,
    StartSigning,
}

impl Operation {
    /// These take no access token, and their errors have the shape of RFC 6749.
    pub fn is_oauth(self) -> bool {
        matches!(self, Self::Token | Self::Refresh)
    }
}

const GET: MethodFilter = MethodFilter::GET;
const POST: MethodFilter = MethodFilter::POST;
const DELETE: MethodFilter = MethodFilter::DELETE;

#[rustfmt::skip]
const ROUTES: [(MethodFilter, &str, Operation, Handler); 8] = [
    (GET, "/accounts", Operation::Accounts, accounts::list),
    (POST, "/payments/balanceCheck", Operation::FundsCheck, funds_check::check),
    (POST, "/payments", Operation::Create, payments::create),
    (GET, "/payments/{order}", Operation::Detail, payments::detail),
    (DELETE, "/payments/{order}", Operation::Delete, payments::delete),
    (GET, "/payments/{order}/status", Operation::Status, payments::status),
    (POST, "/payments/{order}/sign", Operation::NewSignId, payments::new_sign_id),
    (POST, "/payments/{order}/sign/{sign_id}", Operation::StartSigning, payments::start_signing),
];

pub fn router() -> Router<Arc<App>> {
    let token = |State(app), call: Call| {
        let (operation, handler) = token::route(&call);
        gateway::serve(app, operation, handler, call)
    };
    let mut router = Router::new().route("/oauth2/token", on(POST, token));
    for (method, path, operation, handler) in ROUTES {
        let serve = move |State(app), call| gateway::serve(app, operation, handler, call);
        router = router.route(&format!("/api/v1{path}"), on(method, serve));
    }
    router.fallback(|| async {
        Refusal::new(StatusCode::NOT_FOUND, "NOT_FOUND", "no such resource").into_cobs()
    })
}
