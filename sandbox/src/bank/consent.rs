//! The consents that payers give to applications, and the tokens that stand for a consent.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Account, Bank, Change, Payer, Scope, after, random_id};

#[derive(Clone, Serialize, Deserialize)]
pub struct Consent {
    pub id: String,
    pub client_id: String,
    /// Where the code was sent; its exchange must name the same place (§2.8.2.1.4).
    pub redirect_uri: String,
    pub payer: String,
    pub scopes: Vec<Scope>,
    pub accounts: Vec<String>,
    pub withdrawn: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TokenKind {
    Code,
    Access,
    Refresh,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Token {
    pub value: String,
    pub kind: TokenKind,
    pub consent: String,
    pub expires_at: Timestamp,
}

impl Token {
    fn ended(&self) -> Change {
        Change::Token(Self {
            expires_at: Timestamp::UNIX_EPOCH,
            ..self.clone()
        })
    }
}

impl Bank {
    /// Returns the authorization code.
    pub fn give_consent(
        &mut self,
        client_id: &str,
        redirect_uri: &str,
        payer: &Payer,
        scopes: Vec<Scope>,
        accounts: &[&Account],
    ) -> String {
        let consent = Consent {
            id: random_id(),
            client_id: client_id.to_owned(),
            redirect_uri: redirect_uri.to_owned(),
            payer: payer.id.to_owned(),
            scopes,
            accounts: accounts
                .iter()
                .map(|account| account.id.to_owned())
                .collect(),
            withdrawn: false,
        };
        let code = self.new_token(TokenKind::Code, &consent.id);
        let value = code.value.clone();
        self.commit(vec![Change::Consent(consent), Change::Token(code)]);
        value
    }

    /// A code for the services and accounts that the payer last allowed the application, if the
    /// bank remembers consents (§2.5.2.2 step 7). A consent outlives its tokens (§2.4).
    pub fn reuse_consent(
        &mut self,
        client_id: &str,
        redirect_uri: &str,
        payer: &Payer,
    ) -> Option<String> {
        if !self.settings.remember_consents {
            return None;
        }
        let parties = (client_id.to_owned(), payer.id.to_owned());
        let id = self.records.newest_consents.get(&parties)?;
        let consent = self
            .records
            .consents
            .get(id)
            .filter(|consent| !consent.withdrawn)?;
        let accounts: Vec<_> = self.accounts_in(consent).collect();
        let scopes = consent.scopes.clone();
        // A copy, because this code may go to another redirect URI than the first one did.
        Some(self.give_consent(client_id, redirect_uri, payer, scopes, &accounts))
    }

    /// Finds a token whether or not it is still good; see [`Self::is_live`].
    pub fn token(&self, kind: TokenKind, value: &str) -> Option<(&Token, &Consent)> {
        let token = self.records.tokens.get(value).filter(|t| t.kind == kind)?;
        Some((token, self.records.consents.get(&token.consent)?))
    }

    pub fn is_live(&self, token: &Token) -> bool {
        let consent = self.records.consents.get(&token.consent);
        self.now < token.expires_at && consent.is_some_and(|consent| !consent.withdrawn)
    }

    /// Spends the code, and returns an access token and a refresh token.
    pub fn exchange_code(&mut self, code: &Token) -> (String, String) {
        let access = self.new_token(TokenKind::Access, &code.consent);
        let refresh = self.new_token(TokenKind::Refresh, &code.consent);
        let values = (access.value.clone(), refresh.value.clone());
        self.commit(vec![
            code.ended(),
            Change::Token(access),
            Change::Token(refresh),
        ]);
        values
    }

    pub fn renew_access(&mut self, refresh: &Token) -> String {
        let access = self.new_token(TokenKind::Access, &refresh.consent);
        let value = access.value.clone();
        self.commit(vec![Change::Token(access)]);
        value
    }

    pub fn expire_access_token(&mut self, value: &str) {
        if let Some((token, _)) = self.token(TokenKind::Access, value) {
            self.commit(vec![token.ended()]);
        }
    }

    pub fn withdraw_consents(&mut self, payer: &Payer) {
        let changes: Vec<_> = (self.records.consents.values())
            .filter(|consent| consent.payer == payer.id && !consent.withdrawn)
            .map(|consent| Consent {
                withdrawn: true,
                ..consent.clone()
            })
            .map(Change::Consent)
            .collect();
        if !changes.is_empty() {
            self.commit(changes);
        }
    }

    fn new_token(&self, kind: TokenKind, consent: &str) -> Token {
        let lifetime = match kind {
            TokenKind::Code => self.settings.code_ttl_ms,
            TokenKind::Access => self.settings.access_token_ttl_ms,
            TokenKind::Refresh => self.settings.refresh_token_ttl_ms,
        };
        Token {
            value: random_id(),
            kind,
            consent: consent.to_owned(),
            expires_at: after(self.now, lifetime),
        }
    }
}
