//! The Worker. All but `runtime` knows nothing of Cloudflare, and is tested natively.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

pub mod book;
pub mod config;
pub mod connection;
pub mod courier;
pub mod desk;
pub mod diagnosis;
pub mod entity;
pub mod grant;
pub mod input;
pub mod keyring;
pub mod link;
pub mod listing;
pub mod merchant;
pub mod outbox;
pub mod page;
pub mod payment;
pub mod problem;
pub mod qr;
pub mod routes;
#[cfg(target_arch = "wasm32")]
mod runtime;
pub mod statement;
pub mod time;
pub mod token;
pub mod trip;
pub mod webhook;
pub mod world;
