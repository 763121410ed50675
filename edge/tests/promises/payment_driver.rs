//! One payment, driven a request at a time.

use std::rc::Rc;

use citfin::Response;
use edge::bank::{Browser, CallbackParams};
use edge::payment::{Command, NewPayment, Payment, StartParams};
use edge::problem::Problem;
use edge::store::Sealed;
use edge::store::{Creation, Inquiry, Topic};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use shared::Secret;
use shared::api::Input;
use shared::payer::{Submission, View};
use shared::time::Millis;
use shared::{Draft, date};
use url::Url;

use crate::harness::bank::clients::Login;
use crate::harness::faults::FaultRates;
use crate::harness::object::Object;
use crate::harness::{Harness, settings};

pub struct PaymentDriver {
    pub harness: Rc<Harness>,
    pub payment: Rc<Object<Payment>>,
}

impl Drop for PaymentDriver {
    fn drop(&mut self) {
        self.harness.tear_down();
    }
}

impl PaymentDriver {
    /// An object that holds nothing yet.
    pub fn empty() -> Self {
        let harness = Harness::new(1);
        Self {
            payment: Object::new(&harness),
            harness,
        }
    }

    /// A payment of 100 CZK that lasts 30 days, with `fields` on top.
    pub fn new(fields: &Value) -> Self {
        let driver = Self::empty();
        driver.call::<Value>(driver.creation(fields)).unwrap();
        driver
    }

    /// The request for such a payment. It has an idempotency key, so it can be repeated.
    pub fn creation(&self, fields: &Value) -> Command {
        let mut body = json!({ "amount": "100.00", "currency": "CZK", "expires_in": 30 * 86_400 });
        body.as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        let merchant = self.harness.merchant.borrow().clone();
        let input = Input::json(&body.to_string()).unwrap();
        Command::Create(Creation {
            id: merchant.new_id("pay_", Some("key"), &self.harness.random),
            merchant_id: merchant.id.clone(),
            fingerprint: edge::store::fingerprint(&input),
            new: Box::new(NewPayment::read(
                input,
                &merchant,
                date::in_prague(self.harness.now()),
            )),
        })
    }

    /// Such a payment, whose order a payer has been sent to sign.
    pub fn awaiting_signature(fields: &Value) -> Self {
        let driver = Self::new(fields);
        let url = driver.log_in("single", Login::Single, None);
        assert!(url.starts_with(settings::BANK), "{url}");
        driver
    }

    pub fn call<T: DeserializeOwned + 'static>(&self, command: Command) -> Result<T, Problem> {
        self.harness.call_blocking(self.payment.clone(), command)
    }

    pub fn wait(&self, span: Millis) {
        self.harness.executor.run_for(span);
    }

    pub fn merchant_id(&self) -> String {
        self.harness.merchant.borrow().id.clone()
    }

    pub fn show(&self) -> Value {
        self.call(Command::Inquire(Inquiry {
            merchant_id: self.merchant_id(),
            topic: Topic::Show,
        }))
        .unwrap()
    }

    pub fn cancel(&self) {
        self.call::<Value>(Command::Cancel {
            merchant_id: self.merchant_id(),
        })
        .unwrap();
    }

    pub fn events(&self) -> Vec<Value> {
        let page: Value = self
            .call(Command::Inquire(Inquiry {
                merchant_id: self.merchant_id(),
                topic: Topic::Events,
            }))
            .unwrap();
        page["data"].as_array().unwrap().clone()
    }

    pub fn replay(&self, event: &Value) -> Result<Value, Problem> {
        let event_id = event["id"].as_str().unwrap().to_owned();
        self.call(Command::Inquire(Inquiry {
            merchant_id: self.merchant_id(),
            topic: Topic::Replay { event_id },
        }))
    }

    pub fn view(&self, browser: &str) -> View {
        self.call(Command::View {
            browser: cookies(browser),
            origin: None,
        })
        .unwrap()
    }

    /// Gives the `state` that the browser takes to the bank.
    pub fn start(&self, browser: &str, typed: Option<Draft>) -> Option<String> {
        let details = typed.and_then(|typed| {
            let command = Command::Details(edge::payment::Form {
                typed: Box::new(typed),
                locale: None,
                origin: None,
            });
            parameter(&self.call::<String>(command).unwrap(), "details").map(Sealed)
        });
        let params = StartParams {
            browser: browser.to_owned(),
            details,
            locale: None,
        };
        parameter(
            &self.call::<String>(Command::Start(params)).unwrap(),
            "state",
        )
    }

    /// Consents at the bank and comes back. Gives the page that this leads to.
    pub fn consent(&self, browser: &str, login: Login, state: Option<String>) -> String {
        let number = self
            .harness
            .bank
            .borrow_mut()
            .consent(login, "aisp pisp", self.harness.now());
        let code = Some(Secret::new(format!("code-{number}")));
        let params = CallbackParams {
            browser: cookies(browser),
            state,
            code,
            error: None,
        };
        self.call(Command::Callback(params)).unwrap()
    }

    pub fn log_in(&self, browser: &str, login: Login, typed: Option<Draft>) -> String {
        self.consent(browser, login, self.start(browser, typed))
    }

    pub fn authorize(&self, browser: &str, account: &str) -> Result<String, Problem> {
        let submission = Submission {
            details: None,
            account: Some(account.to_owned()),
        };
        self.call(Command::Authorize {
            browser: cookies(browser),
            submission: Box::new(submission),
            locale: None,
        })
    }

    /// Signs the newest order, and never comes back.
    pub fn sign(&self) {
        let mut bank = self.harness.bank.borrow_mut();
        assert!(bank.orders.last_mut().unwrap().sign(self.harness.now()));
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
    pub fn override_bank_reply(&self, operation: &'static str, response: Option<Response>) {
        let overrides = &mut self.harness.bank.borrow_mut().overrides;
        overrides.remove(operation);
        overrides.extend(response.map(|response| (operation, response)));
    }

    /// When the bank got each such call.
    pub fn bank_calls(&self, operation: &str) -> Vec<Millis> {
        let bank = self.harness.bank.borrow();
        let calls = bank.calls.iter().filter(|(_, each)| *each == operation);
        calls.map(|(at, _)| *at).collect()
    }

    pub fn set_endpoint_down(&self, is_down: bool) {
        let endpoint = if is_down { 100 } else { 0 };
        self.harness.faults.set(FaultRates {
            endpoint,
            ..FaultRates::default()
        });
    }

    /// Deploys other settings.
    pub fn configure(&self, changes: &[(&str, &str)]) {
        self.harness
            .config
            .replace(Rc::new(settings::config(changes)));
    }
}

pub fn cookies(browser: &str) -> Browser {
    Browser(vec![browser.to_owned()])
}

fn parameter(url: &str, name: &str) -> Option<String> {
    let url = Url::parse(url).unwrap();
    let found = url.query_pairs().find(|(each, _)| each == name);
    found.map(|(_, value)| value.into_owned())
}
