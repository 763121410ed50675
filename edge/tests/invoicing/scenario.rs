//! One run: some months of one shop, which uploads its bank's notifications now and then.

use std::collections::BTreeMap;

use serde_json::json;

use super::oracle::{self, Fault};
use super::staff::Way;
use super::truth::{PEOPLE, Truth, written};
use crate::harness::SeededRandom;
use crate::harness::runs::Outcome;
use crate::orders::shop::{Shop, Transfer};

#[derive(Debug)]
pub enum Act {
    Make(usize),
    /// The customer asks for the order's code.
    Open(usize),
    Cancel(usize),
    Book(Transfer),
    Upload,
    Refund(usize, Way),
    /// Staff enter a refund of this sum, which they have sent already.
    Record(usize, i64),
}

pub struct Scenario<'a> {
    pub shop: &'a Shop,
    pub random: &'a SeededRandom,
    pub truth: Truth,
    pub today: i64,
    /// By day, and then in the order of their planning.
    agenda: BTreeMap<(i64, usize), Act>,
    planned: usize,
    /// The entries since the last upload, each with its day.
    unread: Vec<(i64, Transfer)>,
    history: Vec<String>,
}

pub fn run(seed: u64, wants_history: bool) -> Outcome<()> {
    let random = &SeededRandom::new(seed);
    let truth = Truth {
        is_lenient: random.percent(60),
        names_customers: random.percent(60),
        ..Truth::default()
    };
    let shop = &if truth.is_lenient {
        Shop::lenient()
    } else {
        Shop::new()
    };
    let history = vec![format!(
        "lenient: {}, names: {}",
        truth.is_lenient, truth.names_customers
    )];
    let mut run = Scenario {
        shop,
        random,
        truth,
        today: 0,
        agenda: BTreeMap::new(),
        planned: 0,
        unread: Vec::new(),
        history,
    };
    for customer in 0..random.pick(&[2, 2, PEOPLE.len()]) {
        run.plan_customer(customer);
    }
    run.plan_refunds();
    while let Some(((day, _), act)) = run.agenda.pop_first() {
        shop.wait_days(day - run.today);
        run.today = day;
        run.log(&format!("{act:?}"));
        run.act(act);
    }
    // Refunds that wait to be sent have expired by then.
    shop.wait_days(random.pick(&[0, 40]));
    let mut faults: Vec<Fault> = oracle::check_orders(shop, &run.truth);
    faults.extend(oracle::check_refunds(shop, &run.truth));
    if wants_history {
        run.history.extend(oracle::describe(shop, &run.truth));
        run.history.extend(
            faults
                .iter()
                .map(|(kind, detail)| format!("FAULT: {kind}: {detail}")),
        );
    }
    Outcome {
        faults: faults.into_iter().map(|(kind, _)| kind).collect(),
        counts: shop.0.harness.counts.take(),
        history: run.history,
        figures: (),
    }
}

impl Scenario<'_> {
    pub fn plan(&mut self, day: i64, act: Act) {
        self.planned += 1;
        self.agenda.insert((day, self.planned), act);
    }

    pub fn count(&self, what: &'static str) {
        self.shop.0.harness.count(what);
    }

    pub fn log(&mut self, line: &str) {
        self.history.push(format!("day {} {line}", self.today));
    }

    fn act(&mut self, act: Act) {
        let (shop, orders) = (self.shop, &self.truth.orders);
        match act {
            Act::Make(order) => self.make(order),
            // The order may be paid or closed by now.
            Act::Open(order) if orders[order].is_invoice => drop(
                shop.0
                    .post(&format!("/link/{}", orders[order].id), "way=transfer"),
            ),
            Act::Open(order) => drop(
                shop.0
                    .post(&format!("/pay/{}/transfer", orders[order].id), "{}"),
            ),
            Act::Cancel(order) if orders[order].is_invoice => {
                shop.patch(
                    &format!("/v1/links/{}", orders[order].id),
                    &json!({ "active": false }),
                );
            }
            Act::Cancel(order) => drop(shop.decide(&orders[order].id, "cancel", &json!({}))),
            Act::Book(transfer) => {
                self.unread.push((self.today, transfer));
                self.plan(
                    self.today + self.random.pick(&[0, 0, 1, 3, 12]),
                    Act::Upload,
                );
            }
            Act::Upload => self.upload(),
            Act::Refund(order, way) => self.refund(order, way),
            Act::Record(order, sum) => self.record(order, sum),
        }
    }

    fn make(&mut self, index: usize) {
        let (shop, order) = (self.shop, &self.truth.orders[index]);
        let mut terms = json!({
            "due_date": order.due_on.map(|it| shop.day(it - self.today).to_string()),
            "customer": self.truth.names_customers.then(|| json!({ "name": PEOPLE[order.customer][0] })),
        });
        let (symbol, sum) = (order.symbol, written(order.sum));
        self.truth.orders[index].id = if order.is_invoice {
            shop.invoice(symbol, &sum, &terms)
        } else {
            terms["expires_in"] = json!(order.due_on.is_none().then_some(20 * 86_400));
            shop.order_with(symbol, &sum, &terms)
        };
    }

    pub fn upload(&mut self) {
        let unread = self
            .unread
            .drain(..)
            .map(|(day, it)| it.on(day - self.today));
        let unread: Vec<Transfer> = unread.collect();
        if !unread.is_empty() {
            self.shop.read(&unread);
        }
    }
}
