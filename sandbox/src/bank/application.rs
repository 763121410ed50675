//! The applications that third parties register (§2.8.1), and the services they may ask for.

use serde::{Deserialize, Serialize};

use super::{Bank, Change, random_id};

const DEFAULT_NAME: &str = "pay-by-bank";

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Aisp,
    Pisp,
    Cisp,
}

impl Scope {
    pub const ALL: [Self; 3] = [Self::Aisp, Self::Pisp, Self::Cisp];

    pub fn name(self) -> &'static str {
        match self {
            Self::Aisp => "aisp",
            Self::Pisp => "pisp",
            Self::Cisp => "cisp",
        }
    }
}

/// What the third party says of its application.
#[derive(Clone, Serialize, Deserialize)]
pub struct Registration {
    pub application_type: String,
    pub name: String,
    pub english_name: Option<String>,
    pub logo_uri: Option<String>,
    pub contact: Option<String>,
    pub redirect_uris: Vec<String>,
    pub scopes: Vec<Scope>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Application {
    pub client_id: String,
    pub client_secret: String,
    pub licence: String,
    pub registration: Registration,
    /// The one that the command line describes.
    pub is_default: bool,
}

impl Application {
    fn new(licence: &str, registration: Registration, is_default: bool) -> Self {
        Self {
            client_id: random_id(),
            client_secret: random_id(),
            licence: licence.to_owned(),
            registration,
            is_default,
        }
    }

    pub fn may_use(&self, service: Scope) -> bool {
        self.registration.scopes.contains(&service)
    }

    pub fn returns_to(&self, uri: &str) -> bool {
        self.registration.redirect_uris.iter().any(|own| own == uri)
    }
}

impl Bank {
    /// Keeps the id and the secret of an earlier start. A new redirect URI replaces the old ones.
    pub fn register_default_application(&mut self, licence: &str, uri: &str) -> Application {
        let known = self.records.applications.values().find(|a| a.is_default);
        let mut application = known.cloned().unwrap_or_else(|| {
            let registration = Registration {
                application_type: "web".to_owned(),
                name: DEFAULT_NAME.to_owned(),
                english_name: None,
                logo_uri: None,
                contact: None,
                redirect_uris: Vec::new(),
                scopes: Scope::ALL.to_vec(),
            };
            Application::new(licence, registration, true)
        });
        if application.returns_to(uri) {
            return application;
        }
        application.registration.redirect_uris = vec![uri.to_owned()];
        self.store_application(application)
    }

    pub fn register(&mut self, licence: &str, registration: Registration) -> Application {
        self.store_application(Application::new(licence, registration, false))
    }

    pub fn replace_registration(&mut self, old: Application, new: Registration) -> Application {
        self.store_application(Application {
            registration: new,
            ..old
        })
    }

    pub fn renew_secret(&mut self, old: Application) -> Application {
        self.store_application(Application {
            client_secret: random_id(),
            ..old
        })
    }

    /// Its tokens end with it, since every call looks the application up.
    pub fn delete_application(&mut self, client_id: String) {
        self.commit(vec![Change::ApplicationDeleted(client_id)]);
    }

    fn store_application(&mut self, application: Application) -> Application {
        self.commit(vec![Change::Application(application.clone())]);
        application
    }
}
