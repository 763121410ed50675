//! A shop with a connected account, its payers, and what they put on its statement.

use edge::bank::{Browser, CallbackParams};
use edge::ledger::{self, Decision, Ledger};
use edge::payment::{Command, Form, Payment, StartParams};
use edge::problem::Problem;
use serde_json::{Value, json};
use shared::time::{MINUTE, SECOND};
use shared::{Secret, date};
use url::Url;

use crate::files::{Format, Movement};
use crate::harness::bank::clients::Login;
use crate::harness::decide;
use crate::merchant_driver::MerchantDriver;

/// She banks with Citfin, and can sign there.
pub const ANNA: &str = Login::Partner.accounts()[0];
pub const BORIS: &str = "CZ0920100000004749726565";
/// The symbol that the shop uses again and again.
pub const V: &str = "7";

pub struct Scene {
    pub driver: MerchantDriver,
    pub connection: String,
}

impl Scene {
    pub fn new() -> Self {
        Self::of(MerchantDriver::new(1))
    }

    pub fn of(driver: MerchantDriver) -> Self {
        let connection = driver.connect();
        Self { driver, connection }
    }

    /// A payment of 500 CZK with the symbol V, and `fields` on top.
    pub fn payment(&self, fields: &Value) -> String {
        let mut body =
            json!({ "amount": "500.00", "currency": "CZK", "symbols": { "variable": V } });
        body.as_object_mut()
            .unwrap()
            .extend(fields.as_object().unwrap().clone());
        self.driver
            .create::<Payment>(self.driver.new_payment(&body))
    }

    pub fn open(&self) -> String {
        self.payment(&json!({}))
    }

    pub fn awaiting_transfer(&self) -> String {
        let id = self.open();
        self.tell(&id, Command::Transfer(Form::default()));
        id
    }

    pub fn cancel(&self, id: &str) {
        let merchant_id = self.driver.merchant_id.clone();
        self.tell(id, Command::Cancel { merchant_id });
    }

    /// Anna logs in and gets as far as the signing page.
    pub fn begin_signing(&self, id: &str) {
        self.log_in(id, Login::Partner);
    }

    fn log_in(&self, id: &str, login: Login) {
        let (harness, browser) = (&self.driver.harness, "anna".to_owned());
        let params = StartParams {
            browser: browser.clone(),
            details: None,
            locale: None,
        };
        let url = Url::parse(self.tell(id, Command::Start(params)).as_str().unwrap()).unwrap();
        let state = url.query_pairs().find(|(name, _)| name == "state");
        let consent = harness
            .bank
            .borrow_mut()
            .consent(login, "aisp pisp", harness.now());
        let params = CallbackParams {
            browser: Browser(vec![browser]),
            state: state.map(|(_, state)| state.into_owned()),
            code: Some(Secret::new(format!("code-{consent}"))),
            error: None,
        };
        self.tell(id, Command::Callback(params));
    }

    pub fn sign(&self, id: &str) {
        self.sign_as(id, Login::Partner);
    }

    /// The merchant signs a refund, and the bank carries it out.
    pub fn send_refund(&self, refund: &Value) {
        self.sign_as(&id_of(refund), Login::Single);
        assert_eq!(self.show(&id_of(refund))["status"], "executed");
    }

    fn sign_as(&self, id: &str, login: Login) {
        self.log_in(id, login);
        let harness = &self.driver.harness;
        assert!(
            harness
                .bank
                .borrow_mut()
                .orders
                .last_mut()
                .unwrap()
                .sign(harness.now())
        );
        self.driver.wait(5 * MINUTE);
    }

    pub fn tell(&self, id: &str, command: Command) -> Value {
        let answer = self.driver.call::<Payment>(id, command).unwrap();
        self.driver.wait(SECOND);
        answer
    }

    /// A credit of 500 CZK with the symbol V.
    pub fn credit_from(&self, sender: &str) -> Value {
        let mut entry = self.driver.entry("500.00", V);
        details(&mut entry)["relatedParties"]["debtorAccount"]["identification"]["iban"] =
            json!(sender);
        entry
    }

    /// Boris sends this much with the symbol V.
    pub fn transfer(&self, amount: &str) -> Value {
        self.driver.entry(amount, V)
    }

    /// The bank books these, and the ledger reads them.
    pub fn read(&self, entries: &[&Value]) {
        for entry in entries {
            self.driver.add_to_statement((*entry).clone());
        }
        self.driver.reconcile(&self.connection);
        self.driver.wait(SECOND);
    }

    /// The shop uploads a file that shows `credit_from(BORIS)` and nothing else.
    pub fn upload_boris_transfer(&self) {
        let harness = &self.driver.harness;
        let movement = Movement {
            id: Some(1),
            day: date::in_prague(harness.now()),
            koruny: 500,
            is_reversal: false,
            party: Some(("Boris", BORIS)),
            symbol: V.parse().ok(),
            message: "Thanks".to_owned(),
            euros: None,
        };
        let upload = self.driver.upload(Format::Camt053, &[movement]);
        harness.executor.spawn(async { upload.await.unwrap() });
        self.driver.wait(MINUTE);
    }

    pub fn show(&self, id: &str) -> Value {
        self.driver.show::<Payment>(id)
    }

    /// Each payment's status, or `reversed`.
    pub fn states<const N: usize>(&self, ids: [&str; N]) -> [String; N] {
        ids.map(|id| match self.show(id) {
            payment if payment["reversed"] == true => "reversed".to_owned(),
            payment => payment["status"].as_str().unwrap().to_owned(),
        })
    }

    /// The credit that was filed last.
    pub fn credit(&self) -> Value {
        self.driver.credits().unwrap().remove(0)
    }

    pub fn events(&self, id: &str) -> Vec<String> {
        let webhooks = self.driver.accepted_webhooks(id);
        webhooks.into_iter().map(|(kind, _)| kind).collect()
    }

    pub fn assign(&self, credit: &Value, payment: &str) -> Result<Value, Problem> {
        self.ledger(decide(
            id_of(credit),
            Decision::Assign {
                payment: payment.to_owned(),
                amount: None,
            },
        ))
    }

    pub fn assign_part(
        &self,
        credit: &Value,
        payment: &str,
        amount: &str,
    ) -> Result<Value, Problem> {
        self.ledger(decide(
            id_of(credit),
            Decision::Assign {
                payment: payment.to_owned(),
                amount: Some(amount.to_owned()),
            },
        ))
    }

    /// Refunds a payment or a credit.
    pub fn refund(&self, id: &str, body: &Value) -> Result<Value, Problem> {
        let (driver, body) = (&self.driver, body.to_string());
        let refund_id = driver
            .merchant()
            .new_id("ref_", None, &driver.harness.random);
        let created = if id.starts_with("cre_") {
            let credit_id = id.to_owned();
            self.ledger(decide(credit_id, Decision::Refund { refund_id, body }))
        } else {
            let merchant_id = driver.merchant_id.clone();
            driver.call::<Payment>(
                id,
                Command::Refund {
                    key: "key_test".to_owned(),
                    merchant_id,
                    refund_id,
                    body,
                },
            )
        };
        Ok(created?["resource"].take())
    }

    /// Each credit's reason, or else its status, oldest first.
    pub fn outcomes(&self) -> Vec<String> {
        let credits = self.driver.credits().unwrap();
        let outcome = |it: &Value| {
            it["reason"]
                .as_str()
                .or(it["status"].as_str())
                .unwrap()
                .to_owned()
        };
        credits.iter().rev().map(outcome).collect()
    }

    pub fn unassign(&self, credit: &Value) -> Result<Value, Problem> {
        self.ledger(decide(id_of(credit), Decision::Unassign { payment: None }))
    }

    pub fn ledger(&self, command: ledger::Command) -> Result<Value, Problem> {
        let answer = self
            .driver
            .call::<Ledger>(&self.driver.ledger_id(), command);
        self.driver.wait(SECOND);
        answer
    }
}

pub fn id_of(resource: &Value) -> String {
    resource["id"].as_str().unwrap().to_owned()
}

pub fn details(entry: &mut Value) -> &mut Value {
    &mut entry["entryDetails"]["transactionDetails"]
}

/// The entry with a message in place of its symbol.
pub fn saying(message: &str, mut entry: Value) -> Value {
    details(&mut entry)["remittanceInformation"] = json!({ "unstructured": message });
    entry
}

pub fn without_sender(mut entry: Value) -> Value {
    details(&mut entry)["relatedParties"] = json!({});
    entry
}

/// Some fields of a resource, for one comparison.
pub fn fields(resource: &Value, names: &[&str]) -> Value {
    names.iter().map(|name| resource[name].clone()).collect()
}
