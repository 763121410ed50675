//! How staff send money back, and how a bank takes it back.

use serde_json::json;

use super::oracle::payment_of;
use super::scenario::{Act, Scenario};
use super::truth::{Slip, written};
use crate::orders::shop::Transfer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Proper,
    Twice,
    TwiceAndReturned,
    UnderCreditNote,
    Together,
    InBulk,
    Unrecorded,
    RecordedLater,
    ShortReversal,
}

const WAYS: [(Way, &str); 9] = [
    (Way::Proper, "a refund is sent as it should be"),
    (Way::Twice, "a refund is sent twice"),
    (Way::TwiceAndReturned, "one of two refunds is returned"),
    (
        Way::UnderCreditNote,
        "a refund leaves under a credit note's number",
    ),
    (Way::Together, "two refunds leave as one debit"),
    (Way::InBulk, "refunds leave as a bulk order's total"),
    (Way::Unrecorded, "money is sent back with no refund"),
    (Way::RecordedLater, "a refund is recorded after its debit"),
    (Way::ShortReversal, "a reversal is short by a fee"),
];
const CREDIT_NOTE: u32 = 70_001;
const FEE: i64 = 1_500;

impl Scenario<'_> {
    pub fn plan_refunds(&mut self) {
        for order in 0..self.truth.orders.len() {
            let sent = self.truth.sent.iter().filter(|it| it.order == order);
            if let Some(day) = sent
                .map(|it| it.day)
                .max()
                .filter(|_| self.random.percent(40))
            {
                self.plan(
                    day + self.random.within(1..=20),
                    Act::Refund(order, self.random.pick(&WAYS).0),
                );
            }
        }
    }

    /// Only an order that its own customer has paid, in one transfer, goes back.
    pub fn refund(&mut self, order: usize, way: Way) {
        self.upload();
        let (truth, random) = (&self.truth, self.random);
        let whole = truth.orders[order].sum;
        let mut sent = truth.sent.iter().filter(|it| it.order == order);
        let is_plain = sent.all(|it| it.slip.is_none() && it.sum == whole)
            && truth
                .sent_by(truth.orders[order].customer)
                .all(|it| it.slip != Some(Slip::ByRelative))
            && !truth.has_strangers_money(truth.orders[order].customer);
        let payment = payment_of(self.shop, &truth.orders[order]);
        let is_refundable = payment["refundable_amount"] == written(whole);
        if !is_plain || !is_refundable {
            return;
        }
        let sum = random.pick(&[whole, whole / 2, 10_000]);
        let sums = match way {
            Way::Unrecorded | Way::RecordedLater | Way::ShortReversal => vec![],
            Way::Together | Way::InBulk => vec![sum - 4_000, 4_000],
            _ => vec![sum],
        };
        for sum in sums {
            self.shop.try_refund(
                payment["id"].as_str().unwrap(),
                &json!({ "amount": written(sum) }),
            );
        }
        self.count(WAYS.iter().find(|it| it.0 == way).unwrap().1);
        let (debit, day) = (truth.entry(order, -sum), self.today + random.within(0..=3));
        match way {
            Way::UnderCreditNote => self.take(
                order,
                day,
                sum,
                Transfer {
                    symbol: Some(CREDIT_NOTE),
                    ..debit
                },
            ),
            Way::InBulk => self.take(
                order,
                day,
                sum,
                Transfer {
                    symbol: None,
                    party: None,
                    ..debit
                },
            ),
            Way::ShortReversal => {
                let reversal = Transfer {
                    is_reversal: true,
                    ..truth.entry(order, FEE - whole)
                };
                self.take(order, day, whole - FEE, reversal);
            }
            Way::Twice | Way::TwiceAndReturned => {
                self.take(order, day, sum, debit.clone());
                self.take(order, day + random.within(0..=2), sum, debit);
            }
            Way::Proper | Way::Together | Way::Unrecorded | Way::RecordedLater => {
                self.take(order, day, sum, debit);
            }
        }
        match way {
            Way::TwiceAndReturned => self.take(order, day + 4, -sum, self.truth.entry(order, sum)),
            Way::RecordedLater => self.plan(day + random.within(0..=10), Act::Record(order, sum)),
            _ => {}
        }
    }

    fn take(&mut self, order: usize, day: i64, sum: i64, entry: Transfer) {
        self.truth.taken.push((order, sum));
        self.plan(day, Act::Book(entry));
    }

    /// Staff pay whatever code they are shown.
    pub fn record(&mut self, order: usize, sum: i64) {
        self.upload();
        let payment = payment_of(self.shop, &self.truth.orders[order]);
        let refund = self.shop.try_refund(
            payment["id"].as_str().unwrap(),
            &json!({ "amount": written(sum) }),
        );
        let status = refund["id"].as_str().map(|id| self.shop.status(id));
        self.log(&format!("the refund is {status:?}"));
        if status.is_some_and(|it| it == "open") {
            self.truth.repeated_refunds.push(order);
            self.take(order, self.today, sum, self.truth.entry(order, -sum));
        }
    }
}
