//! What each customer orders, and how they pay for it.

use super::scenario::{Act, Scenario};
use super::truth::{Order, Sent, Slip};

/// Few, so that orders often have the same.
const SUMS: [i64; 3] = [50_000, 50_000, 25_000];
/// Each differs from most others in one digit, as a shop's order numbers do.
const SYMBOLS: [[u32; 2]; 3] = [[2041, 2044], [2042, 2045], [2043, 2046]];
const MONTH: i64 = 30;

impl Scenario<'_> {
    pub fn plan_customer(&mut self, customer: usize) {
        let order = Order {
            id: String::new(),
            customer,
            symbol: SYMBOLS[customer][0],
            sum: self.random.pick(&SUMS),
            made_on: self.random.within(6..=12),
            due_on: None,
            is_invoice: self.random.percent(50),
            cancelled_on: None,
        };
        let story = [
            Self::invoice,
            Self::invoice,
            Self::instalments,
            Self::standing_order,
            Self::changed_order,
        ];
        self.random.pick(&story)(self, &order);
    }

    fn add(&mut self, order: Order) -> usize {
        let (index, made_on, cancelled_on) =
            (self.truth.orders.len(), order.made_on, order.cancelled_on);
        self.truth.orders.push(order);
        self.plan(made_on, Act::Make(index));
        if let Some(day) = cancelled_on {
            self.plan(day, Act::Cancel(index));
        }
        index
    }

    fn invoice(&mut self, order: &Order) {
        let (random, made_on, sum) = (self.random, order.made_on, order.sum);
        let due_on = Some(made_on + 14);
        let order = self.add(Order {
            due_on,
            is_invoice: true,
            ..order.clone()
        });
        if random.percent(50) {
            self.count("an invoice is opened");
            self.plan(made_on + random.within(0..=45), Act::Open(order));
        } else {
            self.count("an invoice is paid from paper");
        }
        let mut day = made_on;
        for part in random.pick(&[&[sum][..], &[sum], &[sum / 2; 2], &[10_000, sum - 10_000]]) {
            if *part < sum {
                self.count("an invoice is paid in parts");
            }
            day += random.pick(&[0, 1, 3, 14, 40]);
            self.send(order, day, *part, None);
        }
    }

    fn instalments(&mut self, first: &Order) {
        self.count("instalments share a symbol");
        for month in 0..self.random.within(2..=3) {
            let due_on = first.made_on + 7 + month * MONTH;
            let order = self.add(Order {
                due_on: Some(due_on),
                ..first.clone()
            });
            if self.random.percent(40) {
                self.plan(first.made_on + self.random.within(0..=7), Act::Open(order));
            }
            self.send(order, due_on + self.random.within(-6..=6), first.sum, None);
        }
    }

    /// The shop makes each month's fee around the day on which the customer's bank sends it.
    fn standing_order(&mut self, first: &Order) {
        for month in 0..3 {
            let day = first.made_on + month * MONTH;
            let made_on = day + self.random.within(-5..=if month == 0 { 0 } else { 5 });
            if made_on > day {
                self.count("a standing order comes before its fee is made");
            }
            let order = self.add(Order {
                made_on,
                ..first.clone()
            });
            self.send(order, day, first.sum, None);
        }
    }

    fn changed_order(&mut self, old: &Order) {
        let (random, day) = (self.random, old.made_on + self.random.within(0..=3));
        let keeps_symbol = random.percent(50);
        let (symbol, sum) = if keeps_symbol {
            self.count("an order grows and keeps its symbol");
            (old.symbol, 2 * old.sum)
        } else {
            self.count("an order is replaced under another symbol");
            (SYMBOLS[old.customer][1], old.sum)
        };
        let new = Order {
            symbol,
            sum,
            made_on: day,
            ..old.clone()
        };
        let (old_symbol, opened_on) = (old.symbol, old.made_on);
        let old = self.add(Order {
            cancelled_on: Some(day),
            ..old.clone()
        });
        if random.percent(60) {
            self.plan(opened_on, Act::Open(old));
        }
        let new = self.add(new);
        let mut day = day + 1;
        for part in random.pick(&[&[sum][..], &[sum / 2; 2]]) {
            day += random.within(0..=4);
            self.send(new, day, *part, (!keeps_symbol).then_some(old_symbol));
        }
    }

    fn send(&mut self, order: usize, day: i64, sum: i64, old_symbol: Option<u32>) {
        let (random, symbol) = (self.random, self.truth.orders[order].symbol);
        let slips = [
            (Slip::LittleOff, "a sum is a little off"),
            (Slip::FarTooMuch, "a sum is far too high"),
            (Slip::NoSymbol, "a symbol is left out"),
            (Slip::MistypedSymbol, "a symbol is mistyped"),
            (Slip::SentTwice, "a transfer is sent twice"),
            (Slip::ByRelative, "a relative pays"),
        ];
        let slip = match old_symbol {
            Some(_) if random.percent(40) => Some((Slip::OldTemplate, "an old template is used")),
            _ => random.any(&slips).filter(|_| random.percent(25)),
        };
        let slip = slip
            .inspect(|(_, what)| self.count(what))
            .map(|(slip, _)| slip);
        let mut sent = Sent {
            order,
            day,
            sum,
            symbol: Some(symbol),
            named_symbol: None,
            slip,
        };
        match slip {
            Some(Slip::LittleOff) => sent.sum += random.pick(&[-50, 50]),
            Some(Slip::FarTooMuch) => sent.sum += 7_000,
            Some(Slip::NoSymbol) => sent.symbol = None,
            Some(Slip::MistypedSymbol) => {
                sent.symbol = Some(random.pick(&[symbol - 1, symbol + 1]));
            }
            Some(Slip::OldTemplate) => {
                (sent.symbol, sent.named_symbol) = (old_symbol, Some(symbol));
            }
            Some(Slip::SentTwice) => self.book(Sent {
                day: day + random.within(0..=2),
                ..sent
            }),
            Some(Slip::ByRelative) | None => {}
        }
        self.book(sent);
    }

    fn book(&mut self, sent: Sent) {
        let day = sent.day;
        self.truth.sent.push(sent);
        self.plan(
            day,
            Act::Book(self.truth.transfer(self.truth.sent.len() - 1)),
        );
    }
}
