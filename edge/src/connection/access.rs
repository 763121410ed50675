//! What an active connection can ask of the bank, on request and on its rounds.

use citfin::{Account, Balance, Client, Code, FundsService, Scope, Secret};
use shared::Debtor;

use super::record::{Connection, ConnectionStatus};
use super::request::read_funds_check;
use crate::book::{self, Book, Reconciliation, Source};
use crate::desk::Desk;
use crate::grant::CallError;
use crate::input::Input;
use crate::problem::Problem;
use crate::statement::{Cursor, Step};
use crate::time::SECOND;
use crate::world::World;

const GRANT: u32 = 0;

impl<W: World> Desk<W, Connection> {
    pub(super) async fn accounts(&self) -> Result<Vec<Account>, Problem> {
        let accounts = self
            .ask_bank(Scope::Aisp, async |bank, token| bank.accounts(token).await)
            .await?;
        self.update(|connection, _| {
            if connection.status == ConnectionStatus::Active {
                connection.accounts = Some(accounts.clone());
            }
        })?;
        Ok(accounts)
    }

    pub(super) async fn balances(&self, account: &str) -> Result<Vec<Balance>, Problem> {
        self.ask_bank(Scope::Aisp, async |bank, token| {
            bank.balances(token, account).await
        })
        .await
    }

    pub(super) async fn transactions(
        &self,
        account: &str,
        cursor: &Cursor,
    ) -> Result<Step, Problem> {
        let period = cursor
            .period()
            .ok_or_else(|| Problem::new(422, "invalid_cursor", "The cursor is not one of ours."))?;
        let fetch = async |page| {
            self.ask_bank(Scope::Aisp, async |bank, token| {
                bank.transactions(token, account, period, page).await
            })
            .await
        };
        cursor.step(fetch).await
    }

    /// Asks as a card issuer where the consent allows that, and else as a payment initiator.
    pub(super) async fn has_funds(&self, body: &str) -> Result<bool, Problem> {
        let (scope, service) = if self.allows(Scope::Pisp) && !self.allows(Scope::Cisp) {
            (Scope::Pisp, FundsService::Pisp)
        } else {
            (Scope::Cisp, FundsService::Cisp)
        };
        let input = Input::json(body)?;
        self.ensure_usable(scope)?;
        let accounts = if self.allows(Scope::Aisp) {
            self.known_accounts().await?
        } else {
            Vec::new()
        };
        let known = |id: &str| -> Option<Debtor> {
            accounts.iter().find(|account| account.id == id)?.debtor()
        };
        let check = read_funds_check(input, self.world.token().chars().take(18).collect(), known)?;
        self.ask_bank(scope, async |bank, token| {
            bank.has_funds(token, service, &check).await
        })
        .await
    }

    /// Has the merchant's book read those of these accounts that are the merchant's own.
    pub(super) async fn reconcile(
        &self,
        is_scheduled: bool,
    ) -> Result<Option<Reconciliation>, Problem> {
        self.ensure_usable(Scope::Aisp)?;
        let merchant = self.merchant().await?;
        merchant.ensure_enabled()?;
        let connection_id = self.record().id.clone();
        let source = |account: Account| {
            Some(Source {
                iban: account.iban.filter(|iban| merchant.holds(iban))?,
                account_id: account.id,
                connection_id: connection_id.clone(),
            })
        };
        let sources: Vec<Source> = self
            .known_accounts()
            .await?
            .into_iter()
            .filter_map(source)
            .collect();
        if sources.is_empty() {
            return Ok(None);
        }
        let command = book::Command::Reconcile {
            merchant_id: merchant.id.clone(),
            since: merchant.created_at,
            sources,
            is_scheduled,
        };
        self.world
            .ask::<Book, _>(&book::id_of(&merchant.id), command)
            .await
    }

    /// The alarm. A round renews the token, which is also how a withdrawn consent is noticed.
    pub(super) async fn wake(&self) -> Result<(), Problem> {
        let is_round = self.update(|connection, at| {
            connection.age(at);
            let is_round = connection.round_at.is_some_and(|due| due <= at.now);
            if is_round {
                connection.round_at = Some(at.now + at.config.statement_interval);
            }
            is_round
        })?;
        self.dispatch();
        if is_round {
            let renewed = self
                .access_token(GRANT)
                .await
                .map(drop)
                .map_err(|error| self.problem(error));
            if self.logged("renewal", renewed).is_some() && self.allows(Scope::Aisp) {
                self.logged("reconcile", self.reconcile(true).await);
            }
            self.dispatch();
        }
        Ok(())
    }

    async fn known_accounts(&self) -> Result<Vec<Account>, Problem> {
        let known = self.record().accounts.clone();
        match known {
            Some(accounts) => Ok(accounts),
            None => self.accounts().await,
        }
    }

    fn allows(&self, scope: Scope) -> bool {
        self.record().terms.scopes.contains(&scope)
    }

    fn ensure_usable(&self, scope: Scope) -> Result<(), Problem> {
        if self.record().status != ConnectionStatus::Active {
            return Err(self.not_active());
        }
        if !self.allows(scope) {
            return Err(Problem::new(
                403,
                "scope_missing",
                format!("The consent does not cover {}.", scope.as_str()),
            ));
        }
        Ok(())
    }

    fn not_active(&self) -> Problem {
        Problem::new(
            409,
            "connection_not_active",
            format!("The connection is {}.", self.record().status.as_str()),
        )
    }

    async fn ask_bank<T>(
        &self,
        scope: Scope,
        call: impl AsyncFn(Client<'_, W>, &Secret) -> Result<T, citfin::Error>,
    ) -> Result<T, Problem> {
        self.ensure_usable(scope)?;
        self.call(GRANT, call)
            .await
            .map_err(|error| self.problem(error))
    }

    fn problem(&self, error: CallError) -> Problem {
        let retry_after = error
            .retry_after()
            .map(|wait| (wait / SECOND).unsigned_abs());
        match error {
            CallError::Internal(problem) => problem,
            CallError::Revoked => self
                .update(Connection::age)
                .err()
                .unwrap_or_else(|| self.not_active()),
            CallError::Denied => Problem::new(
                403,
                "bank_denied",
                "The bank does not allow this under the consent.",
            ),
            CallError::Bank(error)
                if error.has(&Code::IdNotFound) || error.has(&Code::InvalidDebtorAccount) =>
            {
                Problem::not_found("account under this consent")
            }
            CallError::Bank(error) if !error.is_transient() => Problem::new(
                422,
                "bank_refused",
                format!("The request was refused: {error}."),
            ),
            CallError::Bank(error) | CallError::NotRenewed(error) => Problem {
                retry_after,
                ..Problem::new(
                    503,
                    "bank_unavailable",
                    format!("Try again later: {error}."),
                )
            },
        }
    }
}
