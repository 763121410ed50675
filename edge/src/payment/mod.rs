//! One payment or refund, from the shop's request to the bank's last word.
//!
//! `record`, `rules`, `funds`, `schedule` and `session` are the pure state machine. `consent`, `authorize`
//! and `polling` are the flows that call the bank and feed its answers to those rules.

mod amendment;
mod authorize;
mod bank_order;
mod caption;
mod code;
mod command;
mod consent;
mod debit;
mod funds;
mod holdings;
mod polling;
mod qr;
mod recipient;
mod record;
mod refund;
mod refund_request;
mod request;
mod reservation;
mod resource;
mod row;
mod rules;
mod schedule;
mod session;
mod settlement;
mod submission;
mod terms;
mod transfer;
mod transfers_only;
mod view;
mod waiting;

pub use self::command::{Command, Form};
pub use self::consent::StartParams;
pub use self::funds::{CreditNotice, already_settled};
pub use self::holdings::{Correction, HeldFunds, Holdings};
pub use self::qr::{Picture, QrImage};
pub use self::recipient::Share;
pub use self::record::{Debit, Payment, ReceivedFunds};
pub use self::refund::{cancel_refund, make_refund};
pub use self::refund_request::Refundable;
pub use self::request::NewPayment;
pub use self::reservation::{Refunds, refunded_again};
pub use self::schedule::end_of_day;
pub use self::settlement::Receipt;
use crate::config::Config;

pub use reconcile::payment::{PAYMENT_PREFIX as ID_PREFIX, REFUND_PREFIX};

/// The hosted page.
pub fn page_url(config: &Config, id: &str) -> String {
    format!("{}/pay/{id}", config.origin)
}

/// The page of a link.
pub fn link_url(config: &Config, id: &str) -> String {
    format!("{}/link/{id}", config.origin)
}
