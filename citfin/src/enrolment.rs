//! Registering an application (§2.8.1). These calls need the certificate and no token.

use serde_json::{Value, json};
use shared::{Scope, Secret};
use url::Url;

use crate::reply::{Node, pruned};
use crate::{Client, Error, Method, Request, Transport};

/// What we tell the bank of an application.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Registration {
    /// `web` or `native`.
    pub application_type: String,
    pub name: String,
    pub name_en: Option<String>,
    pub redirect_uris: Vec<String>,
    pub logo_uri: Option<String>,
    pub contact: Option<String>,
    /// As text, so that an update keeps one that we do not know.
    pub scopes: Vec<String>,
}

/// An application as the bank has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Registered {
    pub client_id: String,
    /// The reply to an update has none.
    pub client_secret: Option<Secret>,
    pub registration: Registration,
}

impl Registration {
    /// Each breach of the manual's limits, as a sentence. Lengths are in bytes.
    pub fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        let mut require =
            |holds: bool, fault: &str| faults.extend((!holds).then(|| fault.to_owned()));
        let fits =
            |text: &Option<String>, bytes| text.as_ref().is_none_or(|text| text.len() <= bytes);
        let is_uri =
            |text: &String| text.len() <= 2047 && Url::parse(text).is_ok_and(|url| url.has_host());
        require(
            ["web", "native"]
                .iter()
                .any(|kind| kind.eq_ignore_ascii_case(&self.application_type)),
            "The application type must be web or native.",
        );
        require(
            !self.name.trim().is_empty() && self.name.len() <= 255,
            "The name must have 1 to 255 bytes.",
        );
        require(
            fits(&self.name_en, 1024),
            "The English name must have at most 1024 bytes.",
        );
        require(
            (1..=3).contains(&self.redirect_uris.len()),
            "An application must have 1 to 3 redirect URIs.",
        );
        require(
            self.redirect_uris
                .iter()
                .all(|uri| is_uri(uri) && !uri.contains('#')),
            "A redirect URI must be an absolute URL of at most 2047 bytes, with no fragment.",
        );
        require(
            self.logo_uri.iter().all(is_uri),
            "The logo URI must be an absolute URL of at most 2047 bytes.",
        );
        require(
            fits(&self.contact, 320) && self.contact.iter().all(|contact| contact.contains('@')),
            "The contact must be an e-mail address of at most 320 bytes.",
        );
        require(
            self.scopes.len() <= 10 && self.scopes.iter().all(|scope| scope.len() <= 255),
            "An application must have at most 10 scopes, of at most 255 bytes each.",
        );
        faults
    }
}

impl Registered {
    fn read(root: Node<'_>) -> Result<Self, Error> {
        let texts = |path| root.at(path).items().filter_map(Node::scalar).collect();
        Ok(Self {
            client_id: root.required("client_id")?,
            client_secret: root.text("client_secret").map(Secret::new),
            registration: Registration {
                application_type: root
                    .text("application_type")
                    .unwrap_or_else(|| "web".into()),
                name: root.text("client_name").unwrap_or_default(),
                name_en: root.text("client_name#en-US"),
                redirect_uris: texts("redirect_uris"),
                logo_uri: root.text("logo_uri"),
                contact: root.at("contact").items().find_map(Node::scalar),
                scopes: texts("scopes"),
            },
        })
    }
}

impl<T: Transport> Client<'_, T> {
    /// §2.8.1.1. Sent once only: a second try could register a second application.
    pub async fn register(&self, registration: &Registration) -> Result<Registered, Error> {
        let request = self.enrolment("register", Method::Post, &[]);
        let reply = self
            .send_once(&request.json(&self.registration_body(registration, None)))
            .await?;
        Registered::read(reply.root())
    }

    /// §2.8.1.2
    pub async fn application(&self, client_id: &str) -> Result<Registered, Error> {
        let request = self.enrolment("show_application", Method::Get, &[client_id]);
        Registered::read(self.send_with_retries(&request).await?.root())
    }

    /// §2.8.1.3. It replaces every field.
    pub async fn update_application(
        &self,
        client_id: &str,
        registration: &Registration,
    ) -> Result<Registered, Error> {
        let body = self.registration_body(registration, Some("Confidential"));
        let request = self.enrolment("update_application", Method::Put, &[client_id]);
        Registered::read(self.send_with_retries(&request.json(&body)).await?.root())
    }

    /// §2.8.1.4
    pub async fn delete_application(&self, client_id: &str) -> Result<(), Error> {
        let request = self.enrolment("delete_application", Method::Delete, &[client_id]);
        self.send_once(&request).await.map(drop)
    }

    /// §2.8.1.5. The old secret ends at once. If the reply is lost, [`Self::application`] shows
    /// the secret in force.
    pub async fn renew_secret(&self, client_id: &str) -> Result<Secret, Error> {
        let request = self.enrolment("renew_secret", Method::Post, &[client_id, "renewSecret"]);
        self.send_once(&request)
            .await?
            .root()
            .required("client_secret")
            .map(Secret::new)
    }

    fn enrolment(&self, operation: &'static str, method: Method, path: &[&str]) -> Request {
        self.request(
            operation,
            method,
            &[&["api", "oauth2", "register"], path].concat(),
        )
    }

    fn registration_body(&self, registration: &Registration, client_type: Option<&str>) -> Value {
        let spelt = |name: &String| {
            Scope::from_name(name)
                .map_or_else(|| name.clone(), |scope| self.settings.scope_name(scope))
        };
        let scopes: Vec<String> = registration.scopes.iter().map(spelt).collect();
        pruned(json!({
            "application_type": registration.application_type,
            "redirect_uris": registration.redirect_uris,
            "client_name": registration.name,
            "client_name#en-US": registration.name_en,
            "client_type": client_type,
            "logo_uri": registration.logo_uri,
            "contact": registration.contact,
            "scopes": Some(scopes).filter(|scopes| !scopes.is_empty()),
        }))
    }
}
