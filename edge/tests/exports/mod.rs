//! Uploads the exports of seeded banks that renumber, reorder and reword their entries, reuse and
//! omit references, cut days short and repeat periods. It checks the ledger's entries against the
//! ones that each bank truly booked.
//!
//! `harness/runs.rs` says how to choose the seeds.

pub mod bank;
mod coverage;
pub mod file;
mod habits;
mod oracle;
mod scenario;
pub mod shop;
mod shown;
pub mod truth;

use std::collections::BTreeMap;

use self::coverage::REQUIRED_COVERAGE;
use self::scenario::Tally;
use crate::harness::runs::Simulation;

#[test]
fn the_entries_are_the_banks_true_ones_or_a_person_is_shown_the_difference() {
    let simulation = Simulation {
        usual_runs: 300,
        required_coverage: REQUIRED_COVERAGE,
        run: scenario::run,
    };
    simulation.check(add, print);
}

/// The banks that have stable ids count apart.
fn add(tallies: &mut BTreeMap<bool, Tally>, (has_stable_ids, run): (bool, Tally)) {
    let tally = tallies.entry(has_stable_ids).or_default();
    tally.runs += run.runs;
    tally.runs_in_doubt += run.runs_in_doubt;
    tally.unreconciled_runs += run.unreconciled_runs;
    tally.entries += run.entries;
    tally.possible_repeats += run.possible_repeats;
}

fn print(tallies: &BTreeMap<bool, Tally>) {
    for (has_stable_ids, it) in tallies {
        println!(
            "banks {} stable ids: a person must decide in {} runs and about {} entries. \
             The coverage asks for one in {} runs, where the shop may have left a file out.",
            if *has_stable_ids { "with" } else { "without" },
            share(it.runs_in_doubt, it.runs),
            share(it.possible_repeats, it.entries),
            share(it.unreconciled_runs, it.runs),
        );
    }
}

fn share(part: usize, whole: usize) -> String {
    let hundredths = i64::try_from(10_000 * part / whole.max(1)).unwrap();
    format!("{part} of {whole} ({}%)", file::decimal(hundredths))
}
