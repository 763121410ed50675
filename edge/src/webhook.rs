//! Messages to the Standard Webhooks specification, and where they may go.

use std::net::{Ipv4Addr, Ipv6Addr};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use url::{Host, Url};

use crate::desk::Moment;
use crate::input::is_web_url;
use crate::merchant::Merchant;
use crate::outbox::Parcel;
use crate::time::SECOND;
use crate::token::Chance;

const SECRET_PREFIX: &str = "whsec_";

pub struct Message {
    pub url: Url,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

pub fn new_secret(chance: &impl Chance) -> String {
    format!("{SECRET_PREFIX}{}", BASE64_STANDARD.encode(chance.bytes()))
}

/// Signs an event with each secret that is in force. `None` if the merchant has no endpoint.
pub fn message(
    merchant: &Merchant,
    parcel: &Parcel,
    at: Moment<'_>,
) -> Option<Result<Message, String>> {
    let url = Url::parse(merchant.webhook_url.as_ref()?).ok()?;
    // Checked again here, because the operator may have withdrawn the permission since.
    if let Err(reason) = check_endpoint(&url, at.config.allow_private_webhooks) {
        return Some(Err(reason.to_owned()));
    }
    let timestamp = (at.now / SECOND).to_string();
    let secrets = merchant.webhook_secrets(at);
    let sign = |secret: &String| signature(secret, &parcel.id, &timestamp, &parcel.body);
    let signatures: Vec<String> = secrets.iter().filter_map(sign).collect();
    if signatures.is_empty() {
        return Some(Err("No encryption key opens the webhook secret.".to_owned()));
    }
    Some(Ok(Message {
        url,
        headers: vec![
            ("content-type", "application/json".to_owned()),
            ("user-agent", "pay-by-bank".to_owned()),
            ("webhook-id", parcel.id.clone()),
            ("webhook-timestamp", timestamp),
            ("webhook-signature", signatures.join(" ")),
        ],
        body: parcel.body.clone(),
    }))
}

fn signature(secret: &str, id: &str, timestamp: &str, body: &str) -> Option<String> {
    let key = BASE64_STANDARD
        .decode(secret.strip_prefix(SECRET_PREFIX)?)
        .ok()?;
    let mut mac = Hmac::<Sha256>::new_from_slice(&key).ok()?;
    mac.update([id, timestamp, body].join(".").as_bytes());
    Some(format!(
        "v1,{}",
        BASE64_STANDARD.encode(mac.finalize().into_bytes())
    ))
}

#[derive(PartialEq)]
enum Reach {
    Public,
    /// Loopback or a private network, which the operator may allow.
    Private,
    /// Link-local (where clouds keep their metadata), multicast and the like.
    Never,
}

pub fn check_endpoint(url: &Url, allow_private: bool) -> Result<(), &'static str> {
    let reach = match url.host().filter(|_| is_web_url(url)) {
        Some(Host::Domain(name)) => name_reach(name),
        Some(Host::Ipv4(address)) => ipv4_reach(address),
        Some(Host::Ipv6(address)) => ipv6_reach(address),
        None => return Err("A webhook endpoint must be an https URL with no user name in it."),
    };
    match reach {
        Reach::Public if url.scheme() == "https" => Ok(()),
        Reach::Public => Err("A webhook endpoint must use https."),
        Reach::Private if allow_private => Ok(()),
        Reach::Private | Reach::Never => {
            Err("A webhook endpoint must not be a private, loopback or reserved address.")
        }
    }
}

fn name_reach(name: &str) -> Reach {
    let name = name.trim_end_matches('.');
    match name.rsplit_once('.') {
        None | Some((_, "localhost" | "local" | "localdomain" | "internal" | "lan" | "arpa")) => {
            Reach::Private
        }
        Some(_) => Reach::Public,
    }
}

fn ipv4_reach(address: Ipv4Addr) -> Reach {
    match address.octets() {
        [10 | 127, ..] | [172, 16..=31, ..] | [192, 168, ..] => Reach::Private,
        [0 | 224..=255, ..]
        | [100, 64..=127, ..]
        | [169, 254, ..]
        | [192, 0, 0, _]
        | [198, 18 | 19, ..] => Reach::Never,
        _ if address.is_documentation() => Reach::Never,
        _ => Reach::Public,
    }
}

fn ipv6_reach(address: Ipv6Addr) -> Reach {
    match address.segments() {
        _ if address.is_loopback() || address.is_unique_local() => Reach::Private,
        // Teredo and 6to4 wrap an IPv4 address, as do forms outside the global range.
        [0x2001, 0 | 0xdb8, ..] | [0x2002, ..] => Reach::Never,
        [0x2000..=0x3fff, ..] => Reach::Public,
        _ => Reach::Never,
    }
}
