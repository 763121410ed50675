//! A shop with no bank settings, which learns of its money from the files that it uploads.

use serde_json::{Value, json};
use shared::date;
use shared::time::{DAY, MINUTE};

use crate::files::{Format, Movement};
use crate::harness::faults::FaultRates;
use crate::harness::settings::{MERCHANT_IBAN, without_bank};
use crate::http_driver::HttpDriver;
use crate::scene::{BORIS, id_of};

pub const CYRIL: &str = "CZ0708000000001019382023";

pub struct Uploader(pub HttpDriver);

impl Uploader {
    pub fn new() -> Self {
        Self(HttpDriver::new(without_bank(&[])))
    }

    pub fn create(&self, path: &str, body: &Value) -> String {
        let answer = self.0.post(path, &body.to_string());
        assert_eq!(answer.status, 201, "{}", answer.text);
        self.wait_a_minute();
        id_of(&answer.json())
    }

    /// For 500 CZK.
    pub fn payment(&self, symbol: u32) -> String {
        let symbols = json!({ "variable": symbol.to_string() });
        let body = json!({ "amount": "500.00", "currency": "CZK", "symbols": symbols });
        self.create("/v1/payments", &body)
    }

    pub fn get(&self, path: &str) -> Value {
        self.0.get(path).json()
    }

    /// One field of each item on a list's first page.
    pub fn column(&self, path: &str, field: &str) -> Vec<Value> {
        let page = self.get(path);
        let items = page["data"].as_array().unwrap_or_else(|| panic!("{page}"));
        items.iter().map(|it| it[field].clone()).collect()
    }

    /// A change that must succeed.
    pub fn act(&self, path: &str, body: &Value) -> Value {
        let answer = self.0.post(path, &body.to_string());
        assert!(answer.status < 300, "{}", answer.text);
        self.wait_a_minute();
        answer.json()
    }

    /// While it is down, the shop's endpoint fails every webhook.
    pub fn set_endpoint_down(&self, is_down: bool) {
        let endpoint = if is_down { 100 } else { 0 };
        self.0.harness.faults.set(FaultRates {
            endpoint,
            ..FaultRates::default()
        });
    }

    pub fn status(&self, id: &str) -> Value {
        let collection = if id.starts_with("ref_") {
            "refunds"
        } else {
            "payments"
        };
        self.get(&format!("/v1/{collection}/{id}"))["status"].take()
    }

    /// Boris sends 500 CZK today.
    pub fn movement(&self, id: usize, symbol: u32) -> Movement {
        Movement {
            id: Some(id),
            day: date::in_prague(self.0.harness.now()),
            koruny: 500,
            is_reversal: false,
            party: Some(("Boris", BORIS)),
            symbol: Some(symbol),
            message: "Thanks".to_owned(),
            euros: None,
        }
    }

    pub fn upload(&self, format: Format, movements: &[&Movement]) -> Value {
        let movements: Vec<Movement> = movements.iter().copied().cloned().collect();
        self.upload_text(&format.write(MERCHANT_IBAN, &movements))
    }

    /// Gives the import once it has finished.
    pub fn upload_text(&self, text: &str) -> Value {
        let answer = self.0.post("/v1/statements", text);
        assert!(answer.status < 300, "{}", answer.text);
        self.wait_a_minute();
        let import = self.get(answer.header("location"));
        assert_eq!(import["finished"], true, "{import}");
        import
    }

    /// Each credit's amount with its reason, or else its status, oldest first.
    pub fn credits(&self) -> Vec<String> {
        let page = self.get("/v1/credits?limit=100");
        let outcome = |it: &Value| {
            let outcome = it["reason"].as_str().or(it["status"].as_str());
            format!("{} {}", it["amount"].as_str().unwrap(), outcome.unwrap())
        };
        let credits = page["data"].as_array().unwrap();
        credits.iter().rev().map(outcome).collect()
    }

    pub fn events(&self, kind: &str) -> usize {
        let (webhooks, kind) = (
            self.0.harness.webhooks.borrow(),
            format!("\"type\":\"{kind}\""),
        );
        webhooks
            .iter()
            .filter(|it| it.message.body.contains(&kind))
            .count()
    }

    pub fn wait_days(&self, days: i64) {
        self.0.harness.executor.run_for(days * DAY);
    }

    pub fn wait_a_minute(&self) {
        self.0.harness.executor.run_for(MINUTE);
    }
}
