//! One run: some days of trade at one shop, or at two that share an account.

use std::cell::Cell;

use std::rc::Rc;

use serde_json::json;
use shared::api::Matching;
use shared::time::{DAY, HOUR, MINUTE, Millis, rfc3339};

use super::entry::Entry;
use super::observed::Observed;
use super::oracle::{Fault, Oracle};
use super::sources::Sources;
use super::truth::Truth;
use crate::harness::bank::refusal;
use crate::harness::faults::FaultRates;
use crate::harness::runs::Outcome;
use crate::harness::{Harness, SeededRandom};
use crate::merchant_driver::MerchantDriver;
use crate::payment_driver::PaymentDriver;

const MOST_STEPS: i64 = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trade {
    ReusedSymbols,
    OwnSymbols,
    /// Each payment has its own symbol, payers make no mistakes, the bank reverses nothing, and
    /// the shops leave the credits alone.
    Exact,
}

/// Counts the transfers that were meant for a payment.
#[derive(Clone, Copy, Default)]
pub struct Share {
    pub sent: usize,
    /// Those that settled their own payment with no person.
    pub settled: usize,
    /// Those that settled another payer's payment with no person.
    pub misplaced: usize,
    /// Those that are left, and that no person should settle either.
    pub needless: usize,
}

/// The trade, whether the shops had the proposed settings, and their share.
pub type Figures = ((Trade, bool), Share);

pub struct Scenario<'a> {
    pub harness: &'a Rc<Harness>,
    pub random: &'a SeededRandom,
    pub shops: &'a [MerchantDriver],
    /// One for each shop that has connected its account.
    pub connections: Vec<String>,
    pub sources: Sources,
    /// For each shop, how many of the first entries its files have shown with no gap.
    pub uploaded: [Rc<Cell<usize>>; 2],
    pub trade: Trade,
    /// Empty where each payment has its own.
    pub reused_symbols: &'static [u32],
    pub has_references: bool,
    pub truth: Truth,
    /// Entries that the bank will book, each at its `booked_at`.
    pub in_transit: Vec<Entry>,
    /// Kept until the run ends, because dropping one tears down the harness.
    pub pages: Vec<PaymentDriver>,
    pub faults: Vec<Fault>,
    history: Vec<(Millis, String)>,
}

/// The history takes time to write, so it is left empty unless it is wanted.
pub fn run(seed: u64, wants_history: bool) -> Outcome<Figures> {
    let mut shops = vec![MerchantDriver::new(seed)];
    let harness = &shops[0].harness.clone();
    let random = &harness.random;
    if random.percent(35) {
        harness.count("two shops share an account");
        shops.push(shops[0].add_merchant());
    }
    let sources = match random.within(0..=9) {
        0..=5 => Sources::Api,
        6..=8 => Sources::ApiAndFiles,
        _ => Sources::FilesFirst,
    };
    let connected = shops.iter().filter(|_| sources != Sources::FilesFirst);
    // The scheduled readings of two shops fall together, or hours apart.
    let connections = connected.map(|shop| {
        shop.wait(random.pick(&[0, 2 * HOUR]));
        shop.connect()
    });
    let (trade, reused_symbols) = random.pick(&[
        (Trade::Exact, &[][..]),
        (Trade::OwnSymbols, &[]),
        (Trade::ReusedSymbols, &[41]),
        (Trade::ReusedSymbols, &[41]),
        (Trade::ReusedSymbols, &[41, 42]),
    ]);
    let is_lenient = seed % 2 == 1;
    if is_lenient {
        let matching =
            json!({ "tolerance": { "CZK": "1.00", "EUR": "0.05" }, "overpayment": "settle" });
        let matching: Matching = serde_json::from_value(matching).unwrap();
        harness.merchant.borrow_mut().matching = matching.clone();
        for other in harness.other_merchants.borrow_mut().iter_mut() {
            other.matching = matching.clone();
        }
    }
    let mut scenario = Scenario {
        harness,
        random,
        shops: &shops,
        connections: connections.collect(),
        sources,
        uploaded: Default::default(),
        trade,
        reused_symbols,
        has_references: random.percent(50),
        truth: Truth {
            is_lenient,
            ..Truth::default()
        },
        in_transit: Vec::new(),
        pages: Vec::new(),
        faults: Vec::new(),
        history: Vec::new(),
    };
    scenario.count(if scenario.has_references {
        "a statement has references"
    } else {
        "a statement has no references"
    });
    for _ in 0..random.within(6..=MOST_STEPS) {
        scenario.step();
        scenario.pass_time(random.pick(&[2 * MINUTE, 20 * MINUTE, 3 * HOUR, 12 * HOUR]));
    }
    scenario.finish(wants_history)
}

impl Scenario<'_> {
    fn step(&mut self) {
        match self.random.within(0..=29) {
            0..=8 => self.buy(),
            9 => self.buy_while_rows_are_late(),
            10 => self.book_unrelated(1),
            11..=15 => self.read(),
            16..=20 => self.refund_payment(),
            _ if self.trade == Trade::Exact => {}
            21..=23 => self.reverse_any(),
            24..=26 => self.assign(),
            27 => self.unassign(),
            _ => self.refund_credit(),
        }
    }

    pub fn now(&self) -> Millis {
        self.harness.now()
    }

    /// Unlike `pass_time`, it books nothing.
    pub fn wait(&self, span: Millis) {
        self.harness.executor.run_for(span.max(0));
    }

    pub fn count(&self, what: &'static str) {
        self.harness.count(what);
    }

    pub fn count_those(&self, situations: &[(bool, &'static str)]) {
        for (_, what) in situations.iter().filter(|(applies, _)| *applies) {
            self.count(what);
        }
    }

    pub fn log(&mut self, line: &str) {
        self.history.push((self.now(), line.to_owned()));
    }

    /// Whether something goes wrong, at this rate in percent.
    pub fn goes_wrong(&self, rate: u32) -> bool {
        self.trade != Trade::Exact && self.random.percent(rate)
    }

    pub fn any_shop(&self) -> usize {
        self.random.pick(&[0, self.shops.len() - 1])
    }

    pub fn observe(&self) -> Observed {
        Observed::of(self.shops, &self.truth)
    }

    /// Makes the bank answer every such call with an error, for a while.
    pub fn fail_calls(&mut self, operation: &'static str, span: Millis) {
        self.log(&format!("{operation} calls fail for {} min", span / MINUTE));
        let harness = self.harness.clone();
        let mut error = refusal(500, "server_error");
        if operation == "status" {
            // Polls at two-second intervals would take most of a run's time.
            (error.status, error.retry_after) = (429, Some("10800".to_owned()));
        }
        harness.bank.borrow_mut().overrides.insert(operation, error);
        self.harness.executor.spawn(async move {
            harness.sleep(span).await;
            harness.bank.borrow_mut().overrides.remove(operation);
        });
    }

    /// Any object may crash, payments too, until the harness's faults are taken away.
    pub fn start_crashes(&mut self) {
        self.log("objects may crash");
        self.harness.faults.set(FaultRates {
            crashes: 15,
            storage: 10,
            ..FaultRates::default()
        });
    }

    fn buy_while_rows_are_late(&mut self) {
        let start = self.now();
        self.count("rows reach the ledger late");
        self.log("rows are held up");
        self.harness.are_rows_held_up.set(true);
        self.buy();
        self.pass_time(2 * MINUTE);
        self.read();
        self.harness.are_rows_held_up.set(false);
        self.log("rows get through again");
        // A payment tries again less and less often.
        let end = self.now() + 2 * (self.now() - start);
        self.truth.late_rows.push(start..end);
    }

    /// Lets the money in transit arrive, reads with no faults, and checks everything.
    fn finish(mut self, wants_history: bool) -> Outcome<Figures> {
        self.pass_time(3 * DAY);
        self.wait(2 * HOUR);
        if self.sources == Sources::FilesFirst {
            self.count("a shop with files alone connects its account");
            self.connections = self.shops.iter().map(MerchantDriver::connect).collect();
        }
        for _ in 0..2 {
            for (shop, connection) in self.shops.iter().zip(&self.connections) {
                shop.reconcile(connection);
            }
            self.wait(HOUR);
        }
        let observed = self.observe().with_events(self.harness);
        let oracle = Oracle::new(self.harness, &self.truth, &observed);
        oracle.check_end(self.trade);
        let share = oracle.share();
        self.faults.extend(oracle.faults.take());

        let mut history = Vec::new();
        if wants_history {
            self.history.extend(observed.history(&self.truth));
            self.history.sort_by_key(|(at, _)| *at);
            let (lines, faults) = (self.history.iter(), self.faults.iter());
            history.extend(lines.map(|(at, line)| format!("{} {line}", &rfc3339(*at)[5..19])));
            history.extend(faults.map(|(kind, detail)| format!("FAULT: {kind}: {detail}")));
        }
        Outcome {
            figures: ((self.trade, self.truth.is_lenient), share),
            history,
            faults: self.faults.iter().map(|(kind, _)| *kind).collect(),
            counts: self.harness.counts.take(),
        }
    }
}
