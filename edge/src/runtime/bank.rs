//! The way to the bank: the mutual TLS binding.

use std::cell::RefCell;
use std::time::Duration;

use serde_json::json;
use shared::time::Millis;
use worker::Response;

use super::context::{Context, bound, now};
use super::fetch::{Outgoing, sleep};
use crate::bank::{self, BankAccess, Transport, Unreachable};
use crate::deployment::{self, Deployment, Unreported};
use crate::http::Services;
use crate::store::Random;

thread_local! {
    static UNREPORTED: RefCell<Unreported> = RefCell::default();
}

impl BankAccess for Context {
    type Transport = Self;

    fn transport(&self) -> &Self {
        self
    }
}

impl Transport for Context {
    async fn send(&self, request: &bank::Request) -> Result<bank::Response, Unreachable> {
        let binding = bound("BANK", self.env.service("BANK"))
            .map_err(|problem| Unreachable(problem.detail))?;
        let outgoing = Outgoing {
            method: request.method.as_str(),
            url: request.url.as_str(),
            headers: &request.headers,
            body: request.body.as_deref(),
            timeout: request.timeout,
        };
        let started = now();
        let read = async |mut response: Response| {
            Ok(bank::Response {
                status: response.status_code(),
                retry_after: response.headers().get("retry-after")?,
                body: response.text().await?,
            })
        };
        let result = outgoing.send(Some(&binding), read).await;
        let fields = json!({
            "operation": request.operation,
            "status": result.as_ref().ok().map(|response| response.status),
            "cause": result.as_ref().err(),
            "ms": now() - started,
        });
        self.log.info("bank_call", fields);
        let status = result.as_ref().ok().map(|response| response.status);
        if let Some(calls) = UNREPORTED.with_borrow_mut(|calls| calls.count(status, now())) {
            // No payer waits for this.
            let (context, command) = (self.clone(), deployment::Command::Count(calls));
            worker::wasm_bindgen_futures::spawn_local(async move {
                if let Err(problem) = context.ask::<Deployment, ()>(deployment::ID, command).await {
                    context
                        .log
                        .error("bank_count", json!({ "cause": problem.reason() }));
                }
            });
        }
        result.map_err(Unreachable)
    }

    async fn pause(&self, duration: Duration) {
        sleep(duration, None).await;
    }

    fn now(&self) -> Millis {
        now()
    }

    fn random(&self) -> u32 {
        let [a, b, c, d, ..] = self.bytes();
        u32::from_le_bytes([a, b, c, d])
    }
}
