//! Single promises of the edge, each checked on the simulation's stage with no faults but its own.

mod book;
mod case;
mod codes;
mod config;
mod connections;
mod consents;
mod endpoints;
mod erasure;
mod formats;
mod keyring;
mod lists;
mod office;
mod polling;
mod refunds;
mod refusals;
#[path = "../stage/mod.rs"]
#[expect(dead_code, reason = "the simulation uses the rest")]
mod stage;
mod webhooks;
