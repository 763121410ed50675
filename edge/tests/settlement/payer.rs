//! What payers do: buy, sign, send transfers, give up, and make mistakes.

use edge::payment::{Command, Form, Payment};
use serde_json::json;
use shared::date;
use shared::time::{DAY, HOUR, MINUTE, Millis, SECOND};

use crate::harness::bank::clients::Login;
use crate::payment_driver::PaymentDriver;
use crate::scenario::{AMOUNTS, Scenario};
use crate::truth::{Entry, Funds, Kind, Order, PAYERS, Person, Purchase};

impl Scenario<'_> {
    pub fn buy(&mut self) {
        let random = self.random;
        let (payer, amount) = (random.pick(&PAYERS), random.pick(&AMOUNTS));
        let mut symbol = self.next_symbol();
        if random.percent(30) {
            self.abandon(payer, symbol, amount);
            self.pass_time(random.pick(&[MINUTE, 2 * HOUR, DAY + HOUR]));
            if random.percent(30) {
                return;
            }
            self.count("a payer abandons and retries");
            if self.reused_symbols.is_empty() {
                symbol = self.next_symbol();
            }
        }
        let login = payer.login.filter(|_| random.percent(65));
        let days_ahead = login.map_or(0, |_| random.pick(&[0, 0, 0, 0, 2, 30]));
        let purchase = self.create(payer, symbol, amount, days_ahead);
        if let Some(login) = login {
            self.sign(purchase, login);
        } else {
            // The others scan the code on an invoice, and never open the page.
            if random.percent(80) {
                self.choose_transfer(purchase);
            }
            self.send(purchase, random.pick(&[0, 0, HOUR, 10 * HOUR, 2 * DAY]));
        }
        if random.percent(12) {
            self.count("a payer pays twice");
            self.send(purchase, random.pick(&[0, HOUR, DAY]));
        }
    }

    fn next_symbol(&self) -> u32 {
        let own = 1000 + u32::try_from(self.truth.purchases.len()).unwrap();
        self.random.any(self.reused_symbols).unwrap_or(own)
    }

    fn create(&mut self, payer: Person, symbol: u32, amount: &'static str, days: i64) -> usize {
        let (driver, created_at) = (self.driver, self.now());
        let day = (days > 0).then(|| date::iso(date::in_prague(created_at + days * DAY)));
        let lifetime = self.random.pick(&[HOUR, 2 * DAY]);
        let new = driver.new_payment(&json!({
            "amount": amount,
            "currency": "CZK",
            "symbols": { "variable": symbol.to_string() },
            "execution_date": day,
            "expires_in": lifetime / SECOND,
            "transfer_expires_in": DAY / SECOND,
        }));
        let (purchase, name) = (self.truth.purchases.len(), payer.name);
        self.truth.purchases.push(Purchase {
            id: driver.create::<Payment>(new),
            payer,
            symbol,
            amount,
            created_at,
            chose_transfer_at: None,
            cancelled_at: None,
            order: None,
        });
        self.log(&format!(
            "P{purchase} is made: {amount}, VS {symbol}, for {name}"
        ));
        purchase
    }

    fn abandon(&mut self, payer: Person, symbol: u32, amount: &'static str) {
        let (driver, random) = (self.driver, self.random);
        let purchase = self.create(payer, symbol, amount, 0);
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

    fn choose_transfer(&mut self, purchase: usize) {
        let (driver, now) = (self.driver, self.now());
        let chosen = &mut self.truth.purchases[purchase];
        chosen.chose_transfer_at = Some(now);
        let command = Command::Transfer(Form::default());
        driver.call::<Payment>(&chosen.id, command).unwrap();
        self.count("a payer chooses a transfer");
        self.log(&format!("P{purchase}: a transfer is chosen"));
    }

    fn make_order(&mut self, purchase: usize, login: Login, is_signed: bool) -> Order {
        let harness = &self.driver.harness;
        let page = PaymentDriver {
            harness: harness.clone(),
            payment: harness.object(&self.truth.purchases[purchase].id),
        };
        let number = harness.bank.borrow().orders.len();
        page.log_in("payer", login, None);
        if login.accounts().len() > 1 {
            page.authorize("payer", "account-0").unwrap();
        }
        let day = harness.bank.borrow().orders[number].request["requestedExecutionDate"].clone();
        let date = date::parse(day.as_str().unwrap()).unwrap();
        if is_signed {
            page.sign();
        }
        self.pages.push(page);
        let order = Order { date, is_signed };
        self.truth.purchases[purchase].order = Some(order);
        let state = if is_signed { "signed" } else { "unsigned" };
        self.log(&format!("P{purchase}: an order for {date}, {state}"));
        order
    }

    fn sign(&mut self, purchase: usize, login: Login) {
        let random = self.random;
        let order = self.make_order(purchase, login, true);
        self.count("a payer signs");
        let wait = (date::start_in_prague(order.date) - self.now()).max(0);
        if wait > 0 {
            self.count("a payer signs for a later day");
        }
        if random.percent(15) {
            self.count("a payer signs while status calls fail");
            self.fail_calls("status", 8 * HOUR);
        } else if wait > 0 {
            self.driver.wait(5 * SECOND);
            self.fail_calls("status", MINUTE);
        }
        if random.percent(10) {
            return self.count("an order's credit never shows");
        }
        self.in_transit.push(Entry {
            kind: Kind::Order(purchase),
            funds: self.truth.purchases[purchase].funds(),
            is_symbol_in_message: false,
            booked_at: self.now() + wait + random.pick(&[MINUTE, MINUTE, HOUR, DAY]),
        });
    }

    fn send(&mut self, purchase: usize, delay: Millis) {
        let mut funds = self.truth.purchases[purchase].funds();
        let mut is_symbol_in_message = false;
        match self.random.within(0..=11) {
            0 => funds.amount = self.random.pick(&["300.00", "499.00", "500.00"]),
            1 => funds.sender = self.random.pick(&PAYERS),
            2 => funds.symbol = None,
            3 | 4 => is_symbol_in_message = true,
            _ => {}
        }
        self.in_transit.push(Entry {
            kind: Kind::Transfer(purchase),
            funds,
            is_symbol_in_message,
            booked_at: self.now() + MINUTE + delay,
        });
    }

    /// Counts what is unusual about a transfer that is booked now.
    pub fn count_mistakes(&self, entry: &Entry, purchase: &Purchase) {
        let status = &self.driver.show::<Payment>(&purchase.id)["status"];
        let Funds {
            sender,
            symbol,
            amount,
        } = entry.funds;
        for (applies, what) in [
            (status == "expired", "a payer pays after expiry"),
            (status == "cancelled", "a payer pays after cancellation"),
            (amount != purchase.amount, "a payer pays a wrong sum"),
            (
                sender != purchase.payer,
                "a payer pays from another account",
            ),
            (symbol.is_none(), "a symbol is left out"),
            (
                entry.is_symbol_in_message,
                "a symbol is in the message only",
            ),
        ] {
            if applies {
                self.count(what);
            }
        }
    }
}
