//! `/console`: the page that loads the app, and signing in and out.
//!
//! Both are plain forms. The page that held the key is gone once it is sent, so no script of the
//! console can read it afterwards.

use url::form_urlencoded;

use super::routes::ConsoleRoute;
use super::{Call, Reply, ReplyResult, Services};
use crate::merchant::Credential;

const HOME: &str = "/console";
const POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; \
    connect-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

impl<S: Services> Call<'_, S> {
    pub async fn console(&self, route: ConsoleRoute) -> ReplyResult {
        match route {
            ConsoleRoute::Page => {
                let html = include_str!("console.html");
                Ok(Reply::content(200, "text/html; charset=utf-8", html)
                    .with("content-security-policy", POLICY)
                    .with("x-frame-options", "DENY")
                    .with("cross-origin-opener-policy", "same-origin"))
            }
            ConsoleRoute::SignIn => self.sign_in().await,
            ConsoleRoute::SignOut => self.sign_out().await,
        }
    }

    async fn sign_in(&self) -> ReplyResult {
        self.require_own_origin()?;
        let body = self.request.body().await?;
        let field = |name| {
            let found = form_urlencoded::parse(body.as_bytes()).find(|(given, _)| given == name);
            found
                .map(|(_, value)| value.trim().to_owned())
                .unwrap_or_default()
        };
        let next = Some(field("next")).filter(|next| is_console_page(next));
        let next = next.as_deref().unwrap_or(HOME);
        let signed_in = async {
            let caller = self.identify(Credential::Key(field("key"))).await?;
            caller.merchant.ensure_enabled()?;
            self.change_own_merchant(&caller, &|merchant, key| {
                let secret = merchant.open_session(&key.id(), self.services.now(), self.services);
                Ok(
                    Reply::redirect(next)
                        .with("set-cookie", &self.cookies().start_session(&secret)),
                )
            })
            .await
        };
        match signed_in.await {
            Err(refusal) if refusal.status < 500 => Ok(Reply::redirect(&format!(
                "{next}#refused-{}",
                refusal.status
            ))),
            result => result,
        }
    }

    async fn sign_out(&self) -> ReplyResult {
        self.require_own_origin()?;
        let signed_out = || Reply::redirect(HOME).with("set-cookie", &self.cookies().end_session());
        let Some(session) = self.cookies().session() else {
            return Ok(signed_out());
        };
        let closed = async {
            let caller = self.identify(session).await?;
            self.change_own_merchant(&caller, &|merchant, _| {
                merchant.close_session(&caller.credential);
                Ok(signed_out())
            })
            .await
        };
        match closed.await {
            Err(problem) if problem.status == 401 => Ok(signed_out()),
            result => result,
        }
    }
}

/// Whether a form's `next` stays within the console.
fn is_console_page(path: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !matches!(byte, b'#' | b'\\');
    let page = path.split('?').next().unwrap_or_default();
    (page == HOME || page.starts_with("/console/"))
        && !page.contains(['.', '%'])
        && path.bytes().all(is_plain)
}
