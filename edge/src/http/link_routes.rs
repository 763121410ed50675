//! A payment link's public page. Only its button makes a payment, so a preview makes none.

use shared::api::ErrorCode;
use shared::payer::View;
use url::form_urlencoded;

use super::page::{self, LinkWays};
use super::{Call, Limiter, Reply, ReplyResult, Services};
use crate::bank;
use crate::link::{Claim, Command, Link};
use crate::merchant::Merchant;
use crate::payment::{self, Form, NewPayment, Payment, StartParams, page_url};
use crate::problem::Problem;
use crate::store::{Created, Creation, token};

impl<S: Services> Call<'_, S> {
    pub async fn show_link(&self) -> ReplyResult {
        let (_, merchant, payment) = self.open_link().await?;
        // Each showing of the page has its own key, so that a double click makes one payment.
        let (once, locale) = (self.services.token(), payment.terms.locale);
        let action = format!("/link/{}?once={once}&lang={}", self.id, locale.as_str());
        let config = self.services.config();
        let ways = match &config.bank {
            _ if !payment.terms.open.is_empty() => LinkWays::HostedPage,
            None => LinkWays::Transfer,
            Some(bank) if payment.ensure_transfer(&merchant, self.today()).is_ok() => {
                LinkWays::Both(bank.provider.clone())
            }
            Some(_) => LinkWays::HostedPage,
        };
        let html = page::link(&payment, action, ways, locale);
        Ok(Reply::page_leading_to(&bank::origins(config), 200, html))
    }

    pub async fn pay_link(&self) -> ReplyResult {
        self.refuse_other_sites()?;
        let body = self.request.body().await?;
        let way = form_urlencoded::parse(body.as_bytes()).find(|(name, _)| name == "way");
        let (link, merchant, mut payment) = self.open_link().await?;
        let id: String = if link.is_single_use() {
            let claim: Claim = self
                .services
                .ask::<Link, _>(self.id, Command::Claim)
                .await?;
            payment.terms.follows_transfer = claim.may_be_paid;
            claim.payment
        } else {
            let once = self.request.parameter("once");
            let once = once.filter(|once| token::is_id(once, ""));
            let key = once.map(|once| format!("{} {once}", self.id));
            merchant.new_id(payment::ID_PREFIX, key.as_deref(), self.services)
        };
        let creation = Creation {
            id: id.clone(),
            new: Box::new(Ok(self.assign_variable_symbol(payment, &merchant).await?)),
            merchant_id: merchant.id,
            fingerprint: self.id.to_owned(),
        };
        let _: Created = self
            .services
            .ask::<Payment, _>(&id, creation.into())
            .await?;
        // The link's button was Pay, so the payer is not asked to press it again.
        let page = page_url(self.services.config(), &id);
        match way.as_ref().map_or("", |(_, way)| way) {
            _ if !self.services.config().has_bank() => {
                let start = payment::Command::Start(StartParams::default());
                let _: String = self.services.ask::<Payment, _>(&id, start).await?;
            }
            "bank" => return Ok(Reply::redirect(&(page + "/start"))),
            "transfer" => {
                let transfer = payment::Command::Transfer(Form::default());
                // If it has been paid or has ended, its page says so.
                let chosen = self.services.ask::<Payment, View>(&id, transfer).await;
                if let Some(problem) = chosen.err().filter(|it| it.status >= 500) {
                    return Err(problem);
                }
            }
            _ => {}
        }
        Ok(Reply::redirect(&page))
    }

    async fn open_link(&self) -> Result<(Link, Merchant, NewPayment), Problem> {
        // A link is for many payers, so it gets a key's allowance and not a payment's.
        self.limit(Limiter::KEY, self.id).await?;
        let link: Link = self.services.ask::<Link, _>(self.id, Command::Open).await?;
        let merchant = self.services.merchant(&link.merchant_id).await?;
        let mut payment = link.payment(&merchant, self.today())?;
        // A link from the time with a bank may need one. It works again when the bank is back.
        let way_to_pay = payment.ensure_way_to_pay(self.services.config(), &merchant, self.today());
        way_to_pay.map_err(|_| Problem {
            status: 403,
            ..Problem::new(
                ErrorCode::TransferUnavailable,
                "This link cannot be paid by transfer.",
            )
        })?;
        payment.terms.locale = self.request.lang().unwrap_or(payment.terms.locale);
        Ok((link, merchant, payment))
    }
}
