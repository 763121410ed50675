//! Drives the real payments, connections and ledgers of one or two merchants through seeded days of
//! trade, and checks what they conclude against who really sent each sum, and for what.
//!
//! `harness/runs.rs` says how to choose the seeds.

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

use std::collections::BTreeMap;

use self::coverage::REQUIRED_COVERAGE;
use self::scenario::{Figures, Share, Trade};
use crate::harness::runs::Simulation;

type Shares = BTreeMap<(Trade, bool), Share>;

#[test]
fn money_settles_the_payment_that_the_evidence_points_to() {
    let simulation = Simulation {
        usual_runs: 200,
        required_coverage: REQUIRED_COVERAGE,
        run: scenario::run,
    };
    simulation.check(add, print);
}

fn add(shares: &mut Shares, (shops, run): Figures) {
    let share = shares.entry(shops).or_default();
    share.sent += run.sent;
    share.settled += run.settled;
    share.misplaced += run.misplaced;
    share.needless += run.needless;
}

fn print(shares: &Shares) {
    for (
        (trade, is_lenient),
        Share {
            sent,
            settled,
            misplaced,
            needless,
        },
    ) in shares
    {
        let shop = match trade {
            Trade::ReusedSymbols => "shops that reuse symbols",
            Trade::OwnSymbols => "shops with a symbol for each payment",
            Trade::Exact => "shops with a symbol for each payment, paid exactly and never reversed",
        };
        let settings = if *is_lenient { "proposed" } else { "default" };
        let percent = 100 * settled / sent.max(&1);
        println!(
            "{shop}, {settings} settings: {settled} of {sent} transfers ({percent}%) settled with no person. \
             {needless} of the others were reversed, repeated or too little. \
             {misplaced} settled another payer's order, which nothing could tell."
        );
    }
}
