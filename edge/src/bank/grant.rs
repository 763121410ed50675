//! The tokens of one consent, and their renewal.

use citfin::{Client, Code, Error};
use serde::{Deserialize, Serialize};
use shared::time::{MINUTE, Millis, span};
use shared::{Secret, Tokens};

use super::calls::client;
use super::{BankAccess, CallError, Consent};
use crate::problem::Problem;
use crate::store::{Host, Record, RecordHandle, Sealed};

/// How often one call may be refused and its token renewed before the consent is in doubt.
const RENEWALS: usize = 2;

/// Only ever stored sealed.
#[derive(Serialize, Deserialize)]
struct Grant {
    access: Secret,
    renew_at: Millis,
    refresh: Option<Secret>,
}

/// A record that holds sealed grants, each under a number.
pub trait Grants: Record {
    fn grant(&self, number: u32) -> Option<&Sealed>;
    fn set_grant(&mut self, number: u32, grant: Option<Sealed>);
}

impl<P: Host, R: Grants> RecordHandle<P, R> {
    pub fn seal_tokens(&self, tokens: Tokens) -> Result<Sealed, Problem> {
        let lifetime = span(tokens.expires_in);
        let grant = Grant {
            access: tokens.access,
            renew_at: self.platform.now() + lifetime - MINUTE.min(lifetime / 10),
            refresh: tokens.refresh,
        };
        let keyring = &self.platform.config().keyring;
        keyring.seal(self.record().id(), &grant, &self.platform)
    }

    pub const fn consent(&self, number: u32) -> Consent<'_, P, R> {
        Consent {
            handle: self,
            number,
        }
    }
}

impl<P: Host + BankAccess, R: Grants> Consent<'_, P, R> {
    /// An access token that has not run out by our clock.
    pub async fn access_token(&self) -> Result<Secret, CallError> {
        let grant = self.open_grant()?;
        if self.handle.platform.now() < grant.renew_at {
            return Ok(grant.access);
        }
        self.renew().await
    }

    /// Makes a call, and repeats it only when the bank refused the token and so did nothing.
    pub(super) async fn call<T>(
        &self,
        call: impl AsyncFn(Client<'_, P::Transport>, &Secret) -> Result<T, Error>,
    ) -> Result<T, CallError> {
        let mut token = self.access_token().await?;
        let mut renewals = 0;
        loop {
            match call(client(&self.handle.platform), &token).await {
                Err(error) if error.is_access_refused() && renewals == RENEWALS => {
                    return Err(CallError::Denied);
                }
                Err(error) if error.is_access_refused() => token = self.renew().await?,
                result => return result.map_err(CallError::Bank),
            }
            renewals += 1;
        }
    }

    fn open_grant(&self) -> Result<Grant, CallError> {
        let record = self.handle.record();
        let sealed = record.grant(self.number).ok_or(CallError::Revoked)?;
        let keyring = &self.handle.platform.config().keyring;
        keyring.open(record.id(), sealed).ok_or(CallError::Denied)
    }

    /// Sealing anew is also what moves a grant to the newest encryption key.
    async fn renew(&self) -> Result<Secret, CallError> {
        let Some(refresh) = self.open_grant()?.refresh else {
            return self.revoke();
        };
        let platform = &self.handle.platform;
        let application = &platform.config().application;
        match client(platform).refresh(application, &refresh).await {
            Ok(mut tokens) => {
                tokens.refresh.get_or_insert(refresh);
                let access = tokens.access.clone();
                let sealed = self.handle.seal_tokens(tokens)?;
                self.store(Some(sealed))?;
                Ok(access)
            }
            Err(error) if error.has(&Code::InvalidGrant) => self.revoke(),
            Err(error) if error.is_transient() => Err(CallError::NotRenewed(error)),
            Err(_) => Err(CallError::Denied),
        }
    }

    fn revoke<T>(&self) -> Result<T, CallError> {
        self.store(None)?;
        Err(CallError::Revoked)
    }

    fn store(&self, grant: Option<Sealed>) -> Result<(), Problem> {
        self.handle
            .update(|record, _| record.set_grant(self.number, grant))
    }
}
