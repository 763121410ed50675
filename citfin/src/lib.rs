//! Citfin's PSD2 API as a typed client, from and to the models of `shared`. Section numbers refer
//! to the bank's manual, version 1.0.
//!
//! We send what the manual says and read liberally: unknown fields are ignored, keys and codes
//! match in any letter case, and an unknown code is kept as text.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

mod accounts;
mod client;
mod enrolment;
mod error;
mod funds;
mod oauth;
mod order_body;
mod payments;
mod reply;

mod settings;
mod signing;
mod transactions;
mod transport;

pub use client::Client;
pub use enrolment::{Registered, Registration};
pub use error::{Code, Error, Fault, Refusal};
pub use payments::status_code;
pub use settings::{Application, Profile, Settings};

pub use transport::{Method, Request, Response, Transport, Unreachable};
