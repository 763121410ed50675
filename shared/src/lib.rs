//! Payment models and their validation, for the widget and the edge alike. No I/O and no clock.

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
mod amount;
mod bic;
mod cause;
mod country;
mod currency;
mod czech_account;
mod czech_bank;
pub mod date;
mod draft;
mod failure;
mod field;
mod iban;
mod locale;
mod named;
mod order;
pub mod payer;
mod review;
mod sign;
mod status;
mod symbol;
mod text;
mod typed;

pub use account::{Account, Debtor};
pub use amount::Amount;
pub use bic::Bic;
pub use cause::{Cause, FieldError};
pub use country::Country;
pub use currency::Currency;
pub use czech_account::CzechAccount;
pub use czech_bank::CzechBank;
pub use date::Date;
pub use draft::Draft;
pub use failure::Failure;
pub use field::Field;
pub use iban::Iban;
pub use locale::Locale;
pub use order::{
    Address, ChargeBearer, Creditor, Domestic, Foreign, Kind, Order, Priority, Sepa, Transfer,
};
pub use review::{Review, Source};
pub use sign::{SignId, SignInfo, SignState};
pub use status::Status;
pub use symbol::{Symbol, Symbols};
pub use text::{BankText, transliterate};

#[cfg(feature = "schema")]
#[doc(hidden)]
pub use schemars;
