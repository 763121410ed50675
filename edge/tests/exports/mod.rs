//! Uploads the exports of seeded banks that renumber, reorder and reword their entries, reuse and
//! omit references, cut days short and repeat periods. It checks the ledger's entries against the
//! ones that each bank truly booked.
//!
//! `PBB_SIMULATION_RUNS` sets how many seeds run, and `PBB_SIMULATION_FIRST_SEED` where they start.
//! `PBB_SIMULATION_SEED` repeats one, with its history.

pub mod bank;
mod coverage;
pub mod file;
mod habits;
mod oracle;
mod scenario;
pub mod shop;
mod shown;
pub mod truth;

use std::collections::{BTreeMap, BTreeSet};

use self::coverage::REQUIRED_COVERAGE;
use self::scenario::{Outcome, Tally};
use crate::harness::runs::{assert_covered, report, setting};

const RUNS: u64 = 300;

#[test]
fn the_entries_are_the_banks_true_ones_or_a_person_is_shown_the_difference() {
    let chosen = setting("PBB_SIMULATION_SEED");
    let runs = setting("PBB_SIMULATION_RUNS").unwrap_or(RUNS);
    let report = match chosen {
        Some(seed) => run_all(seed, 1),
        None => run_all(setting("PBB_SIMULATION_FIRST_SEED").unwrap_or(0), runs),
    };
    for (what, count) in &report.counts {
        println!("{count:>10}  {what}");
    }
    for (has_stable_ids, it) in &report.tallies {
        println!(
            "banks {} stable ids: a person must decide in {} runs and about {} entries. \
             The coverage asks for one in {} runs, where the shop may have left a file out.",
            if *has_stable_ids { "with" } else { "without" },
            share(it.runs_in_doubt, it.runs),
            share(it.possible_repeats, it.entries),
            share(it.unreconciled_runs, it.runs),
        );
    }
    for (kind, seeds) in &report.failures {
        let (count, first) = (seeds.len(), seeds.iter().take(12).collect::<Vec<_>>());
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

fn share(part: usize, whole: usize) -> String {
    let hundredths = i64::try_from(10_000 * part / whole.max(1)).unwrap();
    format!("{part} of {whole} ({}%)", file::decimal(hundredths))
}

#[derive(Default)]
struct Report {
    counts: BTreeMap<&'static str, u64>,
    /// Apart for the banks that have stable ids.
    tallies: BTreeMap<bool, Tally>,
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
        let tally = self.tallies.entry(outcome.has_stable_ids).or_default();
        tally.runs += outcome.tally.runs;
        tally.runs_in_doubt += outcome.tally.runs_in_doubt;
        tally.unreconciled_runs += outcome.tally.unreconciled_runs;
        tally.entries += outcome.tally.entries;
        tally.possible_repeats += outcome.tally.possible_repeats;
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
