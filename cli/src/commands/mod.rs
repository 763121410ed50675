//! The commands, each with its options, its calls and its columns.

pub mod accounts;
pub mod app;
pub mod connection;
pub mod credit;
mod events;
mod funds_check;
pub mod link;
pub mod merchant;
mod metadata;
pub mod payment;
pub mod refund;
mod terms;
pub mod transactions;
