//! Drives a shop through seeded months of invoices, instalments, standing orders and changed orders,
//! whose payers slip and whose staff refund clumsily. It checks what the API then shows against what
//! each transfer was meant for, and against the money that truly came and left.
//!
//! `harness/runs.rs` says how to choose the seeds.

mod customers;
mod oracle;
mod scenario;
mod staff;
mod truth;

use crate::harness::runs::Simulation;

const REQUIRED_COVERAGE: &[&str] = &[
    "an invoice is paid from paper",
    "an invoice is opened",
    "an invoice is paid in parts",
    "instalments share a symbol",
    "a standing order comes before its fee is made",
    "an order grows and keeps its symbol",
    "an order is replaced under another symbol",
    "a sum is a little off",
    "a sum is far too high",
    "a symbol is left out",
    "a symbol is mistyped",
    "a mistyped symbol is another order's",
    "an old template is used",
    "a transfer is sent twice",
    "a relative pays",
    "a customer's orders must all settle",
    "a refund is sent as it should be",
    "a refund is sent twice",
    "one of two refunds is returned",
    "a refund leaves under a credit note's number",
    "two refunds leave as one debit",
    "refunds leave as a bulk order's total",
    "money is sent back with no refund",
    "a refund is recorded after its debit",
    "a reversal is short by a fee",
    "what is left is refunded",
];

#[test]
fn no_wrong_order_is_settled_and_no_refund_exceeds_what_is_ours() {
    let simulation = Simulation {
        usual_runs: 200,
        required_coverage: REQUIRED_COVERAGE,
        run: scenario::run,
    };
    simulation.check(|(): &mut (), ()| (), |()| ());
}
