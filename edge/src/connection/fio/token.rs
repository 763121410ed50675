//! One Durable Object for each token, which makes every call with it. Fio allows a token one call in
//! 30 seconds, whichever connection or merchant it is for. The object stores no token.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use shared::api::{ErrorCode, Reconciliation};
use shared::statement::Period;
use shared::time::{Millis, SECOND, span};
use shared::{Account, Date, Failure, Secret, date};
use statements::MAX_FILE_BYTES;
use statements::fio::{self, ApiError};

use crate::config::Config;
use crate::connection::fio_access::FioAccount;
use crate::ledger::{self, Ledger, Upload};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{
    Entity, Handler, JsonResult, Lock, Record, RecordHandle, Row, RuleContext, to_json, token,
};
use crate::webhook::Outbox;

const ID_PREFIX: &str = "fio_";
/// Counted from the end of a call, with a little more for clocks that differ.
pub(super) const INTERVAL: Millis = 30 * SECOND + 250;
const TIMEOUT: Duration = Duration::from_secs(20);
/// How long a free call is kept for the first connection in the queue.
const RESERVATION: Millis = 10 * SECOND;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FioToken {
    next_call_at: Millis,
    /// The connections that wait for a call, in the order in which they asked.
    queue: Vec<String>,
    /// Always empty.
    outbox: Outbox,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum TokenCommand {
    /// Waits for a free call, and gives the token's [`FioAccount`].
    Inspect(Secret),
    /// Sends a period's entries to the merchant's ledger, and gives an [`Outcome`].
    Read(ReadRequest),
}

#[derive(Debug, Serialize, Deserialize)]
pub struct ReadRequest {
    pub(super) token: Secret,
    pub(super) merchant_id: String,
    pub(super) connection_id: String,
    pub(super) account: Account,
    pub(super) days: (Date, Date),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Outcome {
    Read(Reconciliation),
    /// No call was made, and none may be before then.
    NotBefore(Millis),
    TooManyMovements,
    HistoryLocked,
    Failed(Problem),
}

fn unavailable(detail: String) -> Problem {
    Problem::new(ErrorCode::Failure(Failure::BankUnavailable), detail)
}

pub(super) fn problem_of(error: ApiError) -> Problem {
    let code = match error {
        ApiError::MalformedToken | ApiError::MalformedRequest | ApiError::TokenRejected => {
            ErrorCode::BankDenied
        }
        ApiError::TooSoon => ErrorCode::RateLimited,
        ApiError::TooManyMovements | ApiError::HistoryLocked => ErrorCode::BankRefused,
        ApiError::Unavailable(_) => return unavailable(error.to_string()),
    };
    Problem::new(code, error.to_string())
}

fn unreadable(error: &statements::Error) -> Problem {
    unavailable(format!("Fio's reply could not be read. {error}"))
}

impl FioToken {
    pub(super) fn id_of(token: &Secret) -> String {
        format!(
            "{ID_PREFIX}{}",
            token::derived(&[ID_PREFIX, token.expose()])
        )
    }

    /// The object's id, and the command for it.
    pub fn inspect(token: &Secret) -> (String, TokenCommand) {
        (Self::id_of(token), TokenCommand::Inspect(token.clone()))
    }

    /// When a connection may call, if not now. It keeps its place in the queue until then.
    fn refusal(&mut self, caller: &str, now: Millis) -> Option<Millis> {
        if now >= self.next_call_at + RESERVATION {
            self.queue.clear();
        }
        if self.queue.iter().all(|it| it != caller) {
            self.queue.push(caller.to_owned());
        }
        let ahead = self.queue.iter().take_while(|it| *it != caller);
        let moment = ahead.fold(self.next_call_at.max(now), |at, _| at + INTERVAL);
        if now < moment {
            return Some(moment);
        }
        self.queue.remove(0);
        None
    }
}

impl Record for FioToken {
    const FORMAT: u32 = 1;

    fn id(&self) -> &'static str {
        ID_PREFIX
    }

    fn merchant_id(&self) -> &'static str {
        ""
    }

    fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    fn outbox_mut(&mut self) -> &mut Outbox {
        &mut self.outbox
    }

    fn row(&self, _: &Config) -> Result<Row, Problem> {
        Err(Problem::internal("a token is in no list"))
    }

    fn due_at(&self, _: &Config) -> Option<Millis> {
        None
    }
}

impl Entity for FioToken {
    type Command = TokenCommand;
    const NAME: &str = "token";
    const BINDING: &str = "FIO_TOKENS";
    const ID_PREFIXES: &[&str] = &[ID_PREFIX];

    fn create_from(_: &TokenCommand, _: RuleContext<'_>) -> Option<Result<Self, Problem>> {
        Some(Ok(Self::default()))
    }
}

impl<P: Platform> Handler<P> for FioToken {
    async fn handle(handle: &RecordHandle<P, Self>, command: TokenCommand, _: bool) -> JsonResult {
        let lock = handle.lock().await;
        match command {
            TokenCommand::Inspect(token) => to_json(&handle.inspect(&lock, &token).await?),
            TokenCommand::Read(request) => to_json(&handle.read(&lock, &request).await?),
        }
    }

    async fn alarm(_: &RecordHandle<P, Self>) -> Result<(), Problem> {
        Ok(())
    }
}

impl<P: Platform> RecordHandle<P, FioToken> {
    async fn inspect(&self, lock: &Lock<'_>, token: &Secret) -> Result<FioAccount, Problem> {
        let wait = || self.record().next_call_at - self.platform.now();
        while wait() > 0 {
            self.platform.sleep(wait()).await;
        }
        let today = date::in_prague(self.platform.now());
        let body = self
            .call(lock, token, (today, today))
            .await?
            .map_err(|error| {
                let problem = problem_of(error);
                match problem.code {
                    ErrorCode::BankDenied => {
                        Problem::invalid_field("token", "refused", &problem.detail)
                    }
                    ErrorCode::RateLimited => {
                        Problem::invalid_field("token", "in_use", &problem.detail)
                    }
                    _ => problem,
                }
            })?;
        let (info, _) = fio::read_statement(&body).map_err(|error| unreadable(&error))?;
        Ok(FioAccount {
            account: info.account,
            currency: info.currency,
        })
    }

    async fn read(&self, lock: &Lock<'_>, request: &ReadRequest) -> Result<Outcome, Problem> {
        let refusal = self.update(|token, at| token.refusal(&request.connection_id, at.now))?;
        if let Some(moment) = refusal {
            return Ok(Outcome::NotBefore(moment));
        }
        let body = match self.call(lock, &request.token, request.days).await {
            Ok(Ok(body)) => body,
            Ok(Err(ApiError::TooManyMovements)) => return Ok(Outcome::TooManyMovements),
            Ok(Err(ApiError::HistoryLocked)) => return Ok(Outcome::HistoryLocked),
            Ok(Err(error)) => return Ok(Outcome::Failed(problem_of(error))),
            Err(problem) => return Ok(Outcome::Failed(problem)),
        };
        let file = match fio::read_statement(&body) {
            Ok((info, file)) if info.account == request.account => file,
            Ok(_) => {
                return Ok(Outcome::Failed(unavailable(
                    "Fio's reply is for another account.".to_owned(),
                )));
            }
            Err(error) => return Ok(Outcome::Failed(unreadable(&error))),
        };
        let (platform, ledger_id) = (&self.platform, ledger::id_of(&request.merchant_id));
        let mut upload = Upload::new(&request.merchant_id, &request.account, &file, platform);
        let send = async |command| platform.ask::<Ledger, _>(&ledger_id, command).await;
        Ok(Outcome::Read(upload.send(send).await?.reconciliation))
    }

    /// The outer error is for a call with no answer.
    async fn call(
        &self,
        _: &Lock<'_>,
        token: &Secret,
        (from, to): (Date, Date),
    ) -> Result<Result<Vec<u8>, ApiError>, Problem> {
        let origin = self
            .platform
            .config()
            .fio_url
            .as_ref()
            .map_or(fio::ORIGIN, url::Url::as_str);
        let url = match fio::periods_url(origin, token, Period { from, to }) {
            Ok(url) => url,
            Err(error) => return Ok(Err(error)),
        };
        // Stored first, so that the rule holds if the call is cut short by a crash.
        self.update(|token, at| token.next_call_at = at.now + span(TIMEOUT) + INTERVAL)?;
        let reply = self
            .platform
            .get_from_fio(&url, TIMEOUT, MAX_FILE_BYTES)
            .await;
        self.update(|token, at| token.next_call_at = at.now + INTERVAL)?;
        let (status, body) =
            reply.map_err(|cause| unavailable(format!("Fio could not be reached. {cause}")))?;
        if body.len() > MAX_FILE_BYTES {
            return Ok(Err(ApiError::TooManyMovements));
        }
        Ok(fio::check_status(status).map(|()| body))
    }
}
