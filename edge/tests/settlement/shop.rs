//! What shops do by hand: assign, unassign and refund, rightly or not.

use std::cell::RefCell;
use std::rc::Rc;

use edge::ledger::{self, Ledger};
use edge::payment::{self, Payment};
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use crate::entry::{Entry, Funds, Kind};
use crate::harness::bank::clients::Login;
use crate::observed::{Observed, allocations, koruny, text};
use crate::oracle::Oracle;

use crate::scenario::Scenario;
use crate::truth::{PAYERS, Refund, STRANGER, written};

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
            let command = ledger::Command::Unassign { credit_id };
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
        let command = ledger::Command::Assign {
            credit_id,
            payment,
            amount,
        };
        Some(Request {
            shop,
            entry,
            command,
            line,
        })
    }

    fn credit_refund(&self, seen: &Observed, shop: usize, entry: usize) -> Option<Request> {
        let command = ledger::Command::Refund {
            credit_id: seen.credits[shop][entry]["id"].as_str()?.to_owned(),
            refund_id: self.new_refund_id(shop),
            body: self.refund_body("CZK", &[]),
        };
        let line = "refunds".to_owned();
        Some(Request {
            shop,
            entry,
            command,
            line,
        })
    }

    /// Sends the requests at once, and records those that are granted.
    fn ask(&mut self, before: &Observed, requests: Vec<Request>) {
        let (harness, asked_at, count) = (self.harness, self.now(), requests.len());
        let answers = Rc::new(RefCell::new(Vec::new()));
        for request in requests {
            let ledger = harness.object::<Ledger>(&self.shops[request.shop].ledger_id());
            let answers = answers.clone();
            harness.executor.spawn(async move {
                let answer = ledger.call::<Value>(&request.command).await;
                answers.borrow_mut().push((request, answer));
            });
        }
        while answers.borrow().len() < count {
            assert!(harness.executor.step(asked_at + HOUR), "no answer comes");
        }
        let mut refunds = Vec::new();
        for (
            Request {
                shop,
                entry,
                command,
                line,
            },
            answer,
        ) in answers.take()
        {
            let refusal = answer.as_ref().err().map(|it| format!(": {:?}", it.code));
            self.log(&format!(
                "S{shop} {line} E{entry}{}",
                refusal.unwrap_or_default()
            ));
            let Ok(answer) = answer else { continue };
            let credit = &before.credits[shop][entry];
            let payments = allocations(credit).iter().chain(allocations(&answer));
            let ids = payments.map(|it| &it["payment"]).chain([&credit["id"]]);
            let moved = ids.map(|id| (text(id).to_owned(), asked_at));
            self.truth.by_hand.extend(moved);
            harness.count(match command {
                ledger::Command::Assign { amount: None, .. } => "a credit is assigned by hand",
                ledger::Command::Assign { .. } => "a part of a credit is assigned by hand",
                ledger::Command::Unassign { .. } => "a credit is unassigned",
                _ => {
                    refunds.push(self.record_refund(shop, &answer["resource"], asked_at));
                    "a credit is refunded"
                }
            });
        }
        for refund in refunds {
            self.follow_refund(before, refund);
        }
    }

    pub fn refund_payment(&mut self) {
        let before = self.observe();
        let paid: Vec<usize> = (0..before.payments.len())
            .filter(|it| !before.payments[*it]["refundable_amount"].is_null())
            .collect();
        let Some(index) = self.random.any(&paid) else {
            return;
        };
        let (purchase, asked_at) = (&self.truth.purchases[index], self.now());
        let held = before.held_by(&before.payments[index]["id"]);
        let senders = held
            .iter()
            .map(|(it, _)| self.truth.entries[*it].funds.sender.iban);
        let currency = self
            .random
            .pick(&[purchase.currency, purchase.currency, "CZK"]);
        let (shop, driver) = (purchase.shop, &self.shops[purchase.shop]);
        let command = payment::Command::Refund {
            merchant_id: driver.merchant_id.clone(),
            refund_id: self.new_refund_id(shop),
            body: self.refund_body(currency, &senders.collect::<Vec<_>>()),
        };
        let Ok(answer) = driver.call::<Payment>(&purchase.id, command) else {
            return self.count("a refund is refused");
        };
        self.count("a refund is accepted");
        self.log(&format!("S{shop} refunds P{index}"));
        let refund = self.record_refund(shop, &answer["resource"], asked_at);
        self.follow_refund(&before, refund);
    }

    fn new_refund_id(&self, shop: usize) -> String {
        self.shops[shop]
            .merchant()
            .new_id("ref_", None, self.random)
    }

    /// It names no account, or one of the senders', or anybody's.
    fn refund_body(&self, currency: &str, senders: &[&str]) -> String {
        let random = self.random;
        let amount = random.pick(&[None, None, Some(200), Some(400)]);
        let amount = amount.map(|it| written(it, currency));
        let account = match random.within(0..=9) {
            0 => Some(random.pick(&PAYERS).iban),
            1..=5 => random.any(senders),
            _ => None,
        };
        let creditor = account.map(|it| json!({ "account": it }));
        json!({ "amount": amount, "currency": currency, "creditor": creditor }).to_string()
    }

    fn record_refund(&mut self, shop: usize, made: &Value, requested_at: Millis) -> usize {
        let mut people = PAYERS.into_iter().chain([STRANGER]);
        let funds = Funds {
            sender: people
                .find(|it| made["creditor"]["iban"] == it.iban)
                .unwrap(),
            symbol: text(&made["symbols"]["variable"]).parse().ok(),
            further_symbol: None,
            amount: koruny(made, "amount"),
        };
        let (index, name) = (self.truth.refunds.len(), funds.sender.name);
        self.log(&format!("R{index} is made: {} to {name}", funds.amount));
        self.truth.refunds.push(Refund {
            id: text(&made["id"]).to_owned(),
            shop,
            of: text(&made["refund_of"]).to_owned(),
            funds,
            requested_at,
            is_signed: false,
        });
        index
    }

    /// Checks a new refund. The shop may then sign it, and the recipient's bank may return it.
    fn follow_refund(&mut self, before: &Observed, refund: usize) {
        let after = self.observe();
        let oracle = Oracle::new(self.harness, &self.truth, &after);
        oracle.check_refund(refund, before);
        self.faults.extend(oracle.faults.take());
        if self.random.percent(35) {
            return;
        }
        let id = self.truth.refunds[refund].id.clone();
        let order = self.order_at_bank(&id, Login::Single, true);
        if !order.is_some_and(|it| it.is_signed) {
            return self.log(&format!("R{refund} cannot be signed"));
        }
        self.count("a refund is signed");
        self.log(&format!("R{refund} is signed"));
        self.truth.refunds[refund].is_signed = true;
        self.wait(15 * SECOND);
        let funds = self.truth.refunds[refund].funds;
        let mut debit = Entry::new(Kind::Unrelated, funds, 0).to_json(&self.shops[0]);
        debit["creditDebitIndicator"] = json!("DBIT");
        self.shops[0].add_to_statement(debit);
        if self.random.percent(45) {
            let is_marked = self.random.percent(50);
            let booked_at = self.now() + self.random.pick(&[MINUTE, MINUTE, HOUR, DAY]);
            self.in_transit.push(Entry::new(
                Kind::Return { refund, is_marked },
                funds,
                booked_at,
            ));
        }
    }
}
