//! Which observations are one entry, and which money pays what. There is no I/O here and no clock.
//!
//! An [`observation`] is what one source said about one [`entry`]. [`dedupe`] groups observations into
//! entries, and [`coverage`] proves those against the bank's balances. [`matching`] gives each
//! [`credit`] its payment, and the [`journal`] records what was decided.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

pub mod allocation;
pub mod coverage;
pub mod credit;
pub mod dedupe;
pub mod entry;
pub mod journal;
pub mod match_key;
pub mod matching;
pub mod observation;
pub mod party;
pub mod payment;
pub mod remittance;
pub mod source;
pub mod statement;
pub mod text;
