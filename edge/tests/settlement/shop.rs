//! What shops do with credits by hand: assign, unassign and refund, rightly or not.

use std::cell::RefCell;
use std::rc::Rc;

use edge::ledger::{self, Decision, Ledger};
use edge::payment::Payment;
use edge::store::{Inquiry, Topic};
use serde_json::{Value, json};
use shared::time::{HOUR, MINUTE, Millis};

use super::entry::Kind;
use super::observed::{Observed, allocations, text};
use super::scenario::Scenario;
use super::truth::written;
use crate::harness::decide;

/// What a shop asks of its ledger about one entry.
struct Request {
    shop: usize,
    entry: usize,
    command: ledger::Command,
    /// How the history tells of it.
    line: String,
}

impl Scenario<'_> {
    pub fn assign(&mut self) {
        self.decide(Self::assignment);
    }

    pub fn refund_credit(&mut self) {
        self.decide(Self::credit_refund);
    }

    /// A shop decides about an unmatched credit. The other shop may want it at the same moment.
    fn decide(&mut self, request: fn(&Self, &Observed, usize, usize) -> Option<Request>) {
        let (before, shop) = (self.observe(), self.any_shop());
        let Some(entry) = self.any_credit(&before, shop, |it| it["status"] == "unmatched") else {
            return;
        };
        let mut requests = Vec::from_iter(request(self, &before, shop, entry));
        let other = self.shops.len() - 1 - shop;
        if other != shop && !before.credits[other][entry].is_null() && self.random.percent(50) {
            let request = self.random.pick(&[Self::assignment, Self::credit_refund]);
            requests.extend(request(self, &before, other, entry));
        }
        self.count_those(&[(requests.len() > 1, "two shops want one credit at once")]);
        self.ask(&before, requests);
    }

    pub fn unassign(&mut self) {
        let (before, shop) = (self.observe(), self.any_shop());
        if let Some(entry) = self.any_credit(&before, shop, |it| !allocations(it).is_empty()) {
            let credit_id = text(&before.credits[shop][entry]["id"]).to_owned();
            let command = decide(credit_id, Decision::Unassign { payment: None });
            let line = "unassigns".to_owned();
            self.ask(
                &before,
                vec![Request {
                    shop,
                    entry,
                    command,
                    line,
                }],
            );
        }
    }

    fn any_credit(
        &self,
        seen: &Observed,
        shop: usize,
        is_wanted: fn(&Value) -> bool,
    ) -> Option<usize> {
        let is_picked = |index: &usize| {
            let entry = &self.truth.entries[*index];
            is_wanted(&seen.credits[shop][*index])
                && entry.reverses().is_none()
                && (entry.kind != Kind::Unrelated || self.random.percent(10))
        };
        let entries: Vec<usize> = (0..self.truth.entries.len()).filter(is_picked).collect();
        self.random.any(&entries)
    }

    /// The shop mostly finds out what the money was for. Otherwise it takes any of its payments.
    fn assignment(&self, seen: &Observed, shop: usize, entry: usize) -> Option<Request> {
        let (random, truth) = (self.random, &self.truth);
        let own: Vec<usize> = (0..truth.purchases.len())
            .filter(|it| truth.purchases[*it].shop == shop)
            .collect();
        let meant = own
            .iter()
            .find(|it| truth.entries[entry].is_meant_for(**it));
        let purchase = meant.copied().filter(|_| random.percent(80));
        let purchase = &truth.purchases[purchase.or_else(|| random.any(&own))?];
        let amount = random.pick(&[None, None, None, Some(200), Some(300)]);
        let (payment, amount) = match truth.entries[entry].kind {
            Kind::Return { refund, .. } if truth.refunds[refund].shop == shop => {
                (truth.refunds[refund].id.clone(), None)
            }
            _ => (
                purchase.id.clone(),
                amount.map(|it| written(it, purchase.currency)),
            ),
        };
        let (sum, name) = (
            amount.as_deref().unwrap_or("all"),
            seen.name(truth, &json!(payment)),
        );
        let line = format!("assigns to{name} {sum} of");
        let credit_id = text(&seen.credits[shop][entry]["id"]).to_owned();
        let command = decide(credit_id, Decision::Assign { payment, amount });
        Some(Request {
            shop,
            entry,
            command,
            line,
        })
    }

    fn credit_refund(&self, seen: &Observed, shop: usize, entry: usize) -> Option<Request> {
        let command = decide(
            seen.credits[shop][entry]["id"].as_str()?.to_owned(),
            Decision::Refund {
                refund_id: self.new_refund_id(shop),
                body: self.refund_body("CZK", &[]),
            },
        );
        let line = "refunds".to_owned();
        Some(Request {
            shop,
            entry,
            command,
            line,
        })
    }

    /// Sends the requests at once, perhaps amid crashes, and records those that were not refused.
    fn ask(&mut self, before: &Observed, requests: Vec<Request>) {
        let (harness, asked_at, count) = (self.harness, self.now(), requests.len());
        let has_crashes = self.random.percent(25);
        if has_crashes {
            self.start_crashes();
        }
        let answers = Rc::new(RefCell::new(Vec::new()));
        for request in requests {
            let ledger = harness.object::<Ledger>(&self.shops[request.shop].ledger_id());
            let answers = answers.clone();
            harness.executor.spawn(async move {
                let refusal = ledger.call::<Value>(&request.command).await.err();
                answers.borrow_mut().push((request, refusal));
            });
        }
        while answers.borrow().len() < count {
            assert!(harness.executor.step(asked_at + HOUR), "no answer comes");
        }
        if has_crashes {
            harness.faults.take();
            self.wait(5 * MINUTE);
        }
        let known = self.truth.refunds.len();
        for (request, refusal) in answers.take() {
            let Request {
                shop, entry, line, ..
            } = &request;
            let code = refusal.as_ref().map(|it| format!(": {:?}", it.code));
            self.log(&format!(
                "S{shop} {line} E{entry}{}",
                code.unwrap_or_default()
            ));
            if refusal.as_ref().is_some_and(|it| it.status >= 500) {
                self.count("a crash cuts a shop's request short");
            }
            if refusal.is_none_or(|it| it.status >= 500) {
                self.record(&before.credits[*shop][*entry], &request, asked_at);
            }
        }
        for refund in known..self.truth.refunds.len() {
            self.follow_refund(before, refund);
        }
    }

    fn record(&mut self, credit: &Value, request: &Request, asked_at: Millis) {
        let payments = allocations(credit).iter().map(|it| text(&it["payment"]));
        let mut moved: Vec<&str> = payments.chain([text(&credit["id"])]).collect();
        match &request.command {
            ledger::Command::Decide {
                decision: Decision::Assign { payment, amount },
                ..
            } => {
                moved.push(payment);
                self.count(match amount {
                    None => "a credit is assigned by hand",
                    Some(_) => "a part of a credit is assigned by hand",
                });
            }
            ledger::Command::Decide {
                decision: Decision::Refund { refund_id, .. },
                ..
            } => {
                let driver = &self.shops[request.shop];
                let inquiry = Inquiry {
                    merchant_id: driver.merchant_id.clone(),
                    topic: Topic::Show,
                };
                if let Ok(made) = driver.call::<Payment>(refund_id, inquiry.into()) {
                    self.count("a credit is refunded");
                    self.record_refund(request.shop, &made, asked_at);
                }
            }
            _ => self.count("a credit is unassigned"),
        }
        self.truth
            .by_hand
            .extend(moved.into_iter().map(|id| (id.to_owned(), asked_at)));
    }
}
