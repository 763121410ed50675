//! Our first-party cookies: who this browser is, what it last went to the bank for, the payments that
//! it began from links, and its session in the console.

use shared::time::{DAY, Millis, SECOND};

use super::{Call, Services};
use crate::bank::Browser;
use crate::link;
use crate::merchant::{Credential, SESSION_LIFETIME};
use crate::payment;
use crate::store::{Random, token};

/// Followed by a part of the value, so that two tabs that start at once do not overwrite each other.
const BROWSER: &str = "pbb_browser_";
const LAST: &str = "pbb_last";
/// Pairs of a link and a payment, newest first, as `link_a.pay_b~link_c.pay_d`.
const BEGUN: &str = "pbb_begun";
const KEPT_BEGUN: usize = 12;
/// A shop that uploads a statement each month sees a transfer within this time.
const BEGUN_LIFETIME: Millis = 45 * DAY;
const SESSION: &str = "pbb_session";

pub struct Cookies {
    header: String,
    is_https: bool,
}

impl<S: Services> Call<'_, S> {
    pub fn cookies(&self) -> Cookies {
        Cookies {
            header: self.request.header("cookie").unwrap_or_default(),
            is_https: self.services.config().is_https(),
        }
    }
}

impl Cookies {
    pub fn browser(&self) -> Browser {
        Browser(self.secrets().map(token::digest).collect())
    }

    /// The digest of this browser's secret, and the header that sets or prolongs it.
    pub fn identify(&self, random: &impl Random) -> (String, String) {
        let secret = self
            .secrets()
            .next()
            .map_or_else(|| random.token(), str::to_owned);
        let digest = token::digest(&secret);
        let tag: String = token::derived(&[&secret]).chars().take(6).collect();
        (digest, self.set(&format!("{BROWSER}{tag}"), &secret))
    }

    pub fn last(&self) -> Option<&str> {
        self.values(LAST).next()
    }

    pub fn remember(&self, id: &str) -> String {
        self.set(LAST, id)
    }

    /// The payments that this browser has begun from a link, newest first.
    pub fn begun_from(&self, link: &str) -> impl Iterator<Item = &str> {
        let pairs = self.begun().filter(move |(each, _)| *each == link);
        pairs.map(|(_, payment)| payment)
    }

    pub fn remember_begun(&self, link: &str, payment: &str) -> String {
        let earlier = self.begun().filter(|(_, each)| *each != payment);
        let pairs = [(link, payment)].into_iter().chain(earlier);
        let pairs = pairs.map(|(link, payment)| format!("{link}.{payment}"));
        let value = pairs.take(KEPT_BEGUN).collect::<Vec<_>>().join("~");
        self.header_for(BEGUN, &value, BEGUN_LIFETIME, "Lax")
    }

    fn begun(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.values(BEGUN).flat_map(|value| value.split('~'));
        let pairs = pairs.filter_map(|pair| pair.split_once('.'));
        pairs.filter(|(link, payment)| {
            token::is_id(link, link::ID_PREFIX) && token::is_id(payment, payment::ID_PREFIX)
        })
    }

    pub fn session(&self) -> Option<Credential> {
        let secret = self.values(SESSION).next()?;
        Some(Credential::Session(secret.to_owned()))
    }

    pub fn start_session(&self, secret: &str) -> String {
        self.header_for(SESSION, secret, SESSION_LIFETIME, "Strict")
    }

    pub fn end_session(&self) -> String {
        self.header_for(SESSION, "", 0, "Strict")
    }

    fn secrets(&self) -> impl Iterator<Item = &str> {
        self.values(BROWSER)
            .filter(|secret| token::is_id(secret, ""))
            .take(8)
    }

    fn values(&self, name: &'static str) -> impl Iterator<Item = &str> {
        let pairs = self
            .header
            .split(';')
            .filter_map(|pair| pair.trim().split_once('='));
        pairs.filter_map(move |(given, value)| {
            given
                .strip_prefix(self.prefix())?
                .starts_with(name)
                .then_some(value)
        })
    }

    /// Lax, because the bank's redirect back to us is a top-level navigation from another site.
    fn set(&self, name: &str, value: &str) -> String {
        self.header_for(name, value, DAY, "Lax")
    }

    fn header_for(&self, name: &str, value: &str, lifetime: Millis, same_site: &str) -> String {
        let seconds = lifetime / SECOND;
        let secure = if self.is_https { "; Secure" } else { "" };
        format!(
            "{}{name}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite={same_site}{secure}",
            self.prefix()
        )
    }

    /// Keeps a sibling subdomain from planting a cookie.
    const fn prefix(&self) -> &'static str {
        if self.is_https { "__Host-" } else { "" }
    }
}
