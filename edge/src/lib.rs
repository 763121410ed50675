//! The service's rules and flows. Only `runtime` knows Cloudflare, so the rest also runs in the server
//! and in native tests.
//!
//! Imports run one way between the modules, in the order that docs/architecture.md gives.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

pub mod bank;
pub mod config;
pub mod connection;
pub mod context;
pub mod deployment;
pub mod http;
pub mod index;
pub mod inquiry;
pub mod ledger;
pub mod link;
pub mod merchant;
pub mod payment;
pub mod platform;
pub mod problem;
#[cfg(target_arch = "wasm32")]
mod runtime;
pub mod store;
pub mod webhook;
