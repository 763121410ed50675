//! The hosted page and its plain form. The widget's own checkout decides what a post means.

use screens::{Action, Checkout, Page, Post, Screen, Target};
use shared::api::ErrorCode;
use shared::payer::View;

use super::{Call, Reply, ReplyResult, Services, page};
use crate::bank;
use crate::payment::{Command, Form};
use crate::problem::Problem;

impl<S: Services> Call<'_, S> {
    pub async fn show_page(&self) -> ReplyResult {
        self.render(200, &self.open_checkout().await?)
    }

    pub async fn submit_page(&self) -> ReplyResult {
        self.refuse_other_sites()?;
        let body = self.request.body().await?;
        let mut checkout = self.open_checkout().await?;
        let page_url = checkout.page.url("", checkout.locale());
        let pay_at_bank = format!("{page_url}&transfer=0");
        let mut action = None;
        for (name, value) in url::form_urlencoded::parse(body.as_bytes()) {
            if name == "action" {
                action = Action::from_name(&value);
            } else if !checkout.restore(&name, &value) {
                // The details were fixed meanwhile, and the payer must see them before going on.
                return Ok(Reply::redirect(&page_url));
            }
        }
        let Some(post) = action.and_then(|action| checkout.act(action)) else {
            return match checkout.screen() {
                _ if action == Some(Action::PayHere) => Ok(Reply::redirect(&pay_at_bank)),
                Some(Screen::Form | Screen::Confirm) => self.render_after_post(200, &checkout),
                _ => Ok(Reply::redirect(&page_url)),
            };
        };
        let problem = match self.send_post(&checkout, post).await {
            Ok(url) => return Ok(self.remembered(Reply::redirect(&url))),
            Err(problem) => problem,
        };
        // The payment itself now says why, and a reload will not ask the bank again.
        if matches!(problem.code, ErrorCode::LowFunds | ErrorCode::Failure(_)) {
            return Ok(Reply::redirect(&pay_at_bank));
        }
        if problem.errors.is_empty() {
            checkout.refused(self.own_view().await.ok());
        } else {
            checkout.invalid(&problem.errors);
        }
        self.render_after_post(problem.status, &checkout)
    }

    /// Gives the page that the browser goes to next.
    async fn send_post(&self, checkout: &Checkout, post: Post) -> Result<String, Problem> {
        let locale = Some(checkout.locale());
        let form = Form {
            typed: Box::new(post.body.details.clone().unwrap_or_default()),
            locale,
            origin: None,
        };
        match post.target {
            Target::Details => self.ask_as_payer(Command::Details(form)).await,
            Target::Transfer => {
                self.ask_as_payer::<View>(Command::Transfer(form)).await?;
                Ok(checkout.page.url("", checkout.locale()))
            }
            Target::Authorize => self.authorization_url(post.body, locale).await,
        }
    }

    async fn open_checkout(&self) -> Result<Checkout, Problem> {
        let page = Page {
            edge: self.services.config().origin.clone(),
            payment: self.id.to_owned(),
            hosted: true,
            may_share: false,
        };
        let query = self.request.url.query().unwrap_or_default();
        let mut checkout = Checkout::new(page, self.request.lang(), query);
        checkout.receive(self.own_view().await?);
        Ok(checkout)
    }

    async fn own_view(&self) -> Result<View, Problem> {
        let (browser, origin) = (self.cookies().browser(), None);
        self.ask_as_payer(Command::View { browser, origin }).await
    }

    fn render(&self, status: u16, checkout: &Checkout) -> ReplyResult {
        let view = checkout.view.as_ref();
        let html = page::payment(checkout, view.ok_or_else(|| Problem::not_found("payment"))?);
        let origins = bank::origins(self.services.config());
        Ok(Reply::page_leading_to(&origins, status, html))
    }

    /// The browser's Back button shows a post's reply only if the browser may keep it. One that
    /// lists the payer's accounts is never kept.
    fn render_after_post(&self, status: u16, checkout: &Checkout) -> ReplyResult {
        let reply = self.render(status, checkout)?;
        Ok(match &checkout.view {
            Some(view) if view.consent.is_none() => {
                reply.with("cache-control", "private, no-cache")
            }
            _ => reply,
        })
    }
}
