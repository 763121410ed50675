//! What every API call passes through: latency, faults on demand and the call log.

use std::{sync::Arc, time::Duration};

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use jiff::Timestamp;
use serde_json::{Value, json};

use super::{Call, Operation, Refusal};
use crate::app::App;
use crate::bank::{Bank, Spellings};
use crate::control::{calls::LoggedCall, faults::Fault};

/// The body of a success, or `None` for a 204.
pub type Outcome = Result<Option<Value>, Refusal>;
pub type Handler = fn(&mut Bank, &Call) -> Outcome;

/// Marks a response that is not sent: the connection is closed instead.
#[derive(Clone)]
pub struct DropConnection;

const BAD_GATEWAY: &str = "<html>\r\n<head><title>502 Bad Gateway</title></head>\r\n\
    <body><h1>502 Bad Gateway</h1></body>\r\n</html>\r\n";

pub async fn serve(app: Arc<App>, operation: Operation, handler: Handler, call: Call) -> Response {
    // In a task of its own, because a bank goes on with a call whose client has left.
    tokio::spawn(async move { execute(&app, operation, handler, &call).await })
        .await
        .unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

async fn execute(app: &App, operation: Operation, handler: Handler, call: &Call) -> Response {
    let at_ms = Timestamp::now().as_millisecond();
    let fault = app.faults.lock().draw(operation);
    let mut wait = Duration::from_millis(app.bank().settings.latency_ms);
    if let Some(Fault::Delay(delay)) = fault {
        wait += delay;
    }
    if !wait.is_zero() {
        tokio::time::sleep(wait).await;
    }

    let mut order = call.path("order").map(str::to_owned);
    let mut perform = || {
        let mut bank = app.bank();
        let mut outcome = handler(&mut bank, call);
        if bank.settings.spellings == Spellings::Cobs && !operation.is_oauth() {
            outcome = outcome.map_err(Refusal::spelled_as_in_cobs);
        }
        if let (Operation::Create, Ok(Some(body))) = (operation, &outcome) {
            let id = &body["paymentIdentification"]["transactionIdentification"];
            order = id.as_str().map(str::to_owned);
        }
        outcome
    };
    let response = match &fault {
        None | Some(Fault::Delay(_)) => Some(respond(operation, perform())),
        Some(Fault::Refuse {
            refusal,
            retry_after,
        }) => {
            let mut response = respond(operation, Err(refusal.clone()));
            if let Some(seconds) = *retry_after {
                response
                    .headers_mut()
                    .insert(header::RETRY_AFTER, seconds.into());
            }
            Some(response)
        }
        Some(Fault::Html) => Some((StatusCode::BAD_GATEWAY, Html(BAD_GATEWAY)).into_response()),
        Some(Fault::DropBefore) => None,
        Some(Fault::DropAfter) => {
            let _lost = perform();
            None
        }
        Some(Fault::LapsedToken) => {
            if let Some(token) = call.bearer_token() {
                app.bank().expire_access_token(token);
            }
            Some(respond(operation, perform()))
        }
        Some(Fault::Status(code)) => {
            let outcome = perform().map(|_| Some(json!({ "instructionStatus": code })));
            Some(respond(operation, outcome))
        }
    };

    app.calls.lock().record(LoggedCall {
        operation,
        status: response
            .as_ref()
            .map_or(0, |response| response.status().as_u16()),
        at_ms,
        order,
        faulted: fault.is_some(),
    });
    response.unwrap_or_else(|| axum::Extension(DropConnection).into_response())
}

fn respond(operation: Operation, outcome: Outcome) -> Response {
    let mut response = match outcome {
        // The manual names no status, so this is that of RFC 7591 §3.2.1.
        Ok(Some(body)) if operation == Operation::Register => {
            (StatusCode::CREATED, Json(body)).into_response()
        }
        Ok(Some(body)) => Json(body).into_response(),
        Ok(None) => StatusCode::NO_CONTENT.into_response(),
        Err(refusal) if operation.is_oauth() => refusal.into_oauth(),
        Err(refusal) => refusal.into_cobs(),
    };
    let no_store = HeaderValue::from_static("no-store");
    response
        .headers_mut()
        .insert(header::CACHE_CONTROL, no_store);
    response
}
