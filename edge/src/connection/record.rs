//! A connection as it is stored and shown, and the ways in which it changes. No I/O.

use citfin::Scope;
use serde::{Deserialize, Serialize};
use shared::{Failure, named};

use super::request::NewConnection;
use crate::config::Config;
use crate::desk::{Moment, Record, record_fields};
use crate::entity::Creation;
use crate::grant::Grants;
use crate::keyring::Sealed;
use crate::listing::{Collection, Row};
use crate::outbox::Outbox;
use crate::problem::Problem;
use crate::time::{DAY, MINUTE, Millis, earliest, rfc3339};
use crate::trip::Trips;

/// How long the URL waits for a consent.
const INVITATION: Millis = 7 * DAY;
/// The life of the bank's refresh token.
const LIFETIME: Millis = 90 * DAY;
const NOTICE: Millis = 7 * DAY;

named! {
    pub enum ConnectionStatus {
        /// Nobody has consented yet.
        Pending = "pending",
        Active = "active",
        /// Its 90 days are over, or nobody consented within 7.
        Expired = "expired",
        /// Ended at the bank.
        Withdrawn = "withdrawn",
        /// Ended by the merchant.
        Revoked = "revoked",
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Connection {
    pub(super) id: String,
    pub(super) merchant_id: String,
    pub(super) fingerprint: String,
    /// Its scopes are the granted ones once it is active.
    pub(super) terms: NewConnection,
    pub(super) status: ConnectionStatus,
    created_at: Millis,
    expires_at: Millis,
    /// Whether the merchant has been told that the end is near.
    warned: bool,
    /// When next to renew the token and to have the merchant's own accounts read.
    pub(super) round_at: Option<Millis>,
    pub(super) last_error: Option<Failure>,
    grant: Option<Sealed>,
    /// As last listed. Kept so that a round needs no call to the bank to know what to read.
    pub(super) accounts: Option<Vec<citfin::Account>>,
    /// Each errand is the digest of the browser that set out.
    pub(super) trips: Trips<String>,
    pub(super) outbox: Outbox,
}

#[derive(Debug, Serialize)]
#[cfg_attr(
    feature = "schema",
    derive(schemars::JsonSchema),
    schemars(rename = "Connection")
)]
pub struct ConnectionResource {
    pub id: String,
    /// Redirects to the bank's consent page, while the connection is pending.
    pub url: String,
    pub status: ConnectionStatus,
    pub version: u32,
    /// Those asked for while it is pending, and those granted from then on.
    pub scopes: Vec<Scope>,
    pub reference: Option<String>,
    pub return_url: Option<String>,
    pub created_at: String,
    pub expires_at: String,
    /// Why the last attempt to consent did not go through.
    pub last_error: Option<Failure>,
}

impl Connection {
    pub(super) fn new(
        creation: &Creation<NewConnection>,
        terms: NewConnection,
        now: Millis,
    ) -> Self {
        let mut outbox = Outbox::default();
        outbox.touch();
        Self {
            id: creation.id.clone(),
            merchant_id: creation.merchant_id.clone(),
            fingerprint: creation.fingerprint.clone(),
            terms,
            status: ConnectionStatus::Pending,
            created_at: now,
            expires_at: now + INVITATION,
            warned: false,
            round_at: None,
            last_error: None,
            grant: None,
            accounts: None,
            trips: Trips::default(),
            outbox,
        }
    }

    /// Only the first consent counts, so that nobody with the URL can swap the accounts later.
    pub(super) fn activate(&mut self, grant: Sealed, scopes: Vec<Scope>, at: Moment<'_>) {
        if self.status == ConnectionStatus::Pending {
            self.grant = Some(grant);
            self.terms.scopes = scopes;
            self.last_error = None;
            self.expires_at = at.now + LIFETIME;
            self.round_at = Some(at.now + MINUTE);
            self.advance(ConnectionStatus::Active, at);
        }
    }

    pub(super) fn end(&mut self, status: ConnectionStatus, at: Moment<'_>) {
        if self.is_open() {
            (self.grant, self.accounts, self.round_at) = (None, None, None);
            self.advance(status, at);
        }
    }

    /// Applies whatever the passing of time, or the loss of the grant, calls for.
    pub(super) fn age(&mut self, at: Moment<'_>) {
        if at.now >= self.expires_at {
            self.end(ConnectionStatus::Expired, at);
        } else if self.status == ConnectionStatus::Active && self.grant.is_none() {
            self.end(ConnectionStatus::Withdrawn, at);
        }
        if self.warning_at().is_some_and(|due| due <= at.now) {
            self.warned = true;
            self.announce("expiring", at);
        }
        self.trips
            .forget(self.status == ConnectionStatus::Pending, at.now);
    }

    const fn is_open(&self) -> bool {
        matches!(
            self.status,
            ConnectionStatus::Pending | ConnectionStatus::Active
        )
    }

    fn warning_at(&self) -> Option<Millis> {
        (self.status == ConnectionStatus::Active && !self.warned)
            .then_some(self.expires_at - NOTICE)
    }

    fn advance(&mut self, status: ConnectionStatus, at: Moment<'_>) {
        self.status = status;
        self.announce(status.as_str(), at);
    }

    fn announce(&mut self, what: &str, at: Moment<'_>) {
        self.outbox.touch();
        let resource = self.resource(at.config);
        self.outbox
            .announce(&self.id, &format!("connection.{what}"), &resource, at.now);
    }

    pub(super) fn resource(&self, config: &Config) -> ConnectionResource {
        ConnectionResource {
            id: self.id.clone(),
            url: format!("{}/connect/{}", config.origin, self.id),
            status: self.status,
            version: self.outbox.version(),
            scopes: self.terms.scopes.clone(),
            reference: self.terms.reference.clone(),
            return_url: self.terms.return_url.clone(),
            created_at: rfc3339(self.created_at),
            expires_at: rfc3339(self.expires_at),
            last_error: self.last_error,
        }
    }
}

impl Record for Connection {
    const FORMAT: u32 = 1;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.terms.reference.as_deref();
        Row::of(
            self,
            Collection::Connections,
            self.created_at,
            self.status.as_str(),
            reference,
            config,
        )
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        let expiry = self.is_open().then_some(self.expires_at);
        earliest([
            expiry,
            self.warning_at(),
            self.round_at,
            self.trips.lapse_at(),
        ])
    }
}

/// A connection has one grant, so its number does not matter.
impl Grants for Connection {
    fn grant(&self, _: u32) -> Option<&Sealed> {
        self.grant.as_ref()
    }

    fn set_grant(&mut self, _: u32, grant: Option<Sealed>) {
        // A refresh that comes back after the end must not bring the tokens back.
        self.grant = grant.filter(|_| self.status == ConnectionStatus::Active);
    }
}
