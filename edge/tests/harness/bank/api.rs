//! The model bank's API. It routes by the method and the path, as the real one does.

use std::collections::BTreeMap;

use citfin::{Method, Request, Response};
use serde_json::{Value, json};
use shared::date;
use shared::time::{MINUTE, Millis, SECOND};

use super::clients::EMPTY;
use super::order::{Order, State};
use super::{Bank, number_in};
use crate::harness::settings::{CLIENT_SECRET, SECRET};

/// A fault inside the bank, for one call. It has no effect on a call that it does not apply to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BankFault {
    ExpiredToken,
    ExpiredSignId,
    RefusedDate,
    RefusedAccount,
    UnknownStatus,
    /// The status before the true one, as from a replica that lags.
    StaleStatus,
    /// ACTC, whatever has happened since.
    InitialStatus,
    NoAccounts,
}

impl BankFault {
    pub const ALL: [Self; 8] = [
        Self::ExpiredToken,
        Self::ExpiredSignId,
        Self::RefusedDate,
        Self::RefusedAccount,
        Self::UnknownStatus,
        Self::StaleStatus,
        Self::InitialStatus,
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
    fault: Option<BankFault>,
    now: Millis,
}

type Reply = Result<Value, Response>;

impl Bank {
    pub fn serve(&mut self, request: &Request, fault: Option<BankFault>, now: Millis) -> Response {
        self.calls.push((now, request.operation));
        if let Some(response) = self.overrides.get(request.operation) {
            return response.clone();
        }
        let (status, body) = match self.route(request, fault, now) {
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

    fn route(&mut self, request: &Request, fault: Option<BankFault>, now: Millis) -> Reply {
        let body = request.body.as_deref().unwrap_or_default();
        let path: Vec<&str> = request.url.path_segments().unwrap().collect();
        if path == ["oauth2", "token"] {
            return self.token(body, now);
        }
        let consent = self
            .bearer(request, fault, now)
            .ok_or_else(|| refusal(403, "FORBIDDEN"))?;
        let call = Call {
            consent,
            fault,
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
        if !consent.is_valid(now) || (code.is_some() && is_spent) {
            return Err(refusal(400, "invalid_grant"));
        }
        consent.is_redeemed = true;
        self.tokens
            .push((number, now + self.behaviour.token_lifetime));
        Ok(json!({
            "access_token": format!("{SECRET}-access-{}", self.tokens.len() - 1),
            "expires_in": self.behaviour.token_lifetime / SECOND,
            "refresh_token": code.map(|_| format!("{SECRET}-refresh-{number}")),
            "scope": consent.scope,
        }))
    }

    fn bearer(
        &mut self,
        request: &Request,
        fault: Option<BankFault>,
        now: Millis,
    ) -> Option<usize> {
        let (_, header) = request
            .headers
            .iter()
            .find(|(name, _)| *name == "Authorization")?;
        let (consent, ends_at) = self.tokens.get_mut(number_in(header)?)?;
        if fault == Some(BankFault::ExpiredToken) {
            *ends_at = now;
        }
        (now < *ends_at && self.consents[*consent].is_valid(now)).then_some(*consent)
    }

    /// An account's name identifies the consent that listed it, so that tests can detect a leak.
    fn accounts(&self, call: Call) -> Value {
        let numbers = self.consents[call.consent]
            .login
            .accounts()
            .iter()
            .enumerate();
        let listed = numbers.filter(|_| call.fault != Some(BankFault::NoAccounts));
        let accounts = listed.map(|(index, number)| {
            let form = if number.starts_with("CZ") {
                "iban"
            } else {
                "other"
            };
            json!({
                "id": format!("account-{index}"),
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
        if !login.accounts().contains(&debtor.as_str())
            || call.fault == Some(BankFault::RefusedAccount)
        {
            return Err(refusal(400, "AC02"));
        }
        let day = date::parse(request["requestedExecutionDate"].as_str().unwrap()).unwrap();
        let today = date::in_prague(call.now);
        let is_closed = day == today && self.behaviour.refuses_today;
        if day < today || is_closed || call.fault == Some(BankFault::RefusedDate) {
            return Err(refusal(400, "DT01"));
        }
        let mut order = Order {
            login,
            debtor,
            request,
            state: State::Waiting,
            reported: Vec::new(),
            accessed_by: vec![call.consent],
            sign_ids: Vec::new(),
            step: self.behaviour.step,
        };
        let gives_sign_id = self.behaviour.create_gives_sign_id;
        let sign_id = gives_sign_id.then(|| order.new_sign_id(call.consent, call.now));
        let id = format!("order-{}", self.orders.len());
        self.orders.push(order);
        Ok(json!({
            "paymentIdentification": { "transactionIdentification": id },
            "signInfo": { "state": "ACTC", "signId": sign_id },
        }))
    }

    fn order(&mut self, id: &str, call: Call) -> Result<&mut Order, Response> {
        let (login, behaviour) = (self.consents[call.consent].login, self.behaviour);
        let is_visible = |order: &&mut Order| {
            let is_shared =
                behaviour.shares_orders && login.accounts().contains(&order.debtor.as_str());
            (order.login == login || is_shared)
                && (order.state != State::Deleted || behaviour.shows_deleted)
        };
        let order = number_in(id).and_then(|number| self.orders.get_mut(number));
        let order = order
            .filter(is_visible)
            .ok_or_else(|| refusal(404, "TRANSACTION_MISSING"))?;
        if !order.accessed_by.contains(&call.consent) {
            order.accessed_by.push(call.consent);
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
    let status = match (call.fault, order.status(call.now)) {
        (Some(BankFault::UnknownStatus), "ACTC" | "ACSC") => "OTHR",
        (Some(BankFault::UnknownStatus), _) => "ACWC",
        (Some(BankFault::InitialStatus), _) | (Some(BankFault::StaleStatus), "PDNG" | "ACCR") => {
            "ACTC"
        }
        (Some(BankFault::StaleStatus), "ACSP") => "PDNG",
        (Some(BankFault::StaleStatus), "ACSC" | "RJCT") => "ACSP",
        (_, status) => status,
    };
    order.reported.push(status);
    json!({ "instructionStatus": status })
}

fn sign_state(order: &mut Order, sign_id: &str, call: Call) -> Result<&'static str, Response> {
    let request = &mut order.sign_ids[number_in(sign_id).unwrap()];
    if call.fault == Some(BankFault::ExpiredSignId) {
        request.ends_at = call.now;
    }
    match order.state {
        State::Waiting if call.now < request.ends_at => Ok("OPEN"),
        State::Waiting => Err(refusal(400, "AUTH_LIMIT_EXCEEDED")),
        State::Signed { .. } => Ok("DONE"),
        State::Deleted | State::Cancelled => Err(refusal(404, "ID_NOT_FOUND")),
    }
}
