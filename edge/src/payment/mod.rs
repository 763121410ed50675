//! One payment, from the shop's request to the bank's last word.
//!
//! `record`, `rules`, `schedule` and `visits` are the pure state machine. `consent`, `authorize`
//! and `watch` are the flows that ask the bank and feed its answers to those rules.

mod authorize;
mod command;
mod consent;
mod record;
mod refusal;
mod request;
mod resource;
mod rules;
mod schedule;
mod terms;
mod view;
mod visits;
mod watch;

pub use self::command::{Command, Created};
pub use self::consent::{Arrival, Departure};
pub use self::record::Payment;
pub use self::request::{NewPayment, fingerprint};
pub use self::resource::PaymentResource;
pub use self::visits::{Browser, payment_in_state};
use crate::config::Config;

pub const ID_PREFIX: &str = "pay_";

/// The hosted page.
pub fn page_url(config: &Config, id: &str) -> String {
    format!("{}/pay/{id}", config.origin)
}
