//! The Worker. Only `runtime` knows Cloudflare, so the rest runs in native tests too.
//!
//! A module imports only from the groups below its own. docs/architecture.md has the picture.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

#[cfg(target_arch = "wasm32")]
mod runtime;

pub mod http;

pub mod connection;
pub mod ledger;
pub mod link;
pub mod payment;

pub mod platform;

pub mod bank;
pub mod merchant;

pub mod store;
pub mod webhook;

pub mod config;
pub mod problem;
