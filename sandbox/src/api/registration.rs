//! Reads the body that describes an application (§2.8.1.1, §2.8.1.3). Its limits are in bytes.

use axum::http::StatusCode;
use serde_json::Value;
use url::Url;

use super::{Call, Refusal};
use crate::bank::{Registration, Scope, Settings};
use crate::tpp::Tpp;

const MAX_URI: usize = 2047;

pub fn body(call: &Call) -> Result<Value, Refusal> {
    let body = call
        .json()
        .ok()
        .filter(|_| call.has_media_type("application/json"));
    body.ok_or_else(|| invalid("the body must be a JSON object, sent as application/json"))
}

pub fn read(body: &Value, tpp: &Tpp, settings: &Settings) -> Result<Registration, Refusal> {
    // §2.8.1.1 writes `Web`, and the later tables `web`.
    let Some(application_type @ ("web" | "Web" | "native")) = body["application_type"].as_str()
    else {
        return Err(invalid("application_type must be web or native"));
    };
    let logo_uri = text(body, "logo_uri", MAX_URI)?;
    if logo_uri
        .as_ref()
        .is_some_and(|uri| Url::parse(uri).is_err())
    {
        return Err(invalid("logo_uri must be an absolute URI"));
    }
    let contact = text(body, "contact", 320)?;
    if contact.as_deref().is_some_and(|contact| !is_email(contact)) {
        return Err(invalid("contact must be an e-mail address"));
    }
    Ok(Registration {
        application_type: application_type.to_ascii_lowercase(),
        name: text(body, "client_name", 255)?.ok_or_else(|| invalid("client_name is mandatory"))?,
        english_name: text(body, "client_name#en-US", 1024)?,
        logo_uri,
        contact,
        redirect_uris: redirect_uris(body, application_type == "native")?,
        scopes: scopes(body, tpp, settings)?,
    })
}

/// The manual writes the value with a capital, and RFC 6749 §2.1 without.
pub fn check_client_type(body: &Value) -> Result<(), Refusal> {
    match body["client_type"].as_str() {
        Some("Confidential" | "confidential") => Ok(()),
        _ => Err(invalid("client_type must be Confidential")),
    }
}

fn redirect_uris(body: &Value, is_native: bool) -> Result<Vec<String>, Refusal> {
    let uris = list(body, "redirect_uris", 3)?.filter(|uris| !uris.is_empty());
    let uris = uris.ok_or_else(|| invalid("redirect_uris is mandatory"))?;
    // RFC 6749 §3.1.2 forbids a fragment. Only a native application has a scheme of its own.
    let is_valid = |uri: &&str| {
        uri.len() <= MAX_URI
            && Url::parse(uri).is_ok_and(|url| {
                url.fragment().is_none() && (is_native || matches!(url.scheme(), "http" | "https"))
            })
    };
    if !uris.iter().all(is_valid) {
        let why =
            format!("a redirect URI is an absolute URL of up to {MAX_URI} bytes, with no fragment");
        return Err(Refusal::bad_request("invalid_redirect_uri", &why));
    }
    Ok(uris.into_iter().map(str::to_owned).collect())
}

/// An application that names none gets what the certificate allows.
fn scopes(body: &Value, tpp: &Tpp, settings: &Settings) -> Result<Vec<Scope>, Refusal> {
    let Some(names) = list(body, "scopes", 10)? else {
        return Ok(tpp.roles.clone());
    };
    let case = settings.scope_case;
    let asked: Option<Vec<_>> = names.iter().map(|name| case.parse(name)).collect();
    let asked = asked.ok_or_else(|| {
        let why = format!("the scopes are {}", case.spell_all(&Scope::ALL).join(", "));
        Refusal::bad_request("invalid_scope", &why)
    })?;
    if !asked.iter().all(|scope| tpp.roles.contains(scope)) {
        let why = "the certificate lacks the role for a scope";
        return Err(Refusal::new(
            StatusCode::FORBIDDEN,
            "insufficient_scope",
            why,
        ));
    }
    Ok(Scope::ALL
        .into_iter()
        .filter(|scope| asked.contains(scope))
        .collect())
}

fn text(body: &Value, name: &str, max: usize) -> Result<Option<String>, Refusal> {
    match &body[name] {
        Value::Null => Ok(None),
        Value::String(text) if !text.trim().is_empty() && text.len() <= max => {
            Ok(Some(text.clone()))
        }
        _ => Err(invalid(&format!(
            "{name} must be a string of 1 to {max} bytes"
        ))),
    }
}

fn list<'a>(body: &'a Value, name: &str, max: usize) -> Result<Option<Vec<&'a str>>, Refusal> {
    if body[name].is_null() {
        return Ok(None);
    }
    let items = body[name].as_array().filter(|items| items.len() <= max);
    items
        .and_then(|items| items.iter().map(Value::as_str).collect())
        .map(Some)
        .ok_or_else(|| invalid(&format!("{name} must be an array of up to {max} strings")))
}

fn is_email(text: &str) -> bool {
    let parts = text.split_once('@');
    parts.is_some_and(|(user, host)| !user.is_empty() && !host.is_empty() && !host.contains('@'))
        && !text.contains(char::is_whitespace)
}

fn invalid(why: &str) -> Refusal {
    Refusal::bad_request("invalid_request", why)
}
