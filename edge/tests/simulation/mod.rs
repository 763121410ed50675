//! Drives the real payment flows through random interleavings of payers, faults and crashes, and
//! checks them against the state of a model bank.
//!
//! `PBB_SIMULATION_RUNS` sets how many seeds run, from `PBB_SIMULATION_FIRST_SEED` on.
//! `PBB_SIMULATION_SEED` repeats one, with a trace.

mod browser;
mod invariants;
mod oracle;
mod payer;
mod scenario;
mod shop;
mod spec;

use std::collections::BTreeMap;
use std::panic::catch_unwind;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;

use crate::harness::runs::{assert_covered, setting};

const RUNS: u64 = 10_000;

/// The coverage counters that the runs must hit. A check proves nothing about a path that no run
/// takes.
const REQUIRED_COVERAGE: &[&str] = &[
    "ends executed",
    "ends failed",
    "ends expired",
    "ends expired with its order deleted",
    "ends cancelled by the shop",
    "ends cancelled by the payer",
    "ends with its outcome unknown",
    "ends closed by the shop with its outcome unknown",
    "an outcome becomes known again",
    "signed although the shop had cancelled",
    "found signed after its time ran out",
    "an orphan is left at the bank",
    "an order is replaced",
    "an order is offered again",
    "an order's date is moved",
    "an order for a later day is executed",
    "an unknown status is noted",
    "a stale status follows a newer one",
    "signed in internet banking",
    "signed on an old page",
    "a consent is withdrawn",
    "a callback is replayed",
    "a callback is bare",
    "a callback lands in another browser",
    "a double submit",
    "an account is typed",
    "an account is picked",
    "a payer is warned of low funds",
    "a fixed field is refused",
    "a create is repeated",
    "an event is replayed",
    "an event is given up",
    "a create lands late",
    "a delete lands late",
    "a crash in mid-create",
    "a crash in mid-delete",
    "a crash in a webhook",
    "a crash in a D1 call",
    "a crash after a write",
    "a crash that loses a write",
    "a save fails",
    "an alarm crashes",
    "a last payer pays once the faults stop",
];

type Counts = BTreeMap<&'static str, u64>;

#[test]
fn no_payment_is_lost_or_made_twice() {
    if let Some(seed) = setting("PBB_SIMULATION_SEED") {
        scenario::run(seed, true);
        return;
    }
    let runs = setting("PBB_SIMULATION_RUNS").unwrap_or(RUNS);
    let counts = run_all(runs).unwrap_or_else(|seed| {
        panic!("seed {seed} fails. Repeat it with PBB_SIMULATION_SEED={seed}");
    });
    println!("{runs} runs passed");
    for (what, count) in &counts {
        println!("{count:>10}  {what}");
    }
    assert_covered(REQUIRED_COVERAGE, &counts, runs, RUNS);
}

#[test]
fn a_seed_gives_the_same_run_again() {
    for seed in 0..20 {
        assert!(
            scenario::run(seed, false) == scenario::run(seed, false),
            "seed {seed}"
        );
    }
}

/// Seeds are taken in order and each one that is taken is finished, so the error is the lowest.
fn run_all(runs: u64) -> Result<Counts, u64> {
    let first = setting("PBB_SIMULATION_FIRST_SEED").unwrap_or(0);
    let (next, has_failed) = (AtomicU64::new(first), AtomicBool::new(false));
    let work = || {
        let mut total = Counts::new();
        while !has_failed.load(Relaxed) {
            let seed = next.fetch_add(1, Relaxed);
            if seed >= first + runs {
                break;
            }
            let Ok(result) = catch_unwind(|| scenario::run(seed, false)) else {
                has_failed.store(true, Relaxed);
                return Err(seed);
            };
            add(&mut total, result.counts);
        }
        Ok(total)
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let results: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        threads
            .into_iter()
            .map(|each| each.join().unwrap())
            .collect()
    });
    if let Some(seed) = results.iter().filter_map(|each| each.as_ref().err()).min() {
        return Err(*seed);
    }
    let mut total = Counts::new();
    for counts in results.into_iter().flatten() {
        add(&mut total, counts);
    }
    Ok(total)
}

fn add(total: &mut Counts, counts: Counts) {
    for (what, count) in counts {
        *total.entry(what).or_default() += count;
    }
}
