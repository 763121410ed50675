//! The requests to the edge. Cookies go only to the page's own origin, as `fetch` does by default.

use gloo_net::http::{Request, RequestBuilder};
use shared::payer::{FieldProblem, Redirect, Refusal, View};
use web_sys::{AbortSignal, RequestCache};

use crate::{checkout::Post, pace};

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

pub async fn view(url: &str) -> Result<View, Missed> {
    let request = prepare(Request::get(url), VIEW_TIMEOUT_MS).build();
    let reply = send(request.ok()).await.ok_or(Missed::Failed)?;
    match reply.status {
        200 => serde_json::from_str(&reply.body).map_err(|_| Missed::Failed),
        404 => Err(Missed::NotFound),
        429 => Err(Missed::Limited(pace::hold(reply.retry_after.as_deref()))),
        _ => Err(Missed::Failed),
    }
}

pub async fn submit(post: &Post) -> Answer {
    let request = prepare(Request::post(&post.url), POST_TIMEOUT_MS);
    let request = request.header("content-type", "application/json");
    let body = serde_json::to_string(&post.body).ok();
    let Some(reply) = send(body.and_then(|body| request.body(body).ok())).await else {
        return Answer::Unreachable;
    };
    let answer = match reply.status {
        200..300 if post.is_transfer => serde_json::from_str(&reply.body)
            .ok()
            .map(|view| Answer::Transfer(Box::new(view))),
        200..300 => serde_json::from_str(&reply.body)
            .ok()
            .map(|redirect: Redirect| Answer::Redirect(redirect.redirect_url)),
        422 => serde_json::from_str(&reply.body)
            .ok()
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

async fn send(request: Option<Request>) -> Option<Reply> {
    let response = request?.send().await.ok()?;
    let status = response.status();
    let limited = (status == 429).then(|| response.headers());
    Some(Reply {
        status,
        retry_after: limited.and_then(|headers| headers.get("retry-after")),
        body: response.text().await.ok()?,
    })
}
