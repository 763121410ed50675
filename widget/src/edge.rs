//! The requests to the edge. Cookies go only to the page's own origin, as `fetch` does by default.

use gloo_net::http::{Request, RequestBuilder, Response};
use screens::{Post, Target};
use shared::payer::{FieldProblem, Redirect, Refusal, View};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortSignal, RequestCache, js_sys::Promise};

use crate::{json, pace};

const VIEW_TIMEOUT_MS: u32 = 15_000;
/// One press of Pay can take the edge several calls to the bank.
const POST_TIMEOUT_MS: u32 = 90_000;

pub enum Missed {
    NotFound,
    /// Keep quiet for so many seconds.
    Limited(u32),
    Failed,
}

pub enum Answer {
    Redirect(String),
    Transfer(Box<View>),
    Invalid(Vec<FieldProblem>),
    Refused,
    Unreachable,
}

struct Reply {
    status: u16,
    retry_after: Option<String>,
    body: String,
}

/// `early` is the same request, if the loader made it while the wasm was on its way.
pub async fn view(url: &str, early: Option<Promise>) -> Result<View, Missed> {
    let response = match early {
        Some(early) => {
            let response = JsFuture::from(early).await.ok();
            response.map(|response| response.unchecked_into::<web_sys::Response>().into())
        }
        None => send(prepare(Request::get(url), VIEW_TIMEOUT_MS).build().ok()).await,
    };
    let reply = read(response).await.ok_or(Missed::Failed)?;
    match reply.status {
        200 => json::read(&reply.body).ok_or(Missed::Failed),
        404 => Err(Missed::NotFound),
        429 => Err(Missed::Limited(pace::hold(reply.retry_after.as_deref()))),
        _ => Err(Missed::Failed),
    }
}

pub async fn submit(url: &str, post: &Post) -> Answer {
    let request = prepare(Request::post(url), POST_TIMEOUT_MS);
    let request = request.header("content-type", "application/json");
    let request = json::write(&post.body).and_then(|body| request.body(body).ok());
    let Some(reply) = read(send(request).await).await else {
        return Answer::Unreachable;
    };
    let answer = match reply.status {
        200..300 if post.target == Target::Transfer => {
            json::read(&reply.body).map(|view| Answer::Transfer(Box::new(view)))
        }
        200..300 => json::read(&reply.body)
            .map(|redirect: Redirect| Answer::Redirect(redirect.redirect_url)),
        422 => json::read(&reply.body)
            .filter(|refusal: &Refusal| !refusal.errors.is_empty())
            .map(|refusal| Answer::Invalid(refusal.errors)),
        _ => None,
    };
    answer.unwrap_or(Answer::Refused)
}

fn prepare(request: RequestBuilder, timeout_ms: u32) -> RequestBuilder {
    let deadline = AbortSignal::timeout_with_u32(timeout_ms);
    request
        .cache(RequestCache::NoStore)
        .abort_signal(Some(&deadline))
}

async fn send(request: Option<Request>) -> Option<Response> {
    request?.send().await.ok()
}

async fn read(response: Option<Response>) -> Option<Reply> {
    let response = response?;
    let status = response.status();
    let limited = (status == 429).then(|| response.headers());
    Some(Reply {
        status,
        retry_after: limited.and_then(|headers| headers.get("retry-after")),
        body: response.text().await.ok()?,
    })
}
