//! Cases that the usual number of runs seldom reaches, and seeds that do.
//!
//! A change to the harness or to a flow may give a seed another run. Its case is then missed, and
//! `./dev simulate` prints new ones.

use serde_json::Value;

use super::entry::Entry;
use super::observed::{Observed, allocations, moment};
use super::scenario::{self, Scenario};

const VAGUE_ENTRY: &str = "an entry that names nobody is like an earlier one that a file has shown";
const MIXED_COPIES: &str = "two shops share equal credits from two sources, and one is reversed";
const LATER_PART: &str = "a reversed payment frees a later part of somebody whom it has refunded";
pub const STRANGERS_MONEY: &str =
    "a payment that is refunded on its order is assigned a stranger's money";
const TWO_REVERSALS: &str = "two undecided reversals of equal funds hold back a credit";

const SEEDS: [(&str, &[u64]); 5] = [
    (VAGUE_ENTRY, &[713, 20559]),
    (MIXED_COPIES, &[26427, 32767]),
    (LATER_PART, &[20245]),
    (STRANGERS_MONEY, &[1790]),
    (TWO_REVERSALS, &[201, 20071]),
];

#[test]
fn rare_runs_reach_their_cases_and_pass() {
    for (case, seeds) in SEEDS {
        assert!(!seeds.is_empty(), "no seed is given in which {case}");
        for &seed in seeds {
            let outcome = scenario::run(seed, true);
            let history = outcome.history.join("\n");
            assert!(outcome.faults.is_empty(), "seed {seed}:\n{history}");
            assert!(
                outcome.counts.contains_key(case),
                "seed {seed} no longer reaches \"{case}\". ./dev simulate prints others that do."
            );
        }
    }
}

pub fn print_cases(seed: u64, outcome: &scenario::Outcome) {
    for (case, _) in SEEDS.iter().filter(|it| outcome.counts.contains_key(it.0)) {
        println!("Seed {seed} reaches a rare case: {case}");
    }
}

impl Scenario<'_> {
    pub fn count_rare_cases(&self, observed: &Observed) {
        let entries = &self.truth.entries;
        for (later, other) in entries.iter().enumerate() {
            for (earlier, one) in entries[..later].iter().enumerate() {
                if one.funds.amount == other.funds.amount
                    && one.meant_for().or(one.reverses()).is_some()
                {
                    self.count_pair(observed, [earlier, later]);
                }
            }
        }
        for payment in &observed.payments {
            self.count_freed_parts(observed, payment);
        }
    }

    fn count_pair(&self, observed: &Observed, pair: [usize; 2]) {
        let [one, other] = pair.map(|it| &self.truth.entries[it]);
        let shops = observed.credits.iter();
        let copies: Vec<[&Value; 2]> = shops.map(|all| pair.map(|it| &all[it])).collect();
        let is_from_file = |credit: &Value| credit["source"] != "citfin";
        let names_sender = |entry: &Entry| entry.shown().0.is_some();
        let are_reversals = one.reverses().and(other.reverses()).is_some();
        let (is_one_day, are_equal) = (one.day() == other.day(), one.funds == other.funds);

        let is_vague = are_reversals
            && is_one_day
            && one.shown().1 == other.shown().1
            && names_sender(one) != names_sender(other)
            && copies
                .iter()
                .any(|it| it.map(is_from_file) == [true, false]);
        let are_mixed = copies.len() > 1
            && is_one_day
            && are_equal
            && !one.is_marked()
            && !other.is_marked()
            && self.truth.is_reversed(pair[0]) != self.truth.is_reversed(pair[1])
            && copies
                .iter()
                .any(|[one, other]| is_from_file(one) != is_from_file(other))
            && copies
                .iter()
                .flatten()
                .any(|it| !allocations(it).is_empty());
        let was_undecided = |credit: &&Value| observed.has_event("credit.unmatched", &credit["id"]);
        let was_held_back = |event: &Value| {
            let entry = observed.entry(&event["data"]["id"]);
            event["data"]["reason"] == "ambiguous"
                && entry.is_some_and(|it| self.truth.entries[it].funds == one.funds)
        };
        let hold_back = are_reversals
            && are_equal
            && names_sender(one)
            && names_sender(other)
            && copies.iter().any(|it| it.iter().all(was_undecided))
            && observed.events.iter().any(was_held_back);
        self.count_those(&[
            (is_vague, VAGUE_ENTRY),
            (are_mixed, MIXED_COPIES),
            (hold_back, TWO_REVERSALS),
        ]);
    }

    fn count_freed_parts(&self, observed: &Observed, payment: &Value) {
        let timeline = payment["timeline"].as_array().unwrap();
        let Some(reversal) = timeline.iter().position(|it| it["type"] == "reversed") else {
            return;
        };
        let refunds = self.truth.refunds.iter().filter(|it| {
            payment["id"] == it.of
                && it.is_signed
                && it.requested_at < moment(&timeline[reversal]["at"])
        });
        let refunded: Vec<_> = refunds.map(|it| it.funds.sender).collect();
        let since = &timeline[reversal..];
        for removal in since.iter().filter(|it| it["type"] == "part_removed") {
            let part = observed.entry(&removal["detail"]);
            let Some(part) = part.filter(|it| !self.truth.is_reversed(*it)) else {
                continue;
            };
            let is_refunded = refunded.contains(&self.truth.entries[part].funds.sender);
            let is_its_receipt =
                |it: &Value| it["type"] == "part_received" && it["detail"] == removal["detail"];
            if is_refunded && since.iter().any(is_its_receipt) {
                self.count(LATER_PART);
            }
        }
    }
}
