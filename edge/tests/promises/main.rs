//! Single promises of the edge, each checked on the simulation's harness. A test injects only
//! the faults that it needs.
//!
//! The three simulations are modules of this program, since each program that runs the edge's flows
//! compiles them anew.

mod access;
mod amendments;
mod assigning;
mod backfill;
mod codes;
mod config;
mod connections;
mod consents;
mod credit_ids;
mod credit_refunds;
mod endpoints;
mod erasure;
mod events;
#[path = "../exports/mod.rs"]
mod exports;
mod files;
mod fio_connecting;
mod fio_errors;
mod fio_formats;
mod fio_movements;
mod fio_schedule;
mod fio_shop;
mod formats;
#[path = "../harness/mod.rs"]
mod harness;
mod http_driver;
mod imports;
mod index;
#[path = "../invoicing/mod.rs"]
mod invoicing;
mod keyring;
mod keys;
mod ledger;
mod likeness;
mod links;
mod lists;
mod matching;
mod merchant_accounts;
mod merchant_driver;
mod migration;
mod no_bank;
mod operations;
mod orders;
mod ordinary_life;
mod overview;
mod parts;
mod payer_pages;
mod payment_driver;
mod polling;
mod public_url;
mod push;
mod refund_debits;
mod refunds;
mod refusals;
mod requests;
mod returned_refunds;
mod reversals;
mod scene;
#[path = "../settlement/mod.rs"]
mod settlement;
mod sharing;
#[path = "../simulation/mod.rs"]
mod simulation;
mod torn_copies;
mod transactions;
mod transfers;
mod unknown_outcomes;
mod uploader;
mod webhooks;
mod work;
