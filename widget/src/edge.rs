//! The requests to the edge. Cookies go only to the page's own origin, as `fetch` does by default.

use screens::{Post, Target, pace};
use shared::payer::{FieldProblem, Redirect, Refusal, View};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;

use crate::host::{Host, Reply};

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
    View(Box<View>),
    Invalid(Vec<FieldProblem>),
    Refused,
    Unreachable,
}

pub async fn view(host: &Host, url: &str) -> Result<View, Missed> {
    let reply = fetch(host, url, None, VIEW_TIMEOUT_MS).await;
    let reply = reply.ok_or(Missed::Failed)?;
    match reply.status() {
        200 => serde_json::from_str(&reply.body()).map_err(|_| Missed::Failed),
        404 => Err(Missed::NotFound),
        429 => Err(Missed::Limited(pace::hold(reply.retry_after().as_deref()))),
        _ => Err(Missed::Failed),
    }
}

pub async fn submit(host: &Host, url: &str, post: &Post) -> Answer {
    let Ok(body) = serde_json::to_string(&post.body) else {
        return Answer::Refused;
    };
    let Some(reply) = fetch(host, url, Some(&body), POST_TIMEOUT_MS).await else {
        return Answer::Unreachable;
    };
    let body = reply.body();
    let answer = match reply.status() {
        200..300 if matches!(post.target, Target::Transfer | Target::Reopen) => {
            serde_json::from_str(&body).ok().map(Answer::View)
        }
        200..300 => serde_json::from_str(&body)
            .ok()
            .map(|redirect: Redirect| Answer::Redirect(redirect.redirect_url)),
        422 => serde_json::from_str(&body)
            .ok()
            .filter(|refusal: &Refusal| !refusal.errors.is_empty())
            .map(|refusal| Answer::Invalid(refusal.errors)),
        _ => None,
    };
    answer.unwrap_or(Answer::Refused)
}

/// `None` if no whole reply came.
async fn fetch(host: &Host, url: &str, body: Option<&str>, timeout_ms: u32) -> Option<Reply> {
    let reply = JsFuture::from(host.fetch(url, body, timeout_ms)).await;
    Some(reply.ok()?.unchecked_into())
}
