//! The payment and sign models, their validation, and the API's requests and replies. There is no
//! I/O here, no clock and no bank's dialect.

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
pub mod api;
mod bank_account;
mod bank_name;
mod bban;
mod bic;
mod canonical;
mod cause;
mod consent;
mod country;
mod currency;
mod czech_account;
mod czech_bank;
pub mod date;
mod details;
mod draft;
mod failure;
mod field;
pub mod funds;
mod iban;
mod locale;
mod money;
mod named;
mod order;
mod order_status;
pub mod payer;
mod scripts;
mod secret;
mod sign;
mod slovak_bank;
pub mod statement;
mod status;
mod symbol;
mod text;
pub mod time;
mod typed;
mod validation;

pub use account::{Account, Debtor};
pub use amount::{Amount, local_sum};
pub use bank_account::{Balance, BankAccount};
pub use bic::Bic;
pub use canonical::Canonical;
pub use cause::{Cause, FieldError};
pub use consent::{Scope, Tokens};
pub use country::Country;
pub use currency::Currency;
pub use czech_account::CzechAccount;
pub use czech_bank::CzechBank;
pub use date::Date;
pub use details::Details;
pub use draft::Draft;
pub use failure::Failure;
pub use field::Field;
pub use iban::Iban;
pub use locale::Locale;
pub use money::{CurrencyCode, Direction, Money};
pub use order::{
    Address, ChargeBearer, Creditor, Domestic, Foreign, Kind, Order, Priority, Sepa, Transfer,
};
pub use order_status::{BankOrder, OrderId, OrderStatus};
pub use secret::Secret;
pub use sign::{SignId, SignInfo, SignRequest, SignResponse, SignState};
pub use status::Status;
pub use symbol::{Symbol, Symbols};
pub use text::{BankText, transliterate};
pub use typed::{is_formula, without_direction_marks};
pub use validation::{Source, Validation};

#[doc(hidden)]
pub use schemars;
