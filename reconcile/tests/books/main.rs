//! What holds for any statements of any bank, tried with fixed seeds.

mod bank;
mod ledger;
mod matching;

use fastrand::Rng;
use rust_decimal::Decimal;

use crate::bank::{Bank, DAYS, Export, Style, Transfer, date};
use crate::ledger::Ledger;

const SEEDS: u64 = 300;

fn for_each_seed(check: impl Fn(&Bank, &mut Rng, u64)) {
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        check(&Bank::new(random), random, seed);
    }
}

fn truth(bank: &Bank) -> [Vec<Transfer>; 2] {
    let mut transfers = bank.transfers.clone();
    transfers.sort_unstable();
    [transfers, Vec::new()]
}

/// Notifications, and statements that may lack their balances and most of the days.
fn scraps(bank: &Bank, random: &mut Rng) -> Vec<Export> {
    let mut scrap = |_| {
        if random.bool() {
            return bank.advice(random.usize(..bank.transfers.len()), random.bool());
        }
        let style = Style {
            has_balances: random.bool(),
            ..Style::any(random)
        };
        let first = random.usize(..DAYS);
        let days = (first, random.usize(first..DAYS.min(first + 3)));
        bank.export(days, style, random.bool(), random)
    };
    (0..12).map(&mut scrap).collect()
}

#[test]
fn any_split_of_the_days_gives_the_banks_entries_and_its_balance() {
    for_each_seed(|bank, random, seed| {
        let mut exports = bank.split(random);
        random.shuffle(&mut exports);
        let ledger = Ledger::of(&exports);
        assert_eq!(ledger.books(), truth(bank), "seed {seed}");
        let coverage = ledger.coverage();
        assert!(!coverage.needs_a_person(), "seed {seed}: {coverage:?}");
        assert_eq!(
            (coverage.known_from, coverage.known_until, coverage.balance),
            (
                Some(date(0)),
                Some(date(DAYS - 1)),
                Some(bank.balance(bank.transfers.len()))
            ),
            "seed {seed}"
        );
    });
}

#[test]
fn any_order_gives_the_same_books_also_where_the_statements_leave_doubt() {
    let doubts = std::cell::Cell::new(0);
    for_each_seed(|bank, random, seed| {
        let mut exports = scraps(bank, random);
        let books = Ledger::of(&exports).books();
        doubts.set(doubts.get() + books[1].len());
        for _ in 0..3 {
            random.shuffle(&mut exports);
            assert_eq!(Ledger::of(&exports).books(), books, "seed {seed}");
        }
    });
    assert!(doubts.get() > 0);
}

#[test]
fn no_transfer_counts_twice_however_little_is_known() {
    for_each_seed(|bank, random, seed| {
        let [counted, _] = Ledger::of(&scraps(bank, random)).books();
        let times = |all: &[Transfer], one| all.iter().filter(|it| *it == one).count();
        for transfer in &counted {
            let (counted, booked) = (times(&counted, transfer), times(&bank.transfers, transfer));
            assert!(counted <= booked, "seed {seed}: {transfer:?}");
        }
    });
}

#[test]
fn whole_statements_count_every_transfer_whatever_else_has_come() {
    for_each_seed(|bank, random, seed| {
        let mut exports = [bank.split(random), scraps(bank, random)].concat();
        random.shuffle(&mut exports);
        let ledger = Ledger::of(&exports);
        assert_eq!(ledger.books()[0], truth(bank)[0], "seed {seed}");
        assert!(!ledger.coverage().needs_a_person(), "seed {seed}");
    });
}

#[test]
fn pairing_the_changed_days_is_as_good_as_pairing_all() {
    for_each_seed(|bank, random, seed| {
        let ledger = Ledger::of(&[scraps(bank, random), bank.split(random)].concat());
        assert_eq!(ledger.plan_all(), [], "seed {seed}");
    });
}

#[test]
fn an_upload_that_is_taken_back_leaves_the_books_as_if_it_had_never_come() {
    for_each_seed(|bank, random, seed| {
        let mut exports = scraps(bank, random);
        let mut ledger = Ledger::of(&exports);
        while !exports.is_empty() {
            let place = random.usize(..exports.len());
            ledger.take_back(place);
            exports.remove(place);
            assert_eq!(ledger.books(), Ledger::of(&exports).books(), "seed {seed}");
        }
    });
}

#[test]
fn an_entry_that_pays_something_stays_the_same_transfer() {
    for_each_seed(|bank, random, seed| {
        let mut exports = [bank.split(random), scraps(bank, random)].concat();
        random.shuffle(&mut exports);
        let mut ledger = Ledger::default();
        for export in &exports {
            ledger.use_all();
            let before = ledger.counted();
            ledger.upload(export);
            let after = ledger.counted();
            for (serial, entry) in &before {
                let now = after.get(serial).map(Transfer::of);
                assert_eq!(now, Some(Transfer::of(entry)), "seed {seed}");
            }
        }
    });
}

#[test]
fn a_missing_statement_shows_with_its_days_and_its_money() {
    for_each_seed(|bank, random, seed| {
        let first = random.usize(1..DAYS - 1);
        let last = random.usize(first..DAYS - 1);
        let exports = [(0, first - 1), (last + 1, DAYS - 1)]
            .map(|days| bank.export(days, Style::any(random), false, random));
        let coverage = Ledger::of(&exports).coverage();
        let unseen = bank.balance(bank.before(last + 1)) - bank.balance(bank.before(first));
        let missing: Vec<_> = coverage.missing.iter().map(|it| (it.from, it.to)).collect();
        // The balances prove that nothing was booked in between.
        let days = Vec::from_iter((unseen != Decimal::ZERO).then_some((date(first), date(last))));
        assert_eq!(
            (missing, coverage.difference),
            (days, unseen),
            "seed {seed}"
        );
    });
}

#[test]
fn a_row_that_a_file_has_lost_shows_as_a_difference() {
    for_each_seed(|bank, random, seed| {
        let mut export = bank.export((0, DAYS - 1), Style::any(random), false, random);
        let lost = export.rows.pop().unwrap();
        let coverage = Ledger::of([&export]).coverage();
        assert_eq!(coverage.difference, lost.signed_amount(), "seed {seed}");
        assert!(coverage.needs_a_person(), "seed {seed}");
    });
}
