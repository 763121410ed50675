//! A merchant's ledger: every entry on their accounts, and which money pays what. It is one Durable
//! Object, which also holds their `index`. No payment passes through it on its way to being paid.
//!
//! It fetches a snapshot, has the crate `reconcile` make a plan, applies that, and tells the payments.
//! A statement comes through `upload` or `poll`, `ingest` makes entries of it, and `matching` gives
//! each its outcome. The merchant's own `decisions` do the rest. All the SQL is in `store`.

mod audit;
mod changes;
mod command;
mod decisions;
mod entry_writes;
mod erasure;
mod handler;
mod identity;
mod ingest;
mod inquiries;
mod invoices;
mod legacy;
mod matching;
mod part;
mod poll;
mod queries;
mod record;
mod refunds;
mod reports;
mod rows;
mod store;
mod upload;
mod views;
mod webhooks;
mod work;

pub use self::command::{Command, Decision};
pub use self::invoices::LinkPayments;
pub use self::record::{FARTHEST_BACK, Ledger, OVERLAP, id_of};
pub use self::store::credits::CreditFilter;
pub use self::store::entries::EntryFilter;
pub use self::store::imports::UploadFilter;
pub use self::upload::Upload;
