//! Where a merchant's webhooks go, and where they may not.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use shared::api::is_web_url;
use url::{Host, Url};

pub struct Endpoint {
    pub url: Url,
    /// Each one that is in force signs every event.
    pub secrets: Vec<String>,
    /// Whether the operator allows loopback and private addresses.
    pub allow_private: bool,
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
    if reach == Reach::Public && url.scheme() != "https" {
        return Err("A webhook endpoint must use https.");
    }
    reach.check(allow_private)
}

/// For what an endpoint's name resolves to.
pub fn check_address(address: IpAddr, allow_private: bool) -> Result<(), &'static str> {
    let reach = match address {
        IpAddr::V4(address) => ipv4_reach(address),
        IpAddr::V6(address) => ipv6_reach(address),
    };
    reach.check(allow_private)
}

impl Reach {
    const fn check(self, allow_private: bool) -> Result<(), &'static str> {
        match self {
            Self::Public => Ok(()),
            Self::Private if allow_private => Ok(()),
            Self::Private | Self::Never => {
                Err("A webhook endpoint must not be a private, loopback or reserved address.")
            }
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
