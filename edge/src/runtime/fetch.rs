//! Outgoing requests: with a time-out, and never following a redirect.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::future::{Either, select};
use wasm_bindgen::prelude::*;
use worker::{AbortController, ByteStream, Fetch, Fetcher, Headers, Request, ResponseBody, js_sys};

use crate::context::{Incoming, Outgoing};

// `worker::Delay` expects a number of `setTimeout`, which gives an object under Node.js compatibility.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(catch, js_namespace = scheduler, js_name = wait)]
    fn scheduler_wait(milliseconds: f64, options: &JsValue) -> Result<js_sys::Promise, JsValue>;
}

/// Waits, unless `stop` aborts first: a timer that is left running keeps a Durable Object awake.
pub async fn sleep(duration: Duration, stop: Option<&AbortController>) {
    let options = js_sys::Object::new();
    let signal = stop.map_or(JsValue::UNDEFINED, |stop| JsValue::clone(&stop.signal()));
    let set = js_sys::Reflect::set(&options, &"signal".into(), &signal);
    if let Ok(timer) = set.and_then(|_| scheduler_wait(duration.as_secs_f64() * 1000.0, &options)) {
        // It fails only by being aborted.
        let _ = timer.await;
    }
}

/// Sends through a binding, or else to the internet.
pub async fn send(outgoing: &Outgoing<'_>, binding: Option<&Fetcher>) -> Result<Incoming, String> {
    let controller = AbortController::default();
    let mut head = None;
    let exchange = Box::pin(async {
        let request = request(outgoing, &controller)?;
        let mut response = match binding {
            Some(binding) => binding.fetch_request(request).await?,
            None => Fetch::Request(request).send().await?,
        };
        let status = response.status_code();
        head = Some((status, response.headers().get("retry-after")?));
        if matches!(response.body(), ResponseBody::Empty) || !(outgoing.wants_body)(status) {
            return Ok(Vec::new());
        }
        read_up_to(response.stream()?, outgoing.body_limit).await
    });
    let timer = Box::pin(sleep(outgoing.timeout, Some(&controller)));
    let body = match select(exchange, timer).await {
        Either::Left((result, _)) => result.map_err(|_| Outgoing::connection_failed()),
        Either::Right(_) => Err(outgoing.timed_out()),
    };
    // Also lets go of a body that nobody read.
    controller.abort();
    Incoming::of(head, body)
}

fn request(outgoing: &Outgoing<'_>, controller: &AbortController) -> worker::Result<Request> {
    let headers = Headers::new();
    for (name, value) in outgoing.headers {
        headers.set(name, value)?;
    }
    let init = web_sys::RequestInit::new();
    init.set_method(outgoing.method);
    init.set_headers(&headers.0);
    init.set_redirect(web_sys::RequestRedirect::Manual);
    init.set_signal(Some(&controller.signal()));
    if let Some(body) = outgoing.body {
        init.set_body(&body.into());
    }
    Ok(web_sys::Request::new_with_str_and_init(outgoing.url, &init)?.into())
}

/// Stops as soon as the body is over the limit. Wasm memory never shrinks, so the chunks wait outside
/// it until the length is known.
pub async fn read_up_to(mut stream: ByteStream, limit: usize) -> worker::Result<Vec<u8>> {
    let mut chunks = Vec::new();
    let mut length = 0;
    while length <= limit
        && let Some(chunk) = stream.next().await
    {
        let chunk = chunk?;
        length += chunk.len();
        chunks.push(js_sys::Uint8Array::from(chunk.as_slice()));
    }
    let mut body = Vec::with_capacity(length);
    for chunk in chunks {
        body.append(&mut chunk.to_vec());
    }
    Ok(body)
}
