//! The model bank's API. It goes by the method and the path, as the real one does.

use std::collections::BTreeMap;

use citfin::{Method, Request, Response};
use edge::time::{MINUTE, Millis, SECOND};
use serde_json::{Value, json};
use shared::date;

use super::clients::EMPTY;
use super::order::{Order, State};
use super::{Bank, number_in};
use crate::stage::settings::{CLIENT_SECRET, SECRET};

/// Something that the bank itself does to one call. It does nothing to a call that it cannot fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    LapsedToken,
    LapsedSignId,
    RefusedDate,
    RefusedAccount,
    UnknownStatus,
    /// The status before the true one, as from a replica that lags.
    StaleStatus,
    /// ACTC, whatever has happened since.
    FirstStatus,
    NoAccounts,
}

impl Quirk {
    pub const ALL: [Self; 8] = [
        Self::LapsedToken,
        Self::LapsedSignId,
        Self::RefusedDate,
        Self::RefusedAccount,
        Self::UnknownStatus,
        Self::StaleStatus,
        Self::FirstStatus,
        Self::NoAccounts,
    ];
}

pub fn refusal(status: u16, code: &str) -> Response {
    let body = format!(r#"{{"errors":[{{"error":"{code}"}}]}}"#);
    Response {
        status,
        retry_after: None,
        body,
    }
}

/// A call with a valid token.
#[derive(Clone, Copy)]
struct Call {
    consent: usize,
    quirk: Option<Quirk>,
    now: Millis,
}

type Reply = Result<Value, Response>;

impl Bank {
    pub fn serve(&mut self, request: &Request, quirk: Option<Quirk>, now: Millis) -> Response {
        self.calls.push((now, request.operation));
        if let Some(response) = self.overrides.get(request.operation) {
            return response.clone();
        }
        let (status, body) = match self.route(request, quirk, now) {
            Ok(Value::Null) => (204, String::new()),
            Ok(reply) => (200, reply.to_string()),
            Err(refusal) => return refusal,
        };
        Response {
            status,
            retry_after: None,
            body,
        }
    }

    fn route(&mut self, request: &Request, quirk: Option<Quirk>, now: Millis) -> Reply {
        let body = request.body.as_deref().unwrap_or_default();
        let path: Vec<&str> = request.url.path_segments().unwrap().collect();
        if path == ["oauth2", "token"] {
            return self.token(body, now);
        }
        let consent = self
            .bearer(request, quirk, now)
            .ok_or_else(|| refusal(403, "FORBIDDEN"))?;
        let call = Call {
            consent,
            quirk,
            now,
        };
        match (request.method, path.strip_prefix(&["api", "v1"]).unwrap()) {
            (Method::Get, ["accounts"]) => Ok(self.accounts(call)),
            (Method::Get, ["accounts", _, "transactions"]) => Ok(self.statement_page(request)),
            (Method::Post, ["payments", "balanceCheck"]) => {
                Ok(json!({ "response": if body.contains(EMPTY) { "DECL" } else { "APPR" } }))
            }
            (Method::Post, ["payments"]) => self.create(serde_json::from_str(body).unwrap(), call),
            (Method::Get, ["payments", id, "status"]) => Ok(status(self.order(id, call)?, call)),
            (Method::Delete, ["payments", id]) => {
                waiting(self.order(id, call)?)?.state = State::Deleted;
                Ok(Value::Null)
            }
            (Method::Post, ["payments", id, "sign"]) => {
                let sign_id = waiting(self.order(id, call)?)?.new_sign_id(consent, now);
                Ok(json!({ "signInfo": { "state": "OPEN", "signId": sign_id } }))
            }
            (Method::Post, ["payments", id, "sign", sign_id]) => {
                let state = sign_state(self.order(id, call)?, sign_id, call)?;
                let url = format!("/sign/{id}/{sign_id}");
                Ok(json!({ "href": { "url": url }, "signInfo": { "state": state } }))
            }
            _ => panic!("the bank has no {}", request.url),
        }
    }

    /// Small pages, so that a short statement has many edges for entries to shift across.
    fn statement_page(&self, request: &Request) -> Value {
        const SIZE: usize = 8;
        let query: BTreeMap<_, _> = request.url.query_pairs().collect();
        let is_asked = |entry: &&Value| {
            (&*query["fromDate"]..=&*query["toDate"])
                .contains(&entry["bookingDate"]["date"].as_str().unwrap())
        };
        let entries: Vec<&Value> = self.statement.iter().rev().filter(is_asked).collect();
        let page = entries.chunks(SIZE).nth(query["page"].parse().unwrap());
        json!({ "pageCount": entries.len().div_ceil(SIZE), "transactions": page.unwrap_or_default() })
    }

    fn token(&mut self, form: &str, now: Millis) -> Reply {
        let form: BTreeMap<_, _> = url::form_urlencoded::parse(form.as_bytes()).collect();
        assert_eq!(form["client_secret"], CLIENT_SECRET);
        let code = form.get("code");
        let number = number_in(code.unwrap_or_else(|| &form["refresh_token"])).unwrap();
        let consent = &mut self.consents[number];
        let is_spent = consent.is_redeemed || now >= consent.given_at + 10 * MINUTE;
        if !consent.holds(now) || (code.is_some() && is_spent) {
            return Err(refusal(400, "invalid_grant"));
        }
        consent.is_redeemed = true;
        self.tokens.push((number, now + self.habits.token_lifetime));
        Ok(json!({
            "access_token": format!("{SECRET}-access-{}", self.tokens.len() - 1),
            "expires_in": self.habits.token_lifetime / SECOND,
            "refresh_token": code.map(|_| format!("{SECRET}-refresh-{number}")),
            "scope": consent.scope,
        }))
    }

    fn bearer(&mut self, request: &Request, quirk: Option<Quirk>, now: Millis) -> Option<usize> {
        let (_, header) = request
            .headers
            .iter()
            .find(|(name, _)| *name == "Authorization")?;
        let (consent, ends_at) = self.tokens.get_mut(number_in(header)?)?;
        if quirk == Some(Quirk::LapsedToken) {
            *ends_at = now;
        }
        (now < *ends_at && self.consents[*consent].holds(now)).then_some(*consent)
    }

    /// An account's name gives away the consent that listed it.
    fn accounts(&self, call: Call) -> Value {
        let numbers = self.consents[call.consent]
            .login
            .accounts()
            .iter()
            .enumerate();
        let listed = numbers.filter(|_| call.quirk != Some(Quirk::NoAccounts));
        let accounts = listed.map(|(place, number)| {
            let form = if number.starts_with("CZ") {
                "iban"
            } else {
                "other"
            };
            json!({
                "id": format!("account-{place}"),
                "nameI18N": format!("consent-{}", call.consent),
                "identification": { form: number },
                "currency": "CZK",
            })
        });
        json!({ "accounts": accounts.collect::<Vec<_>>() })
    }

    fn create(&mut self, request: Value, call: Call) -> Reply {
        let login = self.consents[call.consent].login;
        let account = &request["debtorAccount"]["identification"];
        let debtor = account["iban"]
            .as_str()
            .or(account["other"]["identification"].as_str());
        let debtor = debtor.unwrap().to_owned();
        if !login.accounts().contains(&debtor.as_str()) || call.quirk == Some(Quirk::RefusedAccount)
        {
            return Err(refusal(400, "AC02"));
        }
        let day = date::parse(request["requestedExecutionDate"].as_str().unwrap()).unwrap();
        let today = date::in_prague(call.now);
        let is_closed = day == today && self.habits.refuses_today;
        if day < today || is_closed || call.quirk == Some(Quirk::RefusedDate) {
            return Err(refusal(400, "DT01"));
        }
        let mut order = Order {
            login,
            debtor,
            request,
            state: State::Waiting,
            reported: Vec::new(),
            reached_by: vec![call.consent],
            sign_ids: Vec::new(),
            step: self.habits.step,
        };
        let gives_sign_id = self.habits.create_gives_sign_id;
        let sign_id = gives_sign_id.then(|| order.new_sign_id(call.consent, call.now));
        let id = format!("order-{}", self.orders.len());
        self.orders.push(order);
        Ok(json!({
            "paymentIdentification": { "transactionIdentification": id },
            "signInfo": { "state": "ACTC", "signId": sign_id },
        }))
    }

    fn order(&mut self, id: &str, call: Call) -> Result<&mut Order, Response> {
        let (login, habits) = (self.consents[call.consent].login, self.habits);
        let is_visible = |order: &&mut Order| {
            let is_shared =
                habits.shares_orders && login.accounts().contains(&order.debtor.as_str());
            (order.login == login || is_shared)
                && (order.state != State::Deleted || habits.shows_deleted)
        };
        let order = number_in(id).and_then(|number| self.orders.get_mut(number));
        let order = order
            .filter(is_visible)
            .ok_or_else(|| refusal(404, "TRANSACTION_MISSING"))?;
        if !order.reached_by.contains(&call.consent) {
            order.reached_by.push(call.consent);
        }
        Ok(order)
    }
}

fn waiting(order: &mut Order) -> Result<&mut Order, Response> {
    Some(order)
        .filter(|order| order.state == State::Waiting)
        .ok_or_else(|| refusal(400, "NARR"))
}

fn status(order: &mut Order, call: Call) -> Value {
    let status = match (call.quirk, order.status(call.now)) {
        (Some(Quirk::UnknownStatus), "ACTC" | "ACSC") => "OTHR",
        (Some(Quirk::UnknownStatus), _) => "ACWC",
        (Some(Quirk::FirstStatus), _) | (Some(Quirk::StaleStatus), "PDNG" | "ACCR") => "ACTC",
        (Some(Quirk::StaleStatus), "ACSP") => "PDNG",
        (Some(Quirk::StaleStatus), "ACSC" | "RJCT") => "ACSP",
        (_, status) => status,
    };
    order.reported.push(status);
    json!({ "instructionStatus": status })
}

fn sign_state(order: &mut Order, sign_id: &str, call: Call) -> Result<&'static str, Response> {
    let request = &mut order.sign_ids[number_in(sign_id).unwrap()];
    if call.quirk == Some(Quirk::LapsedSignId) {
        request.ends_at = call.now;
    }
    match order.state {
        State::Waiting if call.now < request.ends_at => Ok("OPEN"),
        State::Waiting => Err(refusal(400, "AUTH_LIMIT_EXCEEDED")),
        State::Signed { .. } => Ok("DONE"),
        State::Deleted | State::Cancelled => Err(refusal(404, "ID_NOT_FOUND")),
    }
}
