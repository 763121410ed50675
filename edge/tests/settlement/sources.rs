//! Shops upload exports of the statement that the bank's API shows too, in any format, overlapping
//! and out of order.

use shared::time::{MINUTE, SECOND};

use super::entry::Entry;
use super::scenario::Scenario;
use super::truth::written;
use crate::files::{Format, Movement};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sources {
    Api,
    ApiAndFiles,
    /// The shops connect their account only when the trade is over.
    FilesFirst,
}

impl Scenario<'_> {
    pub fn upload(&mut self) {
        let mut shops = vec![self.any_shop(), self.any_shop()];
        shops.dedup();
        for shop in shops {
            self.upload_at(shop);
        }
        match self.random.within(0..=5) {
            0 => self.crash_ledger(self.any_shop()),
            1 => {
                self.start_crashes();
                self.wait(10 * SECOND);
                self.harness.faults.take();
            }
            // The file and the API bring the same entries at once.
            2 if self.sources == Sources::ApiAndFiles => self.read_api(),
            _ => {}
        }
        self.wait(2 * MINUTE);
    }

    /// An export holds whole days, and today as far as it has got.
    fn upload_at(&mut self, shop: usize) {
        let (random, entries) = (self.random, &self.truth.entries);
        let indexes: Vec<usize> = (0..entries.len()).collect();
        let (Some(one), Some(other)) = (random.any(&indexes), random.any(&indexes)) else {
            return;
        };
        let last = random.pick(&[one.max(other), entries.len() - 1, entries.len() - 1]);
        let end = entries.partition_point(|it| it.day() <= entries[last].day());
        let start_of_day =
            |index: usize| entries.partition_point(|it| it.day() < entries[index].day());
        // A reversal whose own credit is in no file would take back one that looks like it.
        let mut start = start_of_day(one.min(other));
        let has_whole = self.uploaded[shop].get();
        if entries[start..end].iter().any(Entry::is_marked) {
            start = start.min(start_of_day(has_whole.min(last)));
        }
        let shown = &entries[start..end];
        let mut format = random.pick(&Format::ALL);
        // The model bank's GPC has no code for a reversal.
        let needs_more = |it: &Entry| it.is_marked() || it.funds.sender.currency != "CZK";
        if format == Format::Gpc && shown.iter().any(needs_more) {
            format = Format::Camt053;
        }
        let has_ids = self.has_references || !matches!(format, Format::Camt052 | Format::Camt053);
        let movements = (start..end).map(|it| movement(&entries[it], has_ids.then_some(it)));
        let movements: Vec<Movement> = movements.collect();
        self.count_those(&[
            (format == Format::Gpc, "a GPC file is uploaded"),
            (format == Format::Fio, "Fio's JSON is read"),
            (!has_ids, "a camt file numbers its entries anew"),
            (start < has_whole, "files overlap"),
            (start > has_whole, "a file comes before an earlier one"),
        ]);
        self.log(&format!(
            "S{shop} uploads E{start} to E{} as {format:?}",
            end - 1
        ));

        let (upload, whole) = (
            self.shops[shop].upload(format, &movements),
            self.uploaded[shop].clone(),
        );
        self.harness.executor.spawn(async move {
            if upload.await.is_ok() && start <= whole.get() {
                whole.set(whole.get().max(end));
            }
        });
    }
}

fn movement(entry: &Entry, id: Option<usize>) -> Movement {
    let ((sender, symbol), amount) = (entry.shown(), entry.funds.amount);
    let in_euros = sender.filter(|it| it.currency == "EUR");
    Movement {
        id,
        day: entry.day(),
        koruny: entry.reverses().map_or(amount, |_| -amount),
        is_reversal: entry.is_marked(),
        party: sender.map(|it| (it.name, it.iban)),
        symbol: symbol.filter(|_| !entry.is_symbol_in_message),
        message: entry.message(),
        euros: in_euros.map(|_| written(amount, "EUR")),
    }
}
