//! A shop that uploads files, and what the API then shows it.

use serde::de::DeserializeOwned;
use serde_json::json;
use shared::api::{Coverage, Credit, Entry, Page, Payment};
use shared::time::{DAY, SECOND};

use super::file::{File, decimal, moment_of};
use crate::scene::id_of;
use crate::uploader::Uploader;

pub struct Shop(pub Uploader);

impl Shop {
    /// It has no webhook endpoint.
    pub fn at(iban: &str) -> Self {
        let shop = Uploader::new();
        let mut merchant = shop.0.harness.merchant.borrow_mut();
        merchant.accounts[0].account = shared::Account::unchecked(iban);
        merchant.webhook_url = None;
        drop(merchant);
        Self(shop)
    }

    /// A payment that stays open for 30 days.
    pub fn order(&self, symbol: u32, hundredths: i64, currency: &str) -> String {
        let body = json!({
            "amount": decimal(hundredths),
            "currency": currency,
            "symbols": { "variable": symbol.to_string() },
            "expires_in": 30 * DAY / SECOND,
        });
        self.0.create("/v1/payments", &body)
    }

    /// Gives the upload's id once it has finished.
    pub fn upload(&self, file: &File) -> String {
        self.upload_to(&file.path(), file)
    }

    pub fn upload_to(&self, path: &str, file: &File) -> String {
        self.wait_for(file);
        let answer = self.0.0.post(path, &file.text());
        assert!(answer.status < 300, "{}\n{file}", answer.text);
        self.0.wait_a_minute();
        let mut import = answer.json();
        if answer.status == 202 {
            import = self.0.get(answer.header("location"));
        }
        assert_eq!(import["finished"], true, "{import}");
        id_of(&import)
    }

    /// Until the bank has written it.
    pub fn wait_for(&self, file: &File) {
        let harness = &self.0.0.harness;
        let span = moment_of(file.written_at()) - harness.now();
        harness.executor.run_for(span.max(0));
    }

    pub fn take_back(&self, upload: &str) {
        let answer = self
            .0
            .0
            .send("DELETE", &format!("/v1/statements/{upload}"), "");
        assert!(answer.status < 300, "{}", answer.text);
        self.0.wait_a_minute();
    }

    /// Every page of a list. `path` ends in its query.
    pub fn list<T: DeserializeOwned>(&self, path: &str) -> Vec<T> {
        let (mut items, mut url) = (Vec::new(), path.to_owned());
        loop {
            let answer = self.0.0.get(&url);
            assert_eq!(answer.status, 200, "{url}: {}", answer.text);
            let page: Page<T> = serde_json::from_str(&answer.text).unwrap();
            items.extend(page.data);
            match page.next {
                Some(next) => url = format!("{path}&cursor={next}"),
                None => return items,
            }
        }
    }

    /// Those that are booked, and the possible repeats.
    pub fn entries(&self) -> Vec<Entry> {
        self.list("/v1/entries?limit=100")
    }

    pub fn credits(&self) -> Vec<Credit> {
        self.list("/v1/credits?limit=100")
    }

    pub fn payments(&self) -> Vec<Payment> {
        self.list("/v1/payments?limit=100")
    }

    pub fn coverage(&self) -> Vec<Coverage> {
        self.list("/v1/coverage")
    }
}
