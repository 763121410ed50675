//! After storage was restored from a torn copy, finds the payments that disagree with the ledger, and
//! repairs them.

pub mod compare;
mod disagreement;
mod money;
pub mod repair;
