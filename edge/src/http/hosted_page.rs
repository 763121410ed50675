//! A payment's screens as HTML: the hosted page, and the card in a shop's page. Both are plain forms,
//! and the widget's own checkout decides what a post means.

use screens::{Action, Checkout, Page, Post, Screen, Target};
use shared::api::ErrorCode;
use shared::payer::View;

use super::page::{self, Rendered};
use super::{Call, Reply, ReplyResult, Services};
use crate::bank;
use crate::payment::{Command, Form};
use crate::problem::Problem;

/// Asks for the screen of paying at Citfin, though a transfer has been chosen.
const AT_BANK: &str = "&transfer=0";

/// What follows a post.
enum Next {
    /// With this status.
    Show(u16, Box<Checkout>),
    /// The payment as it now stands, with more in its query.
    Reload(&'static str),
    Leave(String),
}

impl<S: Services> Call<'_, S> {
    pub async fn show_page(&self) -> ReplyResult {
        let checkout = self.open_checkout(true, self.query()).await?;
        self.page_reply(200, checkout, Rendered::Fresh(self.query()))
    }

    pub async fn submit_page(&self) -> ReplyResult {
        self.refuse_other_sites()?;
        let checkout = self.open_checkout(true, self.query()).await?;
        let page_url = checkout.page.url("", checkout.locale());
        match self.submit(checkout).await? {
            Next::Reload(more) => Ok(Reply::redirect(&(page_url + more))),
            Next::Leave(url) => Ok(self.remembered(Reply::redirect(&url))),
            Next::Show(status, checkout) => {
                let lists_accounts = checkout.view.iter().any(|it| it.consent.is_some());
                let reply = self.page_reply(status, *checkout, Rendered::Posted(self.query()))?;
                // The browser's Back button shows a post's reply only if the browser may keep it.
                Ok(if lists_accounts {
                    reply
                } else {
                    reply.with("cache-control", "private, no-cache")
                })
            }
        }
    }

    pub async fn show_card(&self) -> ReplyResult {
        self.fresh_card("").await
    }

    /// The payment checks the page's origin before it takes anything from it.
    pub async fn submit_card(&self) -> ReplyResult {
        let html = match self
            .submit(self.open_checkout(false, self.query()).await?)
            .await?
        {
            Next::Reload(more) => return self.fresh_card(more).await,
            Next::Leave(url) => page::onward(url),
            Next::Show(_, checkout) => page::card(*checkout, Rendered::Posted(self.query()))?,
        };
        Ok(Reply::page(200, html))
    }

    async fn fresh_card(&self, query: &str) -> ReplyResult {
        let checkout = self.open_checkout(false, query).await?;
        Ok(Reply::page(
            200,
            page::card(checkout, Rendered::Fresh(query))?,
        ))
    }

    async fn submit(&self, mut checkout: Checkout) -> Result<Next, Problem> {
        let (body, mut action) = (self.request.body().await?, None);
        for (name, value) in url::form_urlencoded::parse(body.as_bytes()) {
            if name == "action" {
                action = Action::from_name(&value);
            } else if !checkout.restore(&name, &value) {
                // The details were fixed meanwhile, and the payer must see them before going on.
                return Ok(Next::Reload(""));
            }
        }
        let Some(post) = action.and_then(|action| checkout.act(action)) else {
            return Ok(match checkout.screen() {
                _ if action == Some(Action::PayHere) => Next::Reload(AT_BANK),
                _ if action == Some(Action::ShowEpc) => Next::Reload("&format=epc"),
                _ if action == Some(Action::ShowPayBySquare) => {
                    Next::Reload("&format=pay_by_square")
                }
                Some(Screen::Form | Screen::Confirm) => Next::Show(200, Box::new(checkout)),
                _ => Next::Reload(""),
            });
        };
        let problem = match self.send_post(&checkout, post).await {
            Ok(next) => return Ok(next),
            Err(problem) => problem,
        };
        // The payment itself now says why, and a reload will not ask the bank again.
        if matches!(problem.code, ErrorCode::LowFunds | ErrorCode::Failure(_)) {
            return Ok(Next::Reload(AT_BANK));
        }
        if problem.errors.is_empty() {
            checkout.refused(self.view_for(checkout.page.hosted).await.ok());
        } else {
            checkout.invalid(&problem.errors);
        }
        Ok(Next::Show(problem.status, Box::new(checkout)))
    }

    async fn send_post(&self, checkout: &Checkout, post: Post) -> Result<Next, Problem> {
        let locale = Some(checkout.locale());
        let form = Form {
            typed: Box::new(post.body.details.clone().unwrap_or_default()),
            locale,
            origin: self.other_site(),
        };
        Ok(match post.target {
            Target::Details => Next::Leave(self.ask_as_payer(Command::Details(form)).await?),
            Target::Transfer => {
                self.ask_as_payer::<View>(Command::Transfer(form)).await?;
                Next::Reload("")
            }
            Target::Reopen => {
                let origin = form.origin;
                self.ask_as_payer::<View>(Command::Reopen { origin })
                    .await?;
                Next::Reload("")
            }
            Target::Authorize => {
                self.refuse_other_sites()?;
                Next::Leave(self.authorization_url(post.body, locale).await?)
            }
        })
    }

    fn query(&self) -> &str {
        self.request.url.query().unwrap_or_default()
    }

    async fn open_checkout(&self, hosted: bool, query: &str) -> Result<Checkout, Problem> {
        let page = Page {
            edge: self.services.config().origin.clone(),
            payment: self.id.to_owned(),
            hosted,
            may_share: false,
        };
        let mut checkout = Checkout::new(page, self.request.lang(), query);
        checkout.receive(self.view_for(hosted).await?);
        Ok(checkout)
    }

    /// The hosted page is the payer's own, whichever site has led to it.
    async fn view_for(&self, hosted: bool) -> Result<View, Problem> {
        if !hosted {
            return self.callers_view().await;
        }
        let (browser, origin) = (self.cookies().browser(), None);
        self.ask_as_payer(Command::View { browser, origin }).await
    }

    fn page_reply(&self, status: u16, checkout: Checkout, rendered: Rendered) -> ReplyResult {
        let origins = bank::origins(self.services.config());
        Ok(Reply::page_leading_to(
            &origins,
            status,
            page::payment(checkout, rendered)?,
        ))
    }
}
