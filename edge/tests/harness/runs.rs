//! What the simulations do around their runs.

use std::collections::BTreeMap;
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

/// Runs each seed on all cores, and adds its outcome, or `None` for a panic. It goes on after a
/// failure, so that one report names every kind of fault.
pub fn report<R: Default + Send, T>(
    (first, runs): (u64, u64),
    run: fn(u64) -> T,
    add: fn(&mut R, u64, Option<T>),
) -> R {
    let (taken, report) = (AtomicU64::new(0), Mutex::new(R::default()));
    let work = || {
        while let Some(offset) = Some(taken.fetch_add(1, Relaxed)).filter(|it| *it < runs) {
            let outcome = catch_unwind(|| run(first + offset)).ok();
            add(&mut report.lock().unwrap(), first + offset, outcome);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    report.into_inner().unwrap()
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
