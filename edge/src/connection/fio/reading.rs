//! When a connection reads Fio: as often as it may while somebody waits, and otherwise seldom.

use shared::api::{AccountReconciliation, ConnectionStatus, ErrorCode, Reconciliation, Tally};
use shared::time::{DAY, MINUTE, Millis};
use shared::{Account, CurrencyCode, Date, Secret};
use statements::fio::ApiError;

use super::token::{FioToken, INTERVAL, Outcome, ReadRequest, TokenCommand, problem_of};
use crate::connection::Connection;
use crate::connection::fio_access::IDLE_PAUSE;
use crate::ledger::{self, Ledger};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, RuleContext};

/// When a reading that was cut short is tried again.
const RETRY: Millis = MINUTE;
/// The longest pause after failures while somebody waits.
const LONGEST_AWAITED_PAUSE: Millis = 2 * MINUTE;
/// Fio gives one status for a bad token and for a fault of its own, so one refusal proves nothing.
const LONGEST_REFUSAL: Millis = 7 * DAY;

/// One call's days, and when they were chosen.
#[derive(Clone, Copy)]
struct Attempt {
    days: (Date, Date),
    began_at: Millis,
}

impl Connection {
    /// Gives the currency that it reads, unless its reading has stopped.
    pub(in crate::connection) fn read_soon(&mut self, now: Millis) -> Option<CurrencyCode> {
        if let Some((fio, sync_at)) = self.terms.fio.as_mut().zip(self.sync_at) {
            fio.is_wanted = true;
            let pause = if self.reading.is_denied() {
                LONGEST_AWAITED_PAUSE
            } else {
                0
            };
            self.sync_at = Some(sync_at.min(now + pause));
        }
        let is_reading = self.sync_at.is_some() && self.stopped_at().is_none();
        let fio = self.terms.fio.as_ref().filter(|_| is_reading)?;
        Some(fio.serves.currency.clone())
    }

    /// Plans the next reading, and gives what a request for this one is told.
    fn conclude(
        &mut self,
        attempt: Attempt,
        outcome: Outcome,
        is_awaited: bool,
        at: RuleContext<'_>,
    ) -> Result<Option<Reconciliation>, Problem> {
        let Some(fio) = self.terms.fio.as_mut().filter(|it| it.token.is_some()) else {
            return Ok(None);
        };
        let (is_awaited, days) = (is_awaited || fio.is_wanted, attempt.days);
        self.sync_at = Some(at.now + INTERVAL);
        let problem = match outcome {
            Outcome::Read(mut reconciliation) => {
                if fio.mark_read(days, attempt.began_at) {
                    self.sync_at = Some(at.now + if is_awaited { INTERVAL } else { IDLE_PAUSE });
                    self.reading_succeeded(at);
                } else {
                    reconciliation.finished = false;
                }
                return Ok(Some(reconciliation));
            }
            Outcome::NotBefore(moment) => {
                self.sync_at = Some(moment);
                return Ok(None);
            }
            Outcome::TooManyMovements if fio.halve(days, at.now) => return Ok(None),
            Outcome::HistoryLocked if fio.skip_locked(days, at.now) => return Ok(None),
            Outcome::TooManyMovements => Problem::new(
                ErrorCode::BankRefused,
                "Today has more movements than one reply can hold. Upload the day's statement as a file.",
            ),
            Outcome::HistoryLocked => problem_of(ApiError::HistoryLocked),
            Outcome::Failed(problem) => problem,
        };
        let (failures, since) = self.reading_failed(&problem, at);
        let longest = if is_awaited {
            LONGEST_AWAITED_PAUSE
        } else {
            IDLE_PAUSE
        };
        self.sync_at = Some(at.now + longest.min(INTERVAL << (failures - 1).min(8)));
        if self.reading.is_denied() && at.now >= since + LONGEST_REFUSAL {
            self.end(ConnectionStatus::Expired, at);
        }
        // Another program has used the token, and the next call may find it free.
        if problem.code == ErrorCode::RateLimited {
            Ok(None)
        } else {
            Err(problem)
        }
    }
}

impl<P: Platform> RecordHandle<P, Connection> {
    /// Reads now if Fio allows that, and else as soon as it does.
    pub(in crate::connection) async fn read_fio(
        &self,
        is_scheduled: bool,
    ) -> Result<Reconciliation, Problem> {
        let _lock = self.lock().await;
        let (request, attempt) = self.begin_reading(is_scheduled)?;
        let (account, id) = (request.account.clone(), FioToken::id_of(&request.token));
        if let Err(problem) = self.merchant().await?.ensure_enabled() {
            self.update(|it, at| it.sync_at = it.sync_at.map(|_| at.now + IDLE_PAUSE))?;
            return Err(problem);
        }
        let outcome = self
            .platform
            .ask::<FioToken, _>(&id, TokenCommand::Read(request))
            .await;
        let outcome = outcome.unwrap_or_else(Outcome::Failed);
        let is_awaited = self
            .logged("waiting", self.is_awaited(&account).await)
            .unwrap_or(true);
        let read = self.update(|it, at| it.conclude(attempt, outcome, is_awaited, at))??;
        let mut reconciliation = read.unwrap_or_else(|| not_read_yet(account));
        for account in &mut reconciliation.accounts {
            account.unread = self.record().terms.fio.as_ref().and_then(|it| it.unread);
        }
        Ok(reconciliation)
    }

    fn begin_reading(&self, is_scheduled: bool) -> Result<(ReadRequest, Attempt), Problem> {
        let (platform, not_active) = (&self.platform, self.not_active());
        self.update(|connection, at| {
            let fio = connection.terms.fio.as_mut().filter(|it| it.token.is_some());
            let (fio, merchant_id) = (fio.ok_or(not_active)?, connection.merchant_id.clone());
            let opened = fio.token.as_ref().and_then(|it| at.config.keyring.open::<Secret>(&merchant_id, it));
            let Some(token) = opened else {
                let detail = "The token cannot be decrypted with the operator's keys. Have the operator restore the old key, or make a new connection.";
                let problem = Problem::new(ErrorCode::Misconfigured, detail);
                connection.reading_failed(&problem, at);
                connection.sync_at = Some(at.now + IDLE_PAUSE);
                return Err(problem);
            };
            // Sealing anew moves the token to the newest encryption key.
            fio.token = Some(at.config.keyring.seal(&merchant_id, &token, platform)?);
            fio.is_wanted = false;
            if !is_scheduled {
                fio.review();
            }
            let attempt = Attempt { days: fio.next_days(at.now), began_at: at.now };
            let request = ReadRequest {
                token,
                merchant_id,
                connection_id: connection.id.clone(),
                account: fio.serves.account.clone(),
                days: attempt.days,
            };
            connection.sync_at = Some(at.now + RETRY);
            Ok((request, attempt))
        })?
    }

    async fn is_awaited(&self, account: &Account) -> Result<bool, Problem> {
        let (merchant_id, account) = (self.record().merchant_id.clone(), account.clone());
        let id = ledger::id_of(&merchant_id);
        let command = ledger::Command::IsAwaited {
            merchant_id,
            account,
        };
        self.platform.ask::<Ledger, _>(&id, command).await
    }
}

fn not_read_yet(iban: Account) -> Reconciliation {
    let account = AccountReconciliation {
        iban,
        finished: false,
        unread: None,
        tally: Tally::default(),
    };
    Reconciliation {
        finished: false,
        accounts: vec![account],
    }
}
