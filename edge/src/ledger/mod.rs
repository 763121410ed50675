//! A merchant's ledger: every credit on their accounts, each counted once, and what it paid for.
//!
//! One Durable Object for each merchant reads the statements (`reading`) and stores each credit
//! (`credit_store`). `matcher` says which payment a credit is for, and `resolving` acts on that;
//! `reversal` and `reversing` do the same for reversals. The merchant decides the rest
//! (`assigning`). No payment passes through the ledger on its way to being paid.

mod assigning;
mod command;
mod credit;
mod credit_events;
mod credit_store;
mod matcher;
mod reading;
mod record;
mod remittance;
mod resolving;
mod reversal;
mod reversing;

pub use self::command::{Command, CreditFilter};
pub use self::record::Ledger;

const ID_PREFIX: &str = "book_";

pub fn id_of(merchant_id: &str) -> String {
    merchant_id.replacen(crate::merchant::ID_PREFIX, ID_PREFIX, 1)
}
