//! One run: the bank books and reverses, and the shop reads, assigns and refunds.

use std::collections::{BTreeMap, BTreeSet};

use edge::connection::{Connection, Task};
use edge::ledger::{self, Ledger};
use edge::payment::{Command, Payment};
use serde_json::json;
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND, rfc3339};

use crate::harness::SeededRandom;
use crate::harness::bank::refusal;
use crate::merchant_driver::MerchantDriver;
use crate::observed::{Observed, text};
use crate::oracle::{Fault, Oracle};
use crate::payment_driver::PaymentDriver;
use crate::truth::{Entry, Funds, Kind, STRANGER, Truth};

/// Few, so that payments and entries often collide.
pub const AMOUNTS: [&str; 3] = ["500.00", "500.00", "300.00"];
const MOST_STEPS: i64 = 18;
/// The model bank's.
const PAGE_SIZE: usize = 8;

pub struct Outcome {
    pub shop: &'static str,
    /// The transfers that settled with no person, and all that were meant for a payment.
    pub share: (usize, usize),
    pub faults: BTreeSet<&'static str>,
    pub counts: BTreeMap<&'static str, u64>,
    pub history: Vec<String>,
}

pub struct Scenario<'a> {
    pub driver: &'a MerchantDriver,
    pub random: &'a SeededRandom,
    /// Empty where the shop gives each payment its own.
    pub reused_symbols: &'static [u32],
    pub truth: Truth,
    /// Entries that the bank will book, each at its `booked_at`.
    pub in_transit: Vec<Entry>,
    /// Kept until the run ends, because dropping one tears down the harness.
    pub pages: Vec<PaymentDriver>,
    has_references: bool,
    connection: String,
    faults: Vec<Fault>,
    history: Vec<(Millis, String)>,
}

pub fn run(seed: u64) -> Outcome {
    let driver = &MerchantDriver::new(seed);
    let random = &driver.harness.random;
    let mut scenario = Scenario {
        driver,
        random,
        reused_symbols: random.pick(&[&[][..], &[41], &[41], &[41, 42]]),
        truth: Truth::default(),
        in_transit: Vec::new(),
        pages: Vec::new(),
        has_references: random.percent(50),
        connection: driver.connect(),
        faults: Vec::new(),
        history: Vec::new(),
    };
    scenario.count(if scenario.has_references {
        "a statement has references"
    } else {
        "a statement has no references"
    });
    for _ in 0..random.within(6..=MOST_STEPS) {
        match random.within(0..=11) {
            0..=3 => scenario.buy(),
            4 => scenario.book_unrelated(1),
            5 => scenario.reverse_any(),
            6 | 7 => scenario.read(),
            8 => scenario.assign(),
            _ => scenario.refund(),
        }
        scenario.pass_time(random.pick(&[2 * MINUTE, 20 * MINUTE, 3 * HOUR, 12 * HOUR]));
    }
    scenario.finish()
}

impl Scenario<'_> {
    pub fn now(&self) -> Millis {
        self.driver.harness.now()
    }

    pub fn count(&self, what: &'static str) {
        self.driver.harness.count(what);
    }

    pub fn log(&mut self, line: &str) {
        self.history.push((self.now(), line.to_owned()));
    }

    /// Waits, and books the entries that fall due meanwhile.
    pub fn pass_time(&mut self, span: Millis) {
        let until = self.now() + span;
        self.in_transit.sort_by_key(|entry| entry.booked_at);
        while let Some(due) = self.in_transit.first().filter(|it| it.booked_at <= until) {
            self.driver.wait((due.booked_at - self.now()).max(0));
            let entry = self.in_transit.remove(0);
            let credit = self.book(entry);
            if self.random.percent(12) {
                // Enough to put the reversal on another page than its credit.
                self.book_unrelated(self.random.pick(&[0, 0, PAGE_SIZE]));
                self.reverse(credit);
                self.read();
            }
        }
        self.driver.wait((until - self.now()).max(0));
    }

    fn book(&mut self, mut entry: Entry) -> usize {
        let index = self.truth.entries.len();
        entry.booked_at = self.now();
        let mut written = entry.to_json(self.driver);
        if self.has_references {
            written["entryReference"] = json!(format!("E{index}"));
        }
        self.driver.add_to_statement(written);
        self.truth.entries.push(entry);
        self.log(&format!("E{index} is booked: {entry}"));
        if let Kind::Transfer(purchase) = entry.kind {
            self.count_mistakes(&entry, &self.truth.purchases[purchase]);
        }
        index
    }

    fn book_unrelated(&mut self, count: usize) {
        for _ in 0..count {
            self.count("unrelated income");
            self.book(Entry {
                kind: Kind::Unrelated,
                funds: Funds {
                    sender: STRANGER,
                    symbol: self.random.pick(&[None, Some(777)]),
                    amount: self.random.pick(&["500.00", "70.00", "80.00", "90.00"]),
                },
                is_symbol_in_message: false,
                booked_at: 0,
            });
        }
    }

    fn reverse_any(&mut self) {
        let is_open = |index: &usize| {
            let entry = &self.truth.entries[*index];
            let is_picked = entry.meant_for().is_some() || self.random.percent(10);
            is_picked && entry.reverses().is_none() && !self.truth.is_reversed(*index)
        };
        let credits: Vec<usize> = (0..self.truth.entries.len()).filter(is_open).collect();
        if let Some(credit) = self.random.any(&credits) {
            self.reverse(credit);
        }
    }

    fn reverse(&mut self, of: usize) {
        let credit = self.truth.entries[of];
        let (names_sender, names_symbol) = (self.random.percent(80), self.random.percent(70));
        let kind = Kind::Reversal {
            of,
            names_sender,
            names_symbol,
        };
        let reversal = self.book(Entry { kind, ..credit });
        let is_same_day = self.truth.entries[reversal].day() == credit.day();
        for (applies, what) in [
            (is_same_day, "a reversal on the same day"),
            (!is_same_day, "a reversal on a later day"),
            (!names_sender, "a reversal names nobody"),
            (!names_symbol, "a reversal has no symbol"),
        ] {
            if applies {
                self.count(what);
            }
        }
    }

    /// Makes the bank answer every such call with an error, for a while.
    pub fn fail_calls(&mut self, operation: &'static str, span: Millis) {
        self.log(&format!("{operation} calls fail for {} min", span / MINUTE));
        let harness = self.driver.harness.clone();
        let mut error = refusal(500, "server_error");
        if operation == "status" {
            // Polls at two-second intervals would take most of a run's time.
            (error.status, error.retry_after) = (429, Some("10800".to_owned()));
        }
        harness.bank.borrow_mut().overrides.insert(operation, error);
        self.driver.harness.executor.spawn(async move {
            harness.sleep(span).await;
            harness.bank.borrow_mut().overrides.remove(operation);
        });
    }

    /// Asks for a reading, and may disturb it. Only the ledger and the connection crash, because a
    /// payment's crash would make its row reach the index late.
    fn read(&mut self) {
        let (driver, random) = (self.driver, self.random);
        let harness = &driver.harness;
        self.log("a reading is asked for");
        let (calls, limit) = (harness.bank.borrow().calls.len(), self.now() + 5 * SECOND);
        let pages_served = || {
            let calls = &harness.bank.borrow().calls[calls..];
            calls.iter().filter(|it| it.1 == "transactions").count()
        };
        driver.spawn_call::<Connection>(&self.connection, driver.task(Task::Reconcile));
        while pages_served() == 0 && harness.executor.step(limit) {}
        let has_more_pages = self.truth.entries.len() > PAGE_SIZE;
        match random.within(0..=5) {
            0 | 1 if has_more_pages => {
                self.count("a reading breaks off");
                self.fail_calls("transactions", random.pick(&[MINUTE, HOUR, HOUR]));
            }
            2 if has_more_pages => {
                self.count("the statement grows during a reading");
                self.book_unrelated(1);
                self.reverse_any();
            }
            3 | 4 => {
                driver.wait(random.within(0..=400));
                let ledger = harness.object::<Ledger>(&driver.ledger_id());
                if ledger.busy.get() > 0 {
                    self.count("an object crashes at work");
                }
                if random.percent(75) {
                    self.log("the ledger crashes");
                    ledger.crash();
                } else {
                    self.log("the connection crashes");
                    harness.object::<Connection>(&self.connection).crash();
                }
            }
            _ => {}
        }
        driver.wait(2 * MINUTE);
        if pages_served() > 1 && harness.bank.borrow().overrides.is_empty() {
            self.count("a reading takes several pages");
        }
    }

    /// The shop hears from a payer who left out the symbol.
    fn assign(&mut self) {
        let observed = Observed::of(self.driver, &self.truth);
        let found = self
            .truth
            .entries
            .iter()
            .enumerate()
            .find_map(|(index, entry)| {
                let (credit, purchase) = (observed.credits[index].as_ref()?, entry.meant_for()?);
                let is_wanted = entry.funds.symbol.is_none() && !self.truth.is_reversed(index);
                let is_unpaid = observed.payments[purchase]["credit"].is_null();
                (is_wanted && is_unpaid && credit["status"] == "unmatched")
                    .then(|| (index, text(&credit["id"]).to_owned(), purchase))
            });
        let Some((index, credit_id, purchase)) = found else {
            return;
        };
        self.truth.by_hand.push(credit_id.clone());
        let payment = self.truth.purchases[purchase].id.clone();
        let command = ledger::Command::Assign {
            credit_id,
            payment,
            amount: None,
        };
        if self
            .driver
            .call::<Ledger>(&self.driver.ledger_id(), command)
            .is_ok()
        {
            self.count("a credit is assigned by hand");
            self.log(&format!("E{index} is assigned to P{purchase}"));
        }
    }

    fn refund(&mut self) {
        let (driver, random) = (self.driver, self.random);
        let before = Observed::of(driver, &self.truth);
        let paid: Vec<usize> = (0..before.payments.len())
            .filter(|it| !before.payments[*it]["refundable_amount"].is_null())
            .collect();
        let Some(purchase) = random.any(&paid) else {
            return;
        };
        let (id, merchant_id) = (&self.truth.purchases[purchase].id, &driver.merchant_id);
        let amount = random.pick(&[None, Some("200.00"), Some("400.00")]);
        let command = Command::Refund {
            merchant_id: merchant_id.clone(),
            refund_id: driver
                .harness
                .merchant
                .borrow()
                .new_id("ref_", None, random),
            body: json!({ "amount": amount }).to_string(),
        };
        if driver.call::<Payment>(id, command).is_err() {
            return self.count("a refund is refused");
        }
        self.count("a refund is accepted");
        let merchant_id = merchant_id.clone();
        let refunds = driver.call::<Payment>(id, Command::Refunds { merchant_id });
        // A scheduled reading may have changed the payment while the request was under way.
        if driver.show::<Payment>(id)["credit"] == before.payments[purchase]["credit"] {
            let mut oracle = Oracle::new(driver, &self.truth, &before);
            oracle.check_refund(purchase, refunds.unwrap()["data"].as_array().unwrap());
            self.faults.extend(oracle.faults);
        }
        self.log(&format!(
            "P{purchase} is refunded: {}",
            amount.unwrap_or("the rest")
        ));
    }

    /// Lets the money in transit arrive, reads with no faults, and checks everything.
    fn finish(mut self) -> Outcome {
        let (driver, reuses_symbols) = (self.driver, !self.reused_symbols.is_empty());
        self.pass_time(3 * DAY);
        driver.wait(2 * HOUR);
        for _ in 0..2 {
            driver.reconcile(&self.connection);
            driver.wait(HOUR);
        }
        let observed = Observed::of(driver, &self.truth);
        let mut oracle = Oracle::new(driver, &self.truth, &observed);
        oracle.check_end(reuses_symbols);
        let share = oracle.share();
        self.faults.extend(oracle.faults);

        self.history.extend(observed.history(&self.truth));
        self.history.sort_by_key(|(at, _)| *at);
        let lines = self.history.iter();
        let lines = lines.map(|(at, line)| format!("{} {line}", &rfc3339(*at)[5..19]));
        let faults = self.faults.iter();
        let faults = faults.map(|(kind, detail)| format!("FAULT: {kind}: {detail}"));
        Outcome {
            shop: if reuses_symbols {
                "shops that reuse symbols"
            } else {
                "shops with a symbol for each payment"
            },
            share,
            history: lines.chain(faults).collect(),
            faults: self.faults.iter().map(|(kind, _)| *kind).collect(),
            counts: driver.harness.counts.take(),
        }
    }
}
