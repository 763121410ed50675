//! Single promises of the edge, each checked on the simulation's harness. A test injects only
//! the faults that it needs.

mod assigning;
mod codes;
mod config;
mod connections;
mod consents;
mod endpoints;
mod erasure;
mod formats;
#[path = "../harness/mod.rs"]
#[expect(dead_code, reason = "the simulation uses the rest")]
mod harness;
mod keyring;
mod ledger;
mod lists;
mod matching;
mod merchant_driver;
mod payment_driver;
mod polling;
mod refunds;
mod refusals;
mod reversals;
mod scene;
mod transfers;
mod unknown_outcomes;
mod webhooks;
