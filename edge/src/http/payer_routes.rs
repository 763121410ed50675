//! The routes that a payer's browser reaches. Knowing a payment's id is what lets it in.

use serde::de::DeserializeOwned;
use shared::api::{ErrorCode, Input};
use shared::payer::{Redirect, Submission, View};
use shared::{Locale, Secret};

use super::{Call, Limiter, Reply, ReplyResult, Services, page};
use crate::bank::{Browser, CallbackParams, id_in_state};
use crate::connection;
use crate::payment::{Command, Form, Payment, StartParams, page_url};
use crate::problem::Problem;
use crate::store::Sealed;

impl<S: Services> Call<'_, S> {
    pub async fn view(&self) -> ReplyResult {
        Reply::json(200, &self.callers_view().await?)
    }

    pub async fn callers_view(&self) -> Result<View, Problem> {
        let origin = self.other_site();
        // Any page may read this, so another site's request never gets the payer's accounts.
        let browser = match origin {
            None => self.cookies().browser(),
            Some(_) => Browser::default(),
        };
        self.ask_as_payer(Command::View { browser, origin }).await
    }

    /// Any page may listen, as any may read the view. It hears only that the view has changed.
    pub async fn socket(&self) -> ReplyResult {
        let upgrade = self.request.header("upgrade");
        if !upgrade.is_some_and(|it| it.eq_ignore_ascii_case("websocket")) {
            let detail = "Open this address as a WebSocket.";
            return Err(Problem::new(ErrorCode::NotAWebsocket, detail));
        }
        self.limit(Limiter::PAYER, self.id).await?;
        self.services.open_socket(self.id).await?;
        Ok(Reply::empty(101))
    }

    pub async fn details(&self) -> ReplyResult {
        let command = Command::Details(self.form().await?);
        let redirect_url = self.ask_as_payer(command).await?;
        Reply::json(200, &Redirect { redirect_url })
    }

    pub async fn transfer(&self) -> ReplyResult {
        let command = Command::Transfer(self.form().await?);
        Reply::json(200, &self.ask_as_payer::<View>(command).await?)
    }

    pub async fn reopen(&self) -> ReplyResult {
        let origin = self.other_site();
        let view: View = self.ask_as_payer(Command::Reopen { origin }).await?;
        Reply::json(200, &view)
    }

    pub async fn start_payment(&self) -> ReplyResult {
        let (browser, cookie) = self.cookies().identify(self.services);
        let params = StartParams {
            browser,
            details: self.request.parameter("details").map(Sealed),
            locale: self.request.lang(),
        };
        let url: String = self.ask_as_payer(Command::Start(params)).await?;
        Ok(self.remembered(Reply::redirect(&url).with("set-cookie", &cookie)))
    }

    /// A post from another site brings no cookie, and the `GET` that follows it does.
    pub async fn posted_callback(&self) -> ReplyResult {
        let body = self.request.body().await.unwrap_or_default();
        let posted = url::form_urlencoded::parse(body.as_bytes());
        let is_ours = |name: &str| {
            ["state", "code", "error", "lang"]
                .iter()
                .any(|it| name.eq_ignore_ascii_case(it))
        };
        let pairs = self
            .request
            .url
            .query_pairs()
            .chain(posted)
            .filter(|(name, _)| is_ours(name));
        let query = url::form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish();
        let url = format!("{}/callback?{query}", self.services.config().origin);
        Ok(Reply::redirect(url.trim_end_matches('?')))
    }

    /// Finds the payment by `state`, else by the cookie, and else shows a neutral page.
    pub async fn callback(&self) -> ReplyResult {
        let (cookies, state) = (self.cookies(), self.request.parameter("state"));
        let params = CallbackParams {
            browser: cookies.browser(),
            state: state.clone(),
            code: self.request.parameter("code").map(Secret::new),
            error: self.request.parameter("error"),
        };
        let neutral = || {
            let locale = self.request.readers_locale();
            if self.services.config().has_bank() {
                Reply::page(200, page::neutral(locale))
            } else {
                Reply::page(404, page::no_login(locale))
            }
        };
        let Some(id) = state.as_deref().and_then(id_in_state).or(cookies.last()) else {
            return Ok(neutral());
        };
        let call = Call { id, ..*self };
        let reply = if id.starts_with(connection::ID_PREFIX) {
            let command = connection::Command::Callback(params);
            call.connection_page(command).await
        } else {
            let url = call.back_from_bank(params).await;
            url.map(|url| call.remembered(Reply::redirect(&url)))
        };
        match reply {
            Err(problem) if problem.status == 404 => Ok(neutral()),
            reply => reply,
        }
    }

    /// A payer who comes from the bank goes on there, even if a transfer was chosen before.
    async fn back_from_bank(&self, params: CallbackParams) -> Result<String, Problem> {
        let url: String = self.ask_as_payer(Command::Callback(params)).await?;
        if url != page_url(self.services.config(), self.id) {
            return Ok(url);
        }
        let (browser, origin) = (Browser::default(), None);
        let command = Command::View { browser, origin };
        let view = self.services.ask::<Payment, View>(self.id, command).await;
        Ok(match view {
            Ok(view) if view.returns_payer() => view.return_url.unwrap_or(url),
            Ok(view) if view.instructions.is_some() => url + "?transfer=0",
            _ => url,
        })
    }

    pub async fn authorize(&self) -> ReplyResult {
        self.refuse_other_sites()?;
        let (submission, locale) = (self.submission().await?, self.request.lang());
        let redirect_url = self.authorization_url(submission, locale).await?;
        Ok(self.remembered(Reply::json(200, &Redirect { redirect_url })?))
    }

    pub async fn authorization_url(
        &self,
        submission: Submission,
        locale: Option<Locale>,
    ) -> Result<String, Problem> {
        let command = Command::Authorize {
            browser: self.cookies().browser(),
            submission: Box::new(submission),
            locale,
        };
        self.ask_as_payer(command).await
    }

    pub async fn ask_as_payer<T: DeserializeOwned>(&self, command: Command) -> Result<T, Problem> {
        self.limit(Limiter::PAYER, self.id).await?;
        self.services.ask::<Payment, T>(self.id, command).await
    }

    /// Sets the cookie that names this payment, for a bank that returns the payer with no `state`.
    pub fn remembered(&self, reply: Reply) -> Reply {
        reply.with("set-cookie", &self.cookies().remember(self.id))
    }

    async fn form(&self) -> Result<Form, Problem> {
        Ok(Form {
            typed: Box::new(self.submission().await?.details.unwrap_or_default()),
            locale: self.request.lang(),
            origin: self.other_site(),
        })
    }

    async fn submission(&self) -> Result<Submission, Problem> {
        let mut input = Input::json(&self.request.body().await?)?;
        let submission = input.read();
        Ok(input.finish(Some(submission))?)
    }
}
