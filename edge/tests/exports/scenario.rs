//! One run: a bank books some days, and a shop uploads what it happens to download.

use fastrand::Rng;
use shared::api::{Coverage, Credit, Entry, EntryStatus, Payment};

use super::bank::{Bank, Export};
use super::file::{date_of, decimal};
use super::habits::{Habits, Ids};
use super::oracle::entries::{self, Verdict, signed_amount};
use super::oracle::{Fault, money};
use super::shop::Shop;
use super::shown::Shown;
use super::truth::{ORDERS, Truth};
use crate::files::Format;
use crate::harness::Harness;
use crate::harness::runs::Outcome;

/// How much is left to a person at the end.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub runs: usize,
    /// Those with a possible repeat, or with wrong entries that the coverage points to.
    pub runs_in_doubt: usize,
    /// Those whose coverage asks for a person, mostly for a file that the shop has left out.
    pub unreconciled_runs: usize,
    pub entries: usize,
    pub possible_repeats: usize,
}

struct Run<'a> {
    shop: &'a Shop,
    harness: &'a Harness,
    truth: &'a Truth,
    /// The uploads that have not been taken back, by their ids.
    kept: Vec<(String, Export)>,
    faults: Vec<&'static str>,
    /// Kept only if the run is traced.
    history: Option<Vec<String>>,
}

/// The figures say whether the bank has stable ids.
pub fn run(seed: u64, is_traced: bool) -> Outcome<(bool, Tally)> {
    let mut rng = Rng::with_seed(seed);
    let habits = Habits::draw(&mut rng);
    let shop = Shop::at(habits.iban);
    let harness = &*shop.0.0.harness;
    let truth = Truth::draw(&mut rng, &habits, harness);
    let mut bank = Bank {
        habits: &habits,
        truth: &truth,
        harness,
        rng: rng.fork(),
    };
    let mut run = Run {
        shop: &shop,
        harness,
        truth: &truth,
        kept: Vec::new(),
        faults: Vec::new(),
        history: is_traced.then(Vec::new),
    };
    run.describe(&habits);
    for (symbol, amount, currency) in ORDERS {
        shop.order(symbol, amount, currency);
    }
    for export in choose(&mut rng, bank.offers(), harness) {
        run.upload(export);
        if rng.u8(..10) == 0 {
            run.take_back(rng.usize(..run.kept.len()));
        }
    }
    let in_doubt = run.shown().days_in_doubt();
    let final_days = match in_doubt.first().zip(in_doubt.last()) {
        Some((first, last)) => {
            harness.count("the uploads cannot tell two entries from one");
            // An entry may also be another day's under the same id, which the bank has moved.
            Some(if habits.reuses_ids() {
                (1, truth.last_day)
            } else {
                (*first, *last)
            })
        }
        None => (rng.u8(..5) == 0).then_some((1, truth.last_day)),
    };
    if let Some((first, last)) = final_days {
        run.upload(bank.final_statement(first, last));
    }
    let has_stable_ids = habits.ids == Ids::Stable;
    let tally = run.judge(final_days, has_stable_ids);
    Outcome {
        figures: (has_stable_ids, tally),
        faults: run.faults,
        counts: harness.counts.take(),
        history: run.history.unwrap_or_default(),
    }
}

/// The files that the shop uploads, in its order.
fn choose(rng: &mut Rng, mut offers: Vec<Export>, harness: &Harness) -> Vec<Export> {
    let is_partial = |it: &Export| {
        let mut statements = it.file.statements.iter();
        statements.any(|it| it.hours.start % 24 != 0 || it.hours.end % 24 != 0)
    };
    if offers.iter().filter(|it| is_partial(it)).count() > 2 && rng.bool() {
        harness.count("a shop uploads only parts of days");
        offers.retain(is_partial);
    }
    rng.shuffle(&mut offers);
    offers.truncate(rng.usize(2..=6));
    if rng.u8(..4) == 0 {
        harness.count("a file is uploaded twice");
        let again = offers[rng.usize(..offers.len())].clone();
        offers.insert(rng.usize(..=offers.len()), again);
    }
    if rng.u8(..3) == 0 {
        offers.sort_by_key(|it| it.file.written_at());
    }
    if !offers.is_sorted_by_key(|it| it.file.written_at()) {
        harness.count("a file comes before an earlier one");
    }
    offers
}

impl Run<'_> {
    fn shown(&self) -> Shown<'_> {
        Shown::new(self.truth, self.kept.iter().map(|(_, it)| it))
    }

    fn note(&mut self, line: impl FnOnce() -> String) {
        if let Some(history) = &mut self.history {
            history.push(line());
        }
    }

    fn fail(&mut self, faults: impl IntoIterator<Item = Fault>) {
        for (kind, details) in faults {
            self.note(|| format!("FAULT: {kind}: {details}"));
            self.faults.push(kind);
        }
    }

    fn describe(&mut self, habits: &Habits) {
        self.note(|| format!("{habits:?}\nThe truth:"));
        let bookings = &self.truth.bookings;
        for (index, it) in bookings.iter().enumerate() {
            self.note(|| format!("  {:02}h {}", it.hour % 24, it.row));
            if habits.reuses_ids()
                && bookings[..index]
                    .iter()
                    .any(|each| each.row.id == it.row.id)
            {
                self.harness.count("a bank reuses an id");
            }
        }
        self.harness.count(match habits.ids {
            Ids::Stable => "a bank has stable ids",
            Ids::None => "a bank has no ids",
            _ => "a bank's ids cannot be relied on",
        });
    }

    fn upload(&mut self, export: Export) {
        self.harness.count(export.kind);
        self.harness.count(match export.file.format {
            Format::Gpc => "a file in GPC",
            Format::Camt052 => "a file in camt.052",
            Format::Camt053 => "a file in camt.053",
            Format::Camt054 => "a file in camt.054",
            Format::Fio => "a file in Fio's JSON",
        });
        let id = self.shop.upload(&export.file);
        self.note(|| format!("UPLOAD {id}, {}: {}", export.kind, export.file));
        self.kept.push((id, export));
        self.check_money();
    }

    fn take_back(&mut self, index: usize) {
        self.harness.count("an upload is taken back");
        let id = self.kept[index].0.clone();
        self.shop.take_back(&id);
        self.kept.retain(|(each, _)| *each != id);
        self.note(|| format!("TAKE BACK {id}"));
        self.check_money();
    }

    /// The payments, oldest first, and the credits.
    fn money(&self) -> (Vec<Payment>, Vec<Credit>) {
        let mut payments = self.shop.payments();
        payments.reverse();
        assert_eq!(payments.len(), ORDERS.len());
        (payments, self.shop.credits())
    }

    fn check_money(&mut self) {
        let ((payments, credits), shop) = (self.money(), self.shop);
        self.note(|| books(&shop.entries(), &credits, &shop.coverage()));
        let faults = money::check_nothing_is_spent_twice(&self.shown(), &payments, &credits);
        self.fail(faults);
    }

    /// `final_days` are the first and the last of the final statement, if one came.
    fn judge(&mut self, final_days: Option<(i64, i64)>, has_stable_ids: bool) -> Tally {
        let (entries, coverage, shown) = (self.shop.entries(), self.shop.coverage(), self.shown());
        let is_held = |it: &&Entry| it.status == EntryStatus::PossibleRepeat;
        let possible_repeats = entries.iter().filter(is_held).count();
        let (mut faults, mut is_exact) = (Vec::new(), true);
        for day in 1..=self.truth.last_day {
            let verdict = entries::judge_day(&shown, day, &entries, &coverage);
            let is_final = final_days.is_some_and(|(first, last)| (first..=last).contains(&day));
            let kind = match verdict {
                Verdict::Exact => continue,
                Verdict::Wrong => Some("the entries are wrong, and nobody is told"),
                Verdict::Totals => None,
                // No GPC file says which of two rows with a batch's sum is its total.
                Verdict::Held if shown.has_batch_with_twin(day) => None,
                _ if is_final => Some("the entries are wrong after the final statement"),
                Verdict::Held | Verdict::Flagged => None,
            };
            is_exact = false;
            faults.extend(kind.map(|it| (it, date_of(day).to_string())));
        }
        if has_stable_ids && (possible_repeats > 0 || !is_exact) {
            faults.push(("a bank with stable ids needs a person", String::new()));
        }
        if is_exact && possible_repeats == 0 {
            self.harness.count("the entries are exact");
            let (payments, credits) = self.money();
            faults.extend(money::check_money_has_its_place(
                &shown, &payments, &credits,
            ));
            faults.extend(entries::check_symbols_are_kept(&shown, &entries));
            faults.extend(entries::check_coverage(&shown, &coverage));
        }
        if possible_repeats > 0 {
            self.harness.count("a possible repeat is left to a person");
        }
        if coverage.iter().any(|it| !it.missing.is_empty()) {
            self.harness.count("the coverage has missing days");
        }
        if coverage.iter().any(|it| !it.differences.is_empty()) {
            self.harness.count("the coverage has a difference");
        }
        self.fail(faults);
        Tally {
            runs: 1,
            runs_in_doubt: usize::from(possible_repeats > 0 || !is_exact),
            unreconciled_runs: usize::from(coverage.iter().any(Coverage::needs_a_person)),
            entries: entries.len(),
            possible_repeats,
        }
    }
}

/// The ledger's state, for a run's history.
fn books(entries: &[Entry], credits: &[Credit], coverage: &[Coverage]) -> String {
    let entries = entries.iter().rev().map(|it| {
        let credit = credits.iter().find(|credit| credit.entry == it.id);
        let credit = credit.map(|it| (it.status, it.reason, it.refundable_amount));
        format!(
            "  = {} {} {:?}, {:?}, VS {:?}, {:?}, credit {credit:?}",
            it.booking_date,
            decimal(signed_amount(it)),
            it.status,
            it.counterparty.name,
            it.variable_symbol,
            it.sources,
        )
    });
    let coverage = coverage.iter().filter(|it| it.needs_a_person());
    let coverage = coverage.map(|it| format!("  = {:?} {:?}", it.missing, it.differences));
    entries.chain(coverage).collect::<Vec<_>>().join("\n")
}
