//! A merchant's ledger: the index of their records, every credit on their accounts, and which money
//! pays what. It is one Durable Object with the tables of `schema*.sql`.
//!
//! Records send it their rows (`index`, `lists`, `events`, `overview`). It reads Citfin's statements (`reading`), is sent
//! files and Fio's (`upload`, `importing`), and stores each credit once (`filing`, `credit_store`).
//! `matcher` says which payment a credit is for, `resolving` acts on that, and `allocating` tells the
//! payment. `reversal` and `reversing` do the same for reversals, `sent_refund` and `debiting` for the
//! debits of refunds, and `sharing` asks the merchants who share the account. The merchant decides
//! the rest (`assigning`, `refunding`). No payment passes through the ledger on its way to being paid.
//! After a torn copy, `audit` finds the payments that disagree with it, and `repair` mends them.

mod allocating;
mod allocation;
mod assigning;
mod audit;
mod awaiting;
mod backfill;
mod command;
mod credit;
mod credit_events;
mod credit_store;
mod debiting;
mod disagreement;
mod doubt;
mod entry;
mod erasing;
mod events;
mod faults;
mod filing;
mod importing;
mod index;
mod likeness;
mod lists;
mod matcher;
mod migration;
mod overview;
mod public_url;
mod reading;
mod record;
mod refunding;
mod repair;
mod requests;
mod resolving;
mod returned_refund;
mod reversal;
mod reversing;
mod row_store;
mod sent_refund;
mod sharing;
mod upload;

pub use self::command::Command;
pub use self::events::EventFilter;
pub use self::lists::CreditFilter;
pub use self::record::{FARTHEST_BACK, Ledger, OVERLAP};
pub use self::upload::Upload;

const ID_PREFIX: &str = "book_";

pub fn id_of(merchant_id: &str) -> String {
    merchant_id.replacen(crate::merchant::ID_PREFIX, ID_PREFIX, 1)
}
