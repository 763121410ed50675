//! A refund's life: the shop asks for it and signs it, and the recipient's bank may return it.

use edge::payment::{self, Payment};
use serde_json::{Value, json};
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use super::entry::{Entry, Funds, Kind};
use super::observed::{Observed, koruny, text};
use super::oracle::Oracle;
use super::scenario::Scenario;
use super::truth::{PAYERS, Refund, STRANGER, written};
use crate::harness::bank::clients::Login;

impl Scenario<'_> {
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
            key: "key_test".to_owned(),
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

    pub fn new_refund_id(&self, shop: usize) -> String {
        self.shops[shop]
            .merchant()
            .new_id("ref_", None, self.random)
    }

    /// It names no account, or one of the senders', or anybody's.
    pub fn refund_body(&self, currency: &str, senders: &[&str]) -> String {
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

    pub fn record_refund(&mut self, shop: usize, made: &Value, requested_at: Millis) -> usize {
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
    pub fn follow_refund(&mut self, before: &Observed, refund: usize) {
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
