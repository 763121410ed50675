//! Getting an order signed (§2.9.2.9 and §2.9.2.10).

use serde_json::json;
use shared::{OrderId, Secret, SignId, SignInfo, SignRequest, SignResponse, SignState};
use url::Url;

use crate::reply::Node;
use crate::{Application, Client, Code, Error, Method, Settings, Transport};

pub(crate) fn sign_info(root: Node<'_>) -> SignInfo {
    let state = match root.code("signInfo.state").as_deref() {
        // After the create call the manual has ACTC where COBS has OPEN.
        None | Some("OPEN" | "ACTC") => SignState::Open,
        Some("DONE") => SignState::Done,
        Some("EXPIRED") => SignState::Expired,
        Some(code) => SignState::Unknown(code.to_owned()),
    };
    let id = root.text("signInfo.signId").map(SignId);
    SignInfo { id, state }
}

impl<T: Transport> Client<'_, T> {
    /// A signId lives 5 minutes. A new one leaves the older ones valid, so retrying is safe.
    pub async fn new_sign_id(&self, token: &Secret, order: &OrderId) -> Result<SignId, Error> {
        let request = self.payments("new_sign_id", Method::Post, token, &[&order.0, "sign"]);
        let reply = self.send_with_retries(&request).await?;
        sign_info(reply.root())
            .id
            .ok_or(Error::Unreadable("signId"))
    }

    /// Asks where the payer signs.
    pub async fn start_signing(
        &self,
        application: &Application,
        token: &Secret,
        sign: SignRequest<'_>,
    ) -> Result<SignResponse, Error> {
        let path = [sign.order.0.as_str(), "sign", &sign.sign_id.0];
        let body = json!({ "authorizationType": self.settings.profile.sign_type });
        let request = self
            .payments("start_signing", Method::Post, token, &path)
            .json(&body);
        let reply = match self.send_with_retries(&request).await {
            Err(error) if error.has(&Code::SignIdLapsed) => return Ok(SignResponse::Expired),
            reply => reply?,
        };
        match sign_info(reply.root()).state {
            SignState::Done => Ok(SignResponse::Done),
            SignState::Expired => Ok(SignResponse::Expired),
            SignState::Open | SignState::Unknown(_) => {
                let href = reply.root().required("href.url")?;
                let url = self.settings.signing_url(application, &href, sign.state);
                url.map(SignResponse::Redirect)
                    .ok_or(Error::Unreadable("href.url on the bank's origin"))
            }
        }
    }
}

impl Settings {
    /// `href` is relative to the bank's base URL. That page checks `client_id` and `redirect_uri`
    /// (§2.5.2.3), so they are added where they are missing.
    fn signing_url(&self, application: &Application, href: &str, state: &str) -> Option<Url> {
        let base = self.pages_url.as_str().trim_end_matches('/');
        let joined = || Url::parse(&format!("{base}/{}", href.trim_start_matches('/')));
        let mut url = Url::parse(href).or_else(|_| joined()).ok()?;
        let is_banks = [&self.pages_url, &self.api_url]
            .iter()
            .any(|bank| bank.scheme() == url.scheme() && bank.origin() == url.origin());
        if !is_banks {
            return None;
        }
        for (name, value) in [
            ("client_id", application.client_id.as_str()),
            ("redirect_uri", &application.redirect_uri),
            ("state", state),
        ] {
            if !url
                .query_pairs()
                .any(|(given, _)| given.eq_ignore_ascii_case(name))
            {
                url.query_pairs_mut().append_pair(name, value);
            }
        }
        Some(url)
    }
}
