//! Drives the real payments, connection and ledger of one merchant through seeded days of trade,
//! and checks what they conclude against who really sent each sum, and for what.
//!
//! `PBB_SIMULATION_RUNS` sets how many seeds run. `PBB_SIMULATION_SEED` repeats one, with its
//! history.

mod evidence;
#[path = "../harness/mod.rs"]
#[expect(dead_code, reason = "the other tests use the rest")]
mod harness;
#[path = "../promises/merchant_driver.rs"]
#[expect(dead_code, reason = "the focused tests use the rest")]
mod merchant_driver;
mod observed;
mod oracle;
mod payer;
#[path = "../promises/payment_driver.rs"]
#[expect(dead_code, reason = "the focused tests use the rest")]
mod payment_driver;
mod scenario;
mod truth;

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use self::scenario::Outcome;

const RUNS: u64 = 200;

/// The coverage counters that the runs must hit. A check proves nothing about a situation that no
/// run meets.
const REQUIRED_COVERAGE: &[&str] = &[
    "a payer chooses a transfer",
    "a payer signs",
    "a payer signs for a later day",
    "a payer signs while status calls fail",
    "an order's credit never shows",
    "an order is left unsigned",
    "a payer abandons and retries",
    "a payer pays twice",
    "a payer pays after expiry",
    "a payer pays after cancellation",
    "a payer pays a wrong sum",
    "a payer pays from another account",
    "a symbol is in the message only",
    "a symbol is left out",
    "a statement has references",
    "a statement has no references",
    "unrelated income",
    "a reversal on the same day",
    "a reversal on a later day",
    "a reversal has no symbol",
    "a reversal names nobody",
    "a reversal is read with its credit",
    "a reversal takes back a credit that paid",
    "a reversal is left to a person",
    "a credit is assigned by hand",
    "a credit settles one of several payments that it fits",
    "a refund is accepted",
    "a refund is accepted before the credit is read",
    "a refund is refused",
    "a reading takes several pages",
    "a reading breaks off",
    "the statement grows during a reading",
    "an object crashes at work",
    "a plain transfer must settle",
    "an order's own money must settle",
];

#[test]
fn money_settles_the_payment_that_the_evidence_points_to() {
    let chosen = setting("PBB_SIMULATION_SEED");
    let runs = setting("PBB_SIMULATION_RUNS").unwrap_or(RUNS);
    let report = match chosen {
        Some(seed) => run_all(seed, 1),
        None => run_all(0, runs),
    };
    for (what, count) in &report.counts {
        println!("{count:>10}  {what}");
    }
    for (shop, (settled, sent)) in &report.shares {
        let percent = 100 * settled / sent.max(&1);
        println!("{shop}: {settled} of {sent} transfers ({percent}%) settled with no person");
    }
    for (kind, seeds) in &report.failures {
        let (count, first) = (seeds.len(), seeds.iter().min().unwrap());
        println!("{count} runs fail, first seed {first}: {kind}");
    }
    let failed = report.failures.values().flatten().min().copied();
    if let Some(seed) = failed.or(chosen) {
        println!("\n{}", scenario::run(seed).history.join("\n"));
        assert!(
            failed.is_none(),
            "seed {seed} fails. Repeat it with PBB_SIMULATION_SEED={seed}"
        );
        return;
    }
    let missed: Vec<_> = REQUIRED_COVERAGE
        .iter()
        .filter(|what| !report.counts.contains_key(*what))
        .collect();
    assert!(
        runs < RUNS || missed.is_empty(),
        "no run reached {missed:?}"
    );
}

fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a number")),
    )
}

#[derive(Default)]
struct Report {
    counts: BTreeMap<&'static str, u64>,
    /// For each kind of shop, the transfers that settled with no person, and all that were sent.
    shares: BTreeMap<&'static str, (usize, usize)>,
    /// The seeds that show each kind of fault.
    failures: BTreeMap<&'static str, Vec<u64>>,
}

impl Report {
    fn add(&mut self, seed: u64, outcome: Option<Outcome>) {
        let Some(outcome) = outcome else {
            return self.failures.entry("a panic").or_default().push(seed);
        };
        for (what, count) in outcome.counts {
            *self.counts.entry(what).or_default() += count;
        }
        let share = self.shares.entry(outcome.shop).or_default();
        *share = (share.0 + outcome.share.0, share.1 + outcome.share.1);
        for kind in outcome.faults {
            self.failures.entry(kind).or_default().push(seed);
        }
    }
}

/// Goes on after a failure, so that one report names every kind of fault.
fn run_all(first: u64, runs: u64) -> Report {
    let (taken, report) = (AtomicU64::new(0), Mutex::new(Report::default()));
    let work = || {
        while let Some(offset) = Some(taken.fetch_add(1, Relaxed)).filter(|it| *it < runs) {
            let outcome = catch_unwind(|| scenario::run(first + offset)).ok();
            report.lock().unwrap().add(first + offset, outcome);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    report.into_inner().unwrap()
}
