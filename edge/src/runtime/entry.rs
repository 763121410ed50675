//! The Worker's `fetch` handler: converts the request and the reply, and logs them.

use std::cell::Cell;

use futures_util::FutureExt;
use worker::{Env, Headers, Response, ResponseBody, event};

use super::cloudflare::{Cloudflare, now};
use super::fetch::read_up_to;
use crate::context::Log;
use crate::http::{self, Reply};

#[event(fetch)]
async fn fetch(request: worker::Request, env: Env, _: worker::Context) -> worker::Result<Response> {
    let (started, log, request) = (now(), Log::new::<Cloudflare>(), convert(request)?);
    let context = Cloudflare::context(env, log.clone());
    let socket = context
        .as_ref()
        .map(|it| it.runtime.socket.clone())
        .unwrap_or_default();
    let served = http::serve(&request, &log.request_id, context).await;
    let wasm_kib = core::arch::wasm32::memory_size::<0>() * 64;
    log.request(&request, &served, now() - started, Some(wasm_kib));
    socket
        .take()
        .map_or_else(|| response(served.reply), Response::from_websocket)
}

fn convert(request: worker::Request) -> worker::Result<http::Request> {
    let headers = request.inner().headers();
    let header = move |name: &str| headers.get(name).ok().flatten();
    let length = header("content-length").filter(|_| header("transfer-encoding").is_none());
    let length = length.and_then(|length| length.parse::<u64>().ok());
    Ok(http::Request {
        // `Request::method` reads any method that it does not know as GET.
        method: request.inner().method(),
        url: request.url()?,
        headers: Box::new(header),
        declared_length: length.map(|length| length.try_into().unwrap_or(usize::MAX)),
        body: Cell::new(Some(Box::new(move |limit| {
            read_body(request, length.is_some(), limit).boxed_local()
        }))),
    })
}

/// HTTP holds a body to its declared length, so that one is read in one go, which is faster.
/// With no length, reading stops as soon as the body is over the limit.
async fn read_body(
    mut request: worker::Request,
    has_length: bool,
    limit: usize,
) -> Option<Vec<u8>> {
    if has_length {
        return request.bytes().await.ok();
    }
    if request.inner().body().is_none() {
        return Some(Vec::new());
    }
    read_up_to(request.stream().ok()?, limit).await.ok()
}

fn response(reply: Reply) -> worker::Result<Response> {
    let headers = Headers::new();
    for (name, value) in &reply.headers {
        headers.append(name, value)?;
    }
    let body = reply.body.map_or(ResponseBody::Empty, ResponseBody::Body);
    let response = Response::builder().with_status(reply.status);
    Ok(response.with_headers(headers).body(body))
}
