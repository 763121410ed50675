//! What the merchant decides, and how they undo a decision.

pub mod assignment;
pub mod debits;
pub mod refund;
pub mod repeats;
