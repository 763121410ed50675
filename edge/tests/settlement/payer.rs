//! What payers do: buy, sign, send transfers, give up, and make mistakes.

use edge::payment::{Command, Form, Payment};
use serde_json::json;
use shared::date;
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use super::entry::{Entry, Funds, Kind};
use super::scenario::Scenario;
use super::truth::{KORUNY_PER_EURO, Order, PAYERS, Person, Purchase, written};
use crate::harness::bank::clients::Login;
use crate::payment_driver::PaymentDriver;

/// Few, so that payments and entries often collide.
const AMOUNTS: [i64; 3] = [500, 500, 300];

#[derive(Clone, Copy)]
struct Basket {
    shop: usize,
    payer: Person,
    amount: i64,
    currency: &'static str,
}

impl Scenario<'_> {
    pub fn buy(&mut self) {
        let random = self.random;
        let (payer, mut symbol) = (random.pick(&PAYERS), self.next_symbol());
        let basket = Basket {
            shop: self.any_shop(),
            payer,
            amount: random.pick(&AMOUNTS),
            currency: random.pick(&["CZK", payer.currency, payer.currency]),
        };
        if random.percent(30) {
            let purchase = self.create(basket, symbol, 0);
            self.abandon(purchase);
            self.pass_time(random.pick(&[MINUTE, 2 * HOUR, DAY + HOUR]));
            if random.percent(30) {
                return;
            }
            self.count("a payer abandons and retries");
            if self.reused_symbols.is_empty() {
                symbol = self.next_symbol();
            }
        }
        let login = payer.login.filter(|_| random.percent(70));
        let days_ahead = login.map_or(0, |_| random.pick(&[0, 0, 0, 0, 2, 30]));
        let purchase = self.create(basket, symbol, days_ahead);
        if let Some(login) = login {
            self.sign(purchase, login);
        } else {
            // The others scan the code on an invoice, and never open the page.
            if random.percent(80) {
                self.choose_transfer(purchase);
            }
            let delay = random.pick(&[0, 0, HOUR, 10 * HOUR, 2 * DAY]);
            match random.within(0..=9) {
                0..=2 => self.send_parts(purchase),
                3 if self.next_symbol() != symbol => self.send_for_two(purchase, basket, delay),
                _ => self.send(purchase, delay),
            }
        }
        if self.goes_wrong(12) {
            self.count("a payer pays twice");
            self.send(purchase, random.pick(&[0, HOUR, DAY]));
        }
    }

    fn next_symbol(&self) -> u32 {
        let own = 1000 + u32::try_from(self.truth.purchases.len()).unwrap();
        self.random.any(self.reused_symbols).unwrap_or(own)
    }

    fn create(&mut self, basket: Basket, symbol: u32, days: i64) -> usize {
        let Basket {
            shop,
            payer,
            amount,
            currency,
        } = basket;
        let (driver, created_at) = (&self.shops[shop], self.now());

        let day = (days > 0).then(|| date::iso(date::in_prague(created_at + days * DAY)));
        let lifetime = self.random.pick(&[HOUR, 2 * DAY]);
        let new = driver.new_payment(&json!({
            "amount": written(amount, currency),
            "currency": currency,
            "symbols": { "variable": symbol.to_string() },
            "customer": self.truth.is_lenient.then(|| json!({ "name": payer.name })),
            "execution_date": day,
            "expires_in": lifetime / SECOND,
            "transfer_expires_in": DAY / SECOND,
        }));
        let (purchase, name) = (self.truth.purchases.len(), payer.name);
        self.truth.purchases.push(Purchase {
            id: driver.create::<Payment>(new),
            shop,
            payer,
            symbol,
            amount,
            currency,
            created_at,
            chose_transfer_at: None,
            cancelled_at: None,
            order: None,
        });
        self.log(&format!(
            "P{purchase} is made at S{shop}: {amount} in {currency}, VS {symbol}, for {name}"
        ));
        purchase
    }

    fn abandon(&mut self, purchase: usize) {
        let Purchase { shop, payer, .. } = self.truth.purchases[purchase];
        let (driver, random) = (&self.shops[shop], self.random);
        if random.percent(65) {
            self.choose_transfer(purchase);
        }
        if let Some(login) = payer.login.filter(|_| random.percent(25)) {
            self.count("an order is left unsigned");
            self.make_order(purchase, login, false);
            self.fail_calls("status", MINUTE);
        }
        if random.percent(50) {
            self.truth.purchases[purchase].cancelled_at = Some(self.now());
            let merchant_id = driver.merchant_id.clone();
            let id = &self.truth.purchases[purchase].id;
            drop(driver.call::<Payment>(id, Command::Cancel { merchant_id }));
            self.log(&format!("P{purchase} is cancelled"));
        }
        if random.percent(35) {
            self.send(purchase, random.pick(&[HOUR, DAY, 3 * DAY]));
        }
    }

    /// Earlier money with its symbol may have paid the payment already.
    fn choose_transfer(&mut self, purchase: usize) {
        let (now, command) = (self.now(), Command::Transfer(Form::default()));
        let chosen = &mut self.truth.purchases[purchase];
        if self.shops[chosen.shop]
            .call::<Payment>(&chosen.id, command)
            .is_ok()
        {
            chosen.chose_transfer_at = Some(now);
            self.count("a payer chooses a transfer");
            self.log(&format!("P{purchase}: a transfer is chosen"));
        }
    }

    /// Logs in from the page of a payment or a refund. It makes no order if a credit or a reversal
    /// has closed that page.
    pub fn order_at_bank(&mut self, id: &str, login: Login, signs: bool) -> Option<Order> {
        let harness = self.harness;
        self.pages.push(PaymentDriver {
            harness: harness.clone(),
            payment: harness.object(id),
        });
        let (page, number) = (self.pages.last()?, harness.bank.borrow().orders.len());
        page.consent("browser", login, Some(page.start("browser", None)?));
        if login.accounts().len() > 1 {
            page.authorize("browser", "account-0").ok()?;
        }
        let mut bank = harness.bank.borrow_mut();
        let order = bank.orders.get_mut(number)?;
        Some(Order {
            date: date::parse(order.request["requestedExecutionDate"].as_str().unwrap()).unwrap(),
            is_signed: signs && order.sign(harness.now()),
        })
    }

    fn make_order(&mut self, purchase: usize, login: Login, signs: bool) -> Option<Order> {
        let id = self.truth.purchases[purchase].id.clone();
        let order = self.order_at_bank(&id, login, signs)?;
        self.truth.purchases[purchase].order = Some(order);
        let state = if order.is_signed {
            "signed"
        } else {
            "unsigned"
        };
        self.log(&format!(
            "P{purchase}: an order for {}, {state}",
            order.date
        ));
        Some(order)
    }

    fn sign(&mut self, purchase: usize, login: Login) {
        let random = self.random;
        let Some(order) = self
            .make_order(purchase, login, true)
            .filter(|it| it.is_signed)
        else {
            return self.log(&format!("P{purchase} cannot be signed"));
        };
        self.count("a payer signs");
        let wait = (date::start_in_prague(order.date) - self.now()).max(0);
        if wait > 0 {
            self.count("a payer signs for a later day");
        }
        if random.percent(15) {
            self.count("a payer signs while status calls fail");
            self.fail_calls("status", 8 * HOUR);
        } else if wait > 0 {
            self.wait(5 * SECOND);
            self.fail_calls("status", MINUTE);
        }
        if random.percent(10) {
            return self.count("an order's credit never shows");
        }
        let funds = self.truth.purchases[purchase].funds();
        let booked_at = self.now() + wait + random.pick(&[MINUTE, MINUTE, HOUR, DAY]);
        self.in_transit
            .push(Entry::new(Kind::Order(purchase), funds, booked_at));
    }

    fn send(&mut self, purchase: usize, delay: Millis) {
        let mut funds = self.truth.purchases[purchase].funds();
        if self.goes_wrong(25) {
            // The payer types the right number in the wrong currency.
            let mistyped = match self.truth.purchases[purchase].currency {
                "EUR" => funds.amount / KORUNY_PER_EURO,
                _ => funds.amount * KORUNY_PER_EURO,
            };
            match self.random.within(0..=6) {
                0 | 1 => funds.amount = self.random.pick(&[300, 499, 500]),
                2 | 3 => funds.sender = self.random.pick(&PAYERS),
                4 | 5 => funds.symbol = None,
                _ if mistyped < funds.amount => {
                    (funds.sender, funds.amount) = (PAYERS[2], mistyped);
                }
                _ => (funds.sender, funds.amount) = (PAYERS[4], mistyped),
            }
        }
        self.transfer(Kind::Transfer(purchase), funds, delay);
    }

    fn send_parts(&mut self, purchase: usize) {
        let (random, whole) = (self.random, self.truth.purchases[purchase].funds());
        let (half, rest) = (whole.amount / 2, whole.amount - 200);
        let mut parts = random
            .pick(&[&[half, half][..], &[200, rest], &[rest, 100, 100]])
            .to_vec();
        if self.goes_wrong(25) {
            parts.truncate(1);
            if random.percent(70) {
                self.count("a payer sends the whole sum after a part");
                parts.push(whole.amount);
            }
        }
        let helper = random.pick(&PAYERS);
        let can_help = self.truth.purchases[purchase].is_named_by(Funds {
            sender: helper,
            ..whole
        });
        let is_helped = can_help && helper != whole.sender && parts.len() > 1 && random.percent(40);
        self.count_those(&[
            (true, "a payer pays in parts"),
            (parts == [half, half], "a payer pays in equal parts"),
            (is_helped, "two people pay parts"),
        ]);
        let mut delay = 0;
        for (index, amount) in parts.into_iter().enumerate() {
            delay += random.pick(&[0, 0, HOUR, 10 * HOUR]);
            let sender = if is_helped && index == 1 {
                helper
            } else {
                whole.sender
            };
            self.transfer(
                Kind::Transfer(purchase),
                Funds {
                    sender,
                    amount,
                    ..whole
                },
                delay,
            );
        }
    }

    /// The payer orders again, and pays for both orders at once.
    fn send_for_two(&mut self, first: usize, basket: Basket, delay: Millis) {
        let symbol = self.truth.purchases[first].symbol;
        let mut symbols = std::iter::repeat_with(|| self.next_symbol());
        let further = symbols.find(|it| *it != symbol).unwrap();
        let amount = self.random.pick(&AMOUNTS);
        let second = self.create(Basket { amount, ..basket }, further, 0);
        let mut funds = self.truth.purchases[first].funds();
        (funds.further_symbol, funds.amount) = (Some(further), funds.amount + amount);
        self.count("a payer pays for two orders at once");
        self.transfer(Kind::Combined(first, second), funds, delay);
    }

    fn transfer(&mut self, kind: Kind, funds: Funds, delay: Millis) {
        self.in_transit.push(Entry {
            is_symbol_in_message: self.random.percent(15),
            ..Entry::new(kind, funds, self.now() + MINUTE + delay)
        });
    }

    /// Counts what is unusual about a transfer that is booked now.
    pub fn count_mistakes(&self, entry: &Entry, purchase: &Purchase) {
        let status = &self.shops[purchase.shop].show::<Payment>(&purchase.id)["status"];
        let Funds {
            sender,
            symbol,
            amount,
            ..
        } = entry.funds;
        let is_in_euros = purchase.currency == "EUR";
        self.count_those(&[
            (status == "expired", "a payer pays after expiry"),
            (status == "cancelled", "a payer pays after cancellation"),
            (
                amount == 499 || amount > purchase.amount,
                "a payer pays a wrong sum",
            ),
            (
                sender != purchase.payer,
                "a payer pays from another account",
            ),
            (symbol.is_none(), "a symbol is left out"),
            (
                entry.is_symbol_in_message,
                "a symbol is in the message only",
            ),
            (is_in_euros, "a payment is in EUR"),
            (
                !is_in_euros && sender.currency == "EUR",
                "a payment in CZK is paid in EUR",
            ),
            (
                is_in_euros && sender.currency == "CZK",
                "money comes in the wrong currency",
            ),
        ]);
    }
}
