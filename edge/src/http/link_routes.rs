//! A payment link's public page. Only its button makes a payment, so a preview makes none.

use shared::api::ErrorCode;
use shared::payer::View;
use url::form_urlencoded;

use super::link_visit::LinkVisit;
use super::page::{self, LinkPage, LinkState, LinkWays};
use super::{Call, Reply, ReplyResult, Services};
use crate::bank;
use crate::link::{Claim, Command, Link, Standing};
use crate::payment::{self, Form, Payment, StartParams, link_url, page_url};
use crate::problem::Problem;
use crate::store::{Created, Creation, token};

impl<S: Services> Call<'_, S> {
    pub async fn show_link(&self) -> ReplyResult {
        let visit = self.visit_link().await?;
        let (state, received) = (visit.state(), visit.received());
        if !matches!(state, LinkState::Told { .. }) {
            self.ensure_way_to_pay(&visit)?;
        }
        let (payment, config) = (&visit.payment, self.services.config());
        let has_transfer = payment
            .ensure_transfer(&visit.merchant, self.today())
            .is_ok();
        let ways = match &config.bank {
            // An order is for the whole sum.
            _ if !received.is_zero() && has_transfer && payment.terms.is_fixed() => {
                LinkWays::Transfer
            }
            _ if !payment.terms.open.is_empty() => LinkWays::HostedPage,
            None => LinkWays::Transfer,
            Some(bank) if has_transfer => LinkWays::Both(bank.provider.clone()),
            Some(_) => LinkWays::HostedPage,
        };
        // Each showing of the page has its own key, so that a double click makes one payment.
        let (once, lang) = (self.services.token(), payment.terms.locale.as_str());
        let html = page::link(LinkPage {
            payment,
            is_invoice: visit.link.is_invoice(),
            received,
            today: self.today(),
            action: format!("/link/{}?once={once}&lang={lang}", self.id),
            ways,
            state,
        });
        let is_open = visit.link.standing() == Standing::Open;
        let status = if is_open { 200 } else { 410 };
        Ok(Reply::page_leading_to(&bank::origins(config), status, html))
    }

    pub async fn pay_link(&self) -> ReplyResult {
        self.refuse_other_sites()?;
        let body = self.request.body().await?;
        let way = form_urlencoded::parse(body.as_bytes()).find(|(name, _)| name == "way");
        let visit = self.open_link().await?;
        if visit.link.standing() != Standing::Open {
            return self.show_link().await;
        }
        if visit.link.is_under_review() {
            let url = link_url(self.services.config(), self.id);
            let lang = visit.payment.terms.locale.as_str();
            return Ok(Reply::redirect(&format!("{url}?lang={lang}")));
        }
        self.ensure_way_to_pay(&visit)?;
        let is_single_use = visit.link.is_single_use();
        let claim = match self.make_payment(visit).await {
            // It has closed meanwhile.
            Err(problem) if problem.status == 410 => return self.show_link().await,
            claim => claim?,
        };
        let way = way.as_ref().map_or("", |(_, way)| way);
        let reply = Reply::redirect(&self.set_out(&claim, way).await?);
        if is_single_use {
            return Ok(reply);
        }
        let cookie = self.cookies().remember_begun(self.id, &claim.payment);
        Ok(reply.with("set-cookie", &cookie))
    }

    /// Makes the payment, or finds the one that this press or a single use already has.
    async fn make_payment(&self, visit: LinkVisit) -> Result<Claim, Problem> {
        let (merchant, mut payment) = (visit.merchant, visit.payment);
        let claim = if visit.link.is_single_use() {
            self.services
                .ask::<Link, _>(self.id, Command::Claim)
                .await?
        } else {
            let once = self.request.parameter("once");
            let once = once.filter(|once| token::is_id(once, ""));
            let key = once.map(|once| format!("{} {once}", self.id));
            Claim {
                payment: merchant.new_id(payment::ID_PREFIX, key.as_deref(), self.services),
                may_be_paid: false,
            }
        };
        payment.terms.follows_transfer = claim.may_be_paid;
        let creation = Creation {
            id: claim.payment.clone(),
            new: Box::new(Ok(self.assign_variable_symbol(payment, &merchant).await?)),
            merchant_id: merchant.id,
            fingerprint: self.id.to_owned(),
        };
        let _: Created = self
            .services
            .ask::<Payment, _>(&claim.payment, creation.into())
            .await?;
        Ok(claim)
    }

    /// Gives where the payer goes. The link's button was Pay, so they are not asked to press it
    /// again, unless there is a warning to read first.
    async fn set_out(&self, claim: &Claim, way: &str) -> Result<String, Problem> {
        let id = &claim.payment;
        let page = page_url(self.services.config(), id);
        match way {
            _ if !self.services.config().has_bank() => {
                let start = payment::Command::Start(StartParams::default());
                let _: String = self.services.ask::<Payment, _>(id, start).await?;
            }
            "bank" if claim.may_be_paid => return Ok(page + "?transfer=0"),
            "bank" => return Ok(page + "/start"),
            "transfer" => {
                let transfer = payment::Command::Transfer(Form::default());
                // If it has been paid or has ended, its page says so.
                let chosen = self.services.ask::<Payment, View>(id, transfer).await;
                if let Some(problem) = chosen.err().filter(|it| it.status >= 500) {
                    return Err(problem);
                }
            }
            _ => {}
        }
        Ok(page)
    }

    /// A link from the time with a bank may need one. It works again when the bank is back.
    fn ensure_way_to_pay(&self, visit: &LinkVisit) -> Result<(), Problem> {
        let (config, today) = (self.services.config(), self.today());
        let way_to_pay = (visit.payment).ensure_way_to_pay(config, &visit.merchant, today);
        way_to_pay.map_err(|_| Problem {
            status: 403,
            ..Problem::new(
                ErrorCode::TransferUnavailable,
                "This link cannot be paid by transfer.",
            )
        })
    }
}
