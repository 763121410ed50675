//! The application that sent the payer here, and its redirect URI (§2.5.2.3, §2.8.2.1.3).

use url::Url;

use super::layout::{View, bad_request};
use crate::bank::{Application, Bank};
use crate::form::Form;
use crate::language::{Language, Text};

/// 128 bits. A bank can measure a string's length, but not its randomness.
const MIN_STATE_BYTES: usize = 16;

pub struct Client {
    pub application: Application,
    pub redirect_uri: String,
    pub state: Option<String>,
    url: Url,
}

impl Client {
    /// A failure here never redirects, as the address cannot be trusted (RFC 6749 §4.1.2.1).
    pub fn identify(bank: &Bank, form: &Form, language: Language) -> Result<Self, View> {
        let application = form
            .one("client_id")
            .and_then(|id| bank.records().applications.get(id));
        let application = application.ok_or_else(|| {
            let why = Text(
                "No application has this client_id.",
                "Žádná aplikace nemá toto client_id.",
            );
            bad_request(language, why)
        })?;
        let (redirect_uri, url) = form
            .one("redirect_uri")
            .filter(|uri| application.returns_to(uri))
            .and_then(|uri| Some((uri.to_owned(), Url::parse(uri).ok()?)))
            .ok_or_else(|| {
                let why = Text(
                    "The application has not registered this redirect_uri.",
                    "Aplikace nemá toto redirect_uri zaregistrované.",
                );
                bad_request(language, why)
            })?;
        Ok(Self {
            application: application.clone(),
            redirect_uri,
            state: form.one("state").map(str::to_owned),
            url,
        })
    }

    pub fn has_strong_state(&self) -> bool {
        self.state
            .as_ref()
            .is_some_and(|state| state.len() >= MIN_STATE_BYTES)
    }

    /// The redirect URI with these parameters and the state.
    pub fn return_url(&self, parameters: &[(&str, &str)]) -> String {
        let mut url = self.url.clone();
        let state = self.state.as_deref().map(|state| ("state", state));
        url.query_pairs_mut()
            .extend_pairs(parameters)
            .extend_pairs(state);
        url.into()
    }

    pub fn bare_url(&self) -> String {
        self.url.to_string()
    }
}
