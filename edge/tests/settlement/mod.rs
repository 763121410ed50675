//! Drives the real payments, connections and ledgers of one or two merchants through seeded days of
//! trade, and checks what they conclude against who really sent each sum, and for what.
//!
//! `PBB_SIMULATION_RUNS` sets how many seeds run, and `PBB_SIMULATION_FIRST_SEED` where they start.
//! `PBB_SIMULATION_SEED` repeats one, with its history.

mod coverage;
mod entry;
mod observed;
mod oracle;
mod payer;
mod refund;
mod scenario;
mod shop;
mod sources;
mod statement;
mod truth;

use std::collections::{BTreeMap, BTreeSet};

use self::coverage::REQUIRED_COVERAGE;
use self::scenario::{Outcome, Trade};
use crate::harness::runs::{assert_covered, report, setting};

const RUNS: u64 = 200;

#[test]
fn money_settles_the_payment_that_the_evidence_points_to() {
    let chosen = setting("PBB_SIMULATION_SEED");
    let runs = setting("PBB_SIMULATION_RUNS").unwrap_or(RUNS);
    let report = match chosen {
        Some(seed) => run_all(seed, 1),
        None => run_all(setting("PBB_SIMULATION_FIRST_SEED").unwrap_or(0), runs),
    };
    for (what, count) in &report.counts {
        println!("{count:>10}  {what}");
    }
    for (trade, (settled, sent)) in &report.shares {
        let shop = match trade {
            Trade::ReusedSymbols => "shops that reuse symbols",
            Trade::OwnSymbols => "shops with a symbol for each payment",
            Trade::Exact => "shops with a symbol for each payment, paid exactly and never reversed",
        };
        let percent = 100 * settled / sent.max(&1);
        println!("{shop}: {settled} of {sent} transfers ({percent}%) settled with no person");
    }
    for (kind, seeds) in &report.failures {
        let (count, first) = (seeds.len(), seeds.iter().take(6).collect::<Vec<_>>());
        println!("{count} runs fail, first seeds {first:?}: {kind}");
    }
    let failed = report.failures.values().flatten().min().copied();
    if let Some(seed) = failed.or(chosen) {
        println!("\n{}", scenario::run(seed, true).history.join("\n"));
        assert!(
            failed.is_none(),
            "seed {seed} fails. Repeat it with PBB_SIMULATION_SEED={seed}"
        );
        return;
    }
    assert_covered(REQUIRED_COVERAGE, &report.counts, runs, RUNS);
}

#[derive(Default)]
struct Report {
    counts: BTreeMap<&'static str, u64>,
    /// For each kind of shop, the transfers that settled with no person, and all that were sent.
    shares: BTreeMap<Trade, (usize, usize)>,
    /// The seeds that show each kind of fault.
    failures: BTreeMap<&'static str, BTreeSet<u64>>,
}

impl Report {
    fn add(&mut self, seed: u64, outcome: Option<Outcome>) {
        let Some(outcome) = outcome else {
            self.failures.entry("a panic").or_default().insert(seed);
            return;
        };
        for (what, count) in outcome.counts {
            *self.counts.entry(what).or_default() += count;
        }
        let share = self.shares.entry(outcome.trade).or_default();
        *share = (share.0 + outcome.share.0, share.1 + outcome.share.1);
        for kind in outcome.faults {
            self.failures.entry(kind).or_default().insert(seed);
        }
    }
}

fn run_all(first: u64, runs: u64) -> Report {
    report(
        (first, runs),
        |seed| scenario::run(seed, false),
        Report::add,
    )
}
