//! Which observations are one entry, and which money pays what. There is no I/O here and no clock.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

pub mod match_key;
pub mod remittance;
