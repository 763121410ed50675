//! From a consent and an account to the bank's signing page, with at most one order on offer.

use derive_more::From;
use futures_util::future::join;
use shared::api::ErrorCode;
use shared::funds::FundsCheck;
use shared::payer::Submission;
use shared::{
    Date, Debtor, Failure, Field, Locale, Order, Secret, SignId, SignRequest, SignResponse, date,
};

use super::page_url;
use super::polling::PollResult;
use super::record::Payment;
use super::rules::OrderRequest;

use super::session::AccountChoice;
use crate::bank::{self, Browser, CallError, LastError, new_state};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{Lock, RecordHandle};

/// A signId can expire between being made and being used, but hardly again and again.
const SIGN_ATTEMPTS: usize = 3;

/// Why a payer is not sent to sign.
#[derive(From)]
pub(super) enum Stop {
    LowFunds,
    /// The hosted page says why.
    NothingToSign,
    #[from(Failure, LastError)]
    Failed(LastError),
    #[from]
    Internal(Problem),
}

impl From<CallError> for Stop {
    fn from(error: CallError) -> Self {
        match error {
            CallError::Internal(problem) => Self::Internal(problem),
            error => Self::Failed(LastError::from(&error)),
        }
    }
}

impl<P: Platform> RecordHandle<P, Payment> {
    /// `POST /pay/{id}/authorize`. Gives the page that the browser goes to next.
    pub async fn authorize(
        &self,
        browser: &Browser,
        submission: &Submission,
        locale: Option<Locale>,
    ) -> Result<String, Problem> {
        self.ensure_bank()?;
        self.merchant().await?.ensure_enabled()?;
        let lock = self.lock_and_recover().await?;
        let (session, account) =
            self.update(|payment, at| payment.submit(browser, submission, locale, at.now))??;
        match self.start_authorization(&lock, session, account).await {
            Ok(url) => Ok(url),
            Err(Stop::Internal(problem)) => Err(problem),
            Err(Stop::NothingToSign) => Ok(page_url(self.platform.config(), &self.record().id)),
            Err(Stop::LowFunds) => {
                let detail = "The bank says that the account holds too little. Ask again to go on regardless.";
                Err(Problem::new(ErrorCode::LowFunds, detail))
            }
            Err(Stop::Failed(LastError { failure, .. })) => {
                let message = failure.message(locale.unwrap_or(Locale::En));
                Err(Problem::new(ErrorCode::Failure(failure), message))
            }
        }
    }

    /// Makes sure that the one order is this payer's, and asks where to sign it.
    pub(super) async fn start_authorization(
        &self,
        lock: &Lock<'_>,
        session: u32,
        account: AccountChoice,
    ) -> Result<String, Stop> {
        let result = self.try_authorization(lock, session, account).await;
        if let Err(Stop::Failed(error)) = &result {
            self.update(|payment, at| {
                if error.failure == Failure::ConsentRequired {
                    payment.drop_consent(session);
                }
                payment.attempt_failed(error.clone(), at);
            })?;
        }
        result
    }

    async fn try_authorization(
        &self,
        lock: &Lock<'_>,
        session: u32,
        account: AccountChoice,
    ) -> Result<String, Stop> {
        let polled = self.poll_status(lock).await?;
        self.rebind_consent(lock, session).await?;
        self.ensure_payable()?;
        let warned = self.update(|payment, _| payment.choose(session, &account.id))?;
        let request = self.order_request(session, account.debtor)?;
        let token = self.consent(session).access_token().await?;

        let debtor = self.record().order.clone().and_then(|order| order.debtor);
        let is_theirs = debtor.is_some_and(|debtor| debtor.account() == request.debtor.account());
        let reuse = polled != PollResult::Missing && is_theirs;
        let ordering = async {
            if reuse {
                Ok(None)
            } else {
                self.replace_order(lock, &request).await
            }
        };
        // The funds check is only advice, so it runs beside the order and costs the payer no time.
        let advice = async { !warned && self.lacks_funds(&token, &request).await };
        let (sign_id, lacks_funds) = join(ordering, advice).await;
        let sign_id = sign_id?;
        if lacks_funds {
            self.update(|payment, _| payment.mark_warned(session))?;
            return Err(Stop::LowFunds);
        }

        let signing = match self.signing_page(session, sign_id).await {
            // The same account number under another login: the order is out of this payer's reach.
            Err(error)
                if reuse && (error.is_order_missing() || matches!(error, CallError::Denied)) =>
            {
                let sign_id = self.replace_order(lock, &request).await?;
                self.signing_page(session, sign_id).await
            }
            signing => signing,
        };
        if !matches!(signing, Ok(Some(_))) {
            // The likeliest reason is that the order has just been signed.
            self.poll_status(lock).await?;
        }
        self.ensure_payable()?;
        let (url, state) = signing?.ok_or(Failure::BankUnavailable)?;
        self.update(|payment, at| payment.signing_started(session, &state, at))?;
        Ok(url)
    }

    fn ensure_payable(&self) -> Result<(), Stop> {
        let may_order = self.record().offers_order(self.platform.now());
        may_order.then_some(()).ok_or(Stop::NothingToSign)
    }

    fn order_request(&self, session: u32, debtor: Debtor) -> Result<OrderRequest, Stop> {
        let payment = self.record();
        let typed = payment.sessions.get(session);
        let typed = typed.and_then(|session| session.details.as_ref());
        let fixed = Some(&payment.terms.details).filter(|_| payment.terms.open.is_empty());
        let details = payment.fixed_details().or(typed).or(fixed);
        let details = details.ok_or(Stop::NothingToSign)?.clone();
        Ok(OrderRequest {
            session,
            transfer: details.transfer().ok_or(Failure::OrderRefused)?,
            details,
            debtor,
        })
    }

    async fn lacks_funds(&self, token: &Secret, request: &OrderRequest) -> bool {
        let (amount, currency) = request.transfer.money();
        let check = FundsCheck {
            id: bank::funds_check_id(&self.platform),
            debtor: request.debtor.clone(),
            amount,
            currency,
            card: None,
            merchant: None,
            authentication_method: None,
        };
        bank::lacks_funds(&self.platform, token, &check).await
    }

    /// Deletes the order that there is, if any, and only then makes the new one.
    async fn replace_order(
        &self,
        lock: &Lock<'_>,
        request: &OrderRequest,
    ) -> Result<Option<SignId>, Stop> {
        let today = date::in_prague(self.platform.now());
        let asked = request.details.execution_date.unwrap_or(today);
        let is_fixed = self.record().terms.details.execution_date.is_some();
        if is_fixed && asked < today {
            let (field, refused) = (Some(Field::ExecutionDate), Failure::DateRefused.into());
            return Err(Stop::Failed(LastError { field, ..refused }));
        }
        self.delete_order(lock).await?;
        self.ensure_payable()?;
        if self.record().order.is_some() {
            return Err(Failure::EarlierOrderPending.into());
        }
        let day = asked.max(today);
        let created = match self.create_order(lock, request, day, day != asked).await {
            Err(error) if error.is_date_refused() && !is_fixed => {
                let next_day = date::next_business_day(day);
                self.create_order(lock, request, next_day, true).await
            }
            created => created,
        };
        created.map_err(|error| match error {
            error if error.may_have_acted() => Failure::OrderUnconfirmed.into(),
            error => error.into(),
        })
    }

    async fn create_order(
        &self,
        _: &Lock<'_>,
        request: &OrderRequest,
        day: Date,
        date_moved: bool,
    ) -> Result<Option<SignId>, CallError> {
        let order = Order {
            instruction_id: self.update(Payment::begin_creating)?,
            debtor: request.debtor.clone(),
            execution_date: day,
            transfer: request.transfer.clone(),
        };
        let created = self.consent(request.session).create_order(&order).await;
        self.update(|payment, at| match &created {
            Ok(made) => payment.order_placed(&made.id, request, day, date_moved, at),
            Err(error) if error.may_have_acted() => payment.order_unconfirmed(at),
            Err(_) => payment.order_not_placed(),
        })?;
        Ok(created?.sign.id)
    }

    /// The signing page's URL and its state, or `None` if the bank offers none.
    async fn signing_page(
        &self,
        session: u32,
        mut sign_id: Option<SignId>,
    ) -> Result<Option<(String, String)>, CallError> {
        let Some((order, _)) = self.live_order() else {
            return Ok(None);
        };
        let consent = self.consent(session);
        let state = new_state(&self.record().id, &self.platform);
        for _ in 0..SIGN_ATTEMPTS {
            let sign_id = match sign_id.take() {
                Some(sign_id) => sign_id,
                None => consent.new_sign_id(&order).await?,
            };
            let request = SignRequest {
                order: &order,
                sign_id: &sign_id,
                state: &state,
            };
            match consent.start_signing(request).await? {
                SignResponse::Redirect(url) => return Ok(Some((url.into(), state))),
                SignResponse::Done => break,
                SignResponse::Expired => {}
            }
        }
        Ok(None)
    }
}
