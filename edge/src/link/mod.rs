//! A URL that makes a new payment for each payer, or leads them all to one. One for a single use and
//! a fixed sum is an invoice.

mod command;
mod invoice;
mod paying;
mod record;
mod request;

pub use reconcile::payment::LINK_PREFIX as ID_PREFIX;

pub use self::command::Command;
pub use self::paying::Claim;
pub use self::record::{Link, Standing};
pub use self::request::NewLink;
