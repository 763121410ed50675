//! Consent and tokens (§2.8.2).

use std::time::Duration;

use shared::{Scope, Secret, Tokens};
use url::Url;

use crate::client::below;
use crate::settings::ScopeCase;
use crate::{Application, Client, Error, Method, Settings, Transport};

impl Settings {
    pub(crate) fn scope_name(&self, scope: Scope) -> String {
        match self.profile.scope_case {
            ScopeCase::Lower => scope.as_str().to_owned(),
            ScopeCase::Upper => scope.as_str().to_ascii_uppercase(),
        }
    }

    /// The page where a client of the bank logs in and consents (§2.8.2.1.3).
    pub fn consent_url(&self, application: &Application, scopes: &[Scope], state: &str) -> Url {
        let scopes: Vec<String> = scopes.iter().map(|scope| self.scope_name(*scope)).collect();
        let mut url = below(&self.pages_url, &["oauth2", "auth"]);
        url.query_pairs_mut().extend_pairs([
            ("response_type", "code"),
            ("client_id", &application.client_id),
            ("redirect_uri", &application.redirect_uri),
            ("scope", &scopes.join(" ")),
            ("state", state),
        ]);
        url
    }
}

impl<T: Transport> Client<'_, T> {
    /// §2.8.2.1.4. A second try is harmless: at worst the code is spent, and so it was already.
    pub async fn exchange_code(
        &self,
        application: &Application,
        code: &Secret,
    ) -> Result<Tokens, Error> {
        let grant = [
            ("grant_type", "authorization_code"),
            ("code", code.expose()),
            ("redirect_uri", &application.redirect_uri),
        ];
        self.tokens("token", application, &grant).await
    }

    /// §2.8.2.1.5. The manual omits the client secret here, but RFC 6749 §6 requires it.
    pub async fn refresh(
        &self,
        application: &Application,
        token: &Secret,
    ) -> Result<Tokens, Error> {
        let grant = [
            ("grant_type", "refresh_token"),
            ("refresh_token", token.expose()),
        ];
        self.tokens("refresh", application, &grant).await
    }

    async fn tokens(
        &self,
        operation: &'static str,
        application: &Application,
        grant: &[(&str, &str)],
    ) -> Result<Tokens, Error> {
        let client = [
            ("client_id", application.client_id.as_str()),
            ("client_secret", application.client_secret.expose()),
        ];
        let request = self.request(operation, Method::Post, &["oauth2", "token"]);
        let reply = self
            .send_with_retries(&request.form(&[grant, &client].concat()))
            .await?;
        let root = reply.root();
        let seconds = root
            .text("expires_in")
            .and_then(|text| text.parse::<u32>().ok());
        let scopes = |text: String| {
            text.split([' ', ','])
                .filter_map(Scope::from_name)
                .collect()
        };
        Ok(Tokens {
            access: Secret::new(root.required("access_token")?),
            expires_in: Duration::from_secs(seconds.unwrap_or(3600).into()),
            refresh: root.text("refresh_token").map(Secret::new),
            scopes: root.text("scope").map(scopes),
        })
    }
}
