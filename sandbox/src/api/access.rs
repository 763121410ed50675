//! Who may make a call (§2.9.1.1, §2.9.2.1, §2.9.3.1), and the headers it must carry (§2.9.2.3).

use axum::http::StatusCode;

use super::{Call, Refusal};
use crate::bank::{Bank, Consent, Scope, TokenKind};

pub fn authorize(bank: &Bank, call: &Call, service: Scope) -> Result<Consent, Refusal> {
    let consent = permit(bank, call, service)?;
    check_headers(call)?;
    Ok(consent.clone())
}

/// Whether the certificate, the application and the consent all allow the service.
pub fn permit<'a>(bank: &'a Bank, call: &Call, service: Scope) -> Result<&'a Consent, Refusal> {
    let unauthorised = |why| Refusal::new(StatusCode::UNAUTHORIZED, "UNAUTHORISED", why);
    let forbidden = |why| Refusal::new(StatusCode::FORBIDDEN, "FORBIDDEN", why);

    let tpp = call
        .tpp
        .as_ref()
        .ok_or_else(|| unauthorised("no client certificate"))?;
    if !tpp.is_admitted() {
        return Err(forbidden("the certificate's licence is not on record"));
    }
    if !tpp.roles.contains(&service) {
        return Err(forbidden("the certificate lacks the role for this service"));
    }

    let (token, consent) = call
        .bearer_token()
        .and_then(|value| bank.token(TokenKind::Access, value))
        .ok_or_else(|| unauthorised("the access token is missing or unknown"))?;
    // 403, where RFC 6750 would say 401 (§2.9.1.6).
    if !bank.is_live(token) {
        return Err(forbidden("the access token is no longer valid"));
    }
    let application = bank.records().applications.get(&consent.client_id);
    if !application.is_some_and(|a| a.licence == tpp.licence && a.may_use(service)) {
        return Err(forbidden("the application may not use this service"));
    }
    if !consent.scopes.contains(&service) {
        // Only the tables of the payment calls and the funds checks know AG01.
        let code = if service == Scope::Aisp {
            "FORBIDDEN"
        } else {
            "AG01"
        };
        let why = "the consent does not cover this service";
        return Err(Refusal::new(StatusCode::FORBIDDEN, code, why));
    }

    Ok(consent)
}

/// The manual makes no exception for calls without a body.
fn check_headers(call: &Call) -> Result<(), Refusal> {
    for name in ["Content-Type", "TPP-Name"] {
        if call.header(name).is_none() {
            return Err(
                Refusal::bad_request("parameter_missing", "a mandatory header").about(name),
            );
        }
    }
    let invalid = |name, why| Err(Refusal::bad_request("parameter_invalid", why).about(name));
    if !call.has_media_type("application/json") {
        return invalid("Content-Type", "must be application/json");
    }
    if !call.header("TPP-Name").is_some_and(<[u8]>::is_ascii) {
        return invalid("TPP-Name", "must be ASCII");
    }
    Ok(())
}
