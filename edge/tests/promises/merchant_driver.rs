//! A merchant with many records at once: payments, refunds, a connection and the ledger.

use std::rc::Rc;

use edge::bank::{Browser, CallbackParams};
use edge::config::Config;
use edge::connection::{self, Connection, NewConnection, Task};
use edge::ledger::{self, CreditFilter, Ledger, Upload};
use edge::merchant::Merchant;
use edge::payment::{NewPayment, Payment};
use edge::problem::Problem;
use edge::store::{Creation, Environment, Inquiry, Random, Resource, RuleContext, Topic};
use serde_json::{Value, json};
use shared::api::Input;
use shared::date;
use shared::time::Millis;
use shared::{Currency, Secret};
use statements::{MerchantAccount, read_file};
use url::Url;

use crate::files::{Format, Movement};
use crate::harness::Harness;
use crate::harness::bank::clients::Login;
use crate::harness::object::TestEntity;
use crate::harness::settings::MERCHANT;

pub struct MerchantDriver {
    pub harness: Rc<Harness>,
    pub merchant_id: String,
}

impl Drop for MerchantDriver {
    fn drop(&mut self) {
        self.harness.tear_down();
    }
}

impl MerchantDriver {
    /// The merchant banks as [`Login::Single`].
    pub fn new(seed: u64) -> Self {
        let harness = Harness::new(seed);
        let account = shared::Account::unchecked(Login::Single.accounts()[0]);
        harness.merchant.borrow_mut().accounts[0].account = account;
        let merchant_id = harness.merchant.borrow().id.clone();
        Self {
            harness,
            merchant_id,
        }
    }

    /// Another merchant with the same account. Dropping either driver tears down the harness.
    pub fn add_merchant(&self) -> Self {
        let (harness, config) = (self.harness.clone(), self.harness.config());
        let context = RuleContext {
            now: harness.now(),
            config: &config,
        };
        let (mut merchant, _) = Merchant::create(MERCHANT, context, &harness.random).unwrap();
        merchant.accounts = self.merchant().accounts;
        let merchant_id = merchant.id.clone();
        harness.other_merchants.borrow_mut().push(merchant);
        Self {
            harness,
            merchant_id,
        }
    }

    /// The operator gives the merchant another account in place of the one that is connected.
    pub fn replace_account(&self) {
        let (harness, config) = (&self.harness, self.harness.config());
        let change = Input::json(r#"{"accounts":[{"account":"19-2000145399/0800"}]}"#).unwrap();
        let context = RuleContext {
            now: harness.now(),
            config: &config,
        };
        harness
            .merchant
            .borrow_mut()
            .change(change, context)
            .unwrap();
    }

    pub fn merchant(&self) -> Merchant {
        let others = self.harness.other_merchants.borrow();
        let other = others.iter().find(|it| it.id == self.merchant_id);
        other.unwrap_or(&self.harness.merchant.borrow()).clone()
    }

    pub fn call<E: TestEntity>(&self, id: &str, command: E::Command) -> Result<Value, Problem> {
        self.harness
            .call_blocking(self.harness.object::<E>(id), command)
    }

    /// Sends a command without waiting for its answer, so it runs concurrently with the next ones.
    pub fn spawn_call<E: TestEntity>(&self, id: &str, command: E::Command) {
        let object = self.harness.object::<E>(id);
        self.harness
            .executor
            .spawn(async move { drop(object.call::<Value>(&command).await) });
    }

    pub fn wait(&self, span: Millis) {
        self.harness.executor.run_for(span);
    }

    pub fn create<E: Resource + TestEntity>(&self, new: E::New) -> String {
        let id =
            self.harness
                .merchant
                .borrow()
                .new_id(E::ID_PREFIXES[0], None, &self.harness.random);
        let creation = Creation {
            id: id.clone(),
            merchant_id: self.merchant_id.clone(),
            fingerprint: "request".into(),
            new: Box::new(Ok(new)),
        };
        self.call::<E>(&id, creation.into()).unwrap();
        id
    }

    pub fn show<E: Resource + TestEntity>(&self, id: &str) -> Value {
        let inquiry = Inquiry {
            merchant_id: self.merchant_id.clone(),
            topic: Topic::Show,
        };
        self.call::<E>(id, inquiry.into()).unwrap()
    }

    pub fn new_payment(&self, body: &Value) -> NewPayment {
        let input = Input::json(&body.to_string()).unwrap();
        NewPayment::read(input, &self.merchant(), date::in_prague(self.harness.now())).unwrap()
    }

    pub fn payment(&self, amount: &str, symbol: &str) -> String {
        let body =
            json!({ "amount": amount, "currency": "CZK", "symbols": { "variable": symbol } });
        self.create::<Payment>(self.new_payment(&body))
    }

    pub fn invite(&self) -> String {
        let input = Input::json(
            r#"{"reference":"own","return_url":"https://shop.example/","locale":"en"}"#,
        )
        .unwrap();
        self.create::<Connection>(
            NewConnection::read(input, &self.harness.config())
                .unwrap()
                .0,
        )
    }

    /// An active connection to the merchant's own account.
    pub fn connect(&self) -> String {
        let id = self.invite();
        let browser = "merchant".to_owned();
        let answer = self
            .call::<Connection>(
                &id,
                connection::Command::Start {
                    browser: browser.clone(),
                },
            )
            .unwrap();
        let url = Url::parse(answer["Redirect"].as_str().unwrap()).unwrap();
        let consent =
            self.harness
                .bank
                .borrow_mut()
                .consent(Login::Single, "aisp", self.harness.now());
        let params = CallbackParams {
            browser: Browser(vec![browser]),
            state: url
                .query_pairs()
                .find(|(name, _)| name == "state")
                .map(|(_, state)| state.into_owned()),
            code: Some(Secret::new(format!("code-{consent}"))),
            error: None,
        };
        self.call::<Connection>(&id, connection::Command::Callback(params))
            .unwrap();
        id
    }

    pub fn task(&self, task: Task) -> connection::Command {
        connection::Command::Use {
            merchant_id: self.merchant_id.clone(),
            task,
        }
    }

    pub fn reconcile(&self, connection: &str) {
        self.call::<Connection>(connection, self.task(Task::Reconcile))
            .unwrap();
    }

    /// A booked credit of today, with no reference of the bank's.
    pub fn entry(&self, amount: &str, symbol: &str) -> Value {
        json!({
            "amount": { "value": amount, "currency": "CZK" },
            "creditDebitIndicator": "CRDT",
            "status": "BOOK",
            "bookingDate": { "date": date::iso(date::in_prague(self.harness.now())) },
            "entryDetails": { "transactionDetails": {
                "relatedParties": {
                    "debtor": { "name": "Sender Ltd" },
                    "debtorAccount": { "identification": { "iban": "CZ0920100000004749726565" } },
                },
                "relatedAgents": { "debtorAgent": { "financialInstitutionIdentification": { "bic": "FIOBCZPP" } } },
                "remittanceInformation": {
                    "unstructured": "Thanks",
                    "structured": { "creditorReferenceInformation": { "reference": [format!("VS:{symbol}")] } },
                },
            } },
        })
    }

    pub fn add_to_statement(&self, entry: Value) {
        self.harness.bank.borrow_mut().statement.push(entry);
    }

    /// Sends the ledger a file of these movements, as the Worker does.
    pub fn upload(
        &self,
        format: Format,
        movements: &[Movement],
    ) -> impl Future<Output = Result<(), Problem>> + use<> {
        let account = MerchantAccount {
            account: self.merchant().accounts[0].account.clone(),
            currency: Some(Currency::CZK),
        };
        let text = format.write(account.account.as_str(), movements);
        let worker = Worker(self.harness.clone(), self.harness.config());
        let (merchant_id, ledger) = (
            self.merchant_id.clone(),
            self.harness.object::<Ledger>(&self.ledger_id()),
        );
        async move {
            let file = read_file(text.as_bytes(), &account).unwrap();
            let mut upload =
                Upload::new(&merchant_id, &account.account, &file, &worker).of_file(None, None);
            let sent = upload.send(async |command| ledger.call(&command).await);
            sent.await.map(drop)
        }
    }

    pub fn ledger_id(&self) -> String {
        ledger::id_of(&self.merchant_id)
    }

    /// Newest first.
    pub fn credits(&self) -> Result<Vec<Value>, Problem> {
        let mut credits = Vec::new();
        let mut cursor = Some(String::new());
        while let Some(next) = cursor {
            let query = CreditFilter::read(
                &Url::parse(&format!("https://edge.example/?cursor={next}")).unwrap(),
            )?;
            let page = self.call::<Ledger>(
                &self.ledger_id(),
                ledger::Command::ListCredits {
                    merchant_id: self.merchant_id.clone(),
                    query,
                },
            )?;
            credits.extend(page["data"].as_array().unwrap().clone());
            cursor = page["next"].as_str().map(str::to_owned);
        }
        Ok(credits)
    }

    /// The type and time of each webhook about `id` that the shop has accepted.
    pub fn accepted_webhooks(&self, id: &str) -> Vec<(String, Millis)> {
        let webhooks = self.harness.webhooks.borrow();
        let accepted = webhooks
            .iter()
            .filter(|attempt| attempt.accepted && attempt.message.body.contains(id));
        let events = accepted.map(|attempt| {
            (
                serde_json::from_str::<Value>(&attempt.message.body).unwrap(),
                attempt.at,
            )
        });
        let own = events.filter(|(event, _)| event["data"]["id"] == id);
        own.map(|(event, at)| (event["type"].as_str().unwrap().to_owned(), at))
            .collect()
    }
}

pub fn reversal_of(entry: &Value) -> Value {
    let mut reversal = entry.clone();
    reversal["creditDebitIndicator"] = json!("DBIT");
    reversal["reversalIndicator"] = json!(true);
    reversal
}

struct Worker(Rc<Harness>, Rc<Config>);

impl Environment for Worker {
    fn config(&self) -> &Config {
        &self.1
    }

    fn now(&self) -> Millis {
        self.0.now()
    }
}

impl Random for Worker {
    fn bytes(&self) -> [u8; 32] {
        self.0.random.bytes()
    }
}
