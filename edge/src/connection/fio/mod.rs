//! A connection through Fio's token API, which reads one account of the merchant's.

mod reading;
mod token;

pub use self::token::{FioToken, TokenCommand};
