//! What the simulations do around their runs.

use std::collections::BTreeMap;

pub fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a number")),
    )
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
