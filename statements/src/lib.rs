//! Bank statements as GPC, as camt.052, 053 and 054, and as Fio's JSON, each read into the same
//! entries. There is no I/O here and no clock.
//!
//! [`read_file`] checks a whole file before it gives any entry, so a refused file leaves nothing
//! half filed. [`StatementFile::entries`] then reads the entries one at a time.

// A panic resets the Worker's instance, so no input may reach one.
#![deny(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::unreachable,
    clippy::indexing_slicing,
    clippy::string_slice
)]

mod account;
mod camt;
mod encoding;
mod entry;
mod error;
mod file;
pub mod fio;
mod gpc;
mod label;
mod lines;
mod party;
mod summary;
mod symbols;
mod value;
mod warning;

pub use account::MerchantAccount;
pub use entry::{Entry, Reference};
pub use error::{Cause, Error};
pub use file::{Format, MAX_FILE_BYTES, StatementFile, accounts_in, read_file};
pub use summary::Summary;
pub use warning::{Concern, Warning, Warnings};
