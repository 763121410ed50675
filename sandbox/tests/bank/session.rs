//! A third party's side of the flow: consent, tokens and calls.

use serde_json::{Value, json};
use ureq::Agent;

use crate::bodies::prague_date;
use crate::harness::{FORM, Pairs, REDIRECT_URI, Reply, STATE, Sandbox, encode, send, text, with};

pub const APPROVE: (&str, &str) = ("decision", "approve");
pub const DECLINE: (&str, &str) = ("decision", "decline");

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
            .redirect_param("code")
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

    pub fn session_for(&self, payer: &str, scope: &str) -> Session {
        let consent = self.submit(&self.login_page(&[("scope", scope)]), ("payer", payer), &[]);
        let code = self
            .submit(&consent, APPROVE, &[])
            .redirect_param("code")
            .unwrap();
        self.resume(self.exchange(&code, &[]).ok())
    }

    /// Makes an order and brings it to its end at once.
    pub fn pay(&self, payer: &str, body: &Value) -> String {
        self.set(&json!({ "step_ms": 0 }));
        let session = self.session(payer);
        let order = session.create(body);
        self.as_payer("sign", &order.id).ok();
        session.status(&order)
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

    /// A path that does not start with a slash is under `/api/v1`.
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
        let base = if path.starts_with('/') {
            ""
        } else {
            "/api/v1/"
        };
        send(
            &self.agent,
            method,
            &format!("{}{base}{path}", self.url),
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

    pub fn transactions(&self, account: &str, query: &str) -> Reply {
        self.call("GET", &format!("accounts/{account}/transactions?{query}"))
    }

    /// The newest 50 of the last month.
    pub fn statement(&self, account: &str) -> Value {
        let query = format!("fromDate={}", text(&prague_date(-30)));
        self.transactions(account, &query).ok()["Transactions"].take()
    }

    /// The details of the newest transaction.
    pub fn newest(&self, account: &str) -> Value {
        self.statement(account)[0]["entryDetails"]["transactionDetails"].take()
    }

    /// Each like `CLAV 100.00 CZK CRDT`.
    pub fn balances(&self, account: &str) -> Vec<String> {
        let reply = self
            .call("GET", &format!("accounts/{account}/balance"))
            .ok();
        let describe = |balance: &Value| {
            format!(
                "{} {} {} {}",
                text(&balance["type"]["codeOrProprietary"]["code"]),
                balance["amount"]["value"],
                text(&balance["amount"]["currency"]),
                text(&balance["creditDebitIndicator"]),
            )
        };
        reply["balances"]
            .as_array()
            .unwrap()
            .iter()
            .map(describe)
            .collect()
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
