//! The tokens of one consent, and calls that renew them unnoticed.

use citfin::{Client, Code, Secret, Tokens};
use serde::{Deserialize, Serialize};

use crate::desk::{Desk, Record};
use crate::keyring::Sealed;
use crate::problem::Problem;
use crate::time::{MINUTE, Millis, span};
use crate::world::World;

/// How often one call may be refused and its token renewed before the consent is in doubt.
const RENEWALS: usize = 2;

/// Only ever stored sealed.
#[derive(Serialize, Deserialize)]
struct Grant {
    access: Secret,
    renew_at: Millis,
    refresh: Option<Secret>,
}

/// Why a call on a client's behalf gave nothing.
#[derive(Debug)]
pub enum CallError {
    /// The call itself failed.
    Bank(citfin::Error),
    /// The token could not be renewed just now, so the call has not acted.
    NotRenewed(citfin::Error),
    /// The bank refuses even a new token, or no key opens ours. That may pass.
    Denied,
    /// The consent is withdrawn or has run out, for good. Its tokens are erased.
    Revoked,
    Internal(Problem),
}

impl From<Problem> for CallError {
    fn from(problem: Problem) -> Self {
        Self::Internal(problem)
    }
}

impl CallError {
    pub fn retry_after(&self) -> Option<Millis> {
        match self {
            Self::Bank(error) | Self::NotRenewed(error) => error.retry_after().map(span),
            _ => None,
        }
    }

    pub fn is_order_missing(&self) -> bool {
        matches!(self, Self::Bank(error) if error.is_order_missing())
    }

    pub const fn is_consent_lost(&self) -> bool {
        matches!(self, Self::Denied | Self::Revoked)
    }
}

/// A record that holds sealed grants, each under a number.
pub trait Grants: Record {
    fn grant(&self, number: u32) -> Option<&Sealed>;
    fn set_grant(&mut self, number: u32, grant: Option<Sealed>);
}

impl<W: World, R: Grants> Desk<W, R> {
    pub fn seal_tokens(&self, tokens: Tokens) -> Result<Sealed, Problem> {
        let lifetime = span(tokens.expires_in);
        let grant = Grant {
            access: tokens.access,
            renew_at: self.world.now() + lifetime - MINUTE.min(lifetime / 10),
            refresh: tokens.refresh,
        };
        self.world
            .config()
            .keyring
            .seal(self.record().id(), &grant, &self.world)
    }

    /// An access token that has not run out by our clock.
    pub async fn access_token(&self, number: u32) -> Result<Secret, CallError> {
        let grant = self.open_grant(number)?;
        if self.world.now() < grant.renew_at {
            return Ok(grant.access);
        }
        self.renew(number).await
    }

    /// Makes a call, and repeats it only when the bank refused the token and so did nothing.
    pub async fn call<T>(
        &self,
        number: u32,
        call: impl AsyncFn(Client<'_, W>, &Secret) -> Result<T, citfin::Error>,
    ) -> Result<T, CallError> {
        let mut token = self.access_token(number).await?;
        let mut renewals = 0;
        loop {
            match call(self.world.bank(), &token).await {
                Err(error) if error.is_access_refused() && renewals == RENEWALS => {
                    return Err(CallError::Denied);
                }
                Err(error) if error.is_access_refused() => token = self.renew(number).await?,
                result => return result.map_err(CallError::Bank),
            }
            renewals += 1;
        }
    }

    fn open_grant(&self, number: u32) -> Result<Grant, CallError> {
        let record = self.record();
        let sealed = record.grant(number).ok_or(CallError::Revoked)?;
        self.world
            .config()
            .keyring
            .open(record.id(), sealed)
            .ok_or(CallError::Denied)
    }

    /// Sealing anew is also what moves a grant to the newest encryption key.
    async fn renew(&self, number: u32) -> Result<Secret, CallError> {
        let Some(refresh) = self.open_grant(number)?.refresh else {
            return self.revoke(number);
        };
        let application = &self.world.config().application;
        match self.world.bank().refresh(application, &refresh).await {
            Ok(mut tokens) => {
                tokens.refresh.get_or_insert(refresh);
                let access = tokens.access.clone();
                let sealed = self.seal_tokens(tokens)?;
                self.update(|record, _| record.set_grant(number, Some(sealed)))?;
                Ok(access)
            }
            Err(error) if error.has(&Code::InvalidGrant) => self.revoke(number),
            Err(error) if error.is_transient() => Err(CallError::NotRenewed(error)),
            Err(_) => Err(CallError::Denied),
        }
    }

    fn revoke<T>(&self, number: u32) -> Result<T, CallError> {
        self.update(|record, _| record.set_grant(number, None))?;
        Err(CallError::Revoked)
    }
}
