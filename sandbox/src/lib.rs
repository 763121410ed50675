//! A stand-in for Citfin's PSD2 API: mutual TLS, OAuth, the payer's pages and a ledger.
//!
//! It shares no code with the client, so that a misreading of the bank's manual cannot cancel
//! itself out. A `§` in a comment names a section of that manual.

mod api;
mod app;
mod bank;
mod certificates;
mod control;
mod form;
mod language;
mod pages;
mod server;
mod tpp;

pub use bank::MerchantAccount;
pub use server::{Options, Ready, Server};
