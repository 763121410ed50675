//! How a link stands for the browser that has opened it.

use rust_decimal::Decimal;
use screens::Outcome;
use shared::Status;
use shared::payer::View;

use super::page::{Begun, LinkState};
use super::{Call, Limiter, Services};
use crate::bank::Browser;
use crate::link::{Command, Link, Standing};
use crate::merchant::Merchant;
use crate::payment::{self, NewPayment, Payment, link_url};
use crate::problem::Problem;

/// How many of a browser's payments from one link are asked about.
const MOST_BEGUN: usize = 3;

pub struct LinkVisit {
    pub link: Link,
    pub merchant: Merchant,
    /// What a press would make, in the language of the page.
    pub payment: NewPayment,
    /// The one payment of a single use, or else those that this browser began, newest first.
    begun: Vec<Begun>,
}

impl<S: Services> Call<'_, S> {
    /// The link alone, whether or not it can be paid.
    pub async fn open_link(&self) -> Result<LinkVisit, Problem> {
        // A link is for many payers, so it gets a key's allowance and not a payment's.
        self.limit(Limiter::KEY, self.id).await?;
        let link: Link = self.services.ask::<Link, _>(self.id, Command::Open).await?;
        let merchant = self.services.merchant(&link.merchant_id).await?;
        merchant.ensure_enabled()?;
        let mut payment = link.template_payment(&merchant, self.today())?;
        payment.terms.locale = self.request.lang().unwrap_or(payment.terms.locale);
        Ok(LinkVisit {
            link,
            merchant,
            payment,
            begun: Vec::new(),
        })
    }

    /// The same with its payments, which know first what has become of them.
    pub async fn visit_link(&self) -> Result<LinkVisit, Problem> {
        let (mut visit, cookies) = (self.open_link().await?, self.cookies());
        let ids: Vec<&str> = if visit.link.is_single_use() {
            visit.link.current().into_iter().collect()
        } else {
            cookies.begun_from(self.id).take(MOST_BEGUN).collect()
        };
        let (own_url, mut begun) = (link_url(self.services.config(), self.id), Vec::new());
        for id in ids {
            let (browser, origin, id) = (Browser::default(), None, id.to_owned());
            let command = payment::Command::View { browser, origin };
            match self.services.ask::<Payment, View>(&id, command).await {
                Ok(view) if view.link_url.as_ref() == Some(&own_url) => {
                    begun.push(Begun { id, view });
                }
                Err(problem) if problem.status != 404 => return Err(problem),
                _ => {}
            }
        }
        visit.begun = begun;
        Ok(visit)
    }
}

impl LinkVisit {
    /// The part that a link for a single use has received.
    pub fn received(&self) -> Decimal {
        let own = (self.current()).and_then(|it| it.view.received.as_ref()?.parse().ok());
        own.unwrap_or_else(|| self.link.received())
    }

    fn current(&self) -> Option<&Begun> {
        self.begun.first().filter(|_| self.link.is_single_use())
    }

    pub fn state(&self) -> LinkState {
        let told = |outcome, begun: Option<&Begun>| LinkState::Told {
            outcome,
            begun: begun.cloned(),
        };
        let current = self.current();
        match (
            self.link.standing(),
            current.and_then(|it| Outcome::of(&it.view)),
        ) {
            (Standing::Paid, Some(Outcome::Refunded)) => told(Outcome::Refunded, None),
            (Standing::Paid, _) | (_, Some(Outcome::Paid | Outcome::Received)) => {
                told(Outcome::LinkPaid, None)
            }
            (Standing::Withdrawn, _) => told(Outcome::LinkClosed, None),
            _ if self.link.is_under_review() => told(Outcome::UnderReview, None),
            (_, Some(outcome)) if current.is_some_and(|it| has_money_in_play(&it.view)) => {
                told(outcome, current)
            }
            _ => self.own_state(),
        }
    }

    fn own_state(&self) -> LinkState {
        let mut own = self.begun.iter().filter(|_| !self.link.is_single_use());
        if let Some(begun) = own.find(|it| has_money_in_play(&it.view)) {
            return LinkState::Begun(begun.clone());
        }
        let has_given_code = self.begun.iter().any(|it| it.view.awaits_transfer());
        LinkState::Payable {
            may_be_paid: has_given_code || self.link.may_be_paid(),
        }
    }
}

/// Whether a new payment beside this one could have its payer pay the same money twice.
fn has_money_in_play(view: &View) -> bool {
    match Outcome::of(view) {
        None => view.transfer_chosen || view.status == Status::Authorizing,
        Some(Outcome::Paid | Outcome::Received | Outcome::Refunded) => false,
        Some(Outcome::Reversed) => view.received.is_some(),
        Some(outcome) => !outcome.leads_to_restart(view),
    }
}
