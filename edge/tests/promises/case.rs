//! One payment, driven a request at a time.

use std::rc::Rc;

use citfin::{Response, Secret};
use edge::entity::{Creation, Inquiry, Topic};
use edge::input::Input;
use edge::keyring::Sealed;
use edge::payment::{Command, Departure, NewPayment, Payment};
use edge::problem::Problem;
use edge::time::Millis;
use edge::trip::{Arrival, Browser};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use shared::payer::{Submission, View};
use shared::{Draft, date};
use url::Url;

use crate::stage::bank::clients::Login;
use crate::stage::object::Object;
use crate::stage::weather::Weather;
use crate::stage::{Stage, settings};

pub struct Case {
    pub stage: Rc<Stage>,
    pub payment: Rc<Object<Payment>>,
}

impl Drop for Case {
    fn drop(&mut self) {
        self.stage.strike();
    }
}

impl Case {
    /// An object that holds nothing yet.
    pub fn empty() -> Self {
        let stage = Stage::new(1);
        Self {
            payment: Object::new(&stage),
            stage,
        }
    }

    /// A payment of 100 CZK that lasts 30 days, with `fields` on top.
    pub fn new(fields: &Value) -> Self {
        let case = Self::empty();
        case.ask::<Value>(case.creation(fields)).unwrap();
        case
    }

    /// The request for such a payment. It has an idempotency key, so it can be repeated.
    pub fn creation(&self, fields: &Value) -> Command {
        let mut body = json!({ "amount": "100.00", "currency": "CZK", "expires_in": 30 * 86_400 });
        body.as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        let merchant = self.stage.merchant.borrow().clone();
        let input = Input::json(&body.to_string()).unwrap();
        Command::Create(Creation {
            id: merchant.new_id("pay_", Some("key"), &self.stage.dice),
            merchant_id: merchant.id.clone(),
            fingerprint: input.fingerprint(),
            new: Box::new(NewPayment::read(
                input,
                &merchant,
                date::in_prague(self.stage.now()),
            )),
        })
    }

    /// Such a payment, whose order a payer has been sent to sign.
    pub fn offered(fields: &Value) -> Self {
        let case = Self::new(fields);
        let url = case.log_in("single", Login::Single, None);
        assert!(url.starts_with(settings::BANK), "{url}");
        case
    }

    pub fn ask<T: DeserializeOwned + 'static>(&self, command: Command) -> Result<T, Problem> {
        self.stage.ask_now(self.payment.clone(), command)
    }

    pub fn wait(&self, span: Millis) {
        self.stage.executor.run_for(span);
    }

    pub fn merchant_id(&self) -> String {
        self.stage.merchant.borrow().id.clone()
    }

    pub fn show(&self) -> Value {
        self.ask(Command::Inquire(Inquiry {
            merchant_id: self.merchant_id(),
            topic: Topic::Show,
        }))
        .unwrap()
    }

    pub fn cancel(&self) {
        self.ask::<Value>(Command::Cancel {
            merchant_id: self.merchant_id(),
        })
        .unwrap();
    }

    pub fn events(&self) -> Vec<Value> {
        let page: Value = self
            .ask(Command::Inquire(Inquiry {
                merchant_id: self.merchant_id(),
                topic: Topic::Events,
            }))
            .unwrap();
        page["data"].as_array().unwrap().clone()
    }

    pub fn replay(&self, event: &Value) -> Result<Value, Problem> {
        let event_id = event["id"].as_str().unwrap().to_owned();
        self.ask(Command::Inquire(Inquiry {
            merchant_id: self.merchant_id(),
            topic: Topic::Replay { event_id },
        }))
    }

    pub fn view(&self, browser: &str) -> View {
        self.ask(Command::View {
            browser: cookies(browser),
            origin: None,
        })
        .unwrap()
    }

    /// Gives the `state` that the browser takes to the bank.
    pub fn start(&self, browser: &str, typed: Option<Draft>) -> Option<String> {
        let details = typed.and_then(|typed| {
            let command = Command::Details {
                typed: Box::new(typed),
                locale: None,
                origin: None,
            };
            parameter(&self.ask::<String>(command).unwrap(), "details").map(Sealed)
        });
        let departure = Departure {
            browser: browser.to_owned(),
            details,
            locale: None,
        };
        parameter(
            &self.ask::<String>(Command::Start(departure)).unwrap(),
            "state",
        )
    }

    /// Consents at the bank and comes back. Gives the page that this leads to.
    pub fn consent(&self, browser: &str, login: Login, state: Option<String>) -> String {
        let number = self
            .stage
            .bank
            .borrow_mut()
            .consent(login, "aisp pisp", self.stage.now());
        let code = Some(Secret::new(format!("code-{number}")));
        let arrival = Arrival {
            browser: cookies(browser),
            state,
            code,
            error: None,
        };
        self.ask(Command::Callback(arrival)).unwrap()
    }

    pub fn log_in(&self, browser: &str, login: Login, typed: Option<Draft>) -> String {
        self.consent(browser, login, self.start(browser, typed))
    }

    pub fn authorize(&self, browser: &str, account: &str) -> Result<String, Problem> {
        let submission = Submission {
            details: None,
            account: Some(account.to_owned()),
        };
        self.ask(Command::Authorize {
            browser: cookies(browser),
            submission: Box::new(submission),
            locale: None,
        })
    }

    /// Signs the newest order, and never comes back.
    pub fn sign(&self) {
        let mut bank = self.stage.bank.borrow_mut();
        assert!(bank.orders.last_mut().unwrap().sign(self.stage.now()));
    }

    pub fn stored(&self) -> String {
        self.payment
            .storage
            .record
            .borrow()
            .as_deref()
            .unwrap()
            .to_owned()
    }

    /// Makes the bank give this reply to every such call, or its own again.
    pub fn bank_answers(&self, operation: &'static str, response: Option<Response>) {
        let overrides = &mut self.stage.bank.borrow_mut().overrides;
        overrides.remove(operation);
        overrides.extend(response.map(|response| (operation, response)));
    }

    /// When the bank got each such call.
    pub fn calls(&self, operation: &str) -> Vec<Millis> {
        let bank = self.stage.bank.borrow();
        let calls = bank.calls.iter().filter(|(_, each)| *each == operation);
        calls.map(|(at, _)| *at).collect()
    }

    pub fn set_endpoint_down(&self, is_down: bool) {
        let endpoint = if is_down { 100 } else { 0 };
        self.stage.weather.set(Weather {
            endpoint,
            ..Weather::default()
        });
    }

    /// Deploys other settings.
    pub fn configure(&self, changes: &[(&str, &str)]) {
        self.stage
            .config
            .replace(Rc::new(settings::config(changes)));
    }
}

fn cookies(browser: &str) -> Browser {
    Browser(vec![browser.to_owned()])
}

fn parameter(url: &str, name: &str) -> Option<String> {
    let url = Url::parse(url).unwrap();
    let found = url.query_pairs().find(|(each, _)| each == name);
    found.map(|(_, value)| value.into_owned())
}
