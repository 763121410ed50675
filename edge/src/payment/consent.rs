//! The payer's trip to the bank's login, and every return from the bank.

use citfin::{OrderStatus, Scope, Tokens};
use serde::{Deserialize, Serialize};
use shared::{Debtor, Draft, Failure, Locale, date};

use super::authorize::Outcome;
use super::page_url;
use super::record::{Happening, Payment};
use super::visits::{Choice, Errand, Visit};
use super::watch::Sighting;
use crate::desk::Desk;
use crate::keyring::Sealed;
use crate::problem::Problem;
use crate::trip::{Arrival, new_state};
use crate::world::World;

/// A browser at `start`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Departure {
    /// The digest of its cookie.
    pub browser: String,
    /// What [`Desk::seal_details`] gave.
    pub details: Option<Sealed>,
    pub locale: Option<Locale>,
}

impl<W: World> Desk<W, Payment> {
    /// Checks what the payer typed and gives the `start` URL that carries it. Nothing is stored,
    /// so nobody else with the link can change what this payer has reviewed.
    pub fn seal_details(&self, typed: &Draft, locale: Option<Locale>) -> Result<String, Problem> {
        let (payment, at) = (self.record(), self.moment());
        let mut url = format!("{}/start?", page_url(at.config, &payment.id));
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(locale.map(|locale| ("lang", locale.as_str())));
        if let Some(details) = payment.accept_details(typed, locale, at.now)? {
            let sealed =
                at.config
                    .keyring
                    .seal(&details_owner(&payment.id), &details, &self.world)?;
            query.append_pair("details", &sealed.0);
        }
        url.push_str(&query.finish());
        Ok(url)
    }

    /// Gives the bank's consent page, or the hosted page if there is something to collect first or
    /// nothing that the bank would take.
    pub async fn start(&self, departure: Departure) -> Result<String, Problem> {
        let config = self.world.config();
        let id = self.record().id.clone();
        let open = |sealed| config.keyring.open::<Draft>(&details_owner(&id), sealed);
        let details = departure.details.as_ref().and_then(open);
        let is_ready = |payment: &Payment| {
            let is_complete = payment.open_fields().is_empty() || details.is_some();
            let now = self.world.now();
            payment.outcome_unknown
                || (payment.is_payable(now) && is_complete && !payment.is_overdue(now))
        };
        if is_ready(&self.record()) {
            self.merchant().await?.ensure_enabled()?;
        }
        // Asked again, since the payment may have ended during that look-up.
        if !is_ready(&self.record()) {
            let lang = departure
                .locale
                .map(|locale| format!("?lang={}", locale.as_str()));
            return Ok(page_url(config, &id) + &lang.unwrap_or_default());
        }
        let state = new_state(&id, &self.world);
        self.update(|payment, at| {
            payment.payer_locale = departure.locale.or(payment.payer_locale);
            // This runs without the turn, so it must not push out a consent that is in use.
            if details.is_some() && payment.has_room_for_visit() {
                payment.add_visit(
                    &departure.browser,
                    Visit::new(details.clone(), None, Vec::new()),
                    at.now,
                );
            }
            let (browser, details) = (departure.browser, details.map(Box::new));
            payment
                .visits
                .trips
                .depart(&state, Errand::Consent { browser, details }, at.now);
        })?;
        Ok(config
            .bank
            .consent_url(&config.application, &self.scopes(), &state)
            .into())
    }

    /// Gives the page that the browser goes to next.
    pub async fn callback(&self, arrival: Arrival) -> Result<String, Problem> {
        let page = page_url(self.world.config(), &self.record().id);
        let errand = match &arrival.state {
            Some(state) => self.update(|payment, at| payment.visits.trips.arrive(state, at.now))?,
            None => None,
        };
        match errand {
            Some(Errand::Consent { browser, .. }) if !arrival.browser.0.contains(&browser) => {
                Ok(format!("{page}?notice={}", Failure::OtherBrowser.as_str()))
            }
            Some(Errand::Consent { browser, details }) => {
                let signing_page = self
                    .consented(&browser, details.map(|boxed| *boxed), arrival)
                    .await?;
                Ok(signing_page.unwrap_or(page))
            }
            Some(Errand::Signing) => self.back_from_signing(&arrival, true).await.map(|()| page),
            None => {
                let is_payer = self
                    .record()
                    .visits
                    .consenting(&arrival.browser, self.world.now())
                    .is_some();
                let is_bare_return = is_payer && arrival.code.is_none();
                self.back_from_signing(&arrival, is_bare_return)
                    .await
                    .map(|()| page)
            }
        }
    }

    async fn back_from_signing(&self, arrival: &Arrival, from_payer: bool) -> Result<(), Problem> {
        let _turn = self.own_turn().await?;
        if self.check().await? == Sighting::Status(OrderStatus::WaitingForSignature) && from_payer {
            let failure = if arrival.error.is_some() {
                Failure::SigningDeclined
            } else {
                Failure::NotSigned
            };
            self.update(|payment, at| {
                payment.attempt_failed(failure.into(), at);
                payment.watch_closely(at);
            })?;
        }
        Ok(())
    }

    /// With exactly one account it goes straight on, and gives the signing page.
    async fn consented(
        &self,
        browser: &str,
        details: Option<Draft>,
        arrival: Arrival,
    ) -> Result<Option<String>, Problem> {
        let (tokens, accounts) = match self.redeem(arrival).await {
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
        let visit = Visit::new(details, Some(self.seal_tokens(tokens)?), accounts);
        // Adding a visit may push out another, so it waits for the flow that may be using that one.
        let _turn = self.own_turn().await?;
        // The payment may have been signed or ended since the payer set out.
        if !self.record().awaits_payer() {
            return Ok(None);
        }
        let is_as_reviewed = self.record().would_order(visit.details.as_ref());
        let number = self.update(|payment, at| {
            if payment.status.is_unsigned() {
                payment.last_error = None;
            }
            payment.note(Happening::ConsentGiven, None, at);
            payment.add_visit(browser, visit, at.now)
        })?;
        if let Some(account) = only.filter(|_| is_as_reviewed) {
            if let Outcome::Sign(url) = self.offer(number, account).await? {
                return Ok(Some(url));
            }
        } else {
            self.check().await?;
            self.regain_sight(number).await?;
        }
        self.update(|payment, at| payment.forget_visits(at.now))?;
        Ok(None)
    }

    /// Exchanges the code, and lists the accounts if it may. With none listed, the payer types one.
    async fn redeem(&self, arrival: Arrival) -> Result<(Tokens, Vec<Choice>), Failure> {
        let tokens = arrival.redeem(&self.world).await?;
        if !tokens.allow(Scope::Pisp) {
            return Err(Failure::ConsentRequired);
        }
        let may_list = tokens.allow(Scope::Aisp) && self.scopes().contains(&Scope::Aisp);
        let listed = if may_list {
            self.world.bank().accounts(&tokens.access).await.ok()
        } else {
            None
        };
        let choices = choices(listed, self.record().terms.debtor.as_deref())?;
        Ok((tokens, choices))
    }

    /// AISP only serves to list the accounts, and only if the operator is licensed for it.
    fn scopes(&self) -> Vec<Scope> {
        let licensed = &self.world.config().scopes;
        [Scope::Aisp, Scope::Pisp]
            .into_iter()
            .filter(|scope| licensed.contains(scope))
            .collect()
    }
}

impl Payment {
    fn add_visit(&mut self, browser: &str, visit: Visit, now: i64) -> u32 {
        let needed = self.order.as_ref().map(|order| order.visit);
        self.visits.add(browser, visit, needed, now)
    }

    fn has_room_for_visit(&self) -> bool {
        self.visits
            .has_room(self.order.as_ref().map(|order| order.visit))
    }

    /// Whether an order would say what this payer typed. While they were at the bank, another tab
    /// or anyone with the link may have made one with other details, which they have yet to see.
    fn would_order(&self, typed: Option<&Draft>) -> bool {
        typed
            .zip(self.agreed.as_ref())
            .is_none_or(|(typed, agreed)| typed == agreed)
    }

    /// The whole payment with the payer's part, or `None` where that part is closed or agreed.
    pub(super) fn accept_details(
        &self,
        typed: &Draft,
        locale: Option<Locale>,
        now: i64,
    ) -> Result<Option<Draft>, Problem> {
        if *typed == Draft::default() && self.open_fields().is_empty() {
            return Ok(None);
        }
        let invalid =
            |errors: Vec<_>| Problem::invalid_details(&errors, locale.unwrap_or(self.terms.locale));
        let whole = self
            .terms
            .complete(typed, date::in_prague(now))
            .map_err(invalid)?;
        match &self.agreed {
            None => Ok(Some(whole)),
            Some(agreed) if *agreed == whole => Ok(None),
            Some(_) => Err(Problem::new(
                409,
                "order_exists",
                "An order exists, so its details cannot change.",
            )),
        }
    }
}

/// The accounts on offer, out of those that the bank listed if it did. A refund has `only` one.
fn choices(
    listed: Option<Vec<citfin::Account>>,
    only: Option<&str>,
) -> Result<Vec<Choice>, Failure> {
    let Some(listed) = listed else {
        let known = only.and_then(|number| Debtor::parse(number).ok());
        return Ok(known.map(Choice::from).into_iter().collect());
    };
    let choice = |account: citfin::Account| {
        Some(Choice {
            debtor: account.debtor()?,
            id: account.id,
            name: account.name.or(account.product),
        })
    };
    let mut choices: Vec<Choice> = listed.into_iter().filter_map(choice).collect();
    choices.retain(|choice| only.is_none_or(|number| choice.debtor.number == number));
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
