//! A merchant's lists, search, events and overview: tables in their ledger's object, made from the
//! rows that their records send. The records hold the truth, so all of this can be made again.

pub mod awaited;
pub mod candidates;
pub mod events;
pub mod lists;
pub mod overview;
mod public_url;
pub mod requests;
pub mod rows;
