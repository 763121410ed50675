//! Calls to the bank, to Fio and to webhook endpoints, each with its line in the log.

use std::cell::RefCell;
use std::time::Duration;

use serde_json::json;
use shared::Secret;
use shared::time::Millis;

use super::{Context, Outgoing, Peer, Runtime};
use crate::bank::{self, BankAccess, Transport, Unreachable};
use crate::deployment::{self, Deployment, Unreported};
use crate::http::Services;
use crate::webhook::delivery::KEPT_RESPONSE_BYTES;
use crate::webhook::{self, Message, WebhookClient};

/// Far more than a page of a statement takes.
const MOST_BANK_BYTES: usize = 16 << 20;

thread_local! {
    static UNREPORTED: RefCell<Unreported> = RefCell::default();
}

impl<R: Runtime> BankAccess for Context<R> {
    type Transport = Self;

    fn transport(&self) -> &Self {
        self
    }
}

impl<R: Runtime> Transport for Context<R> {
    async fn send(&self, request: &bank::Request) -> Result<bank::Response, Unreachable> {
        let outgoing = Outgoing {
            peer: Peer::Bank,
            method: request.method.as_str(),
            url: request.url.as_str(),
            headers: &request.headers,
            body: request.body.as_deref(),
            timeout: request.timeout,
            wants_body: |_| true,
            body_limit: MOST_BANK_BYTES,
        };
        let started = R::now();
        let result = self.runtime.send(&outgoing).await.and_then(|incoming| {
            Ok(bank::Response {
                status: incoming.status,
                retry_after: incoming.retry_after,
                body: String::from_utf8_lossy(&incoming.body?).into_owned(),
            })
        });
        let status = result.as_ref().ok().map(|response| response.status);
        let fields = json!({
            "operation": request.operation,
            "status": status,
            "cause": result.as_ref().err(),
            "ms": R::now() - started,
        });
        self.log.info("bank_call", fields);
        self.count_bank_call(status);
        result.map_err(Unreachable)
    }

    async fn pause(&self, duration: Duration) {
        self.runtime.sleep(duration).await;
    }

    fn now(&self) -> Millis {
        R::now()
    }

    fn random(&self) -> u32 {
        let [a, b, c, d, ..] = R::random_bytes();
        u32::from_le_bytes([a, b, c, d])
    }
}

impl<R: Runtime> Context<R> {
    fn count_bank_call(&self, status: Option<u16>) {
        let Some(calls) = UNREPORTED.with_borrow_mut(|calls| calls.count(status, R::now())) else {
            return;
        };
        // No payer waits for this.
        let (context, command) = (self.clone(), deployment::Command::Count(calls));
        self.runtime.spawn(async move {
            if let Err(problem) = context.ask::<Deployment, ()>(deployment::ID, command).await {
                context.log.failure("bank_count", problem.reason());
            }
        });
    }

    pub(super) async fn get_from_fio(
        &self,
        url: &Secret,
        timeout: Duration,
        limit: usize,
    ) -> Result<(u16, Vec<u8>), String> {
        let outgoing = Outgoing {
            peer: Peer::Fio,
            method: "GET",
            url: url.expose(),
            headers: &[],
            body: None,
            timeout,
            wants_body: |status| status == 200,
            body_limit: limit,
        };
        let started = R::now();
        let result = self.runtime.send(&outgoing).await;
        let result = result.and_then(|incoming| Ok((incoming.status, incoming.body?)));
        let fields = json!({
            "status": result.as_ref().ok().map(|(status, _)| status),
            "cause": result.as_ref().err(),
            "ms": R::now() - started,
        });
        self.log.info("fio_call", fields);
        result
    }
}

impl<R: Runtime> WebhookClient for Context<R> {
    async fn post(
        &self,
        message: &Message,
        timeout: Duration,
    ) -> Result<webhook::Response, String> {
        let outgoing = Outgoing {
            peer: Peer::Webhook,
            method: "POST",
            url: message.url.as_str(),
            headers: &message.headers,
            body: Some(&message.body),
            timeout,
            wants_body: |status| !matches!(status, 200..300),
            body_limit: KEPT_RESPONSE_BYTES,
        };
        // The status counts even if the body is missing, broken or never ends.
        let result = self.runtime.send(&outgoing).await;
        let result = result.map(|incoming| webhook::Response {
            status: incoming.status,
            body: incoming.body.unwrap_or_default(),
        });
        let status = result.as_ref().ok().map(|response| response.status);
        let fields = json!({ "status": status, "cause": result.as_ref().err() });
        self.log.info("webhook", fields);
        result
    }
}
