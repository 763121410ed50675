//! The calls to the edge that set a shop up. Each can be repeated.

use std::cell::Cell;
use std::rc::Rc;

use edge::config::Config;
use edge::context::Runtime;
use edge::http::{Reply, Request};
use edge::problem::Problem;
use edge::store::{Random, Sealed, token};
use serde::{Deserialize, Serialize};
use serde_json::json;
use shared::api::{ChangeMerchant, CreateConnection, CreatePayment, ErrorCode, Provider};
use shared::time::{DAY, SECOND};
use shared::{Failure, Locale, api};
use url::{Url, form_urlencoded};

use super::form::{Fault, Field, Form};
use crate::database::Property;
use crate::runtime::{Native, Server};

const OWNER: &str = "setup";

/// A shop that exists, and whose owner may not have saved its key yet.
#[derive(Serialize, Deserialize)]
pub struct Shop {
    pub secret_key: String,
    /// That of its trial payment.
    currency: String,
}

impl Shop {
    pub fn load(server: &Server) -> Option<Self> {
        let sealed = server.database.session().get(Property::SetupShop).ok()??;
        let config = server.settings.config().ok()?;
        config.keyring.open(OWNER, &Sealed(sealed))
    }

    /// So that the key stays the same through a restart, or a form that is sent again.
    fn store(&self, server: &Server) -> Result<(), Problem> {
        let session = server.database.session();
        let keyring = &server.settings.config()?.keyring;
        let Sealed(sealed) = keyring.seal(OWNER, self, &SystemRandom)?;
        session.set(Property::SetupShop, Some(&sealed))?;
        session.commit_now()
    }
}

struct SystemRandom;

impl Random for SystemRandom {
    fn bytes(&self) -> [u8; 32] {
        Native::random_bytes()
    }
}

/// What the set-up reads of any reply.
#[derive(Deserialize)]
struct Created {
    id: String,
    #[serde(default)]
    secret_key: String,
}

/// Gives the public origin.
pub async fn set_up(server: &Rc<Server>, form: &Form, l: Locale) -> Result<String, Vec<Fault>> {
    let config = server.settings.with_public_url(&form.public_url());
    let (config, merchant) = match (config, form.merchant(l)) {
        (Ok(config), merchant) => (config, merchant?),
        (Err(_), merchant) => {
            let text = l.pick(
                "Zadejte adresu, která začíná https:// a nemá za názvem nic dalšího, například https://platby.example.cz.",
                "Zadajte adresu, ktorá začína https:// a nemá za názvom nič ďalšie, napríklad https://platby.example.sk.",
                "Give an address that starts with https:// and has nothing after its name, such as https://pay.example.com.",
            );
            let mut faults = merchant.err().unwrap_or_default();
            faults.push(Fault(Some(Field::PublicUrl), text.to_owned()));
            return Err(faults);
        }
    };
    let edge = Edge { server, config };
    let steps = async {
        let shop = Shop {
            secret_key: edge.provide_merchant(&merchant).await?,
            currency: form
                .get(Field::CzkAccount)
                .map_or("EUR", |_| "CZK")
                .to_owned(),
        };
        shop.store(server)?;
        if let Some(token) = form.get(Field::FioToken) {
            edge.connect_fio(&shop.secret_key, token).await?;
        }
        Ok(edge.config.origin.clone())
    };
    steps.await.map_err(|problem| faults_of(&problem, l))
}

/// Makes a payment to try, and gives the reply that signs the browser in on its page.
pub async fn open_console(
    server: &Rc<Server>,
    shop: &Shop,
    browsers: &Request,
) -> Result<Reply, Problem> {
    let (config, l) = (server.settings.config()?, browsers.readers_locale());
    let edge = Edge { server, config };
    let name = l.pick("Zkušební platba", "Skúšobná platba", "Trial payment");
    let payment = CreatePayment {
        amount: Some("1.00".to_owned()),
        currency: Some(shop.currency.clone()),
        reference: Some(name.to_owned()),
        locale: Some(l.as_str().to_owned()),
        expires_in: Some(DAY / SECOND),
        ..CreatePayment::default()
    };
    let payment = edge.call("POST", "/v1/payments", &shop.secret_key, &payment, None);
    let form = form_urlencoded::Serializer::new(String::new())
        .append_pair("key", &shop.secret_key)
        .append_pair("next", &format!("/console/payments/{}", payment.await?.id))
        .finish();
    let origin = vec![("origin", browsers.header("origin").unwrap_or_default())];
    edge.send("POST", "/console/sign-in", origin, form).await
}

struct Edge<'a> {
    server: &'a Rc<Server>,
    config: Rc<Config>,
}

impl Edge<'_> {
    /// Adds the merchant, or changes the one of an earlier try. Gives its only secret key.
    async fn provide_merchant(&self, merchant: &ChangeMerchant) -> Result<String, Problem> {
        let session = self.server.database.session();
        session.set(Property::PublicUrl, Some(&self.config.origin))?;
        session.set(Property::SetupBegan, Some("yes"))?;
        session.commit_now()?;
        self.server.settings.adopt(self.config.clone());

        let key = self.config.admin_key.expose();
        let Some(id) = session.first_merchant_id()? else {
            let added = self
                .call("POST", "/admin/merchants", key, merchant, None)
                .await;
            if added.as_ref().is_err_and(|problem| problem.status < 500) {
                session.set(Property::SetupBegan, None)?;
            }
            return Ok(added?.secret_key);
        };
        let path = format!("/admin/merchants/{id}");
        self.call("PATCH", &path, key, merchant, None).await?;
        if let Some(shop) = Shop::load(self.server) {
            return Ok(shop.secret_key);
        }
        let (path, at_once) = (path + "/rotate-key", json!({ "overlap": 0 }));
        Ok(self
            .call("POST", &path, key, &at_once, None)
            .await?
            .secret_key)
    }

    async fn connect_fio(&self, secret_key: &str, token: &str) -> Result<(), Problem> {
        let connection = CreateConnection {
            provider: Some(Provider::Fio.as_str().to_owned()),
            token: Some(token.to_owned()),
            ..CreateConnection::default()
        };
        let once = Some(token::digest(token));
        self.call("POST", "/v1/connections", secret_key, &connection, once)
            .await
            .map(drop)
    }

    async fn call(
        &self,
        method: &str,
        path: &str,
        key: &str,
        body: &impl Serialize,
        idempotency_key: Option<String>,
    ) -> Result<Created, Problem> {
        let mut headers = vec![("authorization", format!("Bearer {key}"))];
        headers.extend(idempotency_key.map(|key| ("idempotency-key", key)));
        let body = serde_json::to_string(body).map_err(Problem::internal)?;
        let reply = self.send(method, path, headers, body).await?;
        serde_json::from_slice(&reply.body.unwrap_or_default()).map_err(Problem::internal)
    }

    async fn send(
        &self,
        method: &str,
        path: &str,
        headers: Vec<(&'static str, String)>,
        body: String,
    ) -> Result<Reply, Problem> {
        let request = Request {
            method: method.to_owned(),
            url: Url::parse(&format!("{}{path}", self.config.origin)).map_err(Problem::internal)?,
            headers: Box::new(move |name| {
                let found = headers.iter().find(|(own, _)| *own == name);
                found.map(|(_, value)| value.clone())
            }),
            declared_length: Some(body.len()),
            body: Cell::new(Some(Box::new(|_| {
                Box::pin(async { Some(body.into_bytes()) })
            }))),
        };
        let (reply, _) = self.server.answer(&request, Ok(self.config.clone())).await;
        if reply.status < 400 {
            return Ok(reply);
        }
        let refusal: api::Problem =
            serde_json::from_slice(&reply.body.unwrap_or_default()).map_err(Problem::internal)?;
        Err(Problem {
            errors: refusal.errors,
            ..Problem::new(refusal.code, refusal.detail)
        })
    }
}

/// The edge's own sentence is in English, and stands where there is no other.
fn faults_of(problem: &Problem, l: Locale) -> Vec<Fault> {
    let of_token =
        |cs: &str, sk: &str, en: &str| Fault(Some(Field::FioToken), l.pick(cs, sk, en).to_owned());
    if problem.code == ErrorCode::Failure(Failure::BankUnavailable) {
        return vec![of_token(
            "Fio neodpovídá. Zkontrolujte token a zkuste to znovu, nebo ho vynechte a zadejte později v konzoli.",
            "Fio neodpovedá. Skontrolujte token a skúste to znova, alebo ho vynechajte a zadajte neskôr v konzole.",
            "Fio does not answer. Check the token and try again, or leave it out and add it later in the console.",
        )];
    }
    if problem.errors.is_empty() {
        return vec![Fault(None, problem.detail.clone())];
    }
    let faults = problem.errors.iter().map(|error| {
        let english = error.message.strip_prefix("token: ").unwrap_or(&error.message);
        match (error.field.as_str(), error.code.as_str()) {
            ("token", "refused") => of_token(
                "Fio token nepřijalo. Zkopírujte ho celý a autorizujte ho v bankovnictví. Nový token začne platit za pět minut.",
                "Fio token neprijalo. Skopírujte ho celý a autorizujte ho v bankovníctve. Nový token začne platiť o päť minút.",
                english,
            ),
            ("token", "in_use") => of_token(
                "Tento token právě používá jiný program. Zkuste to za 30 sekund, nebo vytvořte další.",
                "Tento token práve používa iný program. Skúste to o 30 sekúnd, alebo vytvorte ďalší.",
                english,
            ),
            ("token", "not_own_account") => of_token(
                "Token patří k jinému účtu, než který jste zadali výše.",
                "Token patrí k inému účtu, než ktorý ste zadali vyššie.",
                english,
            ),
            ("token", _) => of_token(english, english, english),
            _ => Fault(None, error.message.clone()),
        }
    });
    faults.collect()
}
