//! One payment or refund, from the shop's request to the bank's last word.
//!
//! `record`, `rules`, `schedule` and `visits` are the pure state machine. `consent`, `authorize`
//! and `watch` are the flows that ask the bank and feed its answers to those rules.

mod authorize;
mod bank_order;
mod command;
mod consent;
mod record;
mod refund;
mod refund_request;
mod refusal;
mod request;
mod resource;
mod rules;
mod schedule;
mod settlement;
mod submission;
mod terms;
mod transfer;
mod view;
mod visits;
mod watch;

pub use self::bank_order::BankOrderResource;
pub use self::command::Command;
pub use self::consent::Departure;
pub use self::record::{Happening, Payment};
pub use self::request::NewPayment;
pub use self::resource::PaymentResource;
pub use self::terms::Collect;
use crate::config::Config;

pub const ID_PREFIX: &str = "pay_";
pub const REFUND_PREFIX: &str = "ref_";

/// The hosted page.
pub fn page_url(config: &Config, id: &str) -> String {
    format!("{}/pay/{id}", config.origin)
}
