//! Calls to the merchant API. The browser adds the session's cookie.

use gloo_net::http::{Method, RequestBuilder};
use leptos::prelude::window;
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use url::form_urlencoded;
use wasm_bindgen::JsValue;

use crate::refusal::Refusal;

pub type Result<T> = std::result::Result<T, Refusal>;

/// A path or a page with a query, which leaves out the parameters that are empty.
pub fn with_query(path: &str, parameters: &[(&str, &str)]) -> String {
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(given)
        .finish();
    if query.is_empty() {
        path.to_owned()
    } else {
        format!("{path}?{query}")
    }
}

/// The path of whatever an id names. The id may come from the address bar.
pub fn path_of(id: &str) -> String {
    let collection = match id.split('_').next() {
        Some("ref") => "refunds",
        Some("cre") => "credits",
        Some("con") => "connections",
        Some("link") => "links",
        Some("key") => "keys",
        Some("stm") => "statements",
        _ => "payments",
    };
    path_in(collection, id)
}

pub fn entry_path(id: &str) -> String {
    path_in("entries", id)
}

fn path_in(collection: &str, id: &str) -> String {
    let id: String = form_urlencoded::byte_serialize(id.as_bytes()).collect();
    format!("/{collection}/{id}")
}

pub async fn get<T: DeserializeOwned>(path: String) -> Result<T> {
    send(request(Method::GET, &path), None).await
}

pub async fn post<T: DeserializeOwned>(path: &str, body: &impl Serialize) -> Result<T> {
    send(request(Method::POST, path), Some(json(body))).await
}

/// Posts to a route that takes no body, and whose reply the next reading shows.
pub async fn act(path: String) -> Result<()> {
    send::<IgnoredAny>(request(Method::POST, &path), None)
        .await
        .map(drop)
}

pub async fn patch<T: DeserializeOwned>(path: &str, body: &impl Serialize) -> Result<T> {
    send(request(Method::PATCH, path), Some(json(body))).await
}

pub async fn delete(path: String) -> Result<()> {
    send::<IgnoredAny>(request(Method::DELETE, &path), None)
        .await
        .map(drop)
}

/// With one `key` for all tries of a form, a lost reply cannot lead to a second refund.
pub async fn create<T: DeserializeOwned>(
    path: &str,
    body: &impl Serialize,
    key: &str,
) -> Result<T> {
    let request = request(Method::POST, path).header("idempotency-key", key);
    send(request, Some(json(body))).await
}

pub fn new_idempotency_key() -> String {
    let mut bytes = [0; 16];
    let crypto = window().crypto().expect("every browser has crypto");
    crypto
        .get_random_values_with_u8_array(&mut bytes)
        .expect("16 bytes are few enough");
    format!("{:032x}", u128::from_ne_bytes(bytes))
}

pub async fn upload<T: DeserializeOwned>(path: &str, file: web_sys::File) -> Result<T> {
    send(request(Method::POST, path), Some(file.into())).await
}

fn request(method: Method, path: &str) -> RequestBuilder {
    RequestBuilder::new(&format!("/v1{path}")).method(method)
}

fn json(body: &impl Serialize) -> JsValue {
    serde_json::to_string(body).unwrap_or_default().into()
}

async fn send<T: DeserializeOwned>(request: RequestBuilder, body: Option<JsValue>) -> Result<T> {
    let request = match body {
        Some(body) => request.body(body),
        None => request.build(),
    };
    let response = request?.send().await?;
    let text = response.text().await?;
    if response.ok() {
        return serde_json::from_str(&text).map_err(|_| Refusal::NoAnswer);
    }
    let problem = serde_json::from_str(&text).map_err(|_| Refusal::NoAnswer)?;
    Err(Refusal::Problem(Box::new(problem)))
}
