//! From a consent and an account to the bank's signing page, with at most one order on offer.

use citfin::{Code, FundsCheck, FundsService, OrderId, Signing};
use futures_util::future::join;
use shared::payer::Submission;
use shared::{Date, Debtor, Draft, Failure, Field, Locale, Order, SignId, Transfer, date};

use super::page_url;
use super::record::{LastError, Payment};
use super::rules::Placed;
use super::transfer::reviewed;
use super::visits::{Choice, Errand};
use super::watch::Sighting;
use crate::desk::Desk;
use crate::grant::CallError;
use crate::problem::Problem;
use crate::trip::{Browser, new_state};
use crate::world::World;

/// A signId can lapse between being made and being used, but hardly again and again.
const SIGN_ATTEMPTS: usize = 3;

pub(super) enum Outcome {
    Sign(String),
    LowFunds,
    /// The hosted page says why.
    NothingToSign,
    Failed(LastError),
}

/// Why a step went no further.
enum Stop {
    With(Outcome),
    Internal(Problem),
}

impl From<Problem> for Stop {
    fn from(problem: Problem) -> Self {
        Self::Internal(problem)
    }
}

impl From<CallError> for Stop {
    fn from(error: CallError) -> Self {
        match error {
            CallError::Internal(problem) => Self::Internal(problem),
            error => Self::With(Outcome::Failed(LastError::from(&error))),
        }
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::With(Outcome::Failed(failure.into()))
    }
}

/// The order that one payer wants.
struct Wish {
    visit: u32,
    details: Draft,
    transfer: Transfer,
    debtor: Debtor,
}

impl<W: World> Desk<W, Payment> {
    /// `POST /pay/{id}/authorize`. Gives the page that the browser goes to next.
    pub async fn authorize(
        &self,
        browser: &Browser,
        submission: &Submission,
        locale: Option<Locale>,
    ) -> Result<String, Problem> {
        self.merchant().await?.ensure_enabled()?;
        let _turn = self.own_turn().await?;
        let (visit, account) =
            self.update(|payment, at| payment.submit(browser, submission, locale, at.now))??;
        match self.offer(visit, account).await? {
            Outcome::Sign(url) => Ok(url),
            Outcome::NothingToSign => Ok(page_url(self.world.config(), &self.record().id)),
            Outcome::LowFunds => {
                let detail = "The bank says that the account holds too little. Ask again to go on regardless.";
                Err(Problem::new(409, "low_funds", detail))
            }
            Outcome::Failed(LastError { failure, .. }) => {
                let is_outage = matches!(
                    failure,
                    Failure::BankUnavailable | Failure::OrderUnconfirmed
                );
                let message = failure.message(locale.unwrap_or(Locale::En));
                Err(Problem::new(
                    if is_outage { 503 } else { 409 },
                    failure.as_str(),
                    message,
                ))
            }
        }
    }

    /// Makes sure that the one order is this payer's, and asks where to sign it. Needs the turn.
    pub(super) async fn offer(&self, visit: u32, account: Choice) -> Result<Outcome, Problem> {
        match self.try_to_offer(visit, account).await {
            Ok(url) => Ok(Outcome::Sign(url)),
            Err(Stop::Internal(problem)) => Err(problem),
            Err(Stop::With(Outcome::Failed(error))) => self.update(|payment, at| {
                if error.failure == Failure::ConsentRequired {
                    payment.drop_consent(visit);
                }
                payment.attempt_failed(error.clone(), at);
                Outcome::Failed(error)
            }),
            Err(Stop::With(outcome)) => Ok(outcome),
        }
    }

    async fn try_to_offer(&self, visit: u32, account: Choice) -> Result<String, Stop> {
        let sighting = self.check().await?;
        self.regain_sight(visit).await?;
        self.ensure_payable()?;
        let warned = self.update(|payment, _| payment.choose(visit, &account.id))?;
        let wish = self.wish(visit, account.debtor)?;
        let token = self.access_token(visit).await?;

        let is_theirs = |order: &super::record::Order| {
            order
                .debtor
                .as_ref()
                .is_some_and(|debtor| debtor.number == wish.debtor.number)
        };
        let reuse =
            sighting != Sighting::Missing && self.record().order.as_ref().is_some_and(is_theirs);
        let ordering = async {
            if reuse {
                Ok(None)
            } else {
                self.replace_order(&wish).await
            }
        };
        // The funds check is only advice, so it runs beside the order and costs the payer no time.
        let advice = async { !warned && self.lacks_funds(&token, &wish).await };
        let (sign_id, lacks_funds) = join(ordering, advice).await;
        let sign_id = sign_id?;
        if lacks_funds {
            self.update(|payment, _| {
                payment
                    .visits
                    .get_mut(visit)
                    .map(|visit| visit.warned = true)
            })?;
            return Err(Stop::With(Outcome::LowFunds));
        }

        let signing = match self.signing_page(visit, sign_id).await {
            // The same account number under another login: the order is out of this payer's reach.
            Err(error)
                if reuse && (error.is_order_missing() || matches!(error, CallError::Denied)) =>
            {
                let sign_id = self.replace_order(&wish).await?;
                self.signing_page(visit, sign_id).await
            }
            signing => signing,
        };
        if !matches!(signing, Ok(Some(_))) {
            // The likeliest reason is that the order has just been signed.
            self.check().await?;
        }
        self.ensure_payable()?;
        let (url, state) = signing?.ok_or(Failure::BankUnavailable)?;
        self.update(|payment, at| {
            payment.visits.trips.depart(&state, Errand::Signing, at.now);
            payment.signing_started(visit, at);
        })?;
        Ok(url)
    }

    fn ensure_payable(&self) -> Result<(), Stop> {
        let is_payable = self.record().is_payable(self.world.now());
        is_payable
            .then_some(())
            .ok_or(Stop::With(Outcome::NothingToSign))
    }

    fn wish(&self, visit: u32, debtor: Debtor) -> Result<Wish, Stop> {
        let payment = self.record();
        let typed = payment
            .visits
            .get(visit)
            .and_then(|visit| visit.details.as_ref());
        let fixed = Some(&payment.terms.details).filter(|_| payment.terms.open.is_empty());
        let details = payment.agreed.as_ref().or(typed).or(fixed);
        let details = details.ok_or(Stop::With(Outcome::NothingToSign))?.clone();
        Ok(Wish {
            visit,
            transfer: reviewed(&details, self.world.now()).ok_or(Failure::OrderRefused)?,
            details,
            debtor,
        })
    }

    async fn lacks_funds(&self, token: &citfin::Secret, wish: &Wish) -> bool {
        let (amount, currency) = wish.transfer.money();
        let check = FundsCheck {
            id: self.world.token().chars().take(18).collect(),
            debtor: wish.debtor.clone(),
            amount,
            currency,
            card: None,
            merchant: None,
            authentication_method: None,
        };
        self.world
            .bank()
            .has_funds(token, FundsService::Pisp, &check)
            .await
            == Ok(false)
    }

    /// Deletes the order that there is, if any, and only then makes the new one.
    async fn replace_order(&self, wish: &Wish) -> Result<Option<SignId>, Stop> {
        let today = date::in_prague(self.world.now());
        let asked = date::parse(wish.details.get(Field::ExecutionDate)).unwrap_or(today);
        let is_fixed = self.record().terms.fixes_date();
        if is_fixed && asked < today {
            let field = Some(Field::ExecutionDate);
            return Err(Stop::With(Outcome::Failed(LastError {
                field,
                ..Failure::DateRefused.into()
            })));
        }
        self.withdraw().await?;
        self.ensure_payable()?;
        if self.record().order.is_some() {
            return Err(Failure::EarlierOrderPending.into());
        }
        let day = asked.max(today);
        let created = match self.create_order(wish, day, day != asked).await {
            // A non-business day, or past the bank's cut-off.
            Err(CallError::Bank(error))
                if error.has(&Code::InvalidDate) && !error.may_have_acted() && !is_fixed =>
            {
                self.create_order(wish, date::next_business_day(day), true)
                    .await
            }
            created => created,
        };
        created.map_err(|error| match error {
            CallError::Bank(error) if error.may_have_acted() => Failure::OrderUnconfirmed.into(),
            error => error.into(),
        })
    }

    async fn create_order(
        &self,
        wish: &Wish,
        day: Date,
        date_moved: bool,
    ) -> Result<Option<SignId>, CallError> {
        let order = Order {
            instruction_id: self.update(Payment::begin_creating)?,
            debtor: wish.debtor.clone(),
            execution_date: day,
            transfer: wish.transfer.clone(),
        };
        let created = self
            .call(wish.visit, async |bank, token| {
                bank.create_order(token, &order).await
            })
            .await;
        self.update(|payment, at| match &created {
            Ok(made) => {
                let placed = Placed {
                    id: made.id.clone(),
                    details: wish.details.clone(),
                    debtor: order.debtor,
                    execution_date: day,
                    date_moved,
                    visit: wish.visit,
                };
                payment.order_placed(placed, at);
            }
            Err(CallError::Bank(error)) if error.may_have_acted() => payment.order_unconfirmed(at),
            Err(_) => payment.order_not_placed(),
        })?;
        Ok(created?.sign.id)
    }

    /// The signing page's URL and its state, or `None` if the bank offers none.
    async fn signing_page(
        &self,
        visit: u32,
        mut sign_id: Option<SignId>,
    ) -> Result<Option<(String, String)>, CallError> {
        let Some((order, _)) = self.live_order() else {
            return Ok(None);
        };
        let state = new_state(&self.record().id, &self.world);
        for _ in 0..SIGN_ATTEMPTS {
            match self
                .start_signing(visit, &order, sign_id.take(), &state)
                .await?
            {
                Signing::Page(url) => return Ok(Some((url.into(), state))),
                Signing::Done => break,
                Signing::Lapsed => {}
            }
        }
        Ok(None)
    }

    async fn start_signing(
        &self,
        visit: u32,
        order: &OrderId,
        sign_id: Option<SignId>,
        state: &str,
    ) -> Result<Signing, CallError> {
        let application = &self.world.config().application;
        let sign_id = match sign_id {
            Some(sign_id) => sign_id,
            None => {
                self.call(visit, async |bank, token| {
                    bank.new_sign_id(token, order).await
                })
                .await?
            }
        };
        self.call(visit, async |bank, token| {
            bank.start_signing(application, token, order, &sign_id, state)
                .await
        })
        .await
    }
}
