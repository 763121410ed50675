//! A merchant's book: every credit on their accounts, each counted once, and what it paid for.
//!
//! One Durable Object for each merchant reads the statements (`reading`), files each credit on its
//! shelf (`shelf`), and has `matcher` say which payment it is for (`resolving`). No payment passes
//! through it on its way to being paid.

mod command;
mod credit;
mod matcher;
mod reading;
mod record;
mod references;
mod resolving;
mod shelf;
mod upkeep;

pub use self::command::{Command, CreditQuery};
pub use self::credit::{Arrived, CreditResource, CreditStatus, Party};
pub use self::matcher::Candidate;
pub use self::record::{Book, Reconciliation, Source};
pub use self::references::payment_key;

const ID_PREFIX: &str = "book_";

pub fn id_of(merchant_id: &str) -> String {
    merchant_id.replacen(crate::merchant::ID_PREFIX, ID_PREFIX, 1)
}
