//! The calls that are made with a consent, and the renewal of its token.

use citfin::{Client, Error};
use shared::funds::{FundsCheck, FundsService};
use shared::statement::{Period, StatementPage};
use shared::{
    Balance, BankAccount, BankOrder, Order, OrderId, OrderStatus, Secret, SignId, SignRequest,
    SignResponse,
};

use super::calls::client;
use super::grant::Grant;
use super::{BankAccess, CallError, Grants};
use crate::config::BankConfig;
use crate::problem::Problem;
use crate::store::{Host, RecordHandle, Sealed};

/// How often one call may be refused and its token renewed before the consent is in doubt.
const RENEWALS: usize = 2;

/// One of a record's consents. Its calls renew their access token when they need to.
pub struct Consent<'a, P, R> {
    handle: &'a RecordHandle<P, R>,
    number: u32,
}

impl<P: Host, R: Grants> RecordHandle<P, R> {
    pub const fn consent(&self, number: u32) -> Consent<'_, P, R> {
        Consent {
            handle: self,
            number,
        }
    }
}

impl<P: Host + BankAccess, R: Grants> Consent<'_, P, R> {
    fn bank(&self) -> Result<&BankConfig, CallError> {
        let bank = self.handle.platform.config().bank.as_ref();
        bank.ok_or(CallError::NoBank)
    }

    /// Makes a call, and repeats it only when the bank refused the token and so did nothing.
    async fn call<T>(
        &self,
        call: impl AsyncFn(Client<'_, P::Transport>, &Secret) -> Result<T, Error>,
    ) -> Result<T, CallError> {
        let mut token = self.access_token().await?;
        let mut renewals = 0;
        loop {
            match call(client(&self.handle.platform, self.bank()?), &token).await {
                Err(error) if error.is_access_refused() && renewals == RENEWALS => {
                    return Err(CallError::Denied);
                }
                Err(error) if error.is_access_refused() => token = self.renew().await?,
                result => return result.map_err(CallError::Bank),
            }
            renewals += 1;
        }
    }

    pub async fn create_order(&self, order: &Order) -> Result<BankOrder, CallError> {
        self.call(async |bank, token| bank.create_order(token, order).await)
            .await
    }

    pub async fn order(&self, id: &OrderId) -> Result<BankOrder, CallError> {
        self.call(async |bank, token| bank.order(token, id).await)
            .await
    }

    pub async fn order_status(&self, id: &OrderId) -> Result<OrderStatus, CallError> {
        self.call(async |bank, token| bank.order_status(token, id).await)
            .await
    }

    pub async fn delete_order(&self, id: &OrderId) -> Result<(), CallError> {
        self.call(async |bank, token| bank.delete_order(token, id).await)
            .await
    }

    pub async fn new_sign_id(&self, id: &OrderId) -> Result<SignId, CallError> {
        self.call(async |bank, token| bank.new_sign_id(token, id).await)
            .await
    }

    pub async fn start_signing(&self, sign: SignRequest<'_>) -> Result<SignResponse, CallError> {
        let ours = &self.bank()?.application;
        self.call(async |bank, token| bank.start_signing(ours, token, sign).await)
            .await
    }

    pub async fn accounts(&self) -> Result<Vec<BankAccount>, CallError> {
        self.call(async |bank, token| bank.accounts(token).await)
            .await
    }

    pub async fn balances(&self, account: &str) -> Result<Vec<Balance>, CallError> {
        self.call(async |bank, token| bank.balances(token, account).await)
            .await
    }

    pub async fn statement(
        &self,
        account: &str,
        period: Period,
        page: u32,
    ) -> Result<StatementPage, CallError> {
        self.call(async |bank, token| bank.transactions(token, account, period, page).await)
            .await
    }

    pub async fn has_funds(
        &self,
        service: FundsService,
        check: &FundsCheck,
    ) -> Result<bool, CallError> {
        self.call(async |bank, token| bank.has_funds(token, service, check).await)
            .await
    }

    /// An access token that has not run out by our clock.
    pub async fn access_token(&self) -> Result<Secret, CallError> {
        // With no bank, nothing is concluded of a consent: it may hold once the bank is back.
        self.bank()?;
        let grant = self.open_grant()?;
        if self.handle.platform.now() < grant.renew_at {
            return Ok(grant.access);
        }
        self.renew().await
    }

    fn open_grant(&self) -> Result<Grant, CallError> {
        let record = self.handle.record();
        let sealed = record.grant(self.number).ok_or(CallError::Revoked)?;
        let keyring = &self.handle.platform.config().keyring;
        keyring.open(record.id(), sealed).ok_or(CallError::Denied)
    }

    /// Sealing anew is also what moves a grant to the newest encryption key.
    async fn renew(&self) -> Result<Secret, CallError> {
        let bank = self.bank()?;
        let Some(refresh) = self.open_grant()?.refresh else {
            return self.revoke();
        };
        let client = client(&self.handle.platform, bank);
        match client.refresh(&bank.application, &refresh).await {
            Ok(mut tokens) => {
                tokens.refresh.get_or_insert(refresh);
                let access = tokens.access.clone();
                let sealed = self.handle.seal_tokens(tokens)?;
                self.store(Some(sealed))?;
                Ok(access)
            }
            Err(error) => match CallError::of_renewal(error) {
                CallError::Revoked => self.revoke(),
                error => Err(error),
            },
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
