//! Posting a webhook.

use std::cell::Cell;
use std::time::Duration;

use serde_json::json;

use super::context::Context;
use super::fetch::{Outgoing, read_up_to};
use crate::webhook::delivery::KEPT_RESPONSE_BYTES;
use crate::webhook::{Message, Response, WebhookClient};

impl WebhookClient for Context {
    async fn post(&self, message: &Message, timeout: Duration) -> Result<Response, String> {
        let outgoing = Outgoing {
            method: "POST",
            url: message.url.as_str(),
            headers: &message.headers,
            body: Some(&message.body),
            timeout,
        };
        // The status counts even if the body is missing, broken or never ends.
        let status = Cell::new(None);
        let read = async |mut response: worker::Response| {
            status.set(Some(response.status_code()));
            if matches!(response.status_code(), 200..300) {
                return Ok(Vec::new());
            }
            read_up_to(response.stream()?, KEPT_RESPONSE_BYTES).await
        };
        let body = outgoing.send(None, read).await;
        let result = match status.get() {
            Some(status) => Ok(Response {
                status,
                body: body.unwrap_or_default(),
            }),
            None => Err(body.err().unwrap_or_default()),
        };
        let fields = json!({ "status": status.get(), "cause": result.as_ref().err() });
        self.log.info("webhook", fields);
        result
    }
}
