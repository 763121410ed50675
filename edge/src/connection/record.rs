//! A connection as it is stored and shown, and the ways in which it changes. No I/O.

use serde::{Deserialize, Serialize};
use shared::api::{self, ConnectionStatus, ErrorCode, Flag, Provider};
use shared::time::{DAY, MINUTE, Millis, Timestamp, earliest};
use shared::{BankAccount, Failure, Scope};

use super::request::NewConnection;
use crate::bank::{CONSENT_LIFETIME, Grants, Redirects};
use crate::config::Config;
use crate::problem::Problem;
use crate::store::{Collection, Creation, Record, Row, RuleContext, Sealed, record_fields};
use crate::webhook::Outbox;

/// How long the URL waits for a consent.
const PENDING_LIFETIME: Millis = 7 * DAY;
/// The longest life of a token of Fio's, which each login may renew.
const TOKEN_LIFETIME: Millis = 180 * DAY;
const NOTICE: Millis = 7 * DAY;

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
    #[serde(rename = "round_at")]
    pub(super) sync_at: Option<Millis>,
    pub(super) last_error: Option<Failure>,
    grant: Option<Sealed>,
    /// As last listed. Kept so that a sync needs no call to the bank to know what to read.
    pub(super) accounts: Option<Vec<BankAccount>>,
    /// Each holds the digest of the browser that was redirected.
    #[serde(rename = "trips")]
    pub(super) redirects: Redirects<String>,
    #[serde(default)]
    pub(super) reading: ReadingHealth,
    pub(super) outbox: Outbox,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct ReadingHealth {
    pub succeeded_at: Option<Millis>,
    pub outage: Option<Outage>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Outage {
    pub since: Millis,
    pub failures: u32,
    pub code: ErrorCode,
    pub message: String,
    /// Since when the latest failures have had this code.
    pub code_since: Millis,
    pub is_announced: bool,
}

impl Connection {
    pub(super) fn new(
        creation: &Creation<NewConnection>,
        terms: NewConnection,
        at: RuleContext<'_>,
    ) -> Self {
        let mut outbox = Outbox::default();
        outbox.bump_version();
        let now = at.now;
        let mut connection = Self {
            id: creation.id.clone(),
            merchant_id: creation.merchant_id.clone(),
            fingerprint: creation.fingerprint.clone(),
            terms,
            status: ConnectionStatus::Pending,
            created_at: now,
            expires_at: now + PENDING_LIFETIME,
            warned: false,
            sync_at: None,
            last_error: None,
            grant: None,
            accounts: None,
            redirects: Redirects::default(),
            reading: ReadingHealth::default(),
            outbox,
        };
        if let Some(fio) = &connection.terms.fio {
            connection.accounts = Some(vec![fio.bank_account()]);
            (connection.expires_at, connection.sync_at) = (now + TOKEN_LIFETIME, Some(now));
            connection.advance(ConnectionStatus::Active, at);
        }
        connection
    }

    /// Only the first consent counts, so that nobody with the URL can swap the accounts later.
    pub(super) fn activate(&mut self, grant: Sealed, scopes: Vec<Scope>, at: RuleContext<'_>) {
        if self.status == ConnectionStatus::Pending {
            self.grant = Some(grant);
            self.terms.scopes = scopes;
            self.last_error = None;
            self.expires_at = at.now + CONSENT_LIFETIME;
            self.sync_at = Some(at.now + MINUTE);
            self.advance(ConnectionStatus::Active, at);
        }
    }

    pub(super) fn end(&mut self, status: ConnectionStatus, at: RuleContext<'_>) {
        if self.is_open() {
            (self.grant, self.accounts, self.sync_at) = (None, None, None);
            if let Some(fio) = &mut self.terms.fio {
                fio.token = None;
            }
            self.advance(status, at);
        }
    }

    /// Applies whatever the passing of time, or the loss of the grant, calls for.
    pub(super) fn apply_deadlines(&mut self, at: RuleContext<'_>) {
        if self.terms.fio.is_some() {
            // Only Fio knows whether the token was renewed, so it is used for as long as it works.
            if self.is_open() && at.now >= self.expires_at {
                self.expires_at = at.now + TOKEN_LIFETIME;
                self.outbox.bump_version();
            }
        } else if at.now >= self.expires_at {
            self.end(ConnectionStatus::Expired, at);
        } else if self.status == ConnectionStatus::Active && self.grant.is_none() {
            self.end(ConnectionStatus::Withdrawn, at);
        }
        if self.warning_at().is_some_and(|due| due <= at.now) {
            self.warned = true;
            self.emit("expiring", at);
        }
        self.redirects
            .prune(self.status == ConnectionStatus::Pending, at.now);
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

    fn advance(&mut self, status: ConnectionStatus, at: RuleContext<'_>) {
        self.status = status;
        self.emit(status.as_str(), at);
    }

    pub(super) fn emit(&mut self, what: &str, at: RuleContext<'_>) {
        self.outbox.bump_version();
        self.outbox
            .raise_version_to(at.config.version_after_restore);
        let resource = self.resource(at.config);
        self.outbox
            .emit(&self.id, &format!("connection.{what}"), &resource, at.now);
    }

    pub(super) fn resource(&self, config: &Config) -> api::Connection {
        api::Connection {
            id: self.id.clone(),
            url: format!("{}/connect/{}", config.origin, self.id),
            status: self.status,
            version: self.outbox.version(),
            provider: self
                .terms
                .fio
                .as_ref()
                .map_or(Provider::Citfin, |_| Provider::Fio),
            scopes: self.terms.scopes.clone(),
            reference: self.terms.reference.clone(),
            return_url: self.terms.return_url.clone(),
            created_at: Timestamp(self.created_at),
            expires_at: Timestamp(self.expires_at),
            last_error: self.last_error,
            last_read_at: self.reading.succeeded_at.map(Timestamp),
            read_error: self.reading.error(),
        }
    }
}

impl Record for Connection {
    const FORMAT: u32 = 4;

    record_fields!();

    fn row(&self, config: &Config) -> Result<Row, Problem> {
        let reference = self.terms.reference.as_deref();
        let (collection, status) = (Collection::Connections, self.status.as_str());
        let fio = self.terms.fio.as_ref().filter(|_| self.is_open());
        Ok(Row {
            flag: self.stopped_at().map(|since| (Flag::Stopped, since)),
            reads: fio.map(|fio| fio.serves.account.clone()),
            ..Row::of(self, collection, self.created_at, status, reference, config)?
        })
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        let expiry = self.is_open().then_some(self.expires_at);
        earliest([
            expiry,
            self.warning_at(),
            self.sync_at,
            self.redirects.expire_at(),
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
