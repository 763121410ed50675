//! All of the ledger's SQL, and the records that its tables hold. The callers open the transactions.

pub mod accounts;
pub mod credits;
pub mod disagreements;
pub mod entries;
pub mod imports;
pub mod journal;
pub mod observations;
pub mod plans;
pub mod released;
pub mod schema;
pub mod statements;
pub mod stored_credit;
