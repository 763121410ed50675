//! What happens to the statement: the bank books and reverses, and readings are disturbed.

use edge::connection::{Connection, Task};
use edge::ledger::Ledger;
use serde_json::json;
use shared::time::{HOUR, MINUTE, Millis, SECOND};

use super::entry::{Entry, Funds, Kind};

use super::scenario::Scenario;
use super::sources::Sources;
use super::truth::STRANGER;

/// The model bank's.
const PAGE_SIZE: usize = 8;

impl Scenario<'_> {
    /// Waits, and books the entries that fall due meanwhile.
    pub fn pass_time(&mut self, span: Millis) {
        let until = self.now() + span;
        self.in_transit.sort_by_key(|entry| entry.booked_at);
        while let Some(due) = self.in_transit.first().filter(|it| it.booked_at <= until) {
            self.wait(due.booked_at - self.now());
            let entry = self.in_transit.remove(0);
            let credit = self.book(entry);
            if !entry.is_marked() && self.goes_wrong(10) {
                // Enough to put the reversal on another page than its credit.
                self.book_unrelated(self.random.pick(&[0, 0, PAGE_SIZE]));
                self.reverse(credit);
                self.read();
            }
        }
        self.wait(until - self.now());
    }

    fn book(&mut self, mut entry: Entry) -> usize {
        let index = self.truth.entries.len();
        entry.booked_at = self.now();
        let mut written = entry.to_json(&self.shops[0]);
        if self.has_references {
            written["entryReference"] = json!(format!("E{index}"));
        }
        self.shops[0].add_to_statement(written);
        self.truth.entries.push(entry);
        self.log(&format!("E{index} is booked: {entry}"));
        if let Kind::Transfer(purchase) = entry.kind {
            self.count_mistakes(&entry, &self.truth.purchases[purchase]);
        }
        index
    }

    pub fn book_unrelated(&mut self, count: usize) {
        for _ in 0..count {
            self.count("unrelated income");
            let funds = Funds {
                sender: STRANGER,
                symbol: self.random.pick(&[None, Some(777)]),
                further_symbol: None,
                amount: self.random.pick(&[500, 70, 80, 90]),
            };
            self.book(Entry::new(Kind::Unrelated, funds, 0));
        }
    }

    pub fn reverse_any(&mut self) {
        let is_open = |index: &usize| {
            let entry = &self.truth.entries[*index];
            let is_picked = self.goes_wrong(entry.meant_for().map_or(10, |_| 100));
            is_picked && !entry.is_marked() && !self.truth.is_reversed(*index)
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
        self.count_those(&[
            (is_same_day, "a reversal on the same day"),
            (!is_same_day, "a reversal on a later day"),
            (!names_sender, "a reversal names nobody"),
            (!names_symbol, "a reversal has no symbol"),
        ]);
    }

    pub fn read(&mut self) {
        match self.sources {
            Sources::ApiAndFiles if self.random.percent(60) => self.upload(),
            Sources::FilesFirst => self.upload(),
            _ => self.read_api(),
        }
    }

    /// Asks for a reading at one shop or at both, and may disturb it.
    pub fn read_api(&mut self) {
        let (harness, random) = (self.harness, self.random);
        let (calls, limit) = (harness.bank.borrow().calls.len(), self.now() + 5 * SECOND);
        let pages_served = || {
            let calls = &harness.bank.borrow().calls[calls..];
            calls.iter().filter(|it| it.1 == "transactions").count()
        };
        let mut readers = vec![self.any_shop(), self.any_shop()];
        readers.dedup();
        for &reader in &readers {
            self.log(&format!("S{reader} asks for a reading"));
            let shop = &self.shops[reader];
            shop.spawn_call::<Connection>(&self.connections[reader], shop.task(Task::Reconcile));
        }
        while pages_served() == 0 && harness.executor.step(limit) {}
        let has_more_pages = self.truth.entries.len() > PAGE_SIZE;
        match random.within(0..=6) {
            0 | 1 if has_more_pages => {
                self.count("a reading breaks off");
                self.fail_calls("transactions", random.pick(&[MINUTE, HOUR, HOUR]));
            }
            2 if has_more_pages => {
                self.count("the statement grows during a reading");
                self.book_unrelated(1);
                self.reverse_any();
            }
            3 | 4 => self.crash_reader(readers[0]),
            5 => {
                self.start_crashes();
                self.wait(10 * SECOND);
                harness.faults.take();
            }
            _ => {}
        }
        self.wait(2 * MINUTE);
        let is_whole = harness.bank.borrow().overrides.is_empty();
        self.count_those(&[
            (readers.len() > 1, "two shops read at once"),
            (
                is_whole && pages_served() > readers.len(),
                "a reading takes several pages",
            ),
        ]);
    }

    pub fn crash_ledger(&mut self, shop: usize) {
        self.wait(self.random.within(0..=400));
        let ledger = self.harness.object::<Ledger>(&self.shops[shop].ledger_id());
        if ledger.busy.get() > 0 {
            self.count("an object crashes at work");
        }
        self.log(&format!("the ledger of S{shop} crashes"));
        ledger.crash();
    }

    fn crash_reader(&mut self, shop: usize) {
        if self.random.percent(75) {
            self.crash_ledger(shop);
        } else {
            self.wait(self.random.within(0..=400));
            self.log(&format!("the connection of S{shop} crashes"));
            let connection = &self.connections[shop];
            self.harness.object::<Connection>(connection).crash();
        }
    }
}
