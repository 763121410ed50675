//! The payer's redirect to the bank's login, and every return from the bank.

use serde::{Deserialize, Serialize};
use shared::api::{ErrorCode, TimelineEvent};
use shared::{
    Account, BankAccount, Debtor, Details, Draft, Failure, Locale, OrderStatus, Scope, Tokens, date,
};

use super::authorize::Stop;
use super::page_url;
use super::polling::PollResult;
use super::record::Payment;
use super::session::{AccountChoice, PayerSession, Purpose};
use crate::bank::{self, CallbackParams, new_state};
use crate::platform::Platform;
use crate::problem::Problem;
use crate::store::{RecordHandle, Sealed};

/// A browser at `start`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StartParams {
    /// The digest of its cookie.
    pub browser: String,
    /// What [`RecordHandle::seal_details`] gave.
    pub details: Option<Sealed>,
    pub locale: Option<Locale>,
}

impl<P: Platform> RecordHandle<P, Payment> {
    /// Checks what the payer typed and gives the `start` URL that carries it. Nothing is stored,
    /// so nobody else with the link can change what this payer has reviewed.
    pub fn seal_details(&self, typed: &Draft, locale: Option<Locale>) -> Result<String, Problem> {
        let (payment, at) = (self.record(), self.platform.rule_context());
        let mut url = format!("{}/start?", page_url(at.config, &payment.id));
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(locale.map(|locale| ("lang", locale.as_str())));
        if let Some(details) = payment.accept_details(typed, locale, at.now)? {
            let owner = details_owner(&payment.id);
            let sealed = at.config.keyring.seal(&owner, &details, &self.platform)?;
            query.append_pair("details", &sealed.0);
        }
        url.push_str(&query.finish());
        Ok(url)
    }

    /// Gives the bank's consent page, or the hosted page if there is something to collect first or
    /// nothing that the bank would take. With no bank it chooses the transfer.
    pub async fn start(&self, params: StartParams) -> Result<String, Problem> {
        let config = self.platform.config();
        let id = self.record().id.clone();
        let lang = params.locale.map(|it| format!("?lang={}", it.as_str()));
        let hosted_page = page_url(config, &id) + &lang.unwrap_or_default();
        let Some(bank) = &config.bank else {
            self.start_transfer(params.locale).await?;
            return Ok(hosted_page);
        };
        let open = |sealed| config.keyring.open::<Details>(&details_owner(&id), sealed);
        let details = params.details.as_ref().and_then(open);
        let is_ready = |payment: &Payment| {
            let is_complete = payment.open_fields().is_empty() || details.is_some();
            let now = self.platform.now();
            payment.awaits_outcome()
                || (payment.offers_order(now) && is_complete && !payment.is_overdue(now))
        };
        if is_ready(&self.record()) {
            self.merchant().await?.ensure_enabled()?;
        }
        // Asked again, since the payment may have ended during that look-up.
        if !is_ready(&self.record()) {
            return Ok(hosted_page);
        }
        let state = new_state(&id, &self.platform);
        self.update(|payment, at| {
            payment.payer_locale = params.locale.or(payment.payer_locale);
            // This runs without the lock, so it must not push out a consent that is in use.
            if details.is_some() && payment.sessions.has_room(payment.order_session()) {
                let session = PayerSession::new(details.clone(), None, Vec::new());
                payment.add_session(&params.browser, session, at.now);
            }
            let (browser, details) = (params.browser, details.map(Box::new));
            let purpose = Purpose::Consent { browser, details };
            payment.sessions.redirects.push(&state, purpose, at.now);
        })?;
        Ok(bank::consent_url(bank, &self.scopes(), &state))
    }

    /// Gives the page that the browser goes to next.
    pub async fn callback(&self, params: CallbackParams) -> Result<String, Problem> {
        let page = page_url(self.platform.config(), &self.record().id);
        let purpose = match &params.state {
            Some(state) => {
                self.update(|payment, at| payment.sessions.redirects.take(state, at.now))?
            }
            None => None,
        };
        match purpose {
            Some(Purpose::Consent { browser, .. }) if !params.browser.0.contains(&browser) => {
                Ok(format!("{page}?notice={}", Failure::OtherBrowser.as_str()))
            }
            Some(Purpose::Consent { browser, details }) => {
                let signing_page = self
                    .back_from_consent(&browser, details.map(|boxed| *boxed), params)
                    .await?;
                Ok(signing_page.unwrap_or(page))
            }
            Some(Purpose::Signing) => self.back_from_signing(&params, true).await.map(|()| page),
            None => {
                let (browser, now) = (&params.browser, self.platform.now());
                let is_payer = self.record().sessions.consenting(browser, now).is_some();
                let is_bare_return = is_payer && params.code.is_none();
                self.back_from_signing(&params, is_bare_return).await?;
                Ok(page)
            }
        }
    }

    async fn back_from_signing(
        &self,
        params: &CallbackParams,
        from_payer: bool,
    ) -> Result<(), Problem> {
        let lock = self.lock_and_recover().await?;
        if self.poll_status(&lock).await? == PollResult::Status(OrderStatus::WaitingForSignature)
            && from_payer
        {
            let failure = if params.error.is_some() {
                Failure::SigningDeclined
            } else {
                Failure::NotSigned
            };
            self.update(|payment, at| {
                payment.attempt_failed(failure.into(), at);
                payment.poll_soon(at);
            })?;
        }
        Ok(())
    }

    /// With exactly one account it goes straight on, and gives the signing page.
    async fn back_from_consent(
        &self,
        browser: &str,
        details: Option<Details>,
        params: CallbackParams,
    ) -> Result<Option<String>, Problem> {
        let (tokens, accounts) = match self.obtain_consent(params).await {
            Ok(redeemed) => redeemed,
            Err(failure) => {
                self.update(|payment, at| payment.attempt_failed(failure.into(), at))?;
                return Ok(None);
            }
        };
        let only = match accounts.as_slice() {
            [only] => Some(only.clone()),
            _ => None,
        };
        let session = PayerSession::new(details, Some(self.seal_tokens(tokens)?), accounts);
        // Adding a session may push out another, so it waits for the flow that may be using that one.
        let lock = self.lock_and_recover().await?;
        // The payment may have been signed or ended since the payer left for the bank.
        if !self.record().awaits_payer() {
            return Ok(None);
        }
        let is_as_reviewed = self.record().would_order(session.details.as_ref());
        let number = self.update(|payment, at| {
            if payment.status.is_unsigned() {
                payment.last_error = None;
            }
            payment.add_to_timeline(TimelineEvent::ConsentGiven, None, at);
            payment.add_session(browser, session, at.now)
        })?;
        if let Some(account) = only.filter(|_| is_as_reviewed) {
            match self.start_authorization(&lock, number, account).await {
                Ok(url) => return Ok(Some(url)),
                Err(Stop::Internal(problem)) => return Err(problem),
                Err(_) => {}
            }
        } else {
            self.poll_status(&lock).await?;
            self.rebind_consent(&lock, number).await?;
        }
        self.update(|payment, at| payment.prune_sessions(at.now))?;
        Ok(None)
    }

    /// Exchanges the code, and lists the accounts if it may. With none listed, the payer types one.
    async fn obtain_consent(
        &self,
        params: CallbackParams,
    ) -> Result<(Tokens, Vec<AccountChoice>), Failure> {
        let tokens = params.exchange_code(&self.platform).await?;
        if !tokens.allow(Scope::Pisp) {
            return Err(Failure::ConsentRequired);
        }
        let may_list = tokens.allow(Scope::Aisp) && self.scopes().contains(&Scope::Aisp);
        let listed = if may_list {
            bank::accounts(&self.platform, &tokens.access).await
        } else {
            None
        };
        let choices = choices(listed, self.record().terms.debtor.as_ref())?;
        Ok((tokens, choices))
    }

    /// AISP only serves to list the accounts, and only if the operator is licensed for it.
    fn scopes(&self) -> Vec<Scope> {
        let mut scopes = vec![Scope::Aisp, Scope::Pisp];
        scopes.retain(|scope| self.platform.config().scopes().contains(scope));
        scopes
    }
}

impl Payment {
    fn add_session(&mut self, browser: &str, session: PayerSession, now: i64) -> u32 {
        let needed = self.order_session();
        self.sessions.add(browser, session, needed, now)
    }

    /// The session whose consent reaches the order.
    pub(super) fn order_session(&self) -> Option<u32> {
        self.order.as_ref().map(|order| order.session)
    }

    /// Whether an order would say what this payer typed. While they were at the bank, another tab
    /// or anyone with the link may have made one with other details, which they have yet to see.
    /// Once an amount has been changed, a payer who brings none may have read the old one.
    fn would_order(&self, typed: Option<&Details>) -> bool {
        typed.map_or_else(
            || self.amendment.is_none(),
            |typed| self.fixed_details().is_none_or(|agreed| typed == agreed),
        )
    }

    /// The whole payment with the payer's part, or `None` where that part is closed or agreed.
    pub(super) fn accept_details(
        &self,
        typed: &Draft,
        locale: Option<Locale>,
        now: i64,
    ) -> Result<Option<Details>, Problem> {
        if *typed == Draft::default() && self.open_fields().is_empty() {
            return Ok(None);
        }
        let locale = locale.unwrap_or(self.terms.locale);
        let whole = self.terms.complete(typed, date::in_prague(now));
        let whole = whole.map_err(|errors| Problem::invalid_details(&errors, locale))?;
        match self.fixed_details() {
            None => Ok(Some(whole)),
            Some(agreed) if *agreed == whole => Ok(None),
            Some(_) => Err(Problem::new(
                ErrorCode::OrderExists,
                "An order exists, so its details cannot change.",
            )),
        }
    }
}

/// The accounts on offer, out of those that the bank listed if it did. A refund has `only` one.
fn choices(
    listed: Option<Vec<BankAccount>>,
    only: Option<&Account>,
) -> Result<Vec<AccountChoice>, Failure> {
    let Some(listed) = listed else {
        // The national form suits an account with no IBAN too.
        let known = only.and_then(|only| Debtor::parse(&Account::familiar(only.as_str())).ok());
        return Ok(known.map(AccountChoice::from).into_iter().collect());
    };
    let choice = |account: BankAccount| {
        Some(AccountChoice {
            debtor: account.debtor()?,
            id: account.id,
            name: account.name.or(account.product),
        })
    };
    let is_allowed = |listed: &BankAccount| only.is_none() || listed.account().as_ref() == only;
    let allowed = listed.into_iter().filter(is_allowed);
    let choices: Vec<AccountChoice> = allowed.filter_map(choice).collect();
    match only {
        _ if !choices.is_empty() => Ok(choices),
        Some(_) => Err(Failure::WrongAccount),
        None => Err(Failure::NoAccounts),
    }
}

/// Keeps details in a URL apart from the tokens that are sealed for the same payment.
fn details_owner(id: &str) -> String {
    format!("{id}/details")
}
