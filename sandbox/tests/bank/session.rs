//! A third party's side of the flow: consent, tokens and payment bodies.

use jiff::{Timestamp, ToSpan, tz::TimeZone};
use serde_json::{Value, json};
use ureq::Agent;

use crate::harness::{FORM, Pairs, REDIRECT_URI, Reply, STATE, Sandbox, encode, send, text, with};

pub const APPROVE: (&str, &str) = ("decision", "approve");
pub const DECLINE: (&str, &str) = ("decision", "decline");

pub const VALUE: &str = "amount.instructedAmount.value";
pub const CURRENCY: &str = "amount.instructedAmount.currency";
pub const DEBTOR: &str = "debtorAccount.identification.iban";
pub const IBAN: &str = "creditorAccount.identification.iban";
pub const OTHER: &str = "creditorAccount.identification.other.identification";
pub const BIC: &str = "creditorAgent.financialInstitutionIdentification.bic";
pub const DATE: &str = "requestedExecutionDate";

pub const SINGLE: &str = "CZ7820600000001000000013";
pub const POOR: &str = "CZ2920600000004000000017";

impl Sandbox {
    pub fn client(&self) -> [(&str, &str); 3] {
        [
            ("client_id", self.ready("client_id")),
            ("redirect_uri", REDIRECT_URI),
            ("state", STATE),
        ]
    }

    pub fn login_page(&self, changes: &Pairs) -> Reply {
        let query = with(
            &self.client(),
            &[("response_type", "code"), ("scope", "aisp pisp")],
        );
        self.get("/oauth2/auth", &with(&query, changes))
    }

    pub fn consent_page(&self, payer: &str) -> Reply {
        self.submit(&self.login_page(&[]), ("payer", payer), &[])
    }

    pub fn code(&self, payer: &str, unticked: &[&str]) -> String {
        self.submit(&self.consent_page(payer), APPROVE, unticked)
            .returned("code")
            .unwrap()
    }

    pub fn token_call(&self, identity: Option<&str>, form: &Pairs, changes: &Pairs) -> Reply {
        let agent = self.agent(identity.map(|name| self.file(name)).as_deref());
        let url = format!("{}/oauth2/token", self.ready("api_url"));
        let credentials = ["client_id", "client_secret"].map(|name| (name, self.ready(name)));
        let form = with(&with(&credentials, form), changes);
        send(&agent, "POST", &url, &[FORM], &encode(&form)).unwrap()
    }

    pub fn exchange(&self, code: &str, changes: &Pairs) -> Reply {
        let form = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", REDIRECT_URI),
        ];
        self.token_call(Some("client"), &form, changes)
    }

    pub fn refresh(&self, token: &str, changes: &Pairs) -> Reply {
        let form = [("grant_type", "refresh_token"), ("refresh_token", token)];
        self.token_call(Some("client"), &form, changes)
    }

    pub fn session(&self, payer: &str) -> Session {
        self.session_without(payer, &[])
    }

    pub fn session_without(&self, payer: &str, unticked: &[&str]) -> Session {
        self.resume(self.exchange(&self.code(payer, unticked), &[]).ok())
    }

    pub fn resume(&self, tokens: Value) -> Session {
        Session {
            agent: self.agent(Some(&self.file("client"))),
            url: self.ready("api_url").to_owned(),
            tokens,
        }
    }
}

pub struct Session {
    pub agent: Agent,
    pub tokens: Value,
    url: String,
}

pub struct Order {
    pub id: String,
    pub sign_id: String,
}

impl Session {
    pub fn refresh_token(&self) -> &str {
        self.tokens["refresh_token"].as_str().unwrap()
    }

    pub fn try_call(
        &self,
        method: &str,
        path: &str,
        changes: &Pairs,
        body: &str,
    ) -> Result<Reply, ureq::Error> {
        let bearer = format!("Bearer {}", text(&self.tokens["access_token"]));
        let headers = [
            ("Content-Type", "application/json"),
            ("Authorization", &bearer),
            ("TPP-Name", "Tests"),
        ];
        send(
            &self.agent,
            method,
            &format!("{}/api/v1/{path}", self.url),
            &with(&headers, changes),
            body,
        )
    }

    pub fn call(&self, method: &str, path: &str) -> Reply {
        self.try_call(method, path, &[], "").unwrap()
    }

    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.try_call("POST", path, &[], &body.to_string()).unwrap()
    }

    pub fn accounts(&self) -> Reply {
        self.call("GET", "accounts")
    }

    pub fn create(&self, body: &Value) -> Order {
        let reply = self.post("payments", body).ok();
        Order {
            id: text(&reply["paymentIdentification"]["transactionIdentification"]),
            sign_id: text(&reply["signInfo"]["signId"]),
        }
    }

    pub fn status_call(&self, order: &Order) -> Reply {
        self.call("GET", &format!("payments/{}/status", order.id))
    }

    pub fn status(&self, order: &Order) -> String {
        text(&self.status_call(order).ok()["instructionStatus"])
    }

    pub fn delete(&self, order: &Order) -> Reply {
        self.call("DELETE", &format!("payments/{}", order.id))
    }

    pub fn new_sign_id(&self, order: &Order) -> Order {
        let reply = self
            .call("POST", &format!("payments/{}/sign", order.id))
            .ok();
        Order {
            id: order.id.clone(),
            sign_id: text(&reply["signInfo"]["signId"]),
        }
    }

    pub fn start_signing(&self, order: &Order) -> Reply {
        let path = format!("payments/{}/sign/{}", order.id, order.sign_id);
        self.post(&path, &json!({ "authorizationType": "USERAGENT-REDIRECT" }))
    }

    pub fn signing_path(&self, order: &Order) -> String {
        text(&self.start_signing(order).ok()["href"]["url"])
    }
}

pub fn prague_date(days_from_now: i64) -> Value {
    let prague = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    (prague.to_datetime(Timestamp::now()).date() + days_from_now.days())
        .to_string()
        .into()
}

/// A JSON number with exactly these digits.
pub fn number(digits: &str) -> Value {
    serde_json::from_str(digits).unwrap()
}

/// `body` with the fields at these dotted paths replaced.
pub fn edit<const N: usize>(mut body: Value, changes: [(&str, Value); N]) -> Value {
    for (path, value) in changes {
        *path
            .split('.')
            .fold(&mut body, |parent, key| &mut parent[key]) = value;
    }
    body
}

pub fn domestic() -> Value {
    edit(
        json!({}),
        [
            (
                "paymentIdentification.instructionIdentification",
                json!("Order1042"),
            ),
            (VALUE, number("1245.44")),
            (CURRENCY, json!("CZK")),
            (DATE, prague_date(0)),
            (DEBTOR, json!(SINGLE)),
            (IBAN, json!("CZ6508000000192000145399")),
        ],
    )
}

pub fn sepa() -> Value {
    edit(
        domestic(),
        [
            (
                "paymentIdentification.endToEndIdentification",
                json!("NOTPROVIDED"),
            ),
            (CURRENCY, json!("EUR")),
            (IBAN, json!("DE89370400440532013000")),
            (BIC, json!("COBADEFFXXX")),
            ("creditor.name", json!("Beispiel GmbH")),
        ],
    )
}

pub fn within_eea() -> Value {
    edit(
        sepa(),
        [
            (CURRENCY, json!("USD")),
            (OTHER, json!("370400440532013000")),
        ],
    )
}

pub fn outside_eea() -> Value {
    edit(
        within_eea(),
        [
            (IBAN, Value::Null),
            (OTHER, json!("123456789")),
            (BIC, json!("CHASUS33")),
        ],
    )
}

pub fn funds_check(iban: &str, amount: &str) -> Value {
    json!({
        "exchangeIdentification": "Check1",
        "debtorAccount": { "identification": { "iban": iban } },
        "transactionDetails": { "totalAmount": number(amount), "currency": "CZK" },
    })
}
