//! What the simulations do around their runs.
//!
//! `PBB_SIMULATION_RUNS` sets how many seeds run, and `PBB_SIMULATION_FIRST_SEED` where they start.
//! `PBB_SIMULATION_SEED` repeats one, with its history.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::catch_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

pub fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a number")),
    )
}

pub struct Outcome<T> {
    /// Their kinds.
    pub faults: Vec<&'static str>,
    pub counts: BTreeMap<&'static str, u64>,
    /// It may be empty unless it was asked for.
    pub history: Vec<String>,
    pub figures: T,
}

pub struct Simulation<T> {
    pub usual_runs: u64,
    pub required_coverage: &'static [&'static str],
    /// Takes a seed, and whether its history is wanted.
    pub run: fn(u64, bool) -> Outcome<T>,
}

#[derive(Default)]
struct Report<S> {
    counts: BTreeMap<&'static str, u64>,
    /// The seeds that show each kind of fault.
    failures: BTreeMap<&'static str, BTreeSet<u64>>,
    totals: S,
}

impl<T> Simulation<T> {
    /// `add` adds a run's figures to the totals, which `print` is given in the end.
    pub fn check<S: Default + Send>(&self, add: fn(&mut S, T), print: fn(&S)) {
        let chosen = setting("PBB_SIMULATION_SEED");
        let runs = setting("PBB_SIMULATION_RUNS").unwrap_or(self.usual_runs);
        let report = match chosen {
            Some(seed) => self.report(seed, 1, add),
            None => self.report(setting("PBB_SIMULATION_FIRST_SEED").unwrap_or(0), runs, add),
        };
        for (what, count) in &report.counts {
            println!("{count:>10}  {what}");
        }
        print(&report.totals);
        for (kind, seeds) in &report.failures {
            let (count, first) = (seeds.len(), seeds.iter().take(12).collect::<Vec<_>>());
            println!("{count} runs fail, first seeds {first:?}: {kind}");
        }
        let failed = report.failures.values().flatten().min().copied();
        if let Some(seed) = failed.or(chosen) {
            println!("\n{}", (self.run)(seed, true).history.join("\n"));
            assert!(
                failed.is_none(),
                "seed {seed} fails. Repeat it with PBB_SIMULATION_SEED={seed}"
            );
            return;
        }
        assert_covered(
            self.required_coverage,
            &report.counts,
            runs,
            self.usual_runs,
        );
    }

    /// Runs the seeds on all cores. It goes on after a failure, so that one report names every kind of fault.
    fn report<S: Default + Send>(&self, first: u64, runs: u64, add: fn(&mut S, T)) -> Report<S> {
        let (taken, report, run) = (
            AtomicU64::new(0),
            Mutex::new(Report::<S>::default()),
            self.run,
        );
        let work = || {
            while let Some(offset) = Some(taken.fetch_add(1, Relaxed)).filter(|it| *it < runs) {
                let seed = first + offset;
                let (outcome, mut report) =
                    (catch_unwind(|| run(seed, false)), report.lock().unwrap());
                let faults = outcome.map_or(vec!["a panic"], |outcome| {
                    for (what, count) in outcome.counts {
                        *report.counts.entry(what).or_default() += count;
                    }
                    add(&mut report.totals, outcome.figures);
                    outcome.faults
                });
                for kind in faults {
                    report.failures.entry(kind).or_default().insert(seed);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(work);
            }
        });
        report.into_inner().unwrap()
    }
}

/// Too few runs fail here too, since they prove nothing about what they do not reach.
pub fn assert_covered(required: &[&str], counts: &BTreeMap<&str, u64>, runs: u64, usual_runs: u64) {
    let missed = required.iter().filter(|what| !counts.contains_key(*what));
    let missed: Vec<_> = missed.collect();
    assert!(
        missed.is_empty(),
        "none of {runs} runs reached {missed:?}. The first {usual_runs} are meant to reach everything."
    );
}
